"""The `input` schema, and the snapshots that runs take of it."""

import json
from pathlib import PureWindowsPath

import pandas as pd

from ratewright.schemas.fields import columns, key_of
from ratewright.schemas.frames import content_hash
from ratewright.schemas.inputs import INPUTS, slice_of
from ratewright.sql import frame_of, literal, quoted
from ratewright.warehouse.connection import Connection
from ratewright.warehouse.layout import append, complete_layout, input_table, snapshot_table

_NUMERIC_TYPES = ("DECIMAL", "DOUBLE", "BIGINT", "INTEGER")


def replace_slices(connection: Connection, kind: str, rows: pd.DataFrame) -> int:
    """Put `rows` in place of the slices that they hold, and count the rows replaced."""
    table = input_table(kind, rows.columns)
    complete_layout(connection, [table])
    connection.register("slices", rows[slice_of(kind)].drop_duplicates())
    same_slice = " and ".join(f"held.{name} = slices.{name}" for name in slice_of(kind))
    [(replaced,)] = connection.execute(
        f"delete from {table} as held where exists (select 1 from slices where {same_slice})"
    ).fetchall()
    append(connection, str(table), rows)
    return int(replaced)


def slice_totals(connection: Connection, kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """The number of stored rows and the exact sum of each amount, in each of the slices that `rows` hold."""
    key = ", ".join(slice_of(kind))
    amounts = [quoted(c.name) for c in columns(INPUTS[kind], rows.columns) if c.type in ("money", "number")]
    sums = "".join(f", sum({name}) as {name}" for name in amounts if kind not in ("factors", "life_table"))
    connection.register("slices", rows[slice_of(kind)].drop_duplicates())
    held = f"input.{kind} semi join slices using ({key})"
    query = f"select {key}, count(*) as rows{sums} from {held} group by all order by all"
    return frame_of(connection.sql(query))


def pull(connection: Connection, kind: str) -> pd.DataFrame:
    """An input's cells, not yet validated, by rowid. SQL may have filled or even rebuilt the table."""
    types = {row[0].lower(): row[1] for row in connection.execute(f"describe input.{kind}").fetchall()}
    wanted = columns(INPUTS[kind], types)
    cells = []
    for column in wanted:
        numeric = column.type not in ("text", "flag") and types[column.name].startswith(_NUMERIC_TYPES)
        cell = f"{quoted(column.name)}::{'double' if numeric else 'varchar'}"
        if numeric:  # pandas would take a NaN for an empty cell
            cell = f"if(isnan({cell}), 'infinity'::double, {cell})"
        if column.default is not None:
            cell = f"coalesce({cell}, {literal(column.default)})"
        cells.append(f"{cell} as {quoted(column.name)}")
    is_view = connection.execute("from duckdb_views() where schema_name = 'input' and view_name = ?", [kind]).fetchall()
    rowid = "row_number() over () - 1" if is_view else "rowid"
    query = f"select {rowid} as rowid, {', '.join(cells)} from input.{kind} order by 1"
    frame = frame_of(connection.sql(query)).set_index("rowid")
    return frame.drop(columns=[c.name for c in wanted if c.is_pattern and frame[c.name].isna().all()])


def keep_snapshot(connection: Connection, kind: str, rows: pd.DataFrame) -> str:
    """Store validated rows unless the same are stored already, and return their snapshot_id."""
    snapshot_id = content_hash(rows)
    known = "select 1 from audit.snapshots where snapshot_id = ? and kind = ?"
    if not connection.execute(known, [snapshot_id, kind]).fetchall():
        table = snapshot_table(kind, rows.columns)
        complete_layout(connection, [table])
        append(connection, str(table), rows.assign(snapshot_id=snapshot_id))
        record = [snapshot_id, kind, len(rows), json.dumps(list(rows.columns))]
        connection.execute("insert into audit.snapshots values (?, ?, ?, ?)", record)
    return snapshot_id


def read_snapshot(connection: Connection, kind: str, snapshot_id: str) -> tuple[pd.DataFrame, bool]:
    """A snapshot's rows as they are now, unchecked, and whether they still have the hash that is its id."""
    found = connection.sql(f"from audit.snapshot_{kind} where snapshot_id = ?", params=[snapshot_id])
    rows = frame_of(found)
    held = [c for c in columns(INPUTS[kind], rows.columns) if not c.is_pattern or rows[c.name].notna().any()]
    rows = rows[[column.name for column in held]].astype({c.name: c.dtype for c in held if c.type != "integer"})
    rows = rows.sort_values(key_of(INPUTS[kind]), ignore_index=True)
    # A later format may have added columns, which the hash does not cover.
    query = "select column_names from audit.snapshots where snapshot_id = ? and kind = ? and column_names is not null"
    covered = [
        name for (names,) in connection.execute(query, [snapshot_id, kind]).fetchall() for name in json.loads(names)
    ]
    return rows, content_hash(rows.reindex(columns=covered or rows.columns)) == snapshot_id


def loaded_files(connection: Connection) -> set[tuple[str, str]]:
    """The name, without its folder, and the hash of every file that has been loaded."""
    files = connection.execute("select file_name, file_hash from audit.loads").fetchall()
    return {(PureWindowsPath(name).name, file_hash) for name, file_hash in files}  # this splits at either slash


def loads_before(connection: Connection, moment: object) -> pd.DataFrame:
    return frame_of(connection.sql("from audit.loads where loaded_at <= ? order by load_id", params=[moment]))


def loaded_states(connection: Connection) -> list[str]:
    """The states of every kind of input."""
    every = " union ".join(f"select state from input.{kind}" for kind in INPUTS)
    return [state for (state,) in connection.execute(f"{every} order by state").fetchall()]
