"""Whether a year's claims and its payroll cover the same months, as far as the numbers of claims can show."""

import numpy as np
import pandas as pd
from scipy.special import bdtr

from ratewright.actuarial.arrays import Floats

# So small a chance, as each run asks of many months, years and states.
_CHANCE = 1e-5


def is_short(seen: float, others: float, usual: float, times: float) -> bool:
    """Whether `seen` claims, beside the `others`, are under `times` their `usual` ratio, and by more than chance."""
    total = round(seen + others)
    return bool(seen < times * usual * others and bdtr(round(seen), total, usual / (1 + usual)) < _CHANCE)


def missing_share(own: Floats, usual: Floats, times: float) -> float:
    """The share of a year's claims that its first months lack, or 0. Both have a number of claims for each month, and
    `usual` has those of the years that are whole.

    >>> missing_share(np.array([0.0, 0, 40, 40]), np.array([90.0, 90, 90, 90]), times=0.4)
    0.5
    """
    early, late = np.cumsum(usual)[:-1], usual.sum() - np.cumsum(usual)[:-1]
    seen, rest = np.cumsum(own)[:-1], own.sum() - np.cumsum(own)[:-1]
    shares = [
        1 - own.sum() * late[k] / rest[k] / usual.sum()
        for k in np.flatnonzero((early > 0) & (late > 0) & (rest > 0))
        if is_short(seen[k], rest[k], early[k] / late[k], times)
    ]
    return float(max(shares, default=0))


def chance_of_no_losses(losses: pd.DataFrame) -> "pd.Series[float]":
    """For each year that has none, by how often each of its classes has had none in the years that have some. `losses`
    has a row for each class and a column for each year, and NaN where there is no payroll.

    >>> chance_of_no_losses(pd.DataFrame({1: [5, 5], 2: [7, 0], 3: [0, 0]})).to_dict()
    {3: 0.12}
    """
    is_bare = losses.abs().sum() == 0
    others = losses.loc[:, ~is_bare]
    none = ((others == 0).sum(axis=1) + 0.5) / (others.count(axis=1) + 0.5)
    return (losses.loc[:, is_bare] + 1).mul(none, axis="index").prod().round(12)
