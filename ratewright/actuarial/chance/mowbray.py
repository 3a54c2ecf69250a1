"""How much exposure makes a pure premium dependable (Mowbray 1914).

Among `exposure` full-time workers, each has an accident in a year with probability `frequency`. The experience is
dependable if, with `probability`, the number of accidents is within `tolerance` of its expectation.
"""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ratewright.actuarial.arrays import Floats, floats, ratio

_SLACK = 1e-13  # a count exactly at the limit is within it, whatever the last bit of the product


def exposure_needed(frequency: float, tolerance: float, probability: float) -> float:
    """Equation 7, by the normal approximation.

    >>> round(exposure_needed(0.0552, tolerance=0.1, probability=0.9))
    4631
    """
    return claims_needed(tolerance, probability) * (1 - frequency) / frequency


def tolerance_achieved(frequency: float, exposure: float, probability: float) -> float:
    """Equation 7, solved for k."""
    return float(tolerance_of_claims(exposure * frequency / (1 - frequency), probability))


def probability_within(frequency: float, exposure: float, tolerance: float) -> float:
    """Equation 4."""
    return math.erf(tolerance * math.sqrt(exposure * frequency / (2 * (1 - frequency))))


def claims_needed(tolerance: float, probability: float) -> float:
    """Equation 7 for rare accidents, in expected claims.

    >>> round(claims_needed(tolerance=0.05, probability=0.9))
    1082
    """
    return float(2 * (special.erfinv(probability) / tolerance) ** 2)


def tolerance_of_claims(claims: ArrayLike, probability: float) -> Floats:
    """The tolerance that this many expected claims achieve; NaN for none."""
    return np.sqrt(ratio(claims_needed(1, probability), claims))


def payroll_of(exposure: float, average_wage: float) -> float:
    return exposure * average_wage


def element_tolerance(tolerance: float, share: float) -> float:
    """How far one element may stray before the whole pure premium, of which it is `share`, strays by `tolerance`."""
    return tolerance / share


def exact_probability_within(frequency: float, exposure: ArrayLike, tolerance: float) -> Floats:
    """Equation 1, the binomial sum, for a whole number of workers."""
    expected = floats(exposure) * frequency
    lowest = np.ceil(expected * (1 - tolerance - _SLACK))
    highest = np.floor(expected * (1 + tolerance + _SLACK))
    return _at_most(highest, exposure, frequency) - _at_most(lowest - 1, exposure, frequency)


def exact_tolerance_achieved(frequency: float, exposure: int, probability: float) -> float:
    """The least tolerance at which the binomial sum reaches `probability`."""
    expected = exposure * frequency

    def holds(count: int) -> bool:
        return bool(exact_probability_within(frequency, exposure, abs(count / expected - 1)) >= probability)

    # The limit falls on a whole count, above the expectation or below it.
    sides = (range(math.ceil(expected), exposure + 1), range(math.floor(expected), -1, -1))
    limits = [side[found] for side in sides if (found := bisect_left(side, True, key=holds)) < len(side)]
    return min(abs(count / expected - 1) for count in limits)


def exact_exposure_needed(frequency: float, tolerance: float, probability: float) -> int:
    """The least number of workers from which the binomial sum always reaches `probability`.

    The sum does not rise steadily: it drops whenever a count leaves the range. So the search starts where even a
    range that is short by a whole count at each end would do, and walks back to the last failure.
    """

    def surely_holds(exposure: int) -> bool:
        lowest, highest = exposure * frequency * (1 - tolerance), exposure * frequency * (1 + tolerance)
        below = _at_most(lowest, exposure, frequency) if tolerance < 1 else 0
        return bool(_at_most(highest - 1, exposure, frequency) - below >= probability)

    def holds(exposure: int) -> bool:
        return bool(exact_probability_within(frequency, exposure, tolerance) >= probability)

    top = math.ceil(exposure_needed(frequency, tolerance, probability) + 2 / frequency)
    while not surely_holds(top):
        top *= 2
    top = max(bisect_left(range(top), True, lo=top // 2, key=surely_holds), math.ceil(2 / frequency))
    while top > 1:
        bottom = max(1, top - math.ceil(20_000 / frequency / (1 + tolerance)))
        candidates = _turning_points(frequency, tolerance, bottom, top)
        failing = np.flatnonzero(exact_probability_within(frequency, candidates, tolerance) < probability)
        if len(failing):
            after = range(int(candidates[failing[-1]]), int(candidates[min(failing[-1] + 1, len(candidates) - 1)]) + 1)
            return after.start + bisect_left(after, True, key=holds)
        top = bottom
    return 1


def _turning_points(frequency: float, tolerance: float, bottom: int, top: int) -> Floats:
    """The exposures around each change in the range of counts. Between two of them the sum has no dip."""
    points = [floats([bottom, top])]
    for rate in (frequency * (1 - tolerance), frequency * (1 + tolerance)):
        if rate > 0:
            changes = np.floor(np.arange(math.floor(bottom * rate), math.ceil(top * rate) + 1) / rate)
            points += [changes - 1, changes, changes + 1]
    return np.unique(np.clip(np.concatenate(points), bottom, top))


def _at_most(count: ArrayLike, exposure: ArrayLike, frequency: float) -> Floats:
    """The binomial distribution function, which the beta function extends to fractional counts."""
    k, n = floats(count), floats(exposure)
    inside = (k > -1) & (k < n)
    summed = special.betaincc(np.where(inside, k + 1, 1), np.where(inside, n - k, 1), frequency)
    return np.where(inside, summed, k >= n)
