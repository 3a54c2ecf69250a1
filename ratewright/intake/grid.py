"""Rows of cells to a sheet: the header is found, and sets the width of what is below it."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice

import pandas as pd
import pyarrow as pa

from ratewright.errors import InputError, listing
from ratewright.intake import limits
from ratewright.intake.forms import HeaderFit, Rows, Sheet, Stored
from ratewright.intake.places import Place

ONE_EACH = "Give one value per column, and quote any that holds the delimiter"
_CHUNK = 50_000


def width_of(row: Sequence[str]) -> int:
    """The number of cells up to the last one that holds anything."""
    width = len(row)
    while width and not row[width - 1].strip():
        width -= 1
    return width


def head_of(rows: Rows) -> list[tuple[int, list[str]]]:
    """The first rows that are not empty, among which the header must be."""
    return list(islice(((line, row) for line, row in rows if "".join(row).strip()), limits.HEADER_SEARCH_ROWS))


def find_header(head: Iterable[tuple[int, list[str]]], fit: HeaderFit) -> tuple[int, tuple[bool, int]]:
    """The position of the header among these rows, and its fit. It is the first row that has what is needed, so that
    no data above a second header can be passed over. Failing that, it is the likeliest, for the error to speak of."""
    scores: list[tuple[bool, int, int]] = []
    for _, row in head:
        complete, known = fit(row[: limits.COLUMNS])
        if complete and known > 1:
            return len(scores), (complete, known)
        scores.append((complete, known, sum(bool(cell.strip()) for cell in row)))
    if not scores:
        return 0, (False, 0)
    best = scores.index(max(scores))
    return best, scores[best][:2]


def sheet_of(rows: Rows, place: Place, fit: HeaderFit, header_row: int | None, typed: bool = False) -> Sheet:
    """`typed` is whether cells may be Stored numbers."""
    if header_row is not None:
        rows = ((line, row) for line, row in rows if line >= header_row)
    head = head_of(rows)
    if header_row is not None and (not head or head[0][0] != header_row):
        raise InputError(f"--header-row {header_row}: that {place.unit} of {place.name} is empty. Name another.")
    if not head:
        return Sheet([], pd.DataFrame(), place, [])
    at = 0 if header_row is not None else find_header(head, fit)[0]
    header_line, header = head[at]
    limits.refuse_above(limits.COLUMNS, width_of(header), place.name, "columns", "Keep only those that are needed")
    headers = [cell.strip() for cell in header[: width_of(header)]]

    body = _Body(headers, typed)
    for line, row in chain(head[at + 1 :], rows):
        body.add(line, row)
    sheet = body.finish(place)
    if at:
        titles = listing((f'"{" ".join(" ".join(row).split())[:60]}"' for _, row in head[:at]), 3)
        sheet.detected.insert(0, f"the header is {place.unit} {header_line}, under {titles} (--header-row)")
    return sheet


class _Body:
    def __init__(self, headers: list[str], typed: bool) -> None:
        self._headers, self._typed = headers, typed
        self._first = next(i for i, header in enumerate(headers) if header)
        self._pending: list[list[str]] = []
        self._chunks: list[list[pa.Array]] = [[] for _ in headers]
        self._stored: list[list[bool]] = [[] for _ in headers]
        self._lines: list[int] = []
        self._wide: dict[int, int] = {}
        self._padded: list[int] = []
        self._short: list[int] = []
        self._repeated: list[int] = []

    def add(self, line: int, row: list[str]) -> None:
        width, first = len(self._headers), self._first
        if not "".join(row).strip():
            return
        if len(row) > width:
            if width_of(row) > width:
                self._wide[line] = width_of(row)
            self._padded.append(line)
            row = row[:width]
        elif len(row) < width:
            self._short.append(line)
            row = row + [""] * (width - len(row))
        if row[first].strip() == self._headers[first] and [cell.strip() for cell in row] == self._headers:
            self._repeated.append(line)
            return
        self._lines.append(line)
        self._pending.append(row)
        if len(self._pending) == _CHUNK:
            self._flush()

    def _flush(self) -> None:
        for i, column in enumerate(zip(*self._pending, strict=True)):
            self._chunks[i].append(pa.array(column, pa.large_string()))
            if self._typed:
                self._stored[i] += [isinstance(cell, Stored) for cell in column]
        self._pending = []

    def finish(self, place: Place) -> Sheet:
        self._flush()
        width = len(self._headers)
        if self._wide:
            cause = f"there are {next(iter(self._wide.values()))} values under {width} headers"
            raise place.error(self._wide, cause, "Clear the rest, or give them a header" if self._typed else ONE_EACH)
        columns = {
            i: pd.array(pa.chunked_array(chunks, pa.large_string()), "str") for i, chunks in enumerate(self._chunks)
        }
        cells = pd.DataFrame(columns, index=pd.Index(self._lines, dtype="int64"))

        detected = []
        if self._repeated:
            detected.append(f"the header is repeated on {place.unit} {listing(self._repeated, 5)}, and left out there")
        if self._short and not self._typed:
            detected.append(f"{place.unit} {listing(self._short, 5)} has too few values; the last ones are empty")
        stored = {i: pd.Series(marks, cells.index) for i, marks in enumerate(self._stored) if marks}
        return Sheet(self._headers, cells, place, detected, stored, self._padded)
