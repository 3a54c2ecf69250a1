"""The uncertainty of the chain ladder (Mack 1993). The tail is taken as known."""

import numpy as np

from ratewright.actuarial.arrays import Floats, floats, ratio
from ratewright.actuarial.development.chain_ladder import Steps


def step_variances(steps: Steps) -> tuple[Floats, Floats]:
    """At each report, Mack's sigma squared, and the variance of the volume-weighted factor. Only amounts above zero
    count. Where one year shows the step, sigma follows Mack's rule from the two before it; where none does, it is 0."""
    weights = np.where(steps.earlier > 0, steps.earlier, 0)
    own, volume, count = np.nan_to_num(steps.ratios), weights.sum(axis=0), (weights > 0).sum(axis=0)
    mean = ratio((weights * own).sum(axis=0), volume, 1.0)
    squared = ratio((weights * (own - mean) ** 2).sum(axis=0), count - 1, 0.0)
    for at in np.flatnonzero(count == 1):
        before = squared[max(at - 2, 0) : at]
        falling = before[-1] ** 2 / before[0] if len(before) and before[0] > 0 else 0.0
        squared[at] = min([falling, *before])
    return squared, ratio(squared, volume, 0.0)


def standard_errors(ultimates: Floats, at: Floats, process: Floats, estimation: Floats) -> Floats:
    """Of the ultimates of years that stand `at` these places among the reports (theorem 3). At each report, `process`
    is (sigma / f) squared x the factor to ultimate, and `estimation` is the variance of f over f squared."""
    later = at[:, None] <= np.arange(len(process))
    return floats(np.sqrt(np.abs(ultimates) * (later @ process) + ultimates**2 * (later @ estimation)))


def estimation_error(amounts: Floats, at: Floats, estimation: Floats) -> float:
    """The standard error that the factors give to a sum of years, which share them (the corollary of theorem 3)."""
    later = at[:, None] <= np.arange(len(estimation))
    return float(np.sqrt((amounts @ later) ** 2 @ estimation))
