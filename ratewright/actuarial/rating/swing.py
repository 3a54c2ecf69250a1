"""Limits on the change in class rates that leave the total as it is."""

import numpy as np

from ratewright.actuarial.arrays import Floats


def balancing_factor(weights: Floats, rates: Floats, lower: Floats, upper: Floats) -> float | None:
    """The factor nearest 1 at which the rates, scaled by it and then held within their limits, keep their weighted
    total; None if there is none.

    >>> balancing_factor(np.ones(3), np.array([160.0, 70, 70]), np.full(3, 75.0), np.full(3, 125.0))
    1.25
    """
    target = weights @ rates

    def shortfall(factor: float) -> float:
        return float(target - weights @ np.clip(factor * rates, lower, upper))

    slack = 1e-13 * target
    if abs(shortfall(1)) <= slack:
        return 1.0
    # The total is linear between the factors at which a class reaches a limit.
    movable = rates > 0
    corners = np.concatenate([lower[movable] / rates[movable], upper[movable] / rates[movable]])
    sign = np.sign(shortfall(1))
    ahead = np.append(1, np.unique(corners[sign * (corners - 1) > 0])[:: int(sign)])
    if sign * shortfall(ahead[-1]) > slack:
        return None
    short, reached = 0, len(ahead) - 1
    while reached - short > 1:
        middle = (short + reached) // 2
        short, reached = (middle, reached) if sign * shortfall(ahead[middle]) > slack else (short, middle)
    before, after = shortfall(ahead[short]), shortfall(ahead[reached])
    return float(ahead[short] + (ahead[reached] - ahead[short]) * min(before / (before - after), 1))
