"""The snapshots that runs take of their inputs. Each distinct content is stored once, under its hash."""

import json
from collections.abc import Mapping

import duckdb
import pandas as pd
import pyarrow as pa

from ratewright.schemas.fields import columns, key_of
from ratewright.schemas.frames import content_hash
from ratewright.schemas.inputs import INPUTS
from ratewright.sql import Connection, frame_of, literal, quoted
from ratewright.warehouse.layout import add_part_columns, append, snapshot_table


def sizes(connection: Connection) -> dict[tuple[str, str], int]:
    """The number of rows of every snapshot, by its kind and id."""
    known = connection.execute("select kind, snapshot_id, row_count from audit.snapshots").fetchall()
    return {(kind, snapshot_id): count for kind, snapshot_id, count in known}


def keep(connection: Connection, inputs: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """Store each kind's validated rows unless the same are stored already, and give its snapshot_id."""
    known, ids = sizes(connection), {kind: content_hash(rows) for kind, rows in inputs.items()}
    for kind, rows in inputs.items():
        if (kind, ids[kind]) not in known:
            store(connection, kind, ids[kind], rows, list(rows.columns), len(rows))
    return ids


def store(
    connection: Connection,
    kind: str,
    snapshot_id: str,
    rows: pd.DataFrame | pa.RecordBatchReader,
    names: list[str],
    count: int,
) -> None:
    table = snapshot_table(kind, names)
    add_part_columns(connection, table)
    append(connection, str(table), rows, snapshot_id=snapshot_id)
    connection.execute("insert into audit.snapshots values (?, ?, ?, ?)", [snapshot_id, kind, count, json.dumps(names)])


def rows_of(connection: Connection, kind: str, snapshot_id: str) -> duckdb.DuckDBPyRelation:
    return connection.sql(_selection(kind, snapshot_id))


def read(connection: Connection, kind: str, snapshot_id: str) -> tuple[pd.DataFrame, bool]:
    """A snapshot's rows as they are now, unchecked, and whether they still have the hash that is its id."""
    rows = frame_of(rows_of(connection, kind, snapshot_id))
    held = [c for c in columns(INPUTS[kind], rows.columns) if not c.is_pattern or rows[c.name].notna().any()]
    rows = rows[[column.name for column in held]].astype({c.name: c.dtype for c in held if c.type != "integer"})
    rows = rows.sort_values(key_of(INPUTS[kind]), ignore_index=True)
    covered = _covered_columns(connection, kind, snapshot_id) or list(rows.columns)
    is_filled_in = rows.drop(columns=covered, errors="ignore").notna().any(axis=None)
    return rows, not is_filled_in and content_hash(rows.reindex(columns=covered)) == snapshot_id


def _covered_columns(connection: Connection, kind: str, snapshot_id: str) -> list[str]:
    """Those that its hash covers, as a later format may have added others; none if that was not recorded."""
    query = "select column_names from audit.snapshots where snapshot_id = ? and kind = ? and column_names is not null"
    return [
        name for (names,) in connection.execute(query, [snapshot_id, kind]).fetchall() for name in json.loads(names)
    ]


def changes(connection: Connection, kind: str, before: str, after: str) -> pd.DataFrame:
    """How many `rows` were added, changed or removed (`way`). The first column says where: by year, if there is one."""
    key = key_of(INPUTS[kind])
    by = next(name for name in ("policy_year", "class_code", "age", "item", "date", key[-1]) if name in key)
    names = [quoted(name) for name in rows_of(connection, kind, before).columns if name != "snapshot_id"]
    query = f"""
        select
            coalesce(one.{by}, other.{by}) as {by},
            case when one.state is null then 'added' when other.state is null then 'removed' else 'changed' end as way,
            count(*) as rows
        from ({_selection(kind, before)}) as one
        full join ({_selection(kind, after)}) as other
            on {" and ".join(f"one.{name} is not distinct from other.{name}" for name in key)}
        where {" or ".join(f"one.{name} is distinct from other.{name}" for name in names)}
        group by all order by all"""
    return frame_of(connection.sql(query))


def _selection(kind: str, snapshot_id: str) -> str:
    return f"from audit.snapshot_{kind} where snapshot_id = {literal(snapshot_id)}"
