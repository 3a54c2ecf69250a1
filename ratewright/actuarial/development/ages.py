"""Ages in months: how to tell them from report numbers, and how valuations at any dates make a yearly triangle."""

import math
from collections.abc import Collection, Sequence
from datetime import date
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, floats

YEAR = 12
_LEAST_STEP = 3
_FIRST_CALENDAR_YEAR = 1900


def are_months(numbers: Sequence[int], years: Sequence[int]) -> bool:
    """Whether the numbers of some rows, of these policy years, are ages in months and not report numbers. They are if
    they go in steps of a quarter or more, or if as reports most would fall due in the future.

    >>> are_months([18, 30, 18], [2019, 2019, 2020]), are_months([6, 3], [2018, 2021]), are_months([12], [1990])
    (True, False, False)
    """
    distinct, due = set(numbers), [year + number for year, number in zip(years, numbers, strict=False)]
    now = date.today().year
    is_past = bool(due) and min(years) > _FIRST_CALENDAR_YEAR and max(years) <= now
    if is_past and max(distinct) >= YEAR and median(due) > now + 2:
        return True
    return in_steps(distinct) and len(set(due)) != 1 and (len(distinct) > 2 or max(distinct) >= YEAR)


def in_steps(distinct: Collection[int]) -> bool:
    least = min(distinct, default=0)
    return least >= _LEAST_STEP and math.gcd(*(number - least for number in distinct)) >= _LEAST_STEP


def age_on(days: "pd.Series[str]", years: "pd.Series[Any]") -> "pd.Series[float]":
    """Months from 1 January of each year to the end of a month that is nearest to the day; NaN without a day.

    >>> age_on(pd.Series(["2021-12-31", "2022-01-01", "2022-06-30"]), pd.Series([2021, 2021, 2020])).tolist()
    [12.0, 12.0, 30.0]
    """
    valued = pd.to_datetime(days, format="%Y-%m-%d", errors="coerce")
    months: pd.Series[float] = YEAR * (valued.dt.year - years) + valued.dt.month - (valued.dt.day <= 15)
    return months.astype(float)


def report_at(age: Any, first_age: Any) -> Any:
    """For numbers or columns: the last yearly report that a year of this age has reached, and at least the first."""
    return np.maximum((age - first_age) // YEAR + 1, 1)


def at_reports(ages: Floats, losses: Floats, first_age: int) -> list[tuple[int, float, bool]]:
    """A year's losses at each yearly report within its valuations: the age, the losses, and whether they are
    interpolated between the valuations on either side. Where some are in other months than the reports, a year first
    valued within two years starts from nothing.

    >>> at_reports(np.array([12, 24, 30]), np.array([100, 150, 160]), first_age=6)
    [(6, 50.0, True), (18, 125.0, True), (30, 160.0, False)]
    >>> at_reports(np.array([24, 36]), np.array([150, 160]), first_age=12)
    [(24, 150.0, False), (36, 160.0, False)]
    """
    if len(ages) > 1 and ages[0] <= 2 * YEAR and ((ages - first_age) % YEAR).any():
        ages, losses = np.append(0, ages), np.append(0, losses)
    wanted = [age for age in range(first_age, int(ages[-1]) + 1, YEAR) if age >= ages[0]]
    return [(age, float(np.interp(age, ages, losses)), age not in ages) for age in wanted]


def on_shorter_steps(selected: Sequence[float], first_age: int, ages: Floats, observed: Floats) -> list[float]:
    """Factors for each step of a triangle whose `ages` are less than a year apart; NaN where none is selected.

    The selected factors are for years from `first_age` on, and each year's steps keep their `observed`
    proportions. Those that are nearer to the triangle's own steps than to its years are for those steps.

    >>> np.round(on_shorter_steps([4.0], 12, np.array([6, 12, 18, 24]), np.array([9, 2, 2, np.nan])), 6).tolist()
    [nan, 2.0, 2.0]
    """
    knots = first_age + YEAR * np.arange(len(selected) + 1)
    seen = np.append(0, np.cumsum(np.log(np.where(observed > 0, observed, 1)))[: len(ages) - 1])
    logs, yearly = np.log(floats(selected)), np.diff(np.interp(knots, ages, seen))
    start = int(np.searchsorted(ages, first_age)) * (first_age != YEAR)
    stepwise = np.append(np.diff(seen)[start:], np.zeros(len(logs)))[: len(logs)]
    if np.abs(logs - stepwise).sum() < np.abs(logs - yearly).sum():
        return [math.nan] * start + list(selected)
    ends = np.append(ages, np.arange(ages[-1] + YEAR, knots[-1] + YEAR, YEAR))
    # What the selection has beyond the observed growth is spread evenly over its year.
    level = np.interp(np.clip(ends, knots[0], knots[-1]), knots, np.append(0, np.cumsum(logs - yearly)))
    steps = np.exp(np.diff(level + np.interp(ends, ages, seen)))
    found = np.where((ends[1:] > knots[0]) & (ends[:-1] < knots[-1]), steps, np.nan)
    return list(map(float, found[: np.flatnonzero(~np.isnan(found)).max(initial=-1) + 1]))
