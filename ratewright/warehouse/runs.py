"""A run's life in the warehouse: opened, then published whole or marked as failed."""

import json
import platform
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from importlib.metadata import version

import pandas as pd

from ratewright.schemas.audit import Findings, Publications, Runs, Stages
from ratewright.schemas.frames import from_records
from ratewright.warehouse.connection import Connection
from ratewright.warehouse.layout import append

Record = dict[str, object]

_PACKAGES = ("ratewright", "duckdb", "numpy", "pandas", "pandera", "prefect", "pyarrow", "scipy")


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def next_id(connection: Connection, table: str, column: str) -> int:
    [(last,)] = connection.execute(f"select coalesce(max({column}), 0) from audit.{table}").fetchall()
    return int(last) + 1


def open_run(connection: Connection, **details: object) -> int:
    run_id = next_id(connection, "runs", "run_id")
    versions = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
    record = {"run_id": run_id, "status": "running", "started_at": now(), "versions": json.dumps(versions)}
    append(connection, "audit.runs", from_records(Runs, [record | details]))
    return run_id


def close_run(
    connection: Connection, run_id: int, stages: list[Record], findings: list[Record], **details: object
) -> None:
    """Record how the run ended, with the stages that it completed and what they found."""
    for table, model, records in (("stages", Stages, stages), ("findings", Findings, findings)):
        numbered = [{"run_id": run_id, "position": i, **record} for i, record in enumerate(records, 1)]
        append(connection, f"audit.{table}", from_records(model, numbered))
    details["finished_at"] = now()
    assignments = ", ".join(f"{name} = ?" for name in details)
    connection.execute(f"update audit.runs set {assignments} where run_id = ?", [*details.values(), run_id])


def publish(connection: Connection, run_id: int, results: Mapping[str, pd.DataFrame], states: Iterable[str]) -> None:
    """Store the results. An empty table is published too, so that `latest` never mixes in an older run's."""
    for name, rows in results.items():
        append(connection, f"result.{name}", rows.assign(run_id=run_id))
    published: list[Record] = [
        {"run_id": run_id, "output_table": name, "state": state} for state in states for name in results
    ]
    append(connection, "audit.publications", from_records(Publications, published))


def find_run(connection: Connection, reference: str, flow: str) -> Record | None:
    """The newest successful run of `flow` that an id, a name or `latest` stands for."""
    found = connection.sql(
        "select * from audit.runs where status = 'succeeded' and flow = $flow "
        "and $reference in (run_id::varchar, name, 'latest') order by run_id desc limit 1",
        params={"flow": flow, "reference": reference},
    )
    records: list[Record] = found.to_arrow_table().to_pylist()
    return records[0] if records else None


def references(connection: Connection, flow: str) -> list[str]:
    """The names, or else the ids, of the successful runs of `flow`, newest first."""
    query = "select coalesce(name, run_id::varchar) from audit.runs where status = 'succeeded' and flow = ?"
    return [name for (name,) in connection.execute(f"{query} order by run_id desc", [flow]).fetchall()]


def read_result(connection: Connection, run_id: object, table: str) -> pd.DataFrame:
    found = connection.sql(f"select * exclude (run_id) from result.{table} where run_id = ?", params=[run_id])
    rows: pd.DataFrame = found.to_arrow_table().to_pandas()
    return rows
