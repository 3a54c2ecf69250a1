"""From proposed loss costs to those to file: swing limits that keep each industry group's total."""

from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, Mask
from ratewright.actuarial.rating.swing import balancing_factor


@dataclass(frozen=True)
class Limited:
    """A value for each class, named as in the table `rates`. The limits are NaN for a class that has none.
    `swing_factor` is NaN in a group that cannot keep its total within its limits."""

    lower_limit: Floats
    upper_limit: Floats
    swing_factor: Floats
    loss_cost: Floats
    capped: Mask


def within_swing(
    proposed: Floats, current: Floats, weights: Floats, groups: Labels, group_change: Floats, swing: float | None
) -> Limited:
    """Hold each class's change within `swing` of its group's, and make up the difference among the group's others.
    A class with no current loss cost has no limits.

    >>> proposed, current, same = np.array([160.0, 70, 70]), np.full(3, 100.0), np.zeros(3, int)
    >>> within_swing(proposed, current, np.ones(3), same, np.zeros(3), swing=0.25).loss_cost.tolist()
    [125.0, 87.5, 87.5]
    """
    width = np.where(current > 0, np.nan if swing is None else swing, np.nan)
    lower, upper = current * np.maximum(1 + group_change - width, 0), current * (1 + group_change + width)
    factor = np.ones(len(proposed))
    for group in np.unique(groups[~np.isnan(upper)]):
        rows = (groups == group) & ~np.isnan(upper)
        found = balancing_factor(weights[rows], proposed[rows], lower[rows], upper[rows])
        factor[rows] = np.nan if found is None else found
    loss_cost = np.fmin(np.fmax(proposed * factor, lower), upper)
    # Where every class of a group is at a limit, the last one gets there exactly.
    capped = (_same(loss_cost, lower) | _same(loss_cost, upper)) & ~_same(loss_cost, proposed)
    return Limited(lower, upper, factor, loss_cost, capped)


def _same(one: Floats, other: Floats) -> Mask:
    return np.isclose(one, other, rtol=1e-12, atol=0)
