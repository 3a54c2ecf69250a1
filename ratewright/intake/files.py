"""A file as a sheet of text. No type is guessed here, so none can be guessed wrongly."""

import codecs
import csv
import hashlib
import io
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ratewright.errors import InputError
from ratewright.intake.places import Place


@dataclass(frozen=True)
class Sheet:
    """`cells` has one column per header, by position, and is indexed as `place` counts."""

    headers: list[str]
    cells: pd.DataFrame
    place: Place
    file_hash: str


def read_sheet(path: Path, least_columns: int = 2) -> Sheet:
    """Read CSV or Parquet, told apart by their content."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the file's name.") from None
    if data.startswith(b"PAR1"):
        place = Place(str(path), "row")
        headers, cells = _parquet(data, place)
    else:
        place = Place(str(path), "line")
        headers, cells = _csv(_decode(data, place), place, least_columns)
    if cells.empty:
        raise InputError(f"{path} has no rows of data. It needs a header and at least one row.")
    return Sheet(headers, cells, place, hashlib.sha256(data).hexdigest())


def _decode(data: bytes, place: Place) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{place.name} is a workbook or an archive. Save its table as CSV.")
    marked_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if marked_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise place.error([line], "the text is not UTF-8", "Save the file as CSV UTF-8") from None
    if "\0" in text:
        raise InputError(f"{place.name} is neither UTF-8 text nor Parquet. Save it as CSV UTF-8.")
    return text


def _csv(text: str, place: Place, least_columns: int) -> tuple[list[str], pd.DataFrame]:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True)
    rows: dict[int, list[str]] = {}
    line = 1
    try:
        for row in reader:
            if "".join(row).strip():
                rows[line] = row
            line = reader.line_num + 1
    except csv.Error as error:
        cure = "Separate values by commas, and close every quotation mark"
        raise place.error([line], f"the text is not CSV ({error})", cure) from None
    if not rows:
        return [], pd.DataFrame()
    header_line = min(rows)
    headers = rows.pop(header_line)
    if len(headers) < least_columns:
        cure = "Put the header first, and separate values by commas"
        raise place.error([header_line], f'the header "{headers[0][:60]}" has only one column', cure)
    if ragged := [line for line, row in rows.items() if len(row) != len(headers)]:
        cause = f"there are {len(rows[ragged[0]])} values under {len(headers)} headers"
        raise place.error(ragged, cause, "Give one value per column, and quote any that holds a comma")
    return headers, pd.DataFrame(list(rows.values()), index=list(rows), dtype="str")


def _parquet(data: bytes, place: Place) -> tuple[list[str], pd.DataFrame]:
    try:
        table = pq.ParquetFile(pa.BufferReader(data)).read()
        with duckdb.connect() as connection:
            connection.register("file", table.rename_columns([f"c{i}" for i in range(table.num_columns)]))
            # A whole float is written without its ".0", or the class 8810 would become "8810.0".
            texts = ", ".join(
                rf"regexp_replace(c{i}::varchar, '\.0+$', '')"
                if pa.types.is_floating(field.type) or pa.types.is_decimal(field.type)
                else f"c{i}::varchar"
                for i, field in enumerate(table.schema)
            )
            cells: pd.DataFrame = connection.sql(f"select {texts} from file").to_arrow_table().to_pandas()
    except (pa.ArrowException, duckdb.Error, OSError) as error:
        raise InputError(f"{place.name} is not readable Parquet ({error}). Write it again.") from None
    cells.columns = pd.RangeIndex(table.num_columns)
    cells.index = pd.RangeIndex(1, table.num_rows + 1)
    return table.column_names, cells.astype("str")
