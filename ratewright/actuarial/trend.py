"""Trend in pure premiums from one policy year to the next."""

import calendar
import math
from datetime import date

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels
from ratewright.actuarial.national import marginal_total_levels


def as_year(day: date) -> float:
    """A date in years, by months, so that 1 July is half way.

    >>> as_year(date(2027, 7, 1))
    2027.5
    """
    return day.year + (day.month - 1 + (day.day - 1) / calendar.monthrange(day.year, day.month)[1]) / 12


def fitted_trend(payroll: Floats, losses: Floats, classes: Labels, policy_years: Floats) -> float:
    """The yearly change that fits the logarithms of the years' levels by least squares; NaN with under two levels.

    Levels are fitted beside class effects, so that a change in the mix of classes is not taken for trend.
    """
    years, columns = np.unique(policy_years, return_inverse=True)
    level, _ = marginal_total_levels(payroll, losses, classes, columns)
    if np.count_nonzero(level) < 2:
        return math.nan
    return math.expm1(np.polyfit((years - years[0])[level > 0], np.log(level[level > 0]), 1)[0])
