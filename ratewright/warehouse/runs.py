"""A run's life in the warehouse: opened, then published whole or marked as failed."""

import json
import platform
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from importlib.metadata import version

import pandas as pd

from ratewright.errors import InputError, suggest
from ratewright.schemas.audit import Findings, Publications, Runs, Stages
from ratewright.schemas.fields import columns
from ratewright.schemas.frames import from_records, in_key_order
from ratewright.schemas.results import RESULTS
from ratewright.sql import Connection, frame_of, quoted
from ratewright.warehouse.layout import append
from ratewright.warehouse.processes import login_name, this_process
from ratewright.warehouse.record_hashes import seal

Record = dict[str, object]

_PACKAGES = ("ratewright", "duckdb", "numpy", "pandas", "pandera", "prefect", "pyarrow", "scipy")


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def next_id(connection: Connection, table: str, column: str) -> int:
    [(last,)] = connection.execute(f"select coalesce(max({column}), 0) from audit.{table}").fetchall()
    return int(last) + 1


def open_run(connection: Connection, **details: object) -> int:
    run_id = max(next_id(connection, table, "run_id") for table in ("runs", "prunings"))
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    record = {"run_id": run_id, "status": "running", "started_at": now(), "versions": json.dumps(versions)}
    record |= {"process": this_process(), "started_by": login_name()}
    append(connection, "audit.runs", from_records(Runs, [record | details]))
    return run_id


def close_run(
    connection: Connection, run_id: int, stages: list[Record], findings: list[Record], **details: object
) -> None:
    """Record how the run ended, with the stages that it completed and what they found. A published run stays so,
    even if it is stopped a moment later."""
    if connection.execute("from audit.runs where run_id = ? and status = 'succeeded'", [run_id]).fetchall():
        return
    details = {"error": None} | details
    for table, model, records in (("stages", Stages, stages), ("findings", Findings, findings)):
        numbered = [{"run_id": run_id, "position": i, **record} for i, record in enumerate(records, 1)]
        append(connection, f"audit.{table}", from_records(model, numbered))
    details["finished_at"] = now()
    assignments = ", ".join(f"{name} = ?" for name in details)
    connection.execute(f"update audit.runs set {assignments} where run_id = ?", [*details.values(), run_id])
    if details["status"] == "succeeded":
        seal(connection, run_id)


def publish(connection: Connection, run_id: int, results: Mapping[str, pd.DataFrame], states: Iterable[str]) -> None:
    """Store the results. An empty table is published too, so that `latest` never mixes in an older run's."""
    # Results have few distinct texts and no round numbers. Trying these two on them takes time, and saves no space.
    connection.execute("set disabled_compression_methods = 'alprd,fsst'")
    for name, rows in results.items():
        append(connection, f"result.{name}", rows, run_id=run_id)
    published: list[Record] = [
        {"run_id": run_id, "output_table": name, "state": state} for state in states for name in results
    ]
    append(connection, "audit.publications", from_records(Publications, published))


def read_audit(connection: Connection, table: str, run_id: object = None) -> pd.DataFrame:
    """A table of `audit` that is by run: all of it, or one run's rows."""
    found = connection.sql(f"from audit.{table} where run_id = coalesce(?, run_id) order by all", params=[run_id])
    return frame_of(found)


def newest_by_state(connection: Connection, table: str, run_id: object = None) -> dict[str, int]:
    """The run that `latest` shows for each state's rows of a result table; or that run's states, if one is given."""
    query = "select state, max(run_id) from audit.publications where output_table = ? and run_id = coalesce(?, run_id)"
    return dict(connection.execute(f"{query} group by state order by state", [table, run_id]).fetchall())


def snapshots_of(record: Mapping[str, object]) -> dict[str, str]:
    """The snapshot_id of each kind of input that a run read."""
    return dict(json.loads(str(record["snapshots"] or {})))


def release_of(record: Mapping[str, object]) -> str:
    return str(json.loads(str(record["versions"]))["ratewright"])


def find_runs(connection: Connection, flow: str | None, any_status: bool = False) -> list[Record]:
    """Newest first."""
    query = f"select {', '.join(quoted(column.name) for column in columns(Runs))} from audit.runs"
    query += " where flow = coalesce(?, flow) and (? or status = 'succeeded') order by run_id desc"
    records: list[Record] = connection.sql(query, params=[flow, any_status]).to_arrow_table().to_pylist()
    return records


def find_run(
    connection: Connection, reference: str, flow: str | None = None, any_status: bool = False
) -> Record | None:
    """The newest successful run, of `flow` if that is given, that an id, a name or `latest` stands for."""
    records = find_runs(connection, flow, any_status)
    return next((record for record in records if reference in (str(record["run_id"]), record["name"], "latest")), None)


def require_run(
    connection: Connection, reference: str | int, flow: str | None = None, any_status: bool = False
) -> Record:
    if record := find_run(connection, str(reference), flow, any_status):
        return record
    wanted = f"{'' if any_status else 'successful '}{flow or 'run'}"
    if other := find_run(connection, str(reference), any_status=True):
        raise InputError(
            f"Run {other['run_id']} is not a {wanted}: its flow is {other['flow']}, with the status {other['status']}. "
            "`ratewright runs` lists the others."
        )
    query = "select run_id, pruned_at from audit.prunings where ? in (run_id::varchar, name) order by run_id desc"
    for run_id, moment in connection.execute(query, [str(reference)]).fetchall():
        raise InputError(f"Run {run_id} was pruned on {moment:%Y-%m-%d}. `ratewright runs` lists those that remain.")
    known = references(connection, flow, any_status)
    raise InputError(f'There is no {wanted} "{reference}". {suggest(str(reference), known)}')


def references(connection: Connection, flow: str | None, any_status: bool = False) -> list[str]:
    """The names, or else the ids, of the runs that `find_run` would consider, newest first."""
    return [str(record["name"] or record["run_id"]) for record in find_runs(connection, flow, any_status)]


def stored_rows(connection: Connection, run_id: object, table: str) -> pd.DataFrame:
    """A run's rows of a result table, exactly as they are stored."""
    found = connection.sql(f"select * exclude (run_id) from result.{table} where run_id = ?", params=[run_id])
    return in_key_order(RESULTS[table], frame_of(found))


def read_result(connection: Connection, run_id: object, table: str) -> pd.DataFrame:
    """A table that the run never wrote has no rows. A column that it never wrote has its model's `unwritten` value."""
    rows = stored_rows(connection, run_id, table)
    known = (column for column in columns(RESULTS[table]) if column.unwritten is not None)
    return rows.assign(**{column.name: column.unwritten for column in known if rows[column.name].isna().all()})
