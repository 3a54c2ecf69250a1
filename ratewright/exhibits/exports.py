"""A query's rows as a file for Excel or for a program."""

import datetime
import io
import math
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

import pyarrow as pa

from ratewright.errors import InputError
from ratewright.exhibits.drafts import drafted
from ratewright.exhibits.excel_text import write_text
from ratewright.exhibits.terminal.tables import Rows, as_csv, as_raw_csv, exact

SUFFIXES = (".xlsx", ".csv", ".parquet")
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_LETTERS, _EXCEL_DIGITS = 1_048_576, 16_384, 32_767, 15
_WIDEST = 60


def export(table: pa.Table, path: Path, raw: bool = False) -> None:
    """A CSV file starts with the mark by which Excel knows UTF-8, unless it is `raw`."""
    suffix = path.suffix.lower()
    if suffix == ".parquet":
        content = _as_parquet(table)
    else:
        rows = list(zip(*(column.to_pylist() for column in table.columns), strict=True))
        if suffix == ".xlsx":
            content = as_sheet("Query", table.column_names, rows)
        else:
            content = (as_raw_csv if raw else as_csv)(table.column_names, rows).encode("utf-8" if raw else "utf-8-sig")
    with drafted(path) as draft:
        draft.write_bytes(content)


def _as_parquet(table: pa.Table) -> bytes:
    import pyarrow.parquet as pq

    if len(set(table.column_names)) < table.num_columns:
        raise InputError("A Parquet file cannot have two columns of one name. Rename one with `as`.")
    content = io.BytesIO()
    pq.write_table(table, content)
    return content.getvalue()


def as_sheet(title: str, names: list[str], rows: Rows, show_places: bool = False) -> bytes:
    """With `show_places`, a Decimal shows all the decimal places that it has, as 2.50 does."""
    import xlsxwriter

    longest = [max(len(exact(value)) for value in column) for column in zip(names, *rows, strict=True)]
    if len(rows) >= _SHEET_ROWS or len(names) > _SHEET_COLUMNS or max(longest) > _CELL_LETTERS:
        raise InputError("The result has more rows, columns or text than a sheet can hold. Write .csv or .parquet.")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, header = book.add_worksheet(title), book.add_format({"bold": True, "bottom": 1})
        # Text is indented, or it would run on from a number to its left.
        look = cache(lambda name: book.add_format({"num_format": name, "indent": int(name == "@")}))
        for i, name in enumerate(names):
            sheet.set_column(i, i, min(longest[i] + 4, _WIDEST))
            write_text(sheet, 0, i, name, header)
            for row, values in enumerate(rows, 1):
                _write(sheet, row, i, values[i], look, show_places)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(names) - 1)
        sheet.repeat_rows(0)
        sheet.fit_to_pages(1, 0)
    return content.getvalue()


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
