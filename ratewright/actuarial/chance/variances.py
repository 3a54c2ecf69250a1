"""How large chance is in a book: Bailey's H, the variance of losses per unit of expected losses.

For Poisson claims H = average claim x (1 + CV^2), and actual over expected losses has the variance H / E
(Bailey 1942, part I, sections D, F and I).
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ratewright.actuarial.arrays import Floats, Labels, Mask, floats, ratio, sums
from ratewright.actuarial.chance.claim_sizes import ClaimSizes, LognormalSizes
from ratewright.actuarial.credibility import buhlmann
from ratewright.actuarial.credibility.national import marginal_total_levels

FROM_SIZES = "claim sizes"
FROM_COUNTS = "claim counts and the spread between years"
FROM_COUNTS_ALONE = "claim counts and the default CV"
FROM_FUNCTION = "Bailey's function"
UNKNOWN = "nothing"

DEFAULT_CV = 1.79  # Bailey's example
FEWEST_YEARS_WITH_CLAIMS = 20

# An estimated CV is one of these, so that states and parts can share the tables that are made for each.
LOG_SPREADS = np.arange(0.25, 3.001, 0.025)
_COUNTS = np.geomspace(1, 1e5, 16)


@dataclass(frozen=True)
class ClassYears:
    """One state's and part's experience, a row per class and year. Classes and years are numbered from 0, and
    `claims` is NaN where they were not counted."""

    classes: Labels
    years: Labels
    payroll: Floats
    losses: Floats
    claims: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "ClassYears":
        """From columns class_code, policy_year, payroll, losses and claims. Classes are numbered as they appear."""
        classes, years = (np.asarray(pd.factorize(rows[name])[0]) for name in ("class_code", "policy_year"))
        return cls(classes, years, floats(rows["payroll"]), floats(rows["losses"]), floats(rows["claims"]))

    def among(self, rows: Labels) -> "ClassYears":
        """These rows alone, numbered anew."""
        classes, years = (np.asarray(pd.factorize(numbers[rows])[0]) for numbers in (self.classes, self.years))
        return ClassYears(classes, years, self.payroll[rows], self.losses[rows], self.claims[rows])


@dataclass(frozen=True)
class Chance:
    """`variance` is H for the whole part, and `relative_error` its standard error as a share. Where claims are known,
    `sizes` is their distribution and `average_claims` has each class's mean."""

    source: str
    variance: float = math.nan
    relative_error: float = 0.0
    sizes: ClaimSizes | None = None
    average_claims: Floats | None = None

    @property
    def cv(self) -> float:
        return self.sizes.cv if self.sizes else math.nan


def estimate_chance(book: ClassYears, sizes: ClaimSizes | None = None, default_cv: float = DEFAULT_CV) -> Chance:
    """From claim sizes if they are given, else from counts and the spread between years, else by Bailey's function."""
    counted = (book.claims > 0) & (book.losses > 0)
    average_claims = None
    if counted.any():
        average_claims, log_gap = _average_claims(book, counted)
    if sizes:
        mean, second, _ = sizes.moments.raw
        pooled = np.full(book.classes.max() + 1, mean)
        return Chance(FROM_SIZES, second / mean, 0.0, sizes, pooled if average_claims is None else average_claims)
    if average_claims is None:
        return _by_function(book)

    enough = counted.sum() >= FEWEST_YEARS_WITH_CLAIMS
    cv = _cv_of_log_gap(book.claims[counted], log_gap) if enough else default_cv
    mean = book.losses[counted].sum() / book.claims[counted].sum()
    source = FROM_COUNTS if enough else FROM_COUNTS_ALONE
    return Chance(source, mean * (1 + cv**2), 0.0, LognormalSizes(cv), average_claims)


def nearest_tabled_cv(cv: float) -> float:
    spread = LOG_SPREADS[np.abs(LOG_SPREADS - math.sqrt(math.log1p(cv**2))).argmin()]
    return math.sqrt(math.expm1(spread**2))


def _average_claims(book: ClassYears, counted: Mask) -> tuple[Floats, float]:
    """Each class's average claim, credibility-weighted, and the mean logarithm of a year's average over it."""
    classes, years, claims = book.classes[counted], book.years[counted], book.claims[counted]
    level, _ = marginal_total_levels(claims, book.losses[counted], np.zeros_like(classes), years)
    averages = book.losses[counted] / level[years] / claims
    weights = np.bincount(classes, claims, minlength=book.classes.max() + 1).astype(float)
    means = ratio(np.bincount(classes, claims * averages, minlength=len(weights)), weights, 0.0)
    estimate = buhlmann.buhlmann_straub(weights, means, buhlmann.within_variance(claims, averages, classes))
    expected = estimate.credibility * means + (1 - estimate.credibility) * estimate.complement
    unspent = max(1 - np.count_nonzero(level) / len(claims), 0.1)  # each year's level uses a degree of freedom
    return expected, float(np.mean(np.log(averages / expected[classes]))) / unspent


def _cv_of_log_gap(claims: Floats, log_gap: float) -> float:
    """The CV at which lognormal claims would show this mean logarithm of their yearly averages.

    The variance of the averages would give a CV too, but it hangs on the few largest claims.
    """
    log_claims = np.log(claims)

    @cache
    def gap_at(index: int) -> float:
        return -float(np.mean(np.exp(np.interp(log_claims, np.log(_COUNTS), _log_gaps(index)))))

    above = bisect_left(range(len(LOG_SPREADS) - 1), -log_gap, lo=1, key=lambda index: -gap_at(index))
    nearest = min((above - 1, above), key=lambda index: abs(gap_at(index) - log_gap))
    return math.sqrt(math.expm1(LOG_SPREADS[nearest] ** 2))


@cache
def _log_gaps(index: int) -> Floats:
    return np.log(-mean_log_of_average(_COUNTS, float(LOG_SPREADS[index])))


def mean_log_of_average(counts: ArrayLike, log_spread: float) -> Floats:
    """The mean of ln(average of n lognormal claims with mean 1), as the integral of (e^-t - E e^-tS) / t.

    >>> mean_log_of_average([1], 1.2).round(6)
    array([-0.72])
    """
    scores, step = np.linspace(-8, 8 + 2 * log_spread, 161, retstep=True)
    weights = np.exp(-(scores**2) / 2) * step / math.sqrt(2 * math.pi)
    sizes = np.exp(log_spread * scores - log_spread**2 / 2)
    log_t, log_step = np.linspace(-20, 30, 126, retstep=True)
    t, n = np.exp(log_t), floats(counts)[:, None]
    shortfall = np.einsum("ijk,k->ij", np.expm1(-(t / n)[..., None] * sizes), weights)
    transform = np.exp(n * np.log1p(np.maximum(shortfall, -1 + 1e-16)))
    return floats(np.sum(np.exp(-t) - transform, axis=1) * log_step)


def _by_function(book: ClassYears) -> Chance:
    """The variance of (A - E) / sqrt(E), where E is the class's own pure premium on each year's level.

    Classes are weighted by their pure premium, which keeps the estimate unbiased for those with few claims, and
    thin ones are weighted down, as one large claim would swamp the rest.
    """
    exposed = book.payroll > 0
    classes, years, losses = book.classes[exposed], book.years[exposed], np.maximum(book.losses[exposed], 0)
    if not losses.sum() > 0:
        return Chance(UNKNOWN)
    level, _ = marginal_total_levels(book.payroll[exposed], losses, classes, years)
    exposure = book.payroll[exposed] * level[years]
    size = sums(exposure, classes)
    premium = ratio(sums(losses, classes), size, 0.0)
    squares = sums(ratio((losses - exposure * premium[classes]) ** 2, exposure, 0.0), classes)
    freedom = np.maximum(sums(exposure > 0, classes) - 1, 0)
    weight = np.minimum(size / np.quantile(size[size > 0], 0.8), 1)

    informative = np.count_nonzero(freedom * premium)
    if informative < 2 or not squares.sum() > 1e-20 * np.sum(size * premium**2):
        return Chance(UNKNOWN)
    base = np.sum(weight * freedom * premium)
    variance = np.sum(weight * squares) / base
    error = math.sqrt(np.sum((weight * (squares - variance * freedom * premium)) ** 2)) / (base * variance)
    return Chance(FROM_FUNCTION, float(variance * informative / (informative - 1)), float(error))


def average_claim_of_loss_free(expected: Floats, loss_free: Mask) -> float:
    """The average claim m at which exp(-E / m) predicts as many loss-free years as there are; NaN with under ten."""
    if min(loss_free.sum(), (~loss_free).sum()) < 10:
        return math.nan
    low, high = math.log(expected.min()) - 20, math.log(expected.max()) + 20
    for _ in range(50):
        middle = (low + high) / 2
        too_few = np.exp(-expected / math.exp(middle)).sum() < loss_free.sum()
        low, high = (middle, high) if too_few else (low, middle)
    return math.exp(low)
