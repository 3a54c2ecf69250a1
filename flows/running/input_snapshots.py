"""A run's inputs: pulled and validated, kept as snapshots, and read back from those."""

from typing import Any

import pandas as pd

from ratewright.flows.engine.stage import Tables
from ratewright.flows.running import claim_listing
from ratewright.flows.stages.claims.origins import ORIGINS
from ratewright.intake.places import Place
from ratewright.intake.values.typed import typed_rows
from ratewright.schemas.fields import key_of
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs import INPUTS, kinds_where, traits
from ratewright.settings import Settings
from ratewright.sql import Connection
from ratewright.warehouse import inputs, runs, snapshots
from ratewright.warehouse.load_history import origins
from ratewright.warehouse.workbench import Workbench

_DEFAULTS = Settings()
_LISTED = kinds_where(lambda kind: kind.stays_in_duckdb)


def pull(
    connection: Connection, workbench: Workbench, settings: Settings = _DEFAULTS, may_reuse: bool = False
) -> dict[str, Any]:
    """Every kind of input, as input.<kind>, and their origins."""
    tables: dict[str, Any] = {ORIGINS: origins(connection, runs.now())}
    filled = inputs.filled_kinds(connection)
    for kind in INPUTS:
        if kind not in filled:
            tables[f"input.{kind}"] = _empty(workbench, kind)
        elif traits(kind).stays_in_duckdb:
            tables[f"input.{kind}"] = claim_listing.pull(
                connection, workbench, kind, settings, tables[ORIGINS], may_reuse
            )
        else:
            tables[f"input.{kind}"] = pull_kind(connection, kind)
    return tables


def pull_kind(connection: Connection, kind: str) -> pd.DataFrame:
    rows = typed_rows(INPUTS[kind], inputs.pull(connection, kind), Place(f"input.{kind}", "rowid"))
    return rows.sort_values(key_of(INPUTS[kind]), ignore_index=True)


def keep_snapshots(connection: Connection, workbench: Workbench, tables: Tables) -> dict[str, str]:
    """The snapshot_id of each kind that `pull` gave."""
    listed = [kind for kind in _LISTED if len(tables[f"input.{kind}"])]
    ids = {kind: claim_listing.keep(connection, workbench, kind) for kind in listed}
    tables = tables | {f"input.{kind}": claim_listing.unlisted(kind) for kind in _LISTED if kind not in listed}
    ids |= snapshots.keep(connection, {kind: tables[f"input.{kind}"] for kind in INPUTS if kind not in listed})
    return {kind: ids[kind] for kind in INPUTS}


def restore(
    connection: Connection, workbench: Workbench, record: runs.Record, settings: Settings = _DEFAULTS
) -> tuple[dict[str, Any], list[str]]:
    """The inputs as the run's snapshots now stand, unchecked, and the kinds that no longer have their hash."""
    tables: dict[str, Any] = {ORIGINS: origins(connection, record["started_at"])}
    edited, ids = [], runs.snapshots_of(record)
    for kind in INPUTS:
        if kind not in ids:
            rows, intact = _empty(workbench, kind), True
        elif traits(kind).stays_in_duckdb:
            intact = claim_listing.restore(connection, workbench, kind, ids[kind])
            rows = claim_listing.make_listing(workbench, settings, tables[ORIGINS])
        else:
            rows, intact = snapshots.read(connection, kind, ids[kind])
        tables[f"input.{kind}"] = rows
        edited += [] if intact else [kind]
    return tables, edited


def _empty(workbench: Workbench, kind: str) -> pd.DataFrame:
    return claim_listing.empty(workbench, kind) if traits(kind).stays_in_duckdb else from_records(INPUTS[kind], [])
