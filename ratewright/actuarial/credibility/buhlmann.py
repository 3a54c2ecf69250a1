"""Greatest-accuracy credibility (Buhlmann and Straub 1970; Buhlmann and Gisler 2005, chapters 4 and 6)."""

from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, floats, ratio, sums


@dataclass(frozen=True)
class Estimate:
    """Per class, `credibility` and `complement`; the rest is the structure of the collective. A variance is
    as estimated, so it may be negative, or NaN where the data cannot give it."""

    credibility: Floats
    complement: Floats
    collective: float
    within_variance: float
    between_variance: float
    between_group_variance: float = np.nan


def within_variance(weights: Floats, ratios: Floats, classes: Labels) -> float:
    """The unbiased estimate of s^2, from one row per class and year. A row without weight counts for nothing."""
    class_weights = sums(weights, classes)
    means = ratio(sums(weights * ratios, classes), class_weights, 0.0)
    freedom = np.count_nonzero(weights) - np.count_nonzero(class_weights)
    squares = means.take(classes)  # in place from here: on a large book, new arrays cost more than the arithmetic
    squares -= ratios
    squares *= squares
    squares *= weights
    return float(ratio(squares.sum(), freedom))


def between_variance(weights: Floats, means: Floats, within: float) -> float:
    """The unbiased estimate of a, the variance of the classes' true means."""
    count, total = np.count_nonzero(weights), weights.sum()
    if count < 2:
        return np.nan
    spread = np.sum(weights * (means - np.average(means, weights=weights)) ** 2)
    return float(ratio(spread - (count - 1) * within, np.sum(weights * (total - weights)) / total))


def buhlmann_straub(weights: Floats, means: Floats, within: float) -> Estimate:
    """Credibility for classes with these total weights and weighted means.

    >>> estimate = buhlmann_straub(np.array([1.0, 1.0]), np.array([0.0, 4.0]), within=2.0)
    >>> estimate.between_variance, estimate.credibility, estimate.collective
    (6.0, array([0.75, 0.75]), 2.0)
    """
    between = between_variance(weights, means, within)
    credibility = _credibility(weights, within, between)
    collective = float(np.average(means, weights=credibility if between > 0 else weights))
    return Estimate(credibility, np.full(len(means), collective), collective, within, between)


def hierarchical(weights: Floats, means: Floats, within: float, groups: Labels) -> Estimate:
    """Classes within groups within one collective, by the Buhlmann-Gisler estimators."""
    by_group = floats([between_variance(weights[groups == g], means[groups == g], within) for g in set(groups)])
    estimable = by_group[~np.isnan(by_group)]  # a group of one class says nothing of the spread within groups
    between = float(np.maximum(estimable, 0).mean()) if len(estimable) else np.nan
    credibility = _credibility(weights, within, between)

    # With no variance between classes, a group is one risk with its classes' whole weight.
    upward, noise = (credibility, between) if between > 0 else (weights, within)
    group_weights = sums(upward, groups)
    group_means = ratio(sums(upward * means, groups), group_weights, 0.0)
    top = buhlmann_straub(group_weights, group_means, noise)
    group_premiums = top.credibility * group_means + (1 - top.credibility) * top.complement
    return Estimate(credibility, group_premiums[groups], top.collective, within, between, top.between_variance)


def _credibility(weights: Floats, within: float, between: float) -> Floats:
    return ratio(weights, weights + within / between, 0.0) if between > 0 else np.zeros(len(weights))
