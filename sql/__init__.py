"""One SQL file per derived table, in a folder per step; the numbered migrations; and what all users of SQL share."""

import re
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

import duckdb

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

Connection = duckdb.DuckDBPyConnection
_FEW_ROWS = 50_000  # for these, threads cost more than they save


@cache
def statement(name: str) -> str:
    """The text of `<name>.sql`, from the one folder that has it."""
    places = (folder / f"{name}.sql" for folder in files(__name__).iterdir() if folder.is_dir())
    [path] = (path for path in places if path.is_file())
    return path.read_text(encoding="utf-8")


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def written_in(name: str, **parameters: str | float | list[str] | None) -> str:
    """The statement with its parameters in its text, so that DuckDB can drop the work that they make needless."""

    def as_sql(value: str | float | list[str] | None) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(literal, value))}]::varchar[]"
        return "null" if value is None else literal(value) if isinstance(value, str) else f"({value})"

    return re.sub(r"\$(\w+)", lambda found: as_sql(parameters[found[1]]), statement(name))


def in_memory() -> Connection:
    """A connection that fetches no extension, and sees only the tables that it is given."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.execute("set python_enable_replacements = false; set enable_progress_bar = false")
    return connection


def define_macros(connection: Connection) -> None:
    connection.execute(statement("macros"))


def arrow_of(rows: "pd.DataFrame") -> "pa.Table":
    """Column by column, which spares the metadata that pyarrow would work out for pandas."""
    import pyarrow as pa

    return pa.table({name: pa.array(column.values, from_pandas=True) for name, column in rows.items()})


def frame_of(rows: "duckdb.DuckDBPyRelation | pa.Table") -> "pd.DataFrame":
    """By way of Arrow, which is quicker and smaller than DuckDB's own conversion."""
    table = rows.to_arrow_table() if isinstance(rows, duckdb.DuckDBPyRelation) else rows
    # An empty result has columns of no chunks at all, which pandas cannot merge.
    frame: pd.DataFrame = (table if len(table) else table.schema.empty_table()).to_pandas(
        use_threads=len(table) > _FEW_ROWS
    )
    return frame


def migrations() -> list[str]:
    """The text of each numbered migration, in order. The nth leads to format n."""
    scripts = [path for path in files(__name__).joinpath("migrations").iterdir() if path.name.endswith(".sql")]
    return [path.read_text(encoding="utf-8") for path in sorted(scripts, key=lambda path: path.name)]
