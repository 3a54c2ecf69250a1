"""Tests of a rate set against what chance alone would do if its rates were right."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, Mask, ratio, sums
from ratewright.actuarial.chance import variances as sources
from ratewright.actuarial.chance.claim_sizes import ClaimSizes, LognormalSizes
from ratewright.actuarial.chance.moments import chance_function
from ratewright.actuarial.chance.ranges import ChanceRanges
from ratewright.actuarial.chance.variances import Chance, ClassYears, estimate_chance, nearest_tabled_cv


def false_discovery_q_values(p_values: Floats) -> Floats:
    """Benjamini and Hochberg's (1995) adjusted p-values.

    >>> false_discovery_q_values(np.array([0.01, 0.5, 0.02]))
    array([0.03, 0.5 , 0.03])
    """
    order = np.argsort(p_values)[::-1]
    q_values = np.empty(len(order))
    q_values[order] = np.minimum.accumulate(p_values[order] * len(order) / np.arange(len(order), 0, -1))
    return q_values


def chance_for_test(book: ClassYears, tested: Mask, sizes: ClaimSizes | None, default_cv: float) -> Chance:
    """Chance in a book whose rows marked `tested` are the test years.

    Bailey's function is a mean square, so a class that strays would widen its own range. The test years stay out of it
    where the earlier ones suffice.
    """
    whole = estimate_chance(book, sizes, default_cv)
    if whole.source != sources.FROM_FUNCTION:
        return whole
    earlier = estimate_chance(replace(book, payroll=np.where(tested, 0, book.payroll)))
    return earlier if earlier.source == sources.FROM_FUNCTION else whole


@dataclass(frozen=True)
class Null:
    """Chance for the rows of a test, if the rates are right: each has `claims` expected claims of these `sizes`.
    `alternative` is the same with H higher by its standard error, where that is large enough to matter."""

    source: str
    claims: Floats
    sizes: ClaimSizes
    alternative: "Null | None" = None


def null_hypothesis(
    book: ClassYears, tested: Mask, chance: Chance, classes: Labels, expected: Floats, default_cv: float
) -> Null:
    """`expected` has the losses that the rates expect of each row, on the test years' level; `classes` their class."""
    if chance.sizes and chance.average_claims is not None:
        claims = expected / chance.average_claims[classes]
        # The test years' own count fixes their level of claims better than their losses can.
        rows = tested & np.isin(book.classes, classes) & (book.payroll > 0)
        if book.claims[rows].sum() > 0:
            claims *= book.claims[rows].sum() / claims.sum()
        return Null(chance.source, claims, chance.sizes)

    count = book.classes.max() + 1
    rate = ratio(np.bincount(classes, expected, count), np.bincount(book.classes, book.payroll * tested, count), 0.0)
    rated = rate[book.classes] * book.payroll
    losses = np.where(rated > 0, np.maximum(book.losses, 0), 0)
    # Without counts, a change of level may be in the number of claims or in their size. The wider range is taken.
    level = min(losses.sum() / rated.sum(), 1)
    year_levels = ratio(sums(losses, book.years), sums(rated, book.years), 0.0)[book.years]
    usable = (rated > 0) & (year_levels > 0)
    variance = chance.variance
    if chance.source == sources.UNKNOWN:  # one year only: the rates' own errors count as chance, which errs wide
        variance = float(np.mean(chance_function(losses[usable], (rated * year_levels)[usable]) ** 2))
    variance = max(variance, 1e-12 * expected.mean())
    average = sources.average_claim_of_loss_free(rated[usable] * level, losses[usable] == 0)

    def with_variance(h: float) -> Null:
        cv = default_cv if math.isnan(average) else nearest_tabled_cv(math.sqrt(max(h / average - 1, 1)))
        average_claim = h / (1 + cv**2) if math.isnan(average) else min(average, h / 2)
        return Null(sources.FROM_FUNCTION, expected * level / average_claim, LognormalSizes(cv))

    return replace(with_variance(variance), alternative=with_variance(variance * (1 + chance.relative_error)))


@dataclass(frozen=True)
class CalibratedMean:
    chance_mean: float = math.nan
    chance_std_error: float = math.nan
    calibrated_p_value: float = math.nan


def calibrated_means(
    null: Null, expected: Floats, groups: Labels, bands: Labels, observed: Floats, trials: int = 2000, seed: int = 0
) -> list[CalibratedMean]:
    """Judge each band's `observed` mean of x against simulated years in which the rates are right.

    Each simulated year goes through Peters's own steps: an adjustment factor for each of `groups`, then the mean of
    the finite x in each of `bands`.
    """
    ranges = ChanceRanges(null.claims, null.sizes)
    totals = np.zeros((3, (groups.max() + 1) * len(observed), trials))
    cells = groups * len(observed) + bands
    totals[:, : cells.max() + 1] = ranges.simulate(expected, cells, trials, seed)
    counts, log_sums, losses = totals.reshape(3, -1, len(observed), trials)
    log_factors = np.log(ratio(sums(expected, groups)[:, None], losses.sum(axis=1), 1.0))
    means = ratio((log_sums + counts * log_factors[:, None]).sum(axis=0), counts.sum(axis=0))
    if null.alternative:
        other = ChanceRanges(null.alternative.claims, null.alternative.sizes)
        doubt = _mean_logs(other, bands, len(observed)) - _mean_logs(ranges, bands, len(observed))
        means += doubt[:, None] * np.random.default_rng([seed, 0, 1]).standard_normal(trials)
    return [_judged(row[~np.isnan(row)] / math.log(10), mean) for row, mean in zip(means, observed, strict=True)]


def _mean_logs(ranges: ChanceRanges, bands: Labels, count: int) -> Floats:
    weights = 1 - ranges.loss_free
    return ratio(np.bincount(bands, weights * ranges.mean_logs(), count), np.bincount(bands, weights, count), 0.0)


def _judged(simulated: Floats, observed: float) -> CalibratedMean:
    if len(simulated) < 2 or math.isnan(observed):
        return CalibratedMean()
    tie = 1e-9  # a class that is alone in its group has x = 0 in every year, but for rounding
    nearer_tail = min(np.sum(simulated <= observed + tie), np.sum(simulated >= observed - tie))
    p_value = min(2 * (nearer_tail + 1) / (len(simulated) + 1), 1.0)
    return CalibratedMean(float(simulated.mean()), float(simulated.std()), float(p_value))
