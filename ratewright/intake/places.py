"""Where a bad value stands, in the terms by which the user will look for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ratewright.errors import InputError, cut, listing

# A table may be put together from pieces, such as sheets or the years of a pivot table. A row's index is then its
# line, plus this times the number of its piece.
PIECE = 10**10


@dataclass(frozen=True)
class Place:
    """A file or table, and what its rows are counted in: `line`, `row` or `rowid`. Where only some of them are at
    hand, `numbers` has the number of each in the whole. `pieces` has each piece's own name, and any words that say
    where in a row to look. A table `is_private` if it has cells that are not to be loaded, such as names. A row that is
    out of line would put those in any column."""

    name: str
    unit: str
    numbers: NDArray[np.int64] | None = None
    pieces: tuple[tuple[str, str], ...] = ()
    is_private: bool = False

    def shown(self, value: object) -> str:
        """A bad value, for a message.

        >>> Place("", "line").shown("12 Oct"), Place("", "line", is_private=True).shown("12 Oct")
        ('"12 Oct"', 'of the shape "99 Aaa"')
        """
        text = cut(str(value))
        return f'of the shape "{"".join(map(_shape, text))}"' if self.is_private else f'"{text}"'

    @property
    def every_piece(self) -> tuple[tuple[str, str], ...]:
        return self.pieces or ((self.name, ""),)

    def _piece(self, row: Any) -> tuple[str, str]:
        return self.every_piece[row // PIECE if self.pieces else 0]

    def where(self, row: Any) -> str:
        """The words that say where in its line a row of a piece stands."""
        return self._piece(row)[1]

    def at(self, row: Any, seen_from: Any) -> str:
        """Such as "line 4", with its sheet if that is not the one of the other row."""
        name, where = self._piece(row)
        elsewhere = "" if name == self._piece(seen_from)[0] else f" of {name}"
        return f"{self.unit} {row % PIECE}{where}{elsewhere}"

    def lines(self, rows: Iterable[Any]) -> str:
        """Such as "lines 4, 9"."""
        lines = sorted({row % PIECE for row in rows})
        return f"{self.unit}{'s' * (len(lines) > 1)} {listing(lines, 5)}"

    def error(self, rows: Iterable[Any], cause: str, cure: str) -> InputError:
        first, *others = rows if self.numbers is None else (self.numbers[row - 1] for row in rows)
        name = self._piece(first)[0]
        lines = dict.fromkeys(row % PIECE for row in others if self._piece(row)[0] == name)
        lines.pop(first % PIECE, None)
        units = self.unit + "s" * (len(lines) > 1)
        more = f" (and {len(lines):,} more {units}: {listing(lines, most=5)})" if lines else ""
        return InputError(f"{name}, {self.at(first, first)}: {cause}{more}. {cure}.")


def _shape(letter: str) -> str:
    return "9" if letter.isnumeric() else "A" if letter.isupper() else "a" if letter.isalpha() else letter
