"""Curves fitted by three moments, and Bailey's sampling ranges from them (Bailey 1942, part II)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.chance.claim_sizes import LognormalSizes
from ratewright.actuarial.chance.deviations import chi_square_of_fit
from ratewright.actuarial.chance.moments import Moments, count_ratio, loss_ratio

PROBABILITIES = (0.005, 0.025, 0.05, 0.95, 0.975, 0.995)

# Bailey's ranges of size. He turns to Type III at 1,440 claims whose own skewness is 13.972.
FEW_CLAIMS = 10
TYPE_III_SKEWNESS = 13.972 / math.sqrt(1440)


@dataclass(frozen=True)
class ShiftedLognormal:
    """log10(x - shift) is normal: Bailey's a, l0 and sigma."""

    shift: float
    log_mean: float
    log_std_dev: float
    name = "lognormal"

    @classmethod
    def from_moments(cls, moments: Moments) -> "ShiftedLognormal":
        """Wicksell's fit (section B). It needs a skewness above zero."""
        if not moments.skewness > 0:
            raise ValueError("a lognormal needs a skewness above zero")
        # The real root of eta^3 + 3 eta = skewness, which he writes with cube roots.
        eta = 2 * math.sinh(math.asinh(moments.skewness / 2) / 3)
        reach, log_variance = moments.std_dev / eta, math.log1p(eta**2)
        log_mean = math.log(reach) - log_variance / 2
        return cls(moments.mean - reach, log_mean / math.log(10), math.sqrt(log_variance) / math.log(10))

    def cdf(self, x: ArrayLike) -> Floats:
        logs = np.log10(np.maximum(floats(x) - self.shift, 1e-300))
        return floats(special.ndtr((logs - self.log_mean) / self.log_std_dev))

    def quantile(self, probability: ArrayLike) -> Floats:
        return floats(self.shift + 10 ** (self.log_mean + self.log_std_dev * special.ndtri(floats(probability))))

    def mean_excess_over(self, limit: ArrayLike) -> Floats:
        log_variance = (self.log_std_dev * math.log(10)) ** 2
        above_shift = LognormalSizes(
            math.sqrt(math.expm1(log_variance)), 10**self.log_mean * math.exp(log_variance / 2)
        )
        return above_shift.mean_excess_over(floats(limit) - self.shift)


@dataclass(frozen=True)
class TypeIII:
    """Pearson's Type III: a shifted gamma, mirrored if the skewness is negative, and the normal if there is none."""

    moments: Moments

    @property
    def name(self) -> str:
        return "normal" if abs(self.moments.skewness) < 1e-6 else "Type III"

    def cdf(self, x: ArrayLike) -> Floats:
        score, skewness = (floats(x) - self.moments.mean) / self.moments.std_dev, self.moments.skewness
        if self.name == "normal":
            return floats(special.ndtr(score))
        shape = 4 / skewness**2
        tail = special.gammainc if skewness > 0 else special.gammaincc
        return floats(tail(shape, np.maximum(shape + 2 * score / skewness, 0)))

    def quantile(self, probability: ArrayLike) -> Floats:
        skewness = self.moments.skewness
        if self.name == "normal":
            score = special.ndtri(floats(probability))
        else:
            inverse = special.gammaincinv if skewness > 0 else special.gammainccinv
            score = (inverse(4 / skewness**2, floats(probability)) - 4 / skewness**2) * skewness / 2
        return floats(self.moments.mean + self.moments.std_dev * score)

    def mean_excess_over(self, limit: ArrayLike) -> Floats:
        score, skewness = (floats(limit) - self.moments.mean) / self.moments.std_dev, self.moments.skewness
        if self.name == "normal":
            kernel = np.exp(-(score**2) / 2) / math.sqrt(2 * math.pi)
        else:
            shape = 4 / skewness**2
            gamma = np.maximum(shape + 2 * score / skewness, 0)
            kernel = abs(skewness) / 2 * np.exp(special.xlogy(shape, gamma) - gamma - special.gammaln(shape))
        return floats(self.moments.std_dev * (kernel - score * (1 - self.cdf(limit))))


def curve_for(moments: Moments) -> ShiftedLognormal | TypeIII:
    """The lognormal where skewness is a controlling influence, and otherwise Type III."""
    return ShiftedLognormal.from_moments(moments) if moments.skewness > TYPE_III_SKEWNESS else TypeIII(moments)


class BaileyLosses:
    """His approximation to actual over expected losses, in its three ranges of size (section B(2))."""

    def __init__(self, claims: float, claim: Moments) -> None:
        few = claims <= FEW_CLAIMS
        self._loss_free = math.exp(-claims) if few else 0.0
        self._curve = curve_for(loss_ratio(claims, claim, loss_free=not few))
        self.name = f"{self._curve.name}, loss-free cases set aside" if few else self._curve.name

    def quantile(self, probability: ArrayLike) -> Floats:
        """Ratios below zero, which the curves allow and losses do not, are given as zero."""
        share = (floats(probability) - self._loss_free) / (1 - self._loss_free)
        return np.where(share > 0, np.maximum(self._curve.quantile(np.maximum(share, 1e-300)), 0), 0.0)

    def excess_ratio(self, entry_ratio: ArrayLike) -> Floats:
        return (1 - self._loss_free) * self._curve.mean_excess_over(entry_ratio)


def poisson_range(claims: float, probability: ArrayLike = PROBABILITIES) -> Floats:
    """Actual over expected claims: the least count whose Poisson ogive reaches the probability (section A).

    >>> poisson_range(10, [0.025, 0.975])
    array([0.4, 1.7])
    """
    reach = 40 * math.sqrt(claims) + 100
    counts = np.arange(max(0, math.floor(claims - reach)), math.ceil(claims + reach))
    return floats(counts[np.searchsorted(special.pdtr(counts, claims), floats(probability))] / claims)


def type_iii_count_range(claims: float, probability: ArrayLike = PROBABILITIES) -> Floats:
    """The same by Type III, to the nearest whole count. Bailey uses it above 40 expected claims."""
    return floats(np.maximum(np.round(TypeIII(count_ratio(claims)).quantile(probability) * claims), 0) / claims)


@dataclass(frozen=True)
class CurveFit:
    """`largest_gap` is the greatest distance between the fitted and the observed ogives. `note` names the fallback
    where the curve asked for cannot be had."""

    curve: ShiftedLognormal | TypeIII
    chi_square: float
    degrees_of_freedom: int | None
    p_value: float
    largest_gap: float
    note: str | None = None


def fit_lognormal(amounts: ArrayLike) -> CurveFit:
    """The three-parameter lognormal by Wicksell's moments, with a chi-square test of its fit (section B(1))."""
    moments = _moments_to_fit(amounts)
    if moments.skewness > 1e-6:
        return _tested(ShiftedLognormal.from_moments(moments), amounts, 3)
    fallback = TypeIII(moments)
    note = f"The amounts are not skewed to the right, so no lognormal fits. The fallback is {fallback.name}."
    return _tested(fallback, amounts, 3, note)


def fit_type_iii(amounts: ArrayLike) -> CurveFit:
    return _tested(TypeIII(_moments_to_fit(amounts)), amounts, 3)


def fit_logarithms(amounts: ArrayLike) -> CurveFit:
    """The two-parameter lognormal of the amounts above zero, by the moments of their logarithms. One huge claim
    moves it far less than it moves Wicksell's fit."""
    positive = floats(amounts)[floats(amounts) > 0]
    logs = _moments_to_fit(np.log10(positive))
    left_out = np.size(amounts) - len(positive)
    note = f"The {left_out} amounts of zero are left out." if left_out else None
    return _tested(ShiftedLognormal(0.0, logs.mean, logs.std_dev), positive, 2, note)


def _moments_to_fit(amounts: ArrayLike) -> Moments:
    if len(np.unique(floats(amounts))) < 3:
        raise ValueError("a curve needs at least three different amounts")
    return Moments.of(amounts)


def _tested(curve: ShiftedLognormal | TypeIII, amounts: ArrayLike, fitted: int, note: str | None = None) -> CurveFit:
    ogive = curve.cdf(np.sort(floats(amounts)))
    chi_square, freedom, p_value = chi_square_of_fit(ogive, fitted)
    if freedom is None:
        note = f"{note or ''} Too few amounts for the chi-square test: judge by largest_gap.".strip()
    steps = np.arange(len(ogive) + 1) / len(ogive)
    gap = max(np.max(steps[1:] - ogive), np.max(ogive - steps[:-1]))
    return CurveFit(curve, chi_square, freedom, p_value, float(gap), note)
