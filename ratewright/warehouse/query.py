"""Users' SQL, which can read the warehouse and nothing else."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from ratewright.errors import InputError
from ratewright.sql import Connection
from ratewright.warehouse.connection import Warehouse

if TYPE_CHECKING:
    import pyarrow as pa

T = TypeVar("T")
# Whatever the statement, DuckDB can then open no file. Even without external access it could use its folder for spills.
_SEALED = """
    set temp_directory = ''; set enable_external_access = false; set disabled_filesystems = 'LocalFileSystem';
    set lock_configuration = true"""
_READ_ONLY = "query is read-only and takes one select statement. Use `load` to add data, and --out to write a file."


def rows_of(cursor: Connection) -> tuple[list[str], list[tuple[Any, ...]]]:
    return [column[0] for column in cursor.description], cursor.fetchall()


def run_query(warehouse: Warehouse, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and rows of one select statement."""
    return _select(warehouse, sql, lambda connection, select: rows_of(connection.execute(select)))


def query_table(warehouse: Warehouse, sql: str) -> "pa.Table":
    """The same, with the columns' types."""
    return _select(warehouse, sql, lambda connection, select: connection.sql(select).to_arrow_table())


def _select(warehouse: Warehouse, sql: str, fetch: Callable[[Connection, str], T]) -> T:
    with warehouse.reading(upgrade=False) as connection:
        connection.execute(_SEALED)
        try:
            kinds = [statement.type.name for statement in connection.extract_statements(sql)]
            if kinds == ["MULTI"]:  # anything with a PIVOT in it; only a query will parse as a subquery
                sql = f"from ({sql.strip().rstrip(';')}\n)"
            elif kinds != ["SELECT"]:
                raise InputError(_READ_ONLY)
            return fetch(connection, sql)
        except duckdb.PermissionException:
            raise InputError(f"The query would read or write a file. {_READ_ONLY}") from None
        except duckdb.Error as error:
            raise InputError(f"The query failed. {error}") from None
