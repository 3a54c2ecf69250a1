"""Users' SQL, which can read the warehouse and nothing else."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import duckdb

from ratewright.errors import InputError, first_line
from ratewright.sql import Connection
from ratewright.warehouse.connection import Warehouse
from ratewright.warehouse.damage import is_damage

if TYPE_CHECKING:
    import pyarrow as pa

_ROWS_AT_ONCE = 20_000
# Whatever the statement, DuckDB can then open no file. Even without external access it could use its folder for spills.
_SEALED = """
    set temp_directory = ''; set enable_external_access = false; set disabled_filesystems = 'LocalFileSystem';
    set lock_configuration = true"""
_READ_ONLY = "query is read-only and takes one select statement. Use `load` to add data, and --out to write a file."


def rows_of(cursor: Connection) -> tuple[list[str], list[tuple[Any, ...]]]:
    return [column[0] for column in cursor.description], cursor.fetchall()


def run_query(warehouse: Warehouse, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and rows of one select statement."""
    with _selecting(warehouse, sql) as (connection, select):
        return rows_of(connection.execute(select))


def first_rows(warehouse: Warehouse, sql: str, most: int, seconds: float) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The same, for a reader who cannot wait long or press Ctrl-C."""
    with _selecting(warehouse, sql) as (connection, select):
        (timer := threading.Timer(seconds, connection.interrupt)).start()
        try:
            cursor = connection.execute(select)
            return [column[0] for column in cursor.description], cursor.fetchmany(most)
        except duckdb.InterruptException:
            raise InputError(f"The query was stopped after {seconds:g} seconds. Ask for less.") from None
        finally:
            timer.cancel()


@contextmanager
def streamed(warehouse: Warehouse, sql: str) -> Iterator["pa.RecordBatchReader"]:
    """The same, with the columns' types, and a few rows at a time."""
    import pyarrow as pa

    def batches(reader: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
        try:
            yield from reader
        except (OSError, pa.ArrowException) as error:  # which is how Arrow passes on an error of DuckDB's
            raise duckdb.Error(str(error)) from None

    with _selecting(warehouse, sql) as (connection, select):
        reader = connection.sql(select).to_arrow_reader(_ROWS_AT_ONCE)
        yield pa.RecordBatchReader.from_batches(reader.schema, batches(reader))


@contextmanager
def _selecting(warehouse: Warehouse, sql: str) -> Iterator[tuple[Connection, str]]:
    with warehouse.reading(upgrade=False) as connection:
        connection.execute(_SEALED)
        try:
            kinds = [statement.type.name for statement in connection.extract_statements(sql)]
            if kinds == ["MULTI"]:  # anything with a PIVOT in it; only a query will parse as a subquery
                sql = f"from ({sql.strip().rstrip(';')}\n)"
            elif kinds != ["SELECT"]:
                raise InputError(_READ_ONLY)
            yield connection, sql
        except duckdb.PermissionException:
            raise InputError(f"The query would read or write a file. {_READ_ONLY}") from None
        except duckdb.Error as error:
            if is_damage(error):
                raise
            cause = first_line(error) if "Out of Memory" in str(error) else error
            raise InputError(f"The query failed. {cause}") from None
