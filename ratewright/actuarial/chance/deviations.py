"""The distribution of one rate set's logarithmic deviations x (Peters 1941, sections D and E)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ratewright.actuarial.arrays import Floats, floats

# x is a logarithm of a ratio near 1. A spread below this is rounding, and must not be tested.
NEGLIGIBLE = 1e-12


def two_sided(z: float) -> float:
    """The chance that a standard normal lies further from zero than z."""
    return float(2 * special.ndtr(-abs(z)))


def below(p_value: float, level: float) -> bool | None:
    """Whether a p-value is significant; None where there is none."""
    return None if math.isnan(p_value) else p_value < level


@dataclass(frozen=True)
class MeanTest:
    mean: float
    std_dev: float
    std_error: float
    z: float
    p_value: float


def mean_test(m: int, mean: float, std_dev: float) -> MeanTest:
    """A line of Table A: does the mean of m values differ from zero?

    >>> round(mean_test(133, mean=-0.02579, std_dev=0.24435).z, 3)
    -1.217
    """
    std_error = std_dev / math.sqrt(m) if m else math.nan
    z = mean / std_error if std_dev > NEGLIGIBLE else math.nan
    return MeanTest(mean, std_dev, std_error, z, two_sided(z))


def table_a(x: Floats) -> MeanTest:
    """`mean_test` of finite deviations. The variance divides by m, as Peters's does."""
    return mean_test(len(x), float(x.mean()), float(x.std())) if len(x) else mean_test(0, math.nan, math.nan)


@dataclass(frozen=True)
class NormalityTest:
    skewness: float = math.nan
    excess_kurtosis: float = math.nan
    chi_square: float = math.nan
    degrees_of_freedom: int | None = None
    p_value: float = math.nan


def normality_test(x: Floats) -> NormalityTest:
    """Pearson's chi-square against the normal with the same mean and spread (section E(b))."""
    if len(x) < 3 or x.std() <= NEGLIGIBLE:
        return NormalityTest()
    scores = (x - x.mean()) / x.std()
    chi_square, freedom, p_value = chi_square_of_fit(special.ndtr(scores), fitted=2)
    return NormalityTest(float(np.mean(scores**3)), float(np.mean(scores**4) - 3), chi_square, freedom, p_value)


def chi_square_of_fit(probabilities: Floats, fitted: int) -> tuple[float, int | None, float]:
    """The statistic, degrees of freedom and p-value for a distribution with `fitted` estimated constants,
    given its cumulative probability at each observation.

    There are 2 m^0.4 equally likely cells, or fewer so that each expects five observations.
    """
    m = len(probabilities)
    cells = min(math.ceil(2 * m**0.4), m // 5)
    freedom = cells - 1 - fitted
    if freedom < 1:
        return math.nan, None, math.nan
    counts = np.bincount(np.minimum((probabilities * cells).astype(int), cells - 1), minlength=cells)
    chi_square = float(np.sum((counts - m / cells) ** 2) / (m / cells))
    return chi_square, freedom, float(special.chdtrc(freedom, chi_square))


def histogram(x: Floats, width: float = 0.05) -> dict[str, Floats]:
    """Counts of finite deviations per interval, beside a normal with mean 0 and their spread (Charts I to IV).

    >>> histogram(np.array([-0.01, 0.06, 0.07]))["classes"].tolist()
    [1.0, 0.0, 2.0]
    """
    interval = np.floor(np.round(x / width, 9)).astype(int)
    first = interval.min() if len(x) else 0
    counts = np.bincount(interval - first)
    edges = np.round((first + np.arange(len(counts) + 1)) * width, 12)
    varies = len(x) > 0 and x.std() > NEGLIGIBLE
    normal = len(x) * np.diff(special.ndtr(edges / x.std())) if varies else np.full(len(counts), np.nan)
    return {"x_from": edges[:-1], "x_to": edges[1:], "classes": floats(counts), "normal": normal}


def correlation_p_value(r: float, m: int) -> float:
    """Two-sided probability of a sample correlation r among m independent normal pairs."""
    return float(special.betainc((m - 2) / 2, 0.5, max(1 - r * r, 0))) if m > 2 and not math.isnan(r) else math.nan


def correlation(x: Floats, y: Floats) -> tuple[float, float]:
    """Pearson's correlation of two parts' deviations, and its p-value (section D)."""
    if len(x) < 3 or min(x.std(), y.std()) <= NEGLIGIBLE:
        return math.nan, math.nan
    r = float(np.clip(np.mean((x - x.mean()) * (y - y.mean())) / (x.std() * y.std()), -1, 1))
    return r, correlation_p_value(r, len(x))
