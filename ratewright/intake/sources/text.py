"""Delimited text: its encoding, its delimiter and its rows."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ratewright.errors import InputError
from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, NotSiftableError, Rows, Sheet
from ratewright.intake.places import Place
from ratewright.intake.sources.grid import ONE_EACH, head_of, sheet_of
from ratewright.intake.sources.header_rows import find_header
from ratewright.machine.encoding import encoding_of

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_GARBLED = re.compile("[ÂÃ][\xa0-\xbf]|â€|ï»")
HEAD = 1 << 18
_LONGEST_LINE = 1 << 22


class UnparsedError(InputError):
    pass


def read_text(data: bytes, name: str, form: Form, fit: HeaderFit, lines: NDArray[np.int64] | None = None) -> Sheet:
    """Where `data` is only some of a file's lines, `lines` has the number of each."""
    form.refuse_others(name, "text", "encoding", "delimiter", "header_row", "columns")
    if lines is not None and data.count(b"\r") != data.count(b"\r\n"):
        raise NotSiftableError
    place = Place(name, "line")
    text, encoding = _decode(data, Place(name, "line", lines), form.encoding)
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):  # Excel's own way to name the delimiter
        text = text[declared.end() :]
    delimiter = _named(form.delimiter) or (declared and declared[1]) or _delimiter(text[:HEAD], place, fit)

    def parsed(text: str) -> Sheet:
        if lines is None:
            return sheet_of(_rows(text, delimiter, place), place, fit, form)
        rows = _renumbered(_rows(text, delimiter, Place(name, "line", lines)), lines)
        return sheet_of(rows, place, fit, form)

    try:
        sheet = parsed(text)
    except UnparsedError:
        # Padding after a closing quote is not CSV. Lenient parsing would also let an open quote swallow whole rows.
        sheet = parsed(re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|\Z)', '"', text))
    if lines is not None and sheet.padded:  # whether those are refused depends on all of the other rows
        raise NotSiftableError
    _refuse_shifted_rows(sheet)
    found = f"{encoding} text (--encoding), separated by {DELIMITERS.get(delimiter, repr(delimiter))} (--delimiter)"
    return replace(sheet, detected=[found, *sheet.detected], delimiter=delimiter)


def _refuse_shifted_rows(sheet: Sheet) -> None:
    """Where the last column may be empty, a stray delimiter can shift a row and push only an empty cell off its end."""
    width = len(sheet.headers)
    if 0 < len(sheet.padded) < len(sheet.cells) / 2 and (sheet.cells[width - 1].str.strip() == "").any():
        raise sheet.place.error(sheet.padded, f"there are more than {width} cells under {width} headers", ONE_EACH)


def _renumbered(rows: Rows, lines: NDArray[np.int64]) -> Rows:
    for line, row in rows:
        further = sum(cell.count("\n") for cell in row)
        if lines[line - 1 + further] != lines[line - 1] + further:
            raise NotSiftableError
        yield int(lines[line - 1]), row


def _decode(data: bytes, place: Place, encoding: str | None) -> tuple[str, str]:
    try:
        text = data.decode(used := encoding or encoding_of(data))
    except LookupError:
        raise InputError(f'--encoding "{encoding}" is not known. Try utf-8, utf-16 or cp1252.') from None
    except UnicodeError as error:
        line = _line_at(data[: getattr(error, "start", 0)].decode(used, "replace"))
        raise place.error([line], f"the text is not {used}", "Name its encoding with --encoding") from None
    if "\0" in text:
        raise InputError(f"{place.name} is not text, Parquet, a workbook or a DuckDB file. Save its table as CSV.")
    if re.match(r"\W*<(\?xml|!doctype|html|table)", text[:200], re.IGNORECASE):
        raise InputError(f"{place.name} is HTML or XML. Open it in Excel, and save it as .xlsx or CSV.")
    # Where two exports were pasted together, one name could be read in two ways, and its experience split.
    if not encoding and used == "cp1252" and (garbled := _GARBLED.search(text)):
        cure = "Save it in one encoding, or name that with --encoding"
        raise place.error([_line_at(text[: garbled.start()])], "the text is UTF-8 here, but not elsewhere", cure)
    return text.replace("\ufeff", "").removesuffix("\x1a"), used


def _line_at(before: str) -> int:
    return len(re.findall(r"\r\n|\r|\n", before)) + 1


def _named(delimiter: str | None) -> str | None:
    found = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}.get(delimiter or "", delimiter)
    if found is not None and (len(found) != 1 or found in '"\r\n'):
        raise InputError(f'--delimiter "{delimiter}" is not one character. Give one such as ";", or tab.')
    return found


def _delimiter(head: str, place: Place, fit: HeaderFit) -> str:
    """The one under which a row looks most like the header, or else the one that splits the first rows most."""

    def merit(delimiter: str) -> tuple[tuple[bool, int], int]:
        rows = []
        with suppress(InputError):
            for row in _rows(head, delimiter, place, strict=False):
                rows.append(row)
                if len(rows) > 10 * limits.HEADER_SEARCH_ROWS:
                    break
        first = head_of(iter(rows))
        return find_header(first, fit).fit, sum(len(row) > 1 for _, row in first)

    return max(DELIMITERS, key=merit)


def _rows(text: str, delimiter: str, place: Place, strict: bool = True) -> Rows:
    """Each record, with the line that it starts on as an editor numbers them."""
    stream = io.StringIO(text, newline="")

    def next_line() -> str:
        found = stream.readline(_LONGEST_LINE)
        if len(found) == _LONGEST_LINE:
            raise place.error(
                [line], f"the line is longer than the limit of {_LONGEST_LINE:,} characters", "Shorten it"
            )
        return found

    reader = csv.reader(iter(next_line, ""), delimiter=delimiter, strict=strict, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"the text is not CSV ({error})"
        if "field limit" in cause:
            cause = f"a value is longer than the limit of {limits.FIELD_LENGTH:,} characters"
        failure = place.error([line], cause, "Close every quotation mark, and check --delimiter")
        raise UnparsedError(str(failure)) from None
