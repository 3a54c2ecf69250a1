"""A stored run, recomputed from its own snapshot and settings, and held against its stored tables."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path

import duckdb
import pandas as pd

from ratewright.errors import BusyError, CheckError, InputError, RatewrightError, first_line
from ratewright.exhibits.differences import describe_rows
from ratewright.flows.backtesting import BACKTEST
from ratewright.flows.comparison import comparison
from ratewright.flows.engine import input_snapshots
from ratewright.flows.engine.runner import Procedure, Run, run_unpublished
from ratewright.flows.engine.stage import Stage, Tables
from ratewright.flows.indication import INDICATION
from ratewright.flows.rating.start import RATINGS
from ratewright.flows.revision import REVISION
from ratewright.flows.stored_runs.corrections import Correction, explaining
from ratewright.flows.stored_runs.published import Published
from ratewright.schemas.fields import columns_in, key_of, name_of
from ratewright.schemas.results import RESULTS
from ratewright.settings import stored_settings
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT, Connection, Warehouse, open_warehouse

_EDITED = "was edited, and no longer has its hash"


@dataclass(frozen=True)
class Verification:
    """What was found to agree. `release` made the run. `corrected` has each table that a later release computes
    differently, with the corrections that explain it; `rows` and `tables` count the others."""

    run_id: int
    snapshots: int
    tables: int
    rows: int
    release: str = ""
    corrected: dict[str, list[Correction]] = field(default_factory=dict)


class _DifferenceError(Exception):
    pass


class _Recomputation(Run):
    """Holds each stage's tables against the stored ones. Where a correction explains a difference, the later stages
    go on from the stored table, so that they are still held to every digit."""

    def __init__(self, record: runs.Record, published: Published) -> None:
        super().__init__(stored_settings(record["settings"]))
        self.plan = replace(self.plan, sources=json.loads(str(record["plan"])).get("sources", {}))
        self.record, self.published, self.as_of = record, published, record["started_at"]
        self.faults: list[str] = []
        self.corrected: dict[str, list[Correction]] = {}

    def restore(self, connection: Connection) -> None:
        self.tables, edited = input_snapshots.restore(
            connection, self.workbench, runs.snapshots_of(self.record), self.plan.settings
        )
        self.faults += [f"stage read_inputs: audit.snapshot_{kind} {_EDITED}" for kind in edited]

    def _apply(self, stage: Stage) -> None:
        try:
            super()._apply(stage)
        except CheckError:
            # A stage may check the inputs, as they are now read, against a stored table that a correction explains.
            applied = list(dict.fromkeys(one for found in self.corrected.values() for one in found))
            explained = {name: [one for one in applied if name in one.tables] for name in map(name_of, stage.writes)}
            if not (explained and all(explained.values())):
                raise
            self.corrected |= explained
            self.tables |= {name: self.published.tables[name] for name in explained}

    def accept(self, stage: str, written: Tables) -> None:
        super().accept(stage, written)
        for name, rows in written.items():
            if columns_in(self.published.release, RESULTS[name]):  # else the table has been added since
                self._compare(stage, name, rows)

    def _compare(self, stage: str, name: str, recomputed: pd.DataFrame) -> None:
        stored, key = self.published.as_released(name), key_of(RESULTS[name])
        if found := describe_rows(stored, recomputed[stored.columns], key):
            is_vouched_for = name in self.published.hashes and not self.faults
            corrections = explaining(name, self.published.release, self) if is_vouched_for else []
            if not corrections:
                raise _DifferenceError(f"stage {stage}: result.{name} differs in {found}")
            self.corrected[name] = corrections
            added = recomputed.columns.difference(stored.columns)
            self.tables[name] = stored.merge(recomputed[[*key, *added]], how="left", on=key)[recomputed.columns]

    def unexpected(self) -> Iterator[str]:
        """What is stored, or missing from the record, though no stage differs."""
        for name, rows in self.published.tables.items():
            if len(rows) and name not in self.tables:
                yield f"result.{name}: it has rows of this run, which wrote none"
        if not self.published.hashes:
            yield "audit.stages: it has no record of this run"


def verify(run: str | int = "latest", db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> Verification:
    """Recompute a run, as `ratewright verify` does. Raises CheckError, naming the first stage and rows that differ,
    unless the run is of an earlier release, is intact, and a listed correction explains the difference."""
    return verified_tables(run, open_warehouse(db, wait))[0]


def verified_tables(run: str | int, warehouse: Warehouse) -> tuple[Verification, Tables]:
    """The same, with the tables as they were recomputed. They include any that the run's release did not write."""
    with warehouse.reading() as connection:
        record = runs.require_run(connection, run)
        with _if_damaged(record):
            procedure, published = _procedure(record), Published.read(connection, record)
            again = _Recomputation(record, published)
            # Recomputing cannot show whether these are honest, as a correction may have changed any figure.
            edited = [name for name in RESULTS if published.is_earlier and not published.is_intact(name)]
    if edited:
        stage = published.stages.get(edited[0], "none")
        raise CheckError(_verdict(record, [f"stage {stage}: result.{edited[0]} {_EDITED}"]))

    try:
        run_unpublished(procedure, again, warehouse.reading(), lambda connection, _: again.restore(connection))
        again.faults += again.unexpected()
    except _DifferenceError as difference:
        again.faults.append(str(difference))
    except BusyError:
        raise
    except Exception as error:
        # An edited snapshot has not passed its model, so it may break a stage in any way.
        if not (again.faults or again.current == "read_inputs" or isinstance(error, RatewrightError)):
            raise
        again.faults = again.faults or [f"stage {again.current}: it now fails ({first_line(error)})"]
    if again.faults:
        is_other = published.release != version("ratewright") and not again.faults[0].endswith(_EDITED)
        advice = f"\nIt was made by Ratewright {published.release}, and this is {version('ratewright')}."
        raise CheckError(_verdict(record, again.faults) + f"{advice} Try that release too." * is_other)
    same = [published.tables[name] for name in published.hashes if name not in again.corrected]
    run_id, snapshots = int(str(record["run_id"])), len(runs.snapshots_of(record))
    return Verification(
        run_id, snapshots, len(same), sum(map(len, same)), published.release, again.corrected
    ), again.results


@contextmanager
def _if_damaged(record: runs.Record) -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, ValueError, KeyError) as error:
        cause = f"its record is damaged ({first_line(error)})"
        raise CheckError(f"Run {record['run_id']} does not verify: {cause}.") from None


def _procedure(record: runs.Record) -> Procedure:
    if record["flow"] == "comparison":
        plan = json.loads(str(record["plan"]))
        return comparison(plan["compared"], sorted({y for years in plan["test_years"].values() for y in years}), True)
    for procedure in (REVISION, INDICATION, BACKTEST, *RATINGS.values()):
        if procedure.name == record["flow"]:
            return procedure
    raise InputError(f'Run {record["run_id"]} is of the flow "{record["flow"]}", which this release does not have.')


def _verdict(record: runs.Record, faults: list[str]) -> str:
    return f"Run {record['run_id']} does not verify. The first difference is at " + "\nThen at ".join(faults)
