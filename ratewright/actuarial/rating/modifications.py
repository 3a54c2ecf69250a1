"""The modifications of one state's risks, under Bailey's plan and the split plan, with a real plan's safeguards."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ratewright.actuarial.arrays import Floats, floats, ratio
from ratewright.actuarial.rating.experience_rating import risk_variances, split_modification
from ratewright.actuarial.rating.swing import balancing_factor


@dataclass(frozen=True)
class Rules:
    """The fields are the settings of the same names under [experience_rating]."""

    plan: str = "bailey"
    ballast: float | None = None
    weight: float | None = None
    least_expected: float = 0.0
    largest_modification: float = math.inf
    remove_off_balance: bool = False


def modifications(risks: pd.DataFrame, rules: Rules, level: float) -> tuple[pd.DataFrame, dict[str, float]]:
    """`risks` has each one's sums of the columns of risk_years, and `expected_primary`. Risks are modified only if they
    are shown to differ at this `level` of significance. Gives the risks with their modifications, and the constants."""
    expected, actual, primary = (floats(risks[name]) for name in ("expected", "actual", "primary_losses"))
    expected_primary = floats(risks["expected_primary"])
    expected_excess = np.maximum(expected - expected_primary, 0)
    found = [
        risk_variances(due * ratio(losses.sum(), due.sum(), 0.0), losses, floats(risks[squares]))
        for due, losses, squares in (
            (expected, actual, "squares"),
            (expected_primary, primary, "primary_squares"),
            (expected_excess, actual - primary, "excess_squares"),
        )
    ]
    # Primary losses are mostly a count of claims, and show a difference long before whole ones can.
    differ = max(found[0].score, found[1].score) > -ndtri(level)
    whole, below, above = (one if differ else replace(one, hazard=0.0) for one in found)

    # B and W give primary and excess losses the credibility that each has by itself.
    share = ratio(expected_primary.sum(), expected.sum(), 1.0)
    ballast = float(ratio(below.k, share, math.inf)) if rules.ballast is None else rules.ballast
    weight = np.minimum(ratio(above.credibility(expected_excess), expected / (expected + ballast), 0.0), 1)
    risks = risks.assign(actual_primary=primary, weight=weight if rules.weight is None else rules.weight)
    risks = by_formula(risks, whole.k, ballast)

    risks["modification"], factor = safeguarded(floats(risks[rules.plan]), expected, rules)
    constants = {"chance_variance": whole.chance, "hazard_variance": whole.hazard, "k": whole.k, "ballast": ballast}
    constants["off_balance"] = float(ratio(expected @ risks["modification"], expected.sum(), 1.0)) - 1
    return risks, constants | {"balance_factor": factor}


def by_formula(risks: pd.DataFrame, k: float, ballast: float) -> pd.DataFrame:
    """With each risk's `credibility`, and its modification under `bailey` and under `split`."""
    expected, actual, primary = (floats(risks[name]) for name in ("expected", "actual", "actual_primary"))
    z = expected / (expected + k)
    split = split_modification(expected, risks["expected_primary"], primary, actual - primary, risks["weight"], ballast)
    return risks.assign(credibility=z, bailey=z * ratio(actual, expected, 1.0) + 1 - z, split=split)


def safeguarded(found: Floats, expected: Floats, rules: Rules) -> tuple[Floats, float]:
    """The modifications that apply, and the factor that removed the off-balance. A risk under the least size keeps 1.

    >>> rules = Rules(least_expected=5, largest_modification=1.25, remove_off_balance=True)
    >>> safeguarded(np.array([2.0, 0.5, 3.0]), np.array([10.0, 10, 1]), rules)[0]
    array([1.25, 0.75, 1.  ])
    """
    rated, factor = expected >= rules.least_expected, 1.0
    if rules.remove_off_balance and (total := expected[rated] @ found[rated]) > 0:
        factor = float(expected[rated].sum() / total)
        # No modification can be above the second of these, which stands in where no largest one is set.
        upper = np.full(rated.sum(), min(rules.largest_modification, 2 * factor * found.max()))
        factor *= balancing_factor(expected[rated], factor * found[rated], 0 * upper, upper) or 1.0
    return np.where(rated, np.minimum(factor * found, rules.largest_modification), 1.0), factor
