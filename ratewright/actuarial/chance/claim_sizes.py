"""Distributions of claims by size, and their excess and loss elimination ratios (Bailey 1942, part I, G and H)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.chance.moments import Moments


class ClaimSizes(ABC):
    """Amounts of zero or more, with a mean above zero."""

    cv: float

    @property
    @abstractmethod
    def moments(self) -> Moments: ...

    @property
    def share_of_zeros(self) -> float:
        return 0.0

    @abstractmethod
    def mean_excess_over(self, limit: ArrayLike) -> Floats:
        """The mean of max(amount - limit, 0)."""

    def excess_ratio(self, entry_ratio: ArrayLike) -> Floats:
        """The share of all losses that lies above `entry_ratio` times the mean (section G)."""
        return self.mean_excess_over(floats(entry_ratio) * self.moments.mean) / self.moments.mean

    def elimination_ratio(self, deductible: ArrayLike) -> Floats:
        """The share of all losses that a deductible takes away (section H)."""
        return 1 - self.mean_excess_over(deductible) / self.moments.mean


@dataclass(frozen=True)
class LognormalSizes(ClaimSizes):
    cv: float
    mean: float = 1.0

    @property
    def moments(self) -> Moments:
        return Moments.of_shape(self.cv, mean=self.mean)

    def mean_excess_over(self, limit: ArrayLike) -> Floats:
        limit = floats(limit)
        spread = math.sqrt(math.log1p(self.cv**2))
        if spread == 0:
            return np.maximum(self.mean - limit, 0)
        score = np.log(self.mean / np.maximum(limit, 1e-200)) / spread
        return floats(self.mean * special.ndtr(score + spread / 2) - limit * special.ndtr(score - spread / 2))


class ObservedSizes(ClaimSizes):
    """Each of `amounts`, as often as its entry in `counts`. They may be claims, or the losses of risks of one size.

    >>> ObservedSizes([1, 2.5, 3, 3.5, 4, 4, 4.5, 5, 7.5, 15]).excess_ratio([0.5, 1.5]).round(2)
    array([0.53, 0.15])
    """

    def __init__(self, amounts: ArrayLike, counts: ArrayLike = 1.0) -> None:
        order = np.argsort(floats(amounts))
        self.amounts, weights = floats(amounts)[order], np.broadcast_to(floats(counts), order.shape)[order]
        if not (np.isfinite(self.amounts).all() and self.amounts.sum() > 0 and self.amounts[0] >= 0):
            raise ValueError("the amounts must be finite, none negative, and at least one above zero")
        self._shares_from_top, self._from_top = (
            np.append(np.cumsum(values[::-1])[::-1], 0) / weights.sum() for values in (weights, weights * self.amounts)
        )
        mean = float(self._from_top[0])
        variance, third = (float(np.average((self.amounts - mean) ** n, weights=weights)) for n in (2, 3))
        self._moments = Moments(mean, variance, third)
        self.cv = self._moments.std_dev / mean

    def __hash__(self) -> int:
        return hash(self._moments)

    def __eq__(self, other: object) -> bool:
        """Equal distributions share the tables that are made for them."""
        return (
            isinstance(other, ObservedSizes)
            and np.array_equal(self.amounts, other.amounts)
            and np.array_equal(self._shares_from_top, other._shares_from_top)
        )

    @property
    def moments(self) -> Moments:
        return self._moments

    @property
    def share_of_zeros(self) -> float:
        return float(self._shares_from_top[0] - self._shares_from_top[np.searchsorted(self.amounts, 0, side="right")])

    def mean_excess_over(self, limit: ArrayLike) -> Floats:
        below = np.searchsorted(self.amounts, floats(limit))
        return floats(self._from_top[below] - self._shares_from_top[below] * floats(limit))


def savings_ratio(excess_ratio: ArrayLike, entry_ratio: ArrayLike) -> Floats:
    """The mean shortfall below the entry ratio: the double integral in Bailey's form of the excess ratio."""
    return np.maximum(floats(excess_ratio) + floats(entry_ratio) - 1, 0)


def excess_ratio_of_risks(actual: ArrayLike, expected: ArrayLike, entry_ratio: float) -> float:
    """Equation 1 of section G, for risks whose actual losses need not total their expected ones."""
    actual, expected = np.broadcast_arrays(floats(actual), floats(expected))
    return float(np.maximum(actual - entry_ratio * expected, 0).sum() / expected.sum())
