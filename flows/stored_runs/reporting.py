"""A stored run's report, written whole or not at all."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ratewright.book.align import for_each_state
from ratewright.errors import InputError, suggest
from ratewright.exhibits.drafts import Destination, naming
from ratewright.exhibits.report.stored import StoredRun
from ratewright.flows.stored_runs.auditing import read_trail
from ratewright.flows.stored_runs.later_tables import later_tables
from ratewright.log import log
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.results import RESULTS
from ratewright.sql import Connection
from ratewright.warehouse import load_history, runs, snapshots
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.load_history import written_by

SUFFIXES = (".html", ".xlsx")


def report(
    out: str | Path | Sequence[str | Path],
    run: str | int = "latest",
    db: str | Path | None = None,
    *,
    state: str | Sequence[str] | None = None,
    overwrite: bool = False,
    wait: float = DEFAULT_WAIT,
) -> list[Path]:
    """Write a run's report to each .html or .xlsx file of `out`, as `ratewright report` does."""
    paths = [Path(name).expanduser() for name in ([out] if isinstance(out, str | Path) else out)]
    warehouse = open_warehouse(db, wait)
    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            raise InputError(f"--out {path}: a report is a page or a workbook. End the name with .html or .xlsx.")
        Destination(path, warehouse.path, overwrite).check()
    with warehouse.reading() as connection:
        record = runs.find_run(connection, str(run)) or runs.require_run(connection, run, any_status=True)
        stored = read_stored(connection, record, [state] if isinstance(state, str) else state or [])

    with ExitStack() as stack:
        drafts = {path: stack.enter_context(Destination(path, warehouse.path, overwrite).drafted()) for path in paths}
        for path, draft in drafts.items():
            log.info("writing %s", path)
            with naming(path):
                draft.write_bytes(_render(stored, path.suffix.lower()))
    return paths


def read_stored(connection: Connection, record: runs.Record, states: Sequence[str]) -> StoredRun:
    """For these states, or else all."""
    stored = _with_states(_read(connection, record), states)
    return replace(stored, backtest=_backtest_of(connection, stored)) if record["flow"] == "revision" else stored


def _render(run: StoredRun, suffix: str) -> bytes:
    # Only a report should pay for importing matplotlib.
    from ratewright.exhibits.report.page import as_page
    from ratewright.exhibits.report.workbook import as_workbook

    return as_page(run) if suffix == ".html" else as_workbook(run)


def _read(connection: Connection, record: runs.Record) -> StoredRun:
    trail, run_id = read_trail(connection, record), record["run_id"]
    published = runs.read_audit(connection, "publications", run_id)
    tables = {name: runs.read_result(connection, run_id, name) for name in RESULTS}
    tables |= later_tables(connection, record) if len(tables["rates"]) else {}
    loads = load_history.loads_before(connection, record["started_at"])
    loads["states"] = [[state for state, *_ in written_by(load)] for load in loads.to_dict("records")]
    states = sorted(published["state"].unique())
    # The exhibits of an indication list the history of changes.
    history = runs.snapshots_of(record)["changes"] if len(tables["rate_level"]) else ""
    tables["input.changes"] = for_each_state(snapshots.read(connection, "changes", history)[0], states, "changes")
    # An answer to an objection compares the overrides as they were set.
    judged = runs.snapshots_of(record).get("overrides", "") if len(tables["rates"]) else ""
    tables["input.overrides"] = for_each_state(snapshots.read(connection, "overrides", judged)[0], states, "overrides")
    return StoredRun(record, states, tables, trail.inputs, loads, trail.stages, trail.findings, trail.approvals)


def _with_states(run: StoredRun, asked: Sequence[str]) -> StoredRun:
    for state in asked:
        if state not in run.states:
            raise InputError(f'Run {run.record["run_id"]} has no state "{state}". {suggest(state, run.states)}')
    return replace(run, states=sorted(set(asked)) or run.states)


def _backtest_of(connection: Connection, run: StoredRun) -> StoredRun | None:
    """The newest that read the same experience, and tested any of the same states."""

    def book(record: Mapping[str, object]) -> list[str | None]:
        return [runs.snapshots_of(record).get(kind) for kind in BOOK_KINDS]

    for record in runs.find_runs(connection, "backtest"):
        tested = runs.read_audit(connection, "publications", record["run_id"])["state"]
        if book(record) == book(run.record) and tested.isin(run.states).any():
            return _read(connection, record)
    return None
