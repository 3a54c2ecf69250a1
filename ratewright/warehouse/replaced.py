"""The schema `replaced`, which keeps the rows that a load or an unload took out of the inputs."""

import pandas as pd

from ratewright.sql import Connection, quoted
from ratewright.warehouse.inputs import rows_of_slices


def keep(connection: Connection, kind: str, slices: pd.DataFrame, name: str) -> int:
    """Copy the rows of these slices, with whatever columns the input has, and count them. No rows make no table."""
    held = rows_of_slices(connection, kind, slices)
    [(count,)] = connection.execute(f"select count(*) from {held}").fetchall()
    if count:
        connection.execute(f"create schema if not exists replaced; create table replaced.{name} as from {held}")
    return int(count)


def is_kept(connection: Connection, name: str) -> bool:
    query = "from duckdb_tables() where database_name = 'warehouse' and schema_name = 'replaced' and table_name = ?"
    return bool(connection.execute(query, [name]).fetchall())


def restore(connection: Connection, kind: str, name: str) -> int:
    """Put the kept rows back, and count them."""
    if not is_kept(connection, name):
        return 0
    both = set(columns_of(connection, f"input.{kind}")) & set(columns_of(connection, f"replaced.{name}"))
    names = ", ".join(map(quoted, sorted(both)))
    [(count,)] = connection.execute(f"insert into input.{kind} by name select {names} from replaced.{name}").fetchall()
    connection.execute(f"drop table replaced.{name}")
    return int(count)


def columns_of(connection: Connection, table: str) -> list[str]:
    return connection.sql(f"from {table} limit 0").columns
