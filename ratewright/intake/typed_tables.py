"""Parquet files and DuckDB tables, as text: their values get the same checks as anyone's."""

from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ratewright.errors import BusyError, InputError
from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, Sheet, choose
from ratewright.intake.places import Place
from ratewright.sql import frame_of, in_memory, literal, quoted


def read_parquet(data: bytes, name: str, form: Form) -> Sheet:
    form.refuse_others(name, "Parquet")
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        _refuse_large(name, file.metadata.num_rows, file.metadata.num_columns)
        return _sheet(file.read(), Place(name, "row"), "Parquet")
    except (pa.ArrowException, duckdb.Error, OSError) as error:
        raise InputError(f"{name} is not readable Parquet ({error}). Write it again.") from None


def read_database(path: Path, form: Form, fit: HeaderFit) -> Sheet:
    name = str(path)
    form.refuse_others(name, "a DuckDB file", "table")
    try:
        with in_memory() as connection:
            connection.execute(f"attach {literal(str(path.resolve()))} as source (type duckdb, read_only); use source")
            connection.execute("set enable_external_access = false")  # a view could otherwise read other files
            tables = {
                table if schema == "main" else f"{schema}.{table}": (f"{quoted(schema)}.{quoted(table)}", headers)
                for schema, table, headers in connection.execute(
                    "select schema_name, table_name, list(column_name) from duckdb_columns() "
                    "where database_name = 'source' and not internal group by all order by all"
                ).fetchall()
            }
            asked = form.table and form.table.removeprefix("main.")
            chosen = choose(name, "table", asked, {table: fit(headers) for table, (_, headers) in tables.items()})
            reference, headers = tables[chosen]
            [(rows,)] = connection.execute(f"select count(*) from {reference}").fetchall()
            _refuse_large(name, rows, len(headers))
            table = connection.sql(f"select * from {reference}").to_arrow_table()
        return _sheet(table, Place(f"{name}, table {chosen}", "row"), f"the table {chosen} of a DuckDB file (--table)")
    except (pa.ArrowException, duckdb.Error) as error:
        cause = str(error).splitlines()[0]
        if "set lock" in cause:
            raise BusyError(f"{name} is busy ({cause}). Close the program that holds it.") from None
        raise InputError(f"{name} cannot be read as a DuckDB file ({cause}). Export the table as Parquet.") from None


def _refuse_large(name: str, rows: int, columns: int) -> None:
    limits.refuse_above(limits.COLUMNS, columns, name, "columns", "Keep only those that are needed")
    limits.refuse_above(limits.CELLS, rows * columns, name, "cells", "Split it by state or year")


def _sheet(table: pa.Table, place: Place, detected: str) -> Sheet:
    fractional = [pa.types.is_floating(field.type) or pa.types.is_decimal(field.type) for field in table.schema]
    # A whole float is written without its ".0", or the class 8810 would become "8810.0".
    texts = ", ".join(
        rf"regexp_replace(c{i}::varchar, '\.0+$', '')" if is_fractional else f"c{i}::varchar"
        for i, is_fractional in enumerate(fractional)
    )
    with in_memory() as connection:
        connection.register("file", table.rename_columns([f"c{i}" for i in range(table.num_columns)]))
        cells = frame_of(connection.sql(f"select {texts} from file"))
    cells.columns = pd.RangeIndex(table.num_columns)
    cells.index = pd.RangeIndex(1, table.num_rows + 1)
    cells = cells.astype("str").fillna("")
    cells = cells[(cells != "").any(axis=1)]
    stored = {i: pd.Series(True, cells.index) for i, is_fractional in enumerate(fractional) if is_fractional}
    return Sheet(table.column_names, cells, place, [detected], stored)
