"""A stored run, held against its hashes and, if this release made it, against a recomputation."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import duckdb

from ratewright.errors import BusyError, CheckError, InputError, RatewrightError, first_line
from ratewright.exhibits.terminal.differences import describe_rows
from ratewright.flows.backtesting import BACKTEST
from ratewright.flows.comparison import comparison
from ratewright.flows.engine.stage import Tables
from ratewright.flows.indication import INDICATION
from ratewright.flows.monitoring.start import MONITORING
from ratewright.flows.multipliers.start import LCM
from ratewright.flows.rating.start import RATINGS
from ratewright.flows.revision import REVISION
from ratewright.flows.running import input_snapshots
from ratewright.flows.running.listing_evidence import follow_evidence
from ratewright.flows.running.run import Run
from ratewright.flows.running.runner import Procedure, run_unpublished
from ratewright.flows.stages.claims.book import AS_OF
from ratewright.flows.stages.plan import SOURCES
from ratewright.flows.stored_runs.published import Published
from ratewright.schemas.fields import key_of
from ratewright.schemas.results import RESULTS
from ratewright.settings import stored_settings
from ratewright.sql import Connection
from ratewright.warehouse import approvals, record_hashes, runs
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse
from ratewright.warehouse.damage import is_damage
from ratewright.warehouse.formats import is_upgraded_since
from ratewright.warehouse.workbench import Workbench

_EDITED = "was edited, and no longer has its hash"


@dataclass(frozen=True)
class Verification:
    """What was found intact. `release` made the run, and only that release recomputes it."""

    run_id: int
    snapshots: int
    tables: int
    rows: int
    release: str
    is_recomputed: bool


class _DifferenceError(Exception):
    pass


class _Recomputation(Run):
    def __init__(self, record: runs.Record, published: Published) -> None:
        super().__init__(stored_settings(record["settings"]))
        self.tables |= {SOURCES: json.loads(str(record["plan"]))[SOURCES], AS_OF: record["started_at"]}
        self.record, self.published = record, published

    def restore(self, connection: Connection) -> None:
        self.tables |= input_snapshots.restore(connection, self.workbench, self.record, self.settings)[0]
        follow_evidence(self)

    def accept(self, stage: str, results: Tables) -> None:
        super().accept(stage, results)
        for name, rows in results.items():
            if found := describe_rows(self.published.tables[name], rows, key_of(RESULTS[name])):
                raise _DifferenceError(f"stage {stage}: result.{name} differs in {found}")


def verify(run: str | int = "latest", db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> Verification:
    """Check a run, as `ratewright verify` does. Raises CheckError, naming what was edited and the first rows that do
    not recompute."""
    warehouse = open_warehouse(db, wait)
    with warehouse.reading() as connection:
        record = runs.require_run(connection, run)
        with _if_damaged(record):
            published, release = Published.read(connection, record["run_id"]), runs.release_of(record)
            is_own = release == version("ratewright") and not is_upgraded_since(connection, record["started_at"])
            faults = list(_edits(connection, record, published))
            again = (_procedure(record), _Recomputation(record, published)) if is_own else None
    if again:
        faults += _differences(*again, warehouse, is_edited=bool(faults))
    if faults:
        raise CheckError("\n".join([f"Run {record['run_id']} does not verify.", *(f"- {fault}" for fault in faults)]))
    rows, snapshots = sum(map(len, published.tables.values())), len(runs.snapshots_of(record))
    return Verification(int(str(record["run_id"])), snapshots, len(published.hashes), rows, release, is_own)


def _edits(connection: Connection, record: runs.Record, published: Published) -> Iterator[str]:
    told = {
        "settings": "Its settings in audit.runs were edited, and no longer have their hash",
        "record": f"Its record in audit.runs, audit.stages, audit.findings or audit.publications {_EDITED}",
    }
    yield from map(told.__getitem__, record_hashes.edits(connection, record))
    if not approvals.are_intact(connection, record):
        yield f"An approval in audit.approvals {_EDITED}"
    for kind in input_snapshots.restore(connection, Workbench(), record)[1]:
        yield f"stage read_inputs: audit.snapshot_{kind} {_EDITED}"
    named = set(runs.read_audit(connection, "publications", record["run_id"])["output_table"])
    for name in dict.fromkeys([*published.hashes, *RESULTS]):
        if not published.is_intact(name) or (name in named) != (name in published.hashes):
            yield f"stage {published.stages.get(name, 'none')}: result.{name} {_EDITED}"


def _differences(procedure: Procedure, again: _Recomputation, warehouse: Warehouse, is_edited: bool) -> list[str]:
    """The first stage that does not give its stored tables."""
    try:
        run_unpublished(procedure, again, warehouse.reading(), lambda connection, _: again.restore(connection))
    except _DifferenceError as difference:
        return [str(difference)]
    except BusyError:
        raise
    except Exception as error:
        # An edited snapshot has not passed its model, so it may break a stage in any way.
        if not (is_edited or isinstance(error, RatewrightError)):
            raise
        return [f"stage {again.current}: it now fails ({first_line(error)})"]
    return []


@contextmanager
def _if_damaged(record: runs.Record) -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, ValueError, KeyError) as error:
        if is_damage(error):  # of the whole file
            raise
        cause = f"its record is damaged ({first_line(error)})"
        raise CheckError(f"Run {record['run_id']} does not verify: {cause}.") from None


def _procedure(record: runs.Record) -> Procedure:
    if record["flow"] == "comparison":
        plan = json.loads(str(record["plan"]))
        return comparison(plan["compared"], sorted({y for years in plan["test_years"].values() for y in years}), True)
    for procedure in (REVISION, INDICATION, LCM, MONITORING, BACKTEST, *RATINGS.values()):
        if procedure.name == record["flow"]:
            return procedure
    raise InputError(f'Run {record["run_id"]} is of the flow "{record["flow"]}", which this release does not have.')
