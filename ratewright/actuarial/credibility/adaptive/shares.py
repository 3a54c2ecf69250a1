"""How much a grouping explains: the variance between its groups, as a share of that between classes."""

import numpy as np

from ratewright.actuarial.arrays import Floats

# The logarithm of a measure's share has a normal prior about 0. Half of its variance is common to all measures.
PRIOR_LOG_VARIANCE, COMMON = 2.0**2, 0.5
_MOST_STEP, _MOST_LOG = 0.7, 12.0


def scaled(covariance: Floats, shares: Floats) -> Floats:
    """The covariance with each measure's variance multiplied by its share.

    >>> scaled(np.array([[1.0, 0.5], [0.5, 1.0]]), np.array([4.0, 1.0]))
    array([[4., 1.],
           [1., 1.]])
    """
    product: Floats = covariance * np.sqrt(np.outer(shares, shares))
    return product


def improved_shares(shares: Floats, seen: Floats, due: Floats) -> Floats:
    """One step of Schall's (1991) kind. By measure, `seen` less `due` is twice the log likelihood's derivative by the
    logarithm of the share."""
    prior = np.linalg.inv(PRIOR_LOG_VARIANCE * (COMMON + (1 - COMMON) * np.eye(len(shares))))
    logs = np.log(shares)
    step = (seen - due - 2 * prior @ logs) / (np.abs(due) + 2 * np.diag(prior))
    improved: Floats = np.exp(np.clip(logs + np.clip(step, -_MOST_STEP, _MOST_STEP), -_MOST_LOG, _MOST_LOG))
    return improved
