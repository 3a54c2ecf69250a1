"""Trend in pure premiums from one policy year to the next."""

import calendar
import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, floats
from ratewright.actuarial.credibility.national import marginal_total_levels


def as_year(day: date) -> float:
    """A date in years, by months, so that 1 July is half way.

    >>> as_year(date(2027, 7, 1))
    2027.5
    """
    return day.year + (day.month - 1 + (day.day - 1) / calendar.monthrange(day.year, day.month)[1]) / 12


@dataclass(frozen=True)
class TrendFit:
    """An exponential curve: its yearly change, with a standard error, and its value in the last year."""

    annual: float
    standard_error: float
    r_squared: float
    last_value: float


def exponential_fit(years: Floats, values: Floats) -> TrendFit:
    """By least squares on the logarithms of the values that are above zero. What those are too few for is NaN.

    >>> fit = exponential_fit(np.array([1.0, 2, 3]), np.array([100, 110, 121]))
    >>> round(fit.annual, 9), round(fit.r_squared, 9), round(fit.last_value, 6)
    (0.1, 1.0, 121.0)
    """
    if (values > 0).sum() < 2:
        return TrendFit(math.nan, math.nan, math.nan, math.nan)
    x, y = (years - years.max())[values > 0], np.log(values[values > 0])
    slope, at_last = np.polyfit(x, y, 1)
    left, whole = ((y - at_last - slope * x) ** 2).sum(), len(y) * y.var()
    error = math.exp(slope) * math.sqrt(left / (len(x) - 2) / (len(x) * x.var())) if len(x) > 2 else math.nan
    return TrendFit(math.expm1(slope), error, float(1 - left / whole) if whole > 1e-20 else math.nan, math.exp(at_last))


def fitted_trend(payroll: Floats, losses: Floats, classes: Labels, policy_years: Floats) -> float:
    """The yearly change that fits the logarithms of the years' levels by least squares; NaN with under two levels.

    Levels are fitted beside class effects, so that a change in the mix of classes is not taken for trend.
    """
    years, columns = np.unique(policy_years, return_inverse=True)
    level, _ = marginal_total_levels(payroll, losses, classes, columns)
    return exponential_fit(floats(years), level).annual
