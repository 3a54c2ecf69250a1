"""The indicated change by the loss ratio method (Werner and Modlin 2010, chapter 8), and its range."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ratewright.actuarial.arrays import Floats

LOSS_FACTORS = ["benefit_level", "other_factor", "trend"]


def with_loss_level(rows: pd.DataFrame) -> pd.DataFrame:
    """With `level`, the factor that takes a year's ultimate losses to the new policies' benefits and costs."""
    return rows.assign(level=rows[LOSS_FACTORS].prod(axis=1, skipna=False))


def experience_change(terms: Any) -> Any:
    """`terms` is a row, or the columns, of the table rate_level.

    >>> terms = {"loss_ratio": 0.6, "lae": 0.1, "fixed_expense": 0.06, "variable_expense": 0.15, "profit": 0.05}
    >>> round(experience_change(terms), 6)
    -0.1
    """
    needed = terms["loss_ratio"] * (1 + terms["lae"]) + terms["fixed_expense"]
    return needed / (1 - terms["variable_expense"] - terms["profit"]) - 1


def indicated_change(terms: Any) -> Any:
    return terms["credibility"] * experience_change(terms) + (1 - terms["credibility"]) * terms["complement"]


def credibility_of(claims: Any, standard: float) -> Any:
    """By the square root rule. It is 1 where the number of claims is NaN."""
    return np.fmin(np.sqrt(np.maximum(claims, 0) / standard), 1)


@dataclass(frozen=True)
class Scatter:
    """The standard errors of the years' mean loss ratio, and of a straight trend through them, as ratios of losses to
    premium. They have `freedom` degrees of freedom, and are NaN with none."""

    of_mean: float
    of_slope: float
    freedom: int

    @classmethod
    def of(cls, years: Floats, losses: Floats, premium: Floats, is_fitted: bool) -> "Scatter":
        """A year's variance is taken to be inverse to its premium. A trend that `is_fitted` is out of the losses."""
        freedom, weights = len(years) - 1 - is_fitted, premium / premium.sum()
        if freedom < 1:
            return cls(math.nan, math.nan, 0)
        variance = weights @ (losses / premium - losses.sum() / premium.sum()) ** 2 / freedom
        # The trend is fitted with equal weights, so each year's own variance enters with its leverage.
        leverage = (years - years.mean()) / ((years - years.mean()) ** 2).sum()
        return cls(math.sqrt(variance), math.sqrt(variance * (leverage**2 / weights).sum()), freedom)


def range_factor(estimated: float, freedom: int, known: float, confidence: float) -> float:
    """The factor between a loss ratio and either end of its range, which is even in logarithms. Of its relative errors,
    the `estimated` one has few degrees of freedom, and the `known` one many (Satterthwaite 1946).

    >>> round(range_factor(0.1, 4, known=0, confidence=0.9), 4), round(math.exp(2.1318 * 0.1), 4)
    (1.2376, 1.2376)
    """
    error = math.hypot(estimated, known)
    together = freedom * (error / max(estimated, 1e-3 * error)) ** 4 if error > 0 else freedom
    return math.exp(min(stdtrit(together, (1 + confidence) / 2) * error, 100))
