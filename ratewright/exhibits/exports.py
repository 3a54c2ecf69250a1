"""A query's rows as a file for Excel or for a program."""

import datetime
import io
import math
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa

from ratewright.errors import InputError
from ratewright.exhibits.excel_text import write_text
from ratewright.exhibits.terminal.tables import Rows, as_csv, as_raw_csv, exact

SUFFIXES = (".xlsx", ".csv", ".parquet")
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LETTERS, _EXCEL_DIGITS = 1_048_576, 16_384, 32_767, 15
_WIDEST = 60


def export(batches: pa.RecordBatchReader, path: Path, raw: bool = False) -> int:
    """Gives the number of rows. A CSV file starts with the mark by which Excel knows UTF-8, unless it is `raw`."""
    try:
        return _export(batches, path, raw)
    except (pa.ArrowNotImplementedError, OverflowError):
        raise InputError(
            "A value, such as an interval or an infinite date, cannot be written to this kind of file. Select its "
            "column as text, as in took::varchar."
        ) from None


def _export(batches: pa.RecordBatchReader, path: Path, raw: bool) -> int:
    names, suffix, sizes = batches.schema.names, path.suffix.lower(), []

    def counted() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            sizes.append(len(batch))
            yield batch

    pieces = (list(zip(*(column.to_pylist() for column in batch.columns), strict=True)) for batch in counted())
    if suffix == ".parquet":
        _as_parquet(batches.schema, counted(), path)
    elif suffix == ".xlsx":
        rows = list(islice(chain.from_iterable(pieces), _SHEET_ROWS))  # so that too many are refused at once
        _sheet(str(path), {"constant_memory": True, "tmpdir": str(path.parent)}, "Query", names, rows)
    else:
        as_text = as_raw_csv if raw else as_csv
        with path.open("w", encoding="utf-8" if raw else "utf-8-sig", newline="") as stream:
            stream.write(header := as_text(names, []))
            stream.writelines(as_text(names, rows).removeprefix(header) for rows in pieces)
    return sum(sizes)


def _as_parquet(schema: pa.Schema, batches: Iterable[pa.RecordBatch], path: Path) -> None:
    import pyarrow.parquet as pq

    if len(set(schema.names)) < len(schema):
        raise InputError("A Parquet file cannot have two columns of one name. Rename one with `as`.")
    with path.open("wb") as stream, pq.ParquetWriter(stream, schema) as writer:
        for batch in batches:
            writer.write_batch(batch)


def as_sheet(title: str, names: list[str], rows: Rows, show_places: bool = False) -> bytes:
    """With `show_places`, a Decimal shows all the decimal places that it has, as 2.50 does."""
    _sheet(content := io.BytesIO(), {"in_memory": True}, title, names, rows, show_places)
    return content.getvalue()


def _sheet(
    target: str | io.BytesIO,
    options: dict[str, object],
    title: str,
    names: list[str],
    rows: Rows,
    show_places: bool = False,
) -> None:
    import xlsxwriter

    book, longest = xlsxwriter.Workbook(target, options), [0] * len(names)
    sheet, header = book.add_worksheet(title), book.add_format({"bold": True, "bottom": 1})
    # Text is indented, or it would run on from a number to its left.
    look = cache(lambda name: book.add_format({"num_format": name, "indent": int(name == "@")}))
    for row, values in enumerate(chain([names], rows)):
        longest = [max(most, len(exact(value))) for most, value in zip(longest, values, strict=True)]
        if len(rows) >= _SHEET_ROWS or len(names) > _SHEET_COLUMNS or max(longest) > _CELL_LETTERS:
            raise InputError("The result has more rows, columns or text than a sheet can hold. Write .csv or .parquet.")
        for i, value in enumerate(values):
            if row:
                _write(sheet, row, i, value, look, show_places)
            else:
                write_text(sheet, 0, i, names[i], header)
    for i, letters in enumerate(longest):
        sheet.set_column(i, i, min(letters + 4, _WIDEST))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    try:
        book.close()
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


def _write(sheet: Any, row: int, column: int, value: object, look: Callable[[str], Any], show_places: bool) -> None:
    """Whatever Excel would change is written as text."""
    if value is None:
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, int | float | Decimal) and _is_held_whole(value):
        zeros = look(f"{abs(value * 0):f}") if show_places and isinstance(value, Decimal) else None  # such as 0.00
        sheet.write_number(row, column, float(value), zeros)
    elif isinstance(value, datetime.date) and value.year > 1900 and getattr(value, "tzinfo", None) is None:
        written = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime.datetime) else "yyyy-mm-dd"
        sheet.write_datetime(row, column, value, look(written))
    else:
        write_text(sheet, row, column, exact(value), look("@"))


def _is_held_whole(value: float | Decimal) -> bool:
    return abs(value) < 10**_EXCEL_DIGITS if isinstance(value, int) else math.isfinite(value)
