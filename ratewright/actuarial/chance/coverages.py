"""Whether a class's coverages differ in cost by more than chance.

A row has a `class_code`, a `coverage` and a `policy_year`, with its `payroll`, its `losses` and any count of `claims`.
"""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ratewright.actuarial.arrays import Mask, floats, labels, ratio, totals
from ratewright.actuarial.credibility.national import marginal_total_levels

_DIFFERENT = 0.1
# As 3.5 standard errors are, since a run asks of many classes.
_CHANCE = 2.3e-4


def differ_in_cost(rows: pd.DataFrame, claim_cv: float) -> Mask:
    """Each coverage's losses are set against its share of the class's, by payroll: in the class, and in the state."""
    cells, losses = labels(rows, ("class_code", "policy_year")), floats(rows["losses"]).clip(0)
    share = ratio(rows["payroll"], totals(rows["payroll"], cells), 1.0)
    expected = share * totals(losses, cells)
    variance, times = _chance(rows, claim_cv)
    found = np.zeros(len(rows), bool)
    for key in (("class_code", "coverage"), ("coverage",)):
        lines = labels(rows, key)
        actual, due, spread = (totals(one * (share < 1), lines) for one in (losses, expected, expected * (1 - share)))
        # Losses are skewed, so one large claim lies further out than a normal curve would allow.
        error = np.sqrt(variance * spread * ratio(actual, due, 1.0).clip(1))
        found |= np.abs(actual - due) > np.maximum(_DIFFERENT * due, times * error)
    return found & (totals(share < 1, labels(rows, ("class_code",))) > 0)


def _chance(rows: pd.DataFrame, claim_cv: float) -> tuple[float, float]:
    """The variance per unit of expected losses, and how many standard errors are more than chance. It is the scatter
    of the years, or in a single year that of the claims, if they are counted."""
    lines, years = labels(rows, ("class_code", "coverage")), labels(rows, ("policy_year",))
    payroll, losses = floats(rows["payroll"]), floats(rows["losses"]).clip(0)
    exposure = payroll * marginal_total_levels(payroll, losses, lines, years)[0][years]
    fitted = exposure * ratio(totals(losses, lines), totals(exposure, lines), 0.0)
    used = fitted > 0
    freedom = used.sum() - len(np.unique(lines[used])) - len(np.unique(years[used])) + 1
    if used.any() and freedom > 0:
        scatter = ((losses - fitted)[used] ** 2 / fitted[used]).sum() / freedom
        return float(scatter), float(stdtrit(freedom, 1 - _CHANCE))
    return float(ratio((1 + claim_cv**2) * losses.sum(), rows["claims"].sum(), 0.0)), float(stdtrit(1e9, 1 - _CHANCE))
