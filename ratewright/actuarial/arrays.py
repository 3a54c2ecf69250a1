"""Array arithmetic that the other modules share."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Labels = NDArray[np.intp]
Mask = NDArray[np.bool_]

PART = ("state", "part")
GROUP = ("state", "industry_group", "part")


def floats(values: "ArrayLike | pd.Series[Any]") -> Floats:
    return np.asarray(values.array if isinstance(values, pd.Series) else values, dtype=np.float64)


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = np.nan) -> Floats:
    """numerator / denominator where the denominator is above zero, and `otherwise` elsewhere."""
    usable = floats(denominator) > 0
    return np.where(usable, floats(numerator) / np.where(usable, denominator, 1.0), otherwise)


def labels(frame: pd.DataFrame, by: tuple[str, ...]) -> Labels:
    """A number from 0 up for each distinct value of the columns `by`, in their sorted order."""
    found = np.zeros(len(frame), np.intp)
    for position, name in enumerate(by):
        codes, count = ranks(frame[name])
        found = ranks(pd.Series(found * count + codes))[0] if position else codes
    return found


def ranks(values: "pd.Series[Any]") -> tuple[Labels, int]:
    """The place of each value among the distinct ones in order, and how many of those there are."""
    numbers = values.values
    if isinstance(numbers, np.ndarray) and numbers.dtype == np.intp and len(numbers):
        low, high = int(numbers.min()), int(numbers.max())
        if high - low <= 4 * len(numbers):  # so close together that a table is quicker than hashing
            offsets, present = numbers - low, np.zeros(high - low + 1, np.bool_)
            present[offsets] = True
            return (present.cumsum(dtype=np.intp) - 1).take(offsets), int(present.sum())
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    if not distinct.is_monotonic_increasing:  # tables mostly come in the order of their key
        codes = np.argsort(distinct.argsort())[codes]
    return np.asarray(codes, dtype=np.intp), len(distinct)


def sums(values: ArrayLike, groups: Labels) -> Floats:
    """The sum of `values` in each group."""
    return floats(np.bincount(groups, weights=floats(values)))


def totals(values: ArrayLike, groups: Labels) -> Floats:
    """For each row, the sum of `values` over its group."""
    return sums(values, groups)[groups]


def pure_premium(losses: ArrayLike, payroll: ArrayLike) -> Floats:
    """Losses per 100 of payroll; 0 with no payroll or with negative losses."""
    return ratio(100 * np.maximum(floats(losses), 0), payroll, 0.0)
