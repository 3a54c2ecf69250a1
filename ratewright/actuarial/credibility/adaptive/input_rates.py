"""Input rates as terms of the model, with stand-ins for those that are missing."""

from collections.abc import Collection, Mapping

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, ratio, totals

# How far a class's relativity differs between two states, until the rates themselves show it.
VARIANCE_BETWEEN_STATES = 0.05


def log_relativities(values: Floats, weights: Floats, state: Labels) -> Floats:
    """The logarithm of each value over the weighted geometric mean of its state, so that no unit matters. It is NaN
    where a value is not above zero, or where its state has no other."""
    known = (values > 0) & (totals(values > 0, state) > 1)
    logs, weights = np.log(np.where(known, values, 1)), known * (weights + 1e-12 * weights.max())
    return np.where(known, logs - ratio(totals(weights * logs, state), totals(weights, state), 0.0), np.nan)


def with_stand_ins(
    logs: Mapping[str, Floats], code: Labels, groupings: Collection[Labels]
) -> dict[str, tuple[Floats, Floats]]:
    """For each source, its logarithms with none missing, and the variance of each one's error: 0 if it was given.

    A missing one follows the class's rate from another source or in other states, or else the rates in its groups.
    """
    found = {}
    for source, given in logs.items():
        known = ~np.isnan(given)
        guess, variance = foretold(given, code, groupings)
        for other in (values for name, values in logs.items() if name != source):
            gaps = (given - other)[known & ~np.isnan(other)]
            if len(gaps) > 2:
                is_nearer = ~np.isnan(other) & (gaps.var(ddof=1) < variance)
                guess = np.where(is_nearer, other + gaps.mean(), guess)
                variance = np.where(is_nearer, gaps.var(ddof=1), variance)
        found[source] = np.where(known, given, guess), np.where(known, 0, variance)
    return found


def foretold(given: Floats, code: Labels, groupings: Collection[Labels]) -> tuple[Floats, Floats]:
    """Each row's value as the other rows foretell it, and the variance of the error. That is the mean of the class's
    other states. With none, each grouping adds the mean of what the coarser ones have left, so far as that helps."""
    known = ~np.isnan(given)
    guess = np.full(len(given), given[known].mean())
    for labels in sorted(groupings, key=np.max):
        left = np.where(known, given - guess, 0)
        step = (totals(left, labels) - left) / (totals(known, labels) - known + 1)
        guess = guess + step * np.clip(ratio(step @ left, step[known] @ step[known], 0.0), 0, 1)
    values, others = np.nan_to_num(given), totals(known, code) - known
    elsewhere = ratio(totals(values, code) - values, others)
    gaps = (given - elsewhere)[known & (others > 0)]
    between_states = (gaps @ gaps + VARIANCE_BETWEEN_STATES) / (len(gaps) + 1)
    variance = np.where(others > 0, between_states, np.mean((given - guess)[known] ** 2))
    return np.where(others > 0, elsewhere, guess), variance
