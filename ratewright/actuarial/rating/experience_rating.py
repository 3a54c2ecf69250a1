"""Experience rating (Bailey 1942, part I, section I), and today's plan that splits each claim."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratewright.actuarial.arrays import Floats, floats

_ROUNDS = 20


@dataclass(frozen=True)
class RiskVariances:
    """`chance` is Bailey's H, and `hazard` his U2:m. `score` is the evidence that risks differ: a normal score."""

    chance: float = math.nan
    hazard: float = 0.0
    score: float = 0.0

    @property
    def k(self) -> float:
        return self.chance / self.hazard if self.hazard > 0 else math.inf

    def credibility(self, expected: Floats) -> Floats:
        return expected / (expected + self.k)


def risk_variances(expected: Floats, actual: Floats, squares: Floats) -> RiskVariances:
    """From each risk's expected and actual losses, which have the same total, and the sum of its squared claims.

    For Poisson claims that sum is an unbiased estimate of the risk's chance variance. Taking it from (A - E)^2 leaves
    the products of different claims, so that one large claim does not pass for a difference in hazard.
    """
    if np.count_nonzero(expected) < 2 or not actual.sum() > 0:
        return RiskVariances()
    chance, share = float(squares.sum() / actual.sum()), expected / expected.sum()
    # The level was fitted to these same risks, which takes a little from each one's deviation.
    excess = (actual - expected) ** 2 - squares * (1 - 2 * share) - share**2 * squares.sum()
    due = expected**2 * (1 - 2 * share + share @ share)
    # If all risks were alike, each of those sums of products would have the variance 2 (H E)^2.
    score = float(excess.sum() / (chance * math.sqrt(2 * expected @ expected)))
    hazard = estimate = 0.0
    for _ in range(_ROUNDS):
        weight = 1 / (chance + hazard * expected) ** 2
        estimate = max(float(weight @ excess / (weight @ due)), 0)
        hazard = (hazard + estimate) / 2
    return RiskVariances(chance, estimate, score)


def split_modification(
    expected: ArrayLike,
    expected_primary: ArrayLike,
    actual_primary: ArrayLike,
    actual_excess: ArrayLike,
    weight: ArrayLike,
    ballast: ArrayLike,
) -> Floats:
    """(Ap + W Ae + (1 - W) Ee + B) / (E + B), in a form that also holds for an infinite ballast.

    >>> split_modification(176190, 56172, 68584, 31985, weight=0.14, ballast=47400).round(5).item()
    1.00039
    """
    total, primary = floats(expected), floats(expected_primary)
    departure = floats(actual_primary) - primary + floats(weight) * (floats(actual_excess) - (total - primary))
    return floats(1 + departure / (total + floats(ballast)))
