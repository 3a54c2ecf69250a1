"""The `input` schema."""

from collections.abc import Collection, Iterable

import duckdb
import pandas as pd

from ratewright.schemas.fields import LARGEST_INTEGER, NAMES, Column, columns
from ratewright.schemas.inputs import INPUTS, slice_of, traits
from ratewright.sql import Connection, arrow_of, frame_of, literal, quoted
from ratewright.warehouse.load_history import without_folder

_NUMERIC_TYPES = ("DECIMAL", "DOUBLE", "BIGINT", "INTEGER")


def clear_slices(connection: Connection, kind: str, slices: pd.DataFrame) -> int:
    """Delete the rows of these slices, and count them."""
    same_slice = in_slices(connection, kind, slices)
    [(replaced,)] = connection.execute(f"delete from input.{kind} as held where {same_slice}").fetchall()
    return int(replaced)


def in_slices(connection: Connection, kind: str, slices: pd.DataFrame) -> str:
    """The condition that a row of `held` is in one of them. An empty valuation date marks a slice like any other."""
    types = {column.name: column.sql_type for column in columns(INPUTS[kind])}
    connection.register("slices", arrow_of(slices))
    same = " and ".join(f"held.{name} is not distinct from slices.{name}::{types[name]}" for name in slice_of(kind))
    return f"exists (select 1 from slices where {same})"


def rows_of_slices(connection: Connection, kind: str, slices: pd.DataFrame) -> str:
    """What to select from, for the stored rows of these slices."""
    return f"(from input.{kind} as held where {in_slices(connection, kind, slices)})"


def slice_totals(connection: Connection, kind: str, slices: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """The number of stored rows in each slice, and the exact sum of each amount among the columns `names`."""
    numbers = [c.name for c in columns(INPUTS[kind], names) if c.type in ("money", "number")]
    amounts = [quoted(name) for name in numbers if name not in traits(kind).multipliers]
    held = rows_of_slices(connection, kind, slices)
    types = {quoted(row[0].lower()): row[1] for row in connection.execute(f"describe input.{kind}").fetchall()}
    summed = [name for name in amounts if traits(kind).has_totals and types.get(name, "").startswith(_NUMERIC_TYPES)]
    sums = "".join(f", sum({name}) as {name}" for name in summed)
    totals = connection.sql(
        f"select {', '.join(slice_of(kind))}, count(*) as rows{sums} from {held} group by all order by all"
    )
    dates = [column.name for column in columns(INPUTS[kind]) if column.type == "date"]
    return frame_of(
        totals.select(
            ", ".join(f"{name}::varchar as {name}" if name in dates else quoted(name) for name in totals.columns)
        )
    )


def filled_columns(rows: duckdb.DuckDBPyRelation) -> list[str]:
    """Those that have a value in any row."""
    [counts] = rows.aggregate("count(columns(*))").fetchall()
    return [name for name, count in zip(rows.columns, counts, strict=True) if count]


def filled_kinds(connection: Connection) -> set[str]:
    every = " union all ".join(f"(select {literal(kind)} from input.{kind} limit 1)" for kind in INPUTS)
    return {kind for (kind,) in connection.execute(every).fetchall()}


def pull(connection: Connection, kind: str) -> pd.DataFrame:
    """An input's cells, not yet validated, by rowid."""
    query, wanted = _cells(connection, kind)
    frame = frame_of(connection.sql(f"{query} order by 1")).set_index("rowid")
    return frame.drop(columns=[c.name for c in wanted if c.is_pattern and frame[c.name].isna().all()])


def pull_apart(connection: Connection, kind: str) -> tuple[duckdb.DuckDBPyRelation, pd.DataFrame]:
    """The rows that pass their model as they stand, still in DuckDB, and the cells of the rest as `pull` gives them.
    The first leave out the columns that may be empty and have no value at all."""
    query, wanted = _cells(connection, kind)
    filled = filled_columns(connection.sql(query))
    wanted = {c: is_typed for c, is_typed in wanted.items() if c.name in filled or not c.nullable}
    passes = " and ".join(_passes(column, is_typed) for column, is_typed in wanted.items())
    doubtful = frame_of(connection.sql(f"from ({query}) where ({passes}) is not true order by 1"))
    typed = ", ".join(f"{c.name}::{c.sql_type_in_frames} as {c.name}" for c in wanted)
    clean = f"select rowid, {typed} from ({query}) where {passes if len(doubtful) else 'true'}"
    return connection.sql(clean), doubtful.set_index("rowid")


def _cells(connection: Connection, kind: str) -> tuple[str, dict[Column, bool]]:
    """The query, and whether each column is stored as numbers or dates. SQL may have filled or rebuilt the table."""
    types = {row[0].lower(): row[1] for row in connection.execute(f"describe input.{kind}").fetchall()}
    cells, wanted = [], {}
    for column in columns(INPUTS[kind], types):
        numeric = column.type not in ("text", "flag", "date") and types[column.name].startswith(_NUMERIC_TYPES)
        cell = f"{quoted(column.name)}::{'double' if numeric else 'varchar'}"
        if numeric and types[column.name] == "DOUBLE":  # pandas would take a NaN for an empty cell
            cell = f"if(isnan({cell}), 'infinity'::double, {cell})"
        if column.default is not None:
            cell = f"coalesce({cell}, {literal(column.default)})"
        cells.append(f"{cell} as {quoted(column.name)}")
        wanted[column] = numeric or types[column.name] == "DATE"
    is_view = connection.execute("from duckdb_views() where schema_name = 'input' and view_name = ?", [kind]).fetchall()
    rowid = "row_number() over () - 1" if is_view else "rowid"
    return f"select {rowid} as rowid, {', '.join(cells)} from input.{kind}", wanted


def _passes(column: Column, is_typed: bool) -> str:
    """SQL that is true only of a cell that validation would neither refuse nor change."""
    name = quoted(column.name)
    tests = [f"{name} {operator} {bound!r}" for operator, bound in column.rules]
    if column.name in NAMES:
        tests.append(f"regexp_full_match({name}, '[a-z0-9]+(_[a-z0-9]+)*') and not contains({name}, 'nonserious')")
    elif column.type == "text":  # from "!" to the letters of most alphabets, nothing but 133 and 160 is a space
        ends = (f"unicode({name})", f"unicode({name}[-1])")
        tests += [f"{end} between 33 and 5759 and {end} not in (133, 160)" for end in ends]
    elif not is_typed:
        tests = ["false"]
    elif column.type == "date":
        tests.append(f"{name} between '1900' and '2100'")
    elif column.type == "integer":
        tests.append(f"{name} = floor({name}) and abs({name}) < {LARGEST_INTEGER}")
    return f"({name} is null or {' and '.join(tests)})" if column.nullable else " and ".join(tests)


def loaded_files(connection: Connection) -> set[tuple[str, str]]:
    """The name, without its folder, and the hash of every file that has been loaded."""
    files = connection.execute("select file_name, file_hash from audit.loads").fetchall()
    return {(without_folder(name), file_hash) for name, file_hash in files}


def loaded_states(connection: Connection) -> list[str]:
    """The states of every kind of input."""
    return names_in(connection, ["state"])


def names_in(connection: Connection, names: Collection[str], kinds: Iterable[str] = ()) -> list[str]:
    """Whatever these columns hold, in these kinds of input or else in every kind that has them."""
    held = [(kind, column.name) for kind in kinds or INPUTS for column in columns(INPUTS[kind]) if column.name in names]
    every = " union all ".join(f"select distinct {name}::varchar as name from input.{kind}" for kind, name in held)
    query = f"select distinct name from ({every}) where name is not null order by name"
    return [name for (name,) in connection.execute(query).fetchall()]
