"""A class's own experience: its years weighted by how much each tells of the next, and large ones limited."""

from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, ratio, totals
from ratewright.actuarial.credibility.adaptive.noise import Noise
from ratewright.actuarial.credibility.adaptive.panel import Panel

# A year with the relative variance V is limited at 1.5 standard deviations on the scale of square roots, where Poisson
# noise is even. In a thin class that would cut ordinary claims, so the limit is at least 8 V: about 8 H in money.
LIMIT_DEVIATIONS, LEAST_LIMIT = 1.5, 8.0
_ROUNDS = 5


@dataclass(frozen=True)
class OwnExperience:
    """Relativities. `weights` and `limits` are by row and year, and the rest by row. `precision` is 1 over the relative
    variance of `value` about the last year's truth, and `age` the years from its centre to that year."""

    weights: Floats
    limits: Floats
    weighted: Floats
    limited: Floats
    value: Floats
    precision: Floats
    age: Floats


def year_weights(precisions: Floats, years: Floats, drift: Floats | float) -> tuple[Floats, Floats]:
    """The Kalman filter's weights for a random walk seen with these precisions, and the precision of its last value.

    >>> year_weights(np.array([[1.0, 1.0]]), np.array([1.0, 2.0]), drift=1.0)
    (array([[0.33333333, 0.66666667]]), array([1.5]))
    """
    weights, known = np.zeros_like(precisions), np.zeros(len(precisions))
    for column, gap in enumerate(np.diff(years, append=years[-1])):
        known = known + precisions[:, column]
        gain = ratio(precisions[:, column], known, 0.0)
        weights *= (1 - gain)[:, None]
        weights[:, column] = gain
        known = known / (1 + known * drift * gap)
    return weights, known


def own_experience(panel: Panel, noise: Noise, shares: Floats, expected: Floats, doubt: Floats) -> OwnExperience:
    """`expected` is each row's relativity as now estimated, with the log variance `doubt`. Chance in a cell has the
    relative variance H over its entry in `shares`."""
    precisions = _precisions(noise, shares)
    weights, precision = year_weights(precisions, panel.years, noise.drift)
    ages = panel.years[-1] - panel.years
    age = (weights * ages).sum(axis=1)

    variances = ratio(1, precisions, 0.0) + doubt[:, None] + noise.drift[:, None] * np.abs(ages - age[:, None])
    limits = expected[:, None] * np.maximum(
        (1 + LIMIT_DEVIATIONS / 2 * np.sqrt(variances)) ** 2, LEAST_LIMIT * variances
    )
    weighted = (weights * panel.relativity).sum(axis=1)
    limited = (weights * np.minimum(panel.relativity, limits)).sum(axis=1)

    size = panel.volume.sum(axis=1)
    restored = ratio(totals(size * weighted, panel.state), totals(size * limited, panel.state), 1.0)
    return OwnExperience(weights, limits, weighted, limited, limited * restored, precision, age)


def _precisions(noise: Noise, shares: Floats) -> Floats:
    return shares / (noise.chance[:, None] + noise.shock[:, None] * shares)


def steadier_levels(panel: Panel, noise: Noise) -> Floats:
    """The years' levels again, from limited values weighted by their precision. Marginal totals would let one
    catastrophe, or one very large class, move them."""
    cells = panel.volume.sum(axis=1) / noise.chance
    expected = (cells * panel.overall + 1) / (cells + 1)
    for _ in range(_ROUNDS):
        own = own_experience(panel, noise, noise.shares(panel, expected), expected, 1 / (1 + cells * expected))
        expected = (cells * own.limited + 1) / (cells + 1)
    precisions = _precisions(noise, noise.shares(panel, expected))
    seen = precisions * np.minimum(panel.relativity, own.limits) / expected[:, None]
    due = precisions * (own.limited / expected)[:, None]
    shifts = [ratio(totals(seen[:, t], panel.state), totals(due[:, t], panel.state), 1.0) for t in range(seen.shape[1])]
    return panel.level * np.column_stack(shifts)
