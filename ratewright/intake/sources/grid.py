"""Rows of cells to a sheet: the header sets the width of what is below it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, islice

import pandas as pd
import pyarrow as pa

from ratewright.errors import InputError, listing
from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, Rows, Sheet, Stored
from ratewright.intake.places import Place
from ratewright.intake.sources.header_rows import Header, find_header, header_at, is_heading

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


def sheet_of(rows: Rows, place: Place, fit: HeaderFit, form: Form, typed: bool = False) -> Sheet:
    """`typed` is whether cells may be Stored numbers."""
    start = form.header_row
    above: list[list[str]] = []
    if start is not None:
        rows = _from_line(start, rows, above)
    head = head_of(rows)
    if start is not None and (not head or head[0][0] != start):
        raise InputError(f"--header-row {start}: that {place.unit} of {place.name} is empty. Name another.")
    if not head:
        return Sheet([], pd.DataFrame(), place, [])
    if form.columns:
        header = _named_header(head[0][1], place, fit, form)
    else:
        header = find_header(head, fit) if start is None else header_at(head, fit)
    width = width_of(header.cells)
    limits.refuse_above(
        limits.COLUMNS,
        max(width, width_of(head[header.first][1])),
        place.name,
        "columns",
        "Keep only those that are needed",
    )

    above += [row for _, row in head[: header.first]]
    texts = list(filter(None, map(title_of, above)))
    body = _Body(header.cells[:width], [row for _, row in head[header.first : header.last + 1]], texts, typed)
    below = head[header.last + 1 :]
    if below and _numbers_columns(below[0][1]):
        below = below[1:]
    for line, row in chain(below, rows):
        body.add(line, row)
    sheet = replace(body.finish(place), above=above)
    if header.first or header.last > 0:
        lines = place.lines(line for line, _ in head[header.first : header.last + 1])
        titles = listing((f'"{title[:60]}"' for title in sheet.titles), 3)
        sheet.detected.insert(0, f"the header is {lines}{f', under {titles}' if titles else ''} (--header-row)")
    return sheet


def title_of(row: Sequence[str]) -> str:
    """A comma that was not quoted may have cut a figure in two.

    >>> title_of(["Loss costs per $1", "000 of payroll", "", "Page 1"])
    'Loss costs per $1,000 of payroll Page 1'
    """
    return " ".join(re.sub(r"(?<=\d)\0(?=000(?!\d))", ",", "\0".join(row)).replace("\0", " ").split())


def _numbers_columns(row: list[str]) -> bool:
    """As an exhibit does, with (1), (2), (3) and so on."""
    numbers = [re.match(r"\((\d+)\)", cell.strip()) for cell in row if cell.strip()]
    return len(numbers) > 1 and [found and int(found[1]) for found in numbers] == list(range(1, len(numbers) + 1))


def _from_line(start: int, rows: Rows, above: list[list[str]]) -> Rows:
    """The first of the rows that are passed over go into `above`, as they may give the units."""
    for line, row in rows:
        if line >= start:
            yield line, row
        elif len(above) < limits.HEADER_SEARCH_ROWS:
            above.append(row)


def _named_header(first_row: list[str], place: Place, fit: HeaderFit, form: Form) -> Header:
    """That of --columns, which stands above the first row, or else in place of the row that --header-row names."""
    names = [name.strip() for name in form.columns]
    if not any(names) or not width_of(first_row) <= len(names) <= len(first_row):
        raise InputError(
            f"--columns names {len(names)}, but {place.name} has {width_of(first_row)}. Name each in its order."
        )
    if form.header_row is None and is_heading(first_row) and fit(first_row)[1]:
        raise InputError(
            f"--columns: {place.name} has a header. To replace it, give its {place.unit} with --header-row."
        )
    return Header(0, -1 if form.header_row is None else 0, names, (True, len(names)))


class _Body:
    def __init__(self, headers: list[str], header_rows: list[list[str]], titles: list[str], typed: bool) -> None:
        self._titles = titles
        self._headers, self._typed = headers, typed
        self._header_rows = [
            ([cell.strip() for cell in row] + [""] * len(headers))[: len(headers)] for row in header_rows
        ]
        self._first = next(i for i, header in enumerate(headers) if header)
        self._starts = {row[self._first] for row in self._header_rows}
        self._pending: list[list[str]] = []
        self._chunks: list[list[pa.Array]] = [[] for _ in headers]
        self._stored: list[list[bool]] = [[] for _ in headers]
        self._lines: list[int] = []
        self._wide: dict[int, int] = {}
        self._padded: list[int] = []
        self._short: list[int] = []
        self._repeated: dict[int, str] = {}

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
        if row[first].strip() in self._starts and [cell.strip() for cell in row] in self._header_rows:
            self._repeated[line] = self._drop_title()
            return
        self._lines.append(line)
        self._pending.append(row)
        if len(self._pending) == _CHUNK:
            self._flush()

    def _drop_title(self) -> str:
        """Above a repeat of the header, words may be those of a new page, or of another table."""
        words = [cell.strip() for cell in self._pending[-1] if cell.strip()] if self._pending else []
        if len(words) == 1 and len(self._headers) > 1 and re.search("[A-Za-z]{2}", words[0]):
            self._pending.pop()
            self._lines.pop()
            if not re.search(r"(?i)\bpage\b|\bcont(?:inued|'?d)\b", words[0]) and words[0] not in self._titles:
                return words[0]
        return ""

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
        return Sheet(
            self._headers, cells, place, detected, stored, self._padded, titles=self._titles, repeats=self._repeated
        )
