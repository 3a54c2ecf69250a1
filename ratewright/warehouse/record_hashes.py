"""The hashes of a published run's settings and record, by which an edit to either is seen."""

from collections.abc import Mapping

import duckdb

from ratewright.sql import statement


def seal(connection: duckdb.DuckDBPyConnection, run_id: int | None = None) -> None:
    """Give this run its hashes, or else every run that succeeded and has none."""
    query = "select run_id from audit.runs where status = 'succeeded' and record_hash is null"
    run_ids = [run_id] if run_id else [found for (found,) in connection.execute(query).fetchall()]
    for hashes in connection.execute(statement("record_hashes"), {"run_ids": run_ids}).fetchall():
        connection.execute("update audit.runs set settings_hash = $2, record_hash = $3 where run_id = $1", hashes)


def edits(connection: duckdb.DuckDBPyConnection, record: Mapping[str, object]) -> list[str]:
    """Which of the run's `settings` and `record` no longer have their hash."""
    _, *hashes = connection.execute(statement("record_hashes"), {"run_ids": [record["run_id"]]}).fetchall()[0]
    return [name for name, now in zip(("settings", "record"), hashes, strict=True) if now != record[f"{name}_hash"]]
