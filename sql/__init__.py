"""One SQL file per derived table."""

from importlib.resources import files

import duckdb


def statement(name: str) -> str:
    """The text of `<name>.sql`."""
    return files(__name__).joinpath(f"{name}.sql").read_text(encoding="utf-8")


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def in_memory() -> duckdb.DuckDBPyConnection:
    """A connection that fetches no extension, and sees only the tables that it is given."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.execute("set python_enable_replacements = false; set enable_progress_bar = false")
    return connection
