"""How much of a year's losses should be known by an age, and how far chance may take them from that."""

import math

import numpy as np
from scipy.special import gammainccinv, gammaincinv, ndtri

from ratewright.actuarial.arrays import Floats, floats

# Before the first age of a pattern, losses grow as about this power of the age. Policies are still being written.
_EARLY_POWER = {"accident": 1.5, "policy": 2.5}


def share_at(age: float, ages: Floats, shares: Floats, year_basis: str) -> tuple[float, float]:
    """The share of ultimate losses that a pattern expects by this age, and the relative standard error of reading it
    where the pattern has no point.

    >>> share_at(12, np.array([12, 24]), np.array([0.4, 0.8]), "policy")
    (0.4, 0.0)
    >>> np.round(share_at(18, np.array([12, 24]), np.array([0.4, 0.8]), "policy"), 4).tolist()
    [0.6, 0.0833]
    """
    if age < ages[0]:
        return float(shares[0] * (age / ages[0]) ** _EARLY_POWER[year_basis]), math.log(ages[0] / age) / 2
    share, place = float(np.interp(age, ages, shares)), float(np.interp(age, ages, np.arange(len(ages))))
    step, way = abs(shares[math.ceil(place)] - shares[math.floor(place)]), place % 1
    return share, float(way * (1 - way) * step / share / 2)


def chance_range(
    expected: Floats, variance: Floats, shared: Floats, cv: Floats, level: Floats
) -> tuple[Floats, Floats]:
    """The ratios to `expected` that losses stay between, but for a probability of `level`. `variance` is that of a
    Poisson number of claims whose sizes have this `cv` (Bailey 1942), and `shared` is the standard error of `expected`.

    Losses are taken to have a gamma distribution. Where claims are few, that would make too much of no claim at all,
    and of a single large one, so each of those has its own bound.

    >>> low, high = chance_range(*np.array([[100], [1], [0], [1], [0.05]]))
    >>> low.round(2).item(), high.round(2).item()
    (0.98, 1.02)
    """
    shape, claims, tail = expected**2 / (variance + shared**2), expected**2 * (1 + cv**2) / variance, level / 2
    sigma = np.sqrt(np.log1p(cv**2))
    largest = np.exp(-sigma * ndtri(np.minimum(tail / claims, 0.5)) - sigma**2 / 2) / claims
    low = np.where(np.exp(-claims) > tail, 0, gammaincinv(shape, tail) / shape)
    return floats(low), floats(np.maximum(gammainccinv(shape, tail) / shape, 1 + largest))
