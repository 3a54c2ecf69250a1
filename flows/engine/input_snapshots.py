"""A run's inputs: pulled and validated, kept as snapshots, and read back from those.

Claims stay in DuckDB, as the workbench's table `listing`. Among a run's frames, input.claims has only their cells.
"""

from collections.abc import Iterator

import pandas as pd

from ratewright.flows.engine.stage import Tables
from ratewright.intake.places import Place
from ratewright.intake.values import refuse_duplicates, typed_rows
from ratewright.schemas.fields import columns, key_of
from ratewright.schemas.frames import from_records, hash_of_columns
from ratewright.schemas.inputs import INPUTS, Claims
from ratewright.sql import arrow_of, frame_of, quoted, statement
from ratewright.warehouse import inputs, snapshots
from ratewright.warehouse.connection import Connection
from ratewright.warehouse.workbench import Workbench

_BATCH = 122_880  # a row group of DuckDB


def pull(connection: Connection, workbench: Workbench) -> Tables:
    """Every kind of input, as input.<kind>."""
    tables, filled = {}, inputs.filled_kinds(connection)
    for kind, model in INPUTS.items():
        if kind == "claims":
            tables["input.claims"] = _pull_claims(connection, workbench) if kind in filled else _no_claims(workbench)
        else:
            tables[f"input.{kind}"] = pull_kind(connection, kind) if kind in filled else from_records(model, [])
    return tables


def pull_kind(connection: Connection, kind: str) -> pd.DataFrame:
    rows = typed_rows(INPUTS[kind], inputs.pull(connection, kind), _place(kind))
    return rows.sort_values(key_of(INPUTS[kind]), ignore_index=True)


def keep_snapshots(connection: Connection, workbench: Workbench, tables: Tables) -> dict[str, str]:
    """The snapshot_id of each kind that `pull` gave."""
    frames = {kind: tables[f"input.{kind}"] for kind in INPUTS}
    cells = frames.pop("claims")
    if cells.empty:
        ids = snapshots.keep(connection, frames | {"claims": from_records(Claims, [])})
    else:
        names = [column.name for column in columns(Claims)]
        ids = snapshots.keep(connection, frames) | {"claims": _hash(workbench, names)}
        if ("claims", ids["claims"]) not in snapshots.sizes(connection):
            with workbench.preparing() as bench:
                rows = bench.sql(f"select {', '.join(names)} from listing").to_arrow_reader(_BATCH)
                snapshots.store(connection, "claims", ids["claims"], rows, names, int(cells["claim_rows"].sum()))
    return {kind: ids[kind] for kind in INPUTS}


def restore(connection: Connection, workbench: Workbench, ids: dict[str, str]) -> tuple[Tables, list[str]]:
    """The inputs as these snapshots now stand, unchecked, and the kinds that no longer have their hash."""
    tables, edited = {}, []
    for kind, model in INPUTS.items():
        if kind not in ids:
            rows, intact = from_records(model, []), True
        elif kind == "claims" and (stored := snapshots.rows_of(connection, kind, ids[kind])).limit(1).fetchall():
            names = snapshots.covered_columns(connection, kind, ids[kind]) or [c.name for c in columns(Claims)]
            with workbench.preparing() as bench:
                bench.register("stored", stored.to_arrow_reader(_BATCH))
                _list(bench, "select *, 0 as rowid from stored")
            rows, intact = workbench.run("claim_cells", {}), _hash(workbench, names) == ids[kind]
        else:
            rows, intact = snapshots.read(connection, kind, ids[kind])
        tables[f"input.{kind}"] = _no_claims(workbench) if kind == "claims" and rows.empty else rows
        edited += [] if intact else [kind]
    return tables, edited


def _place(kind: str) -> Place:
    return Place(f"input.{kind}", "rowid")


def _pull_claims(connection: Connection, workbench: Workbench) -> pd.DataFrame:
    clean, doubtful = inputs.pull_apart(connection, "claims")
    # Rows that SQL has put in may need an error, or only trimming.
    tidied = typed_rows(Claims, doubtful, _place("claims")).reset_index(names="rowid")
    with workbench.preparing() as bench:
        bench.register("clean", clean.to_arrow_reader(_BATCH))
        bench.register("tidied", arrow_of(tidied))
        _list(bench, "from clean union all by name from tidied")
        repeats = "from listing where next_report = report"
        if bench.execute(f"{repeats} limit 1").fetchall():
            claims = f"listing semi join ({repeats}) as repeats using (state, policy_year, claim)"
            keys = frame_of(bench.sql(f"select origin, {', '.join(key_of(Claims))} from {claims} order by origin"))
            refuse_duplicates(Claims, keys.set_index("origin"), _place("claims"))
    return workbench.run("claim_cells", {})


def _list(bench: Connection, claims: str) -> None:
    bench.execute(f"create or replace table listing as with claims as ({claims}) from ({statement('listing')})")


def _no_claims(workbench: Workbench) -> pd.DataFrame:
    with workbench.preparing() as bench:
        bench.register("no_claims", arrow_of(from_records(Claims, [])))
        _list(bench, "select *, 0 as rowid from no_claims")
    return workbench.run("claim_cells", {})


def _hash(workbench: Workbench, names: list[str]) -> str:
    with workbench.preparing() as bench:

        def one_at_a_time() -> Iterator["pd.Series[float]"]:
            for name in names:
                yield frame_of(bench.table("listing").select(quoted(name)))[name]

        return hash_of_columns(names, one_at_a_time())
