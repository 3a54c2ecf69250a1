"""The indicated change by the loss ratio method (Werner and Modlin 2010, chapter 8), its credibility and its range."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ratewright.actuarial.arrays import Floats
from ratewright.actuarial.development.trend import TrendFit

LOSS_FACTORS = ["excess_factor", "benefit_level", "other_factor", "trend"]


def with_loss_level(rows: pd.DataFrame) -> pd.DataFrame:
    """With `level`, the factor that takes a year's ultimate losses to the new policies' benefits and costs."""
    return rows.assign(level=rows[LOSS_FACTORS].prod(axis=1, skipna=False))


def experience_change(terms: Any) -> Any:
    """`terms` is a row, or the columns, of the table rate_level.

    >>> terms = {"loss_ratio": 0.6, "lae": 0.1, "fixed_expense": 0.06, "variable_expense": 0.15, "profit": 0.05}
    >>> round(experience_change(terms | {"loss_cost_share": 1}), 6)
    -0.1
    """
    needed = terms["loss_ratio"] * terms["loss_cost_share"] * (1 + terms["lae"]) + terms["fixed_expense"]
    return needed / (1 - terms["variable_expense"] - terms["profit"]) - 1


def indicated_change(terms: Any) -> Any:
    return terms["credibility"] * experience_change(terms) + (1 - terms["credibility"]) * terms["complement"]


def complement_of(terms: Any) -> Any:
    trend = (1 + terms["net_trend"]) ** terms["rates_age"]
    return trend * (1 + terms["benefit_change"]) * (1 + terms["provision_change"]) - 1


class Rules(Protocol):
    """The settings of [rate_level] that bear on credibility."""

    @property
    def credibility(self) -> float | None: ...
    @property
    def full_credibility(self) -> float | None: ...
    @property
    def prior_error(self) -> float: ...
    @property
    def confidence(self) -> float: ...


def credibility_of(terms: Any, rules: Rules) -> Any:
    """As selected, or by the square root rule, or else by the variance of the losses. It is 1 where that is NaN."""
    if rules.credibility is not None:
        return rules.credibility
    if rules.full_credibility:
        return np.fmin(np.sqrt(np.maximum(terms["claims"], 0) / rules.full_credibility), 1)
    return np.fmin(rules.prior_error**2 / (rules.prior_error**2 + terms["standard_error"] ** 2), 1)


def half_range(terms: Any, rules: Rules) -> float:
    """The error of the weighted change is sqrt(Z) x s where Z is the best one, and more where it is not. An s that
    rests on the scatter of a few years has their `freedom`, which counts by its share (Satterthwaite 1946)."""
    z = terms["credibility"]
    error = math.hypot(z * terms["standard_error"], (1 - z) * rules.prior_error, terms["of_choice"])
    freedom = terms["freedom"] * (error / max(z * terms["chance_error"], 1e-3 * error)) ** 4 if error > 0 else 1
    return float(stdtrit(min(freedom, 1e9), (1 + rules.confidence) / 2) * error)


def has_clear_trend(fit: TrendFit, years: Floats, chance: float) -> bool:
    """Whether the years lie so near a sloping line that nothing else explains it, or fairly near one that `chance`,
    the standard error of their mean, could not give. About one level book in 500 passes."""
    p_value = 2 * stdtr(len(years) - 2, -abs(fit.annual) / max(fit.standard_error, 1e-12))
    return bool(p_value < 0.001 or (p_value < 0.05 and abs(fit.annual) * years.std() > 3.5 * chance))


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
