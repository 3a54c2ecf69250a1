"""A table's amounts as numbers, and when a stated total agrees with a sum."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ratewright.actuarial.arrays import Floats
from ratewright.intake import limits
from ratewright.intake.values.typed import NUMBER

_FEWEST_ROUNDED = 10


class Amounts:
    """`cells` are plain numbers by now. What is not one is NaN in `values`, and is not checked in a total. `aside`
    gives a column's amounts in the rows that a sieve has taken. `is_rounded` is whether they are in a larger unit."""

    def __init__(
        self, cells: pd.DataFrame, names: Sequence[str], aside: Callable[[str], ArrayLike] | None, is_rounded: bool
    ) -> None:
        self.names, self._fewest_rounded = list(names), 2 if is_rounded else _FEWEST_ROUNDED
        self._texts = cells[self.names].apply(lambda column: column.where(column.str.fullmatch(NUMBER)))
        self.values = self._texts.astype("float64").to_numpy().reshape(len(cells), len(names))
        self.values = np.where(np.isfinite(self.values), self.values, np.nan)
        self._aside, self.is_sifted = aside, aside is not None
        samples = (self._texts[name].dropna().head(limits.SAMPLE_ROWS).unique() for name in names)
        self.last_places = np.array([min(map(_last_place, sample), default=1.0) for sample in samples])

    @cached_property
    def _further(self) -> Floats:
        """By column, the sum, the sum of the sizes and the number of the amounts aside. Only a total needs them."""
        columns = (np.asarray(self._aside(name) if self._aside else [], float) for name in self.names)
        return np.array([(one.sum(), np.abs(one).sum(), len(one)) for one in columns]).reshape(-1, 3).T

    @property
    def aside(self) -> Floats:
        return np.asarray(self._further[0])

    @cached_property
    def _noise(self) -> Floats:
        return np.asarray(1e-12 * (np.nansum(np.abs(self.values), axis=0) + self._further[1]))

    def running(self, rows: NDArray[np.int64]) -> Floats:
        """The sums of none of these rows, of the first, of the first two, and so on."""
        return np.vstack([np.zeros(len(self.names)), np.nancumsum(self.values[rows], axis=0)])

    def slack(self, counts: NDArray[np.int64]) -> Floats:
        """Each row of a long column may have been rounded for show."""
        counts = counts + int(self._further[2].max(initial=0))
        return np.asarray(np.outer(np.sqrt(counts) * (counts >= self._fewest_rounded), self.last_places) + self._noise)

    def differ(self, position: int, sums: Floats, counts: NDArray[np.int64]) -> NDArray[np.bool_]:
        """For each row of sums and each column. The total may itself have been rounded."""
        gaps, slack = np.abs(sums - self.values[position]), self.slack(counts)
        if ((gaps > slack) & (gaps <= slack + 0.5)).any():
            slack = slack + [_last_place(text) / 2 if pd.notna(text) else 0 for text in self._texts.iloc[position]]
        return np.asarray(gaps > slack)

    def agree(self, position: int, sums: Floats, counts: NDArray[np.int64]) -> NDArray[np.bool_]:
        return np.asarray(~self.differ(position, sums, counts).any(axis=1) & (counts > 0))


def _last_place(number: str) -> float:
    return float(10.0 ** min(int(Decimal(number).as_tuple().exponent), 0))
