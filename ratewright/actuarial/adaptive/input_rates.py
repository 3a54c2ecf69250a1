"""Input rates as terms of the model, with stand-ins for those that are missing."""

from collections.abc import Iterable, Mapping

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, ratio, totals


def log_relativities(values: Floats, weights: Floats, state: Labels) -> Floats:
    """The logarithm of each value over the weighted mean of its state, so that no unit matters. It is NaN where a value
    is not above zero, or where its state has no other."""
    known = (values > 0) & (totals(values > 0, state) > 1)
    values, weights = np.where(known, values, 1), known * (weights + 1e-12 * weights.max())
    return np.where(known, np.log(values / ratio(totals(weights * values, state), totals(weights, state), 1.0)), np.nan)


def with_stand_ins(logs: Mapping[str, Floats], groupings: Iterable[Labels]) -> dict[str, tuple[Floats, Floats]]:
    """For each source, its logarithms with none missing, and the variance of each one's error: 0 if it was given.

    A missing one follows the class's rate from another source, or else the rates of the others in its groups.
    """
    coarse_first = sorted(groupings, key=np.max)
    found = {}
    for source, given in logs.items():
        known = ~np.isnan(given)
        guess, variance = _from_groups(given, coarse_first)
        for other in (values for name, values in logs.items() if name != source):
            gaps = (given - other)[known & ~np.isnan(other)]
            if len(gaps) > 2:
                is_nearer = ~np.isnan(other) & (gaps.var(ddof=1) < variance)
                guess = np.where(is_nearer, other + gaps.mean(), guess)
                variance = np.where(is_nearer, gaps.var(ddof=1), variance)
        found[source] = np.where(known, given, guess), np.where(known, 0, variance)
    return found


def _from_groups(given: Floats, groupings: Iterable[Labels]) -> tuple[Floats, Floats]:
    """Each row's value as the other rows foretell it, and the variance of the error. Each grouping adds the mean of
    what the coarser ones have left, so far as that is seen to help."""
    known = ~np.isnan(given)
    guess = np.full(len(given), given[known].mean())
    for labels in groupings:
        left = np.where(known, given - guess, 0)
        step = (totals(left, labels) - left) / (totals(known, labels) - known + 1)
        guess = guess + step * np.clip(ratio(step @ left, step[known] @ step[known], 0.0), 0, 1)
    return guess, np.full(len(given), np.mean((given - guess)[known] ** 2))
