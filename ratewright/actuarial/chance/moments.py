"""The first three moments of casualty statistics under chance alone (Bailey 1942, part I, sections B to F)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ratewright.actuarial.arrays import Floats, floats


@dataclass(frozen=True)
class Moments:
    """The mean, and the second and third moments about it: Bailey's V1, U2 and U3."""

    mean: float
    variance: float
    third: float

    @classmethod
    def of(cls, values: ArrayLike) -> "Moments":
        deviations = floats(values) - floats(values).mean()
        return cls(float(floats(values).mean()), float(np.mean(deviations**2)), float(np.mean(deviations**3)))

    @classmethod
    def of_shape(cls, cv: float, skewness: float | None = None, mean: float = 1.0) -> "Moments":
        """Without a skewness, that of the lognormal."""
        skewness = 3 * cv + cv**3 if skewness is None else skewness
        return cls(mean, (mean * cv) ** 2, skewness * (mean * cv) ** 3)

    @classmethod
    def from_raw(cls, first: float, second: float, third: float) -> "Moments":
        return cls(first, second - first**2, third - 3 * second * first + 2 * first**3)

    @property
    def raw(self) -> tuple[float, float, float]:
        """The moments about the origin: V1, V2 and V3."""
        return self.mean, self.variance + self.mean**2, self.third + 3 * self.variance * self.mean + self.mean**3

    @property
    def std_dev(self) -> float:
        return math.sqrt(max(self.variance, 0))

    @property
    def skewness(self) -> float:
        return self.third / self.std_dev**3 if self.variance > 0 else 0.0

    def scaled(self, factor: float) -> "Moments":
        return Moments(self.mean * factor, self.variance * factor**2, self.third * factor**3)


def count_ratio(claims: float) -> Moments:
    """Actual over expected number of claims, which is Poisson (sections A and B)."""
    return Moments(1.0, 1 / claims, 1 / claims**2)


def fixed_number_cost(number: int, claim: Moments, population: int | None = None) -> Moments:
    """The total cost of `number` claims, drawn without replacement from `population`, or from infinitely many.

    These are section C's moments, taken about the mean. As printed, the last term of the first bracket of V3 lacks a
    factor of 2.
    """
    if population is None:
        return Moments(number * claim.mean, number * claim.variance, number * claim.third)
    unspent = (population - number) / max(population - 1, 1)
    tilt = (population - 2 * number) / max(population - 2, 1)
    return Moments(number * claim.mean, number * unspent * claim.variance, number * unspent * tilt * claim.third)


def loss_ratio(claims: float, claim: Moments, loss_free: bool = True) -> Moments:
    """Actual over expected losses, with or without the cases that have no claim (section D).

    >>> round(loss_ratio(100, Moments.of_shape(cv=1.7891, skewness=13.972)).std_dev, 4)
    0.205
    """
    _, second, third = claim.scaled(1 / claim.mean).raw
    whole = Moments(1.0, second / claims, third / claims**2)
    return whole if loss_free else Moments.from_raw(*(raw / -math.expm1(-claims) for raw in whole.raw))


def average_claim_ratio(number: int, claim: Moments) -> Moments:
    """Actual over expected average claim, for a fixed number of claims (section E)."""
    return fixed_number_cost(number, claim).scaled(1 / (number * claim.mean))


def average_claim_ratio_expecting(claims: float, claim: Moments) -> Moments:
    """The same where only the expected number of claims is known, and at least one occurs (section E)."""
    relative = claim.scaled(1 / claim.mean)
    return Moments(1.0, k_of(claims) * relative.variance, g_of(claims) * relative.third)


def k_of(claims: float) -> float:
    """K(c), the mean of 1 / n for a Poisson n of at least 1.

    >>> round(k_of(4), 6)
    0.329626
    """
    return _inverse_moment(claims, 1)


def g_of(claims: float) -> float:
    """G(c), the mean of 1 / n^2 for a Poisson n of at least 1."""
    return _inverse_moment(claims, 2)


def _inverse_moment(claims: float, power: int) -> float:
    reach = 12 * math.sqrt(claims) + 30
    n = floats(np.arange(max(1, math.floor(claims - reach)), math.ceil(claims + reach)))
    log_weights = n * math.log(claims) - special.gammaln(n + 1)
    return float(np.average(n**-power, weights=np.exp(log_weights - log_weights.max())))


def chance_function(actual: ArrayLike, expected: ArrayLike) -> Floats:
    """(A - E) / sqrt(E). Under chance its variance is V2 / V1 of one claim, whatever the size (section F)."""
    return (floats(actual) - floats(expected)) / np.sqrt(floats(expected))


def loss_ratio_from_experience(actual: ArrayLike, expected: ArrayLike, size: float) -> Moments:
    """Actual over expected losses at expected losses of `size`, from observations of mixed size (section F)."""
    function = Moments.of(chance_function(actual, expected))
    third = function.third / (math.sqrt(size) * float(np.mean(floats(expected) ** -0.5)))
    return Moments(1 + function.mean / math.sqrt(size), function.variance / size, third / size**1.5)


def mean_inverse_root(average: float, highest_over_lowest: float) -> float:
    """The mean of 1 / sqrt(E) in a size group that is known only by its average and its range (section F)."""
    return math.sqrt((2 * highest_over_lowest + 2) / average) / (1 + math.sqrt(highest_over_lowest))
