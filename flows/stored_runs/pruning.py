"""Removing runs that nothing needs any more, with the snapshots that only they used."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ratewright.errors import InputError, listing
from ratewright.machine import stopping
from ratewright.schemas.audit import Prunings
from ratewright.schemas.frames import conform
from ratewright.schemas.results import RESULTS
from ratewright.sql import Connection, frame_of
from ratewright.warehouse import runs, snapshots
from ratewright.warehouse.compaction import compact
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.layout import append
from ratewright.warehouse.processes import login_name

_OF_A_RUN = (
    *(f"audit.{name}" for name in ("stages", "findings", "publications", "kept_answers", "runs")),
    *(f"result.{name}" for name in RESULTS),
)


@dataclass(frozen=True)
class Pruning:
    """The `runs` and the `snapshots` that go, and the warehouse's size in bytes. `size_after` is None until they
    have."""

    runs: pd.DataFrame = field(repr=False)
    snapshots: pd.DataFrame = field(repr=False)
    size_before: int = 0
    size_after: int | None = None


def prune(
    references: str | int | Sequence[str | int],
    db: str | Path | None = None,
    *,
    confirm: Callable[[Pruning], bool] = lambda pruning: True,
    wait: float = DEFAULT_WAIT,
) -> Pruning:
    """Remove these runs, all or none, as `ratewright prune` does. `confirm` is shown what would go, while the warehouse
    is not held, and nothing goes unless it agrees."""
    warehouse = open_warehouse(db, wait)
    with warehouse.reading() as connection:
        shown = _what_goes(connection, [references] if isinstance(references, str | int) else references)
    shown = replace(shown, size_before=warehouse.path.stat().st_size)
    if not confirm(shown):
        return shown
    with warehouse.writing() as connection:
        going = _what_goes(connection, shown.runs["run_id"].tolist())  # another run may have come to rest on one
        for table in _OF_A_RUN:
            connection.execute(f"delete from {table} where list_contains(?, run_id)", [going.runs["run_id"].tolist()])
        for kind, snapshot_id in going.snapshots[["kind", "snapshot_id"]].to_numpy():
            connection.execute(f"delete from audit.snapshot_{kind} where snapshot_id = ?", [snapshot_id])
            connection.execute("delete from audit.snapshots where kind = ? and snapshot_id = ?", [kind, snapshot_id])
        append(
            connection,
            "audit.prunings",
            conform(Prunings, going.runs.assign(pruned_at=runs.now(), author=login_name())),
        )
        stopping.check()
    compact(warehouse)
    return replace(going, size_before=shown.size_before, size_after=warehouse.path.stat().st_size)


def _what_goes(connection: Connection, references: Sequence[str | int]) -> Pruning:
    if not references:
        raise InputError("Name at least one run to prune.")
    found = (runs.require_run(connection, reference, any_status=True) for reference in references)
    going = {record["run_id"]: record for record in found}
    staying = [record for record in runs.find_runs(connection, None, any_status=True) if record["run_id"] not in going]
    if refusals := [
        f"Run {run_id} {why}." for run_id, record in going.items() for why in _needs(connection, record, staying)
    ]:
        raise InputError(" ".join([*refusals, "Nothing was pruned."]))

    every = " union all ".join(f"select run_id from result.{name}" for name in RESULTS)
    query = f"""
        select run_id, name, flow, status, started_at, coalesce(counted.result_rows, 0) as result_rows from audit.runs
        left join (select run_id, count(*) as result_rows from ({every}) group by run_id) as counted using (run_id)
        where list_contains(?, run_id) order by run_id"""
    used, kept = (
        {pair for record in side for pair in runs.snapshots_of(record).items()} for side in (going.values(), staying)
    )
    sizes = snapshots.sizes(connection)
    unused = pd.DataFrame(
        [(*pair, sizes.get(pair, 0)) for pair in sorted(used - kept)], columns=["kind", "snapshot_id", "rows"]
    )
    return Pruning(frame_of(connection.sql(query, params=[list(going)])), unused)


def _needs(connection: Connection, record: runs.Record, staying: Sequence[runs.Record]) -> Iterator[str]:
    """Each reason to keep the run."""
    run_id = record["run_id"]
    if record["status"] == "running":
        yield "is still running"
    if connection.execute("from audit.loads where adopted_run_id = ?", [run_id]).fetchall():
        yield "was adopted, and later tests need to know which years it saw"
    if len(runs.read_audit(connection, "approvals", run_id)):
        yield "has been approved"
    query = (
        "select distinct state from audit.publications group by output_table, state having max(run_id) = ? order by 1"
    )
    if states := connection.execute(query, [run_id]).fetchall():
        yield f"is what `latest` shows for the state {listing(state for (state,) in states)}"
    if resting := sorted(str(other["run_id"]) for other in staying if str(run_id) in _rests_on(other)):
        yield f"is needed to verify run {listing(resting)}, which rests on it"
    elif unknown := [other["run_id"] for other in staying if other["status"] == "running"]:
        yield f"may be in use by run {listing(unknown)}, which is still running"


def _rests_on(record: runs.Record) -> set[str]:
    plan = json.loads(str(record["plan"] or "{}"))
    sources = {str(run_id) for by_state in plan.get("sources", {}).values() for run_id in by_state.values()}
    return sources | set(plan.get("compared", ()))
