"""Development of losses from one report to the next, and on to ultimate, by the chain ladder."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ratewright.actuarial.arrays import Floats, Mask, floats, ratio

Average = Literal["volume", "simple", "medial"]
EXPONENTIAL = "exponential"
_TAIL_FACTORS = 100


@dataclass(frozen=True)
class Steps:
    """A triangle's steps from each report to the next, with a row for each year and a column for each report. Both
    amounts are NaN where a year shows no such step."""

    earlier: Floats
    later: Floats
    interpolated: Mask

    @classmethod
    def of(cls, rows: pd.DataFrame, amount: str) -> "Steps":
        """The rows have `policy_year`, `report`, `linked` and `interpolated`, and may have a reason for which a step is
        `struck`. Interpolated amounts serve only where no year develops between two real valuations."""
        year, report = np.unique(rows["policy_year"], return_inverse=True)[1], rows["report"].to_numpy(int) - 1
        shape = year.max() + 1, report.max() + 2
        amounts, linked, between = np.full(shape, np.nan), np.zeros(shape, bool), np.zeros(shape, bool)
        amounts[year, report], linked[year, report] = floats(rows[amount]), rows["linked"]
        between[year, report] = rows["interpolated"].fillna(False)
        is_step, is_between = linked[:, :-1] & ~np.isnan(amounts[:, 1:]), between[:, :-1] | between[:, 1:]
        is_step &= ~(is_between & (is_step & ~is_between).any(axis=0))
        if "struck" in rows:
            is_struck = rows["struck"].notna().to_numpy()
            is_step[year[is_struck], report[is_struck]] = False
        earlier, later = (np.where(is_step, side, np.nan) for side in (amounts[:, :-1], amounts[:, 1:]))
        return cls(earlier, later, np.asarray((is_step & is_between).any(axis=0)))

    @property
    def years(self) -> NDArray[np.intp]:
        """How many years show each step."""
        return np.asarray((~np.isnan(self.earlier)).sum(axis=0))

    @property
    def ratios(self) -> Floats:
        """Each year's own factors; NaN from an amount of zero or less."""
        return ratio(self.later, self.earlier)

    def last(self, count: int | None) -> "Steps":
        """At each report, the steps of only the newest years."""
        is_old = (~np.isnan(self.earlier))[::-1].cumsum(axis=0)[::-1] > (count or math.inf)
        return Steps(np.where(is_old, np.nan, self.earlier), np.where(is_old, np.nan, self.later), self.interpolated)

    def average(self, how: Average) -> Floats:
        """NaN where there is nothing to average. By `volume`, an amount of zero is a real zero, and stays in the sums.
        The `medial` average leaves out the highest and the lowest of three factors or more.

        >>> steps = Steps(np.array([[100.0], [100], [200]]), np.array([[110.0], [190], [240]]), np.array([False]))
        >>> [steps.average(how).round(3).item() for how in ("volume", "simple", "medial")]
        [1.35, 1.4, 1.2]
        """
        if how == "volume":
            earlier, later = np.nansum(self.earlier, axis=0), np.nansum(self.later, axis=0)
            return floats(later / np.where(earlier == 0, np.nan, earlier))
        ordered = np.sort(self.ratios, axis=0)
        count, place = (~np.isnan(ordered)).sum(axis=0), np.arange(len(ordered))[:, None]
        trimmed = (count > 2) * (how == "medial")
        is_kept = (place >= trimmed) & (place < count - trimmed)
        return ratio(np.where(is_kept, ordered, 0).sum(axis=0), is_kept.sum(axis=0))


def exponential_tail(factors: Floats) -> float:
    """The product of 100 further factors, from the line through ln(f - 1) by the number of the report. It is NaN
    unless at least two factors are above 1, and they fall.

    >>> round(exponential_tail(np.array([1.1, 1.01, 1.001])), 6), exponential_tail(np.array([1.1, 1.2]))
    (1.000111, nan)
    """
    [above] = np.nonzero(factors > 1 + 1e-9)
    if len(above) < 2:
        return math.nan
    slope, intercept = np.polyfit(above, np.log(factors[above] - 1), 1)
    further = np.arange(_TAIL_FACTORS) + len(factors)
    return float(np.prod(1 + np.exp(intercept + slope * further))) if slope < -1e-9 else math.nan


def age_to_age(observed: ArrayLike, selected: Sequence[float], tail: float | str) -> tuple[Floats, NDArray[np.str_]]:
    """The factor to use at each report, and its basis. Selected factors come first, unless they are NaN, the last
    report takes the tail, and a factor that is neither selected nor observed is 1. So is a tail that cannot be fitted,
    whose basis is `unfitted`.

    >>> factors, basis = age_to_age([1.6, np.nan, 1.1, np.nan], selected=[1.5], tail=1.05)
    >>> factors.tolist(), basis.tolist()
    ([1.5, 1.0, 1.1, 1.05], ['selected', 'unknown', 'observed', 'tail'])
    """
    factors = floats(observed).copy()
    basis = np.where(np.isnan(factors), "unknown", "observed")
    chosen = np.flatnonzero(~np.isnan(floats(selected)))
    factors[chosen], basis[chosen] = floats(selected)[chosen], "selected"
    factors[-1] = exponential_tail(factors[:-1]) if tail == EXPONENTIAL else tail
    basis[-1] = "unfitted" if np.isnan(factors[-1]) else "tail"
    return np.nan_to_num(factors, nan=1.0), basis


def to_ultimate(factors: Floats) -> Floats:
    """At each report, the product of its age-to-age factor and all later ones.

    >>> to_ultimate(np.array([1.6, 1.25, 1.0])).tolist()
    [2.0, 1.25, 1.0]
    """
    return factors[::-1].cumprod()[::-1]


def rest_of_tail(factors: Floats, ages: Floats, tail_age: float) -> float:
    """The last factor is a tail from `tail_age`. This is what remains of it at the last age, after the development that
    the other factors show in between. It is not below 1, unless the tail itself is.

    >>> round(rest_of_tail(np.array([1.2, 1.04, 1.092]), np.array([48.0, 60, 72]), tail_age=60), 6)
    1.05
    """
    grown = np.log(np.append(1, factors[:-1])).cumsum()
    return float(max(factors[-1] / np.exp(grown[-1] - np.interp(tail_age, ages, grown)), min(factors[-1], 1)))
