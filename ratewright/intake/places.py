"""Where a bad value stands, in the terms by which the user will look for it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ratewright.errors import InputError, listing


@dataclass(frozen=True)
class Place:
    """A file or table, and what its rows are counted in: `line`, `row` or `rowid`. Where only some of them are at
    hand, `numbers` has the number of each in the whole."""

    name: str
    unit: str
    numbers: NDArray[np.int64] | None = None

    def error(self, rows: Iterable[Any], cause: str, cure: str) -> InputError:
        first, *others = rows if self.numbers is None else (self.numbers[row - 1] for row in rows)
        units = self.unit + "s" * (len(others) > 1)
        more = f" (and {len(others):,} more {units}: {listing(others, most=5)})" if others else ""
        return InputError(f"{self.name}, {self.unit} {first}: {cause}{more}. {cure}.")
