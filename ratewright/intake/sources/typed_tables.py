"""Parquet files and DuckDB tables, as text: their values get the same checks as anyone's."""

from collections.abc import Iterator
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ratewright.errors import BusyError, InputError, first_line
from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, Sheet, choose
from ratewright.intake.large.sieve import Lines, Marks, Sieve
from ratewright.intake.places import Place
from ratewright.sql import in_memory, literal, quoted


def read_parquet(data: bytes, name: str, form: Form, sieve: Sieve | None) -> Sheet:
    form.refuse_others(name, "Parquet")
    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        _refuse_large(name, file.metadata.num_rows, file.metadata.num_columns)
        batches = file.iter_batches(limits.WHOLE_ROWS)
        return _sheet(
            pa.RecordBatchReader.from_batches(file.schema_arrow, batches), Place(name, "row"), "Parquet", sieve
        )
    except (pa.ArrowException, duckdb.Error, OSError) as error:
        raise InputError(f"{name} is not readable Parquet ({error}). Write it again.") from None


def read_database(path: Path, form: Form, fit: HeaderFit, sieve: Sieve | None) -> Sheet:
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
            batches = connection.sql(f"select * from {reference}").to_arrow_reader(limits.WHOLE_ROWS)
            detected = f"the table {chosen} of a DuckDB file (--table)"
            return _sheet(batches, Place(f"{name}, table {chosen}", "row"), detected, sieve)
    except (pa.ArrowException, duckdb.Error) as error:
        cause = first_line(error)
        if "set lock" in cause:
            raise BusyError(f"{name} is busy ({cause}). Close the program that holds it.") from None
        raise InputError(f"{name} cannot be read as a DuckDB file ({cause}). Export the table as Parquet.") from None


def _refuse_large(name: str, rows: int, columns: int) -> None:
    limits.refuse_above(limits.COLUMNS, columns, name, "columns", "Keep only those that are needed")
    limits.refuse_above(limits.CELLS, rows * columns, name, "cells", "Split it by state or year")


def _sheet(batches: pa.RecordBatchReader, place: Place, detected: str, sieve: Sieve | None) -> Sheet:
    headers = batches.schema.names
    fractional = [pa.types.is_floating(field.type) or pa.types.is_decimal(field.type) for field in batches.schema]

    def sheet_of(pieces: list[pd.DataFrame]) -> Sheet:
        cells = pd.concat(pieces) if pieces else pd.DataFrame()
        cells = cells[(cells != "").any(axis=1)]
        stored = {i: pd.Series(True, cells.index) for i, is_fractional in enumerate(fractional) if is_fractional}
        return Sheet(headers, cells, place, [detected], stored)

    pieces: list[pd.DataFrame] = []
    first_row = 1
    for texts in _as_text(batches, fractional):
        rows = np.arange(first_row, first_row + len(texts))
        left = np.ones(len(rows), bool)
        if sieve and first_row > limits.WHOLE_ROWS:
            if not sieve.patterns:
                sieve.learn(sheet_of(pieces))
            left = _left_by(sieve, rows, texts)
        pieces.append(texts.filter(left).to_pandas().set_axis(range(len(headers)), axis=1).set_axis(rows[left]))
        first_row += len(rows)
    return sheet_of(pieces)


def _as_text(batches: pa.RecordBatchReader, fractional: list[bool]) -> Iterator[pa.Table]:
    # A whole float is written without its ".0", or the class 8810 would become "8810.0".
    texts = [
        rf"regexp_replace(c{i}::varchar, '\.0+$', '')" if is_fractional else f"c{i}::varchar"
        for i, is_fractional in enumerate(fractional)
    ]
    query = "select " + ", ".join(f"coalesce({text}, '') as c{i}" for i, text in enumerate(texts)) + " from batch"
    with in_memory() as connection:
        for batch in batches:
            connection.register("batch", pa.table(batch.columns, [f"c{i}" for i in range(len(texts))]))
            yield connection.sql(query).to_arrow_table()


def _left_by(sieve: Sieve, rows: Lines, texts: pa.Table) -> Marks:
    plain = np.ones(len(rows), bool)
    for i, cells in enumerate(texts.columns):
        plain &= pc.binary_length(cells).to_numpy() <= limits.FIELD_LENGTH
        if i in sieve.patterns:
            plain &= pc.match_substring_regex(cells, f"^(?:{sieve.patterns[i]})$").to_numpy()
    return sieve.sift(rows, plain, lambda kept: {i: texts[i].filter(kept).combine_chunks() for i in sieve.patterns})
