"""Finds a table's header, which may take up to three rows, and makes one text of it for each column."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ratewright.intake import limits
from ratewright.intake.forms import HeaderFit
from ratewright.intake.headers.measures import is_of_losses
from ratewright.intake.headers.units import is_unit
from ratewright.intake.values.years import year_in

Head = Sequence[tuple[int, list[str]]]

_MOST_ROWS = 3
_FIGURE = re.compile(r"[-+($\s]*[0-9.][0-9.,\s]*[%)]?")


@dataclass(frozen=True)
class Header:
    """`first` and `last` are its positions among the rows of the head."""

    first: int
    last: int
    cells: list[str]
    fit: tuple[bool, int]

    @property
    def serves(self) -> bool:
        return self.fit[0] and self.fit[1] > 1


def is_heading(row: Sequence[str]) -> bool:
    """Whether the row holds no figure, other than years and units."""
    return not any(_FIGURE.fullmatch(cell) and not (_is_year(cell) or is_unit(cell)) for cell in _filled(row))


def find_header(head: Head, fit: HeaderFit) -> Header:
    """The first row that has what is needed, so that no data above a second header can be passed over. Failing that, it
    is the first rows that have it together, or else the likeliest row, for the error to speak of."""
    tried = []
    for depth in range(_MOST_ROWS):
        for last in range(depth, len(head)):
            rows = [row for _, row in head[last - depth : last + 1]]
            if depth and (_is_title(rows[0], rows[1]) or not all(map(is_heading, rows))):
                continue
            header = _stacked(head, last - depth, last, fit)
            if header.serves:
                return _with_band(head, _with_rows_below(head, header, fit), fit)
            tried.append(header)

    widest = max((len(_filled(row)) for _, row in head), default=0)

    def merit(header: Header) -> tuple[bool, bool, int, int, int]:
        is_likely = is_heading(header.cells) and (header.fit[1] > 0 or len(_filled(header.cells)) == widest)
        return header.fit[0], is_likely, header.fit[1], header.first - header.last, len(_filled(header.cells))

    return max(tried, key=merit, default=Header(0, 0, [], (False, 0)))


def header_at(head: Head, fit: HeaderFit) -> Header:
    """The header that starts in the first of these rows."""
    header = _stacked(head, 0, 0, fit)
    for last in range(1, min(_MOST_ROWS, len(head))):
        if header.serves or not is_heading(head[last][1]):
            break
        header = _stacked(head, 0, last, fit)
    return _with_rows_below(head, header, fit) if header.serves else _stacked(head, 0, 0, fit)


def _filled(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _is_title(row: Sequence[str], below: Sequence[str]) -> bool:
    """Whether it is one cell, which is not indented over some of the columns."""
    start = next((i for i, cell in enumerate(below) if cell.strip()), 0)
    is_over_years = start > 0 and any(map(year_in, below))  # a band may start over the first of a row of years
    return len(_filled(row)) == 1 and bool("".join(row[: start + 1]).strip()) and not is_over_years


def _is_year(cell: str) -> bool:
    return (found := year_in(cell)) is not None and not found[1]


def _with_rows_below(head: Head, header: Header, fit: HeaderFit) -> Header:
    """Takes in a row of units, or one that divides a column, as Indemnity and Medical do under Losses."""
    while header.last + 1 < len(head) and header.last - header.first + 1 < _MOST_ROWS:
        below = [cell.strip() for cell in head[header.last + 1][1]]
        if not is_heading(below) or [*map(_is_year, _filled(below))] == [True]:
            break
        deeper = _stacked(head, header.first, header.last + 1, fit)
        known = [i for i, cell in enumerate(header.cells[: len(below)]) if below[i] and fit([cell])[1]]
        goes_on = all(is_unit(below[i]) or (deeper.cells[i] != below[i] and fit([deeper.cells[i]])[1]) for i in known)
        if not (known and goes_on and deeper.serves):
            break
        header = deeper
    return header


def _with_band(head: Head, header: Header, fit: HeaderFit) -> Header:
    """Takes in a row above that gives the units, or that tells apart headers which are the same."""
    if not header.first or not is_heading(above := head[header.first - 1][1]):
        return header
    repeats = [
        cell
        for cell, count in Counter(_filled(header.cells)).items()
        if count > 1 and (fit([cell])[1] or is_of_losses(cell))
    ]
    if _is_title(above, header.cells) or not (repeats or all(map(is_unit, _filled(above)))):
        return header
    taller = _stacked(head, header.first - 1, header.last, fit)
    return taller if taller.serves else header


def _stacked(head: Head, first: int, last: int, fit: HeaderFit) -> Header:
    rows = [[cell.strip() for cell in row[: limits.COLUMNS + 1]] for _, row in head[first : last + 1]]
    if len(rows) == 1:
        return Header(first, last, rows[0], fit(rows[0]))
    width = max(map(len, rows))
    rows = [row + [""] * (width - len(row)) for row in rows]
    for upper, lower in zip(rows[-2::-1], rows[:0:-1], strict=True):
        _spread(upper, lower)
    counts = Counter(rows[-1])
    cells = []
    for column in zip(*rows, strict=True):
        words = list(dict.fromkeys(filter(None, column)))
        # Words above a header that is clear by itself may only be a title.
        tails = [" ".join(words[start:]) for start in range(len(words) if counts[column[-1]] == 1 else 1)] or [""]
        cells.append(next((tail for tail in tails if fit([tail])[1]), tails[0]))
    return Header(first, last, cells, fit(cells))


def _spread(upper: list[str], lower: Sequence[str]) -> None:
    """A word that heads several columns stands only over the first of them, whether or not its cells are merged."""
    counts, own = Counter(lower), list(upper)
    for i in range(1, len(upper)):
        if own[i] or not lower[i] or is_unit(lower[i]) or is_unit(upper[i - 1]):
            continue
        is_one_of_several = counts[lower[i]] > 1 or year_in(lower[i]) or "total" in lower[i].lower()
        if is_one_of_several or (is_of_losses(lower[i]) and "payroll" not in upper[i - 1].lower()):
            upper[i] = upper[i - 1]
