"""How near a set of pure premiums came to a year's losses, and whether one set came nearer than another."""

import numpy as np

from ratewright.actuarial.arrays import Floats, floats, ratio

QUINTILES = 5
FLIPS = 9999
_FLIPS_AT_ONCE = 500


def deviance_shares(payroll: Floats, actual: Floats, predicted: Floats) -> Floats:
    """Each class's share of the payroll-weighted Tweedie deviance of power 1.5 between two sets of pure premiums, each
    scaled to a mean of 1. Classes run along the first axis.

    >>> deviance_shares(np.ones(2), np.array([0.0, 8.0]), np.array([3.0, 3.0])).round(4)
    array([2.    , 0.3431])
    """
    weight = payroll / payroll.sum(axis=0)
    y, mu = (values / (weight * values).sum(axis=0) for values in (actual, predicted))
    shares: Floats = 4 * weight * (np.sqrt(y) - np.sqrt(mu)) ** 2 / np.sqrt(mu)
    return shares


def quintile_means(weight: Floats, predicted: Floats, values: Floats) -> Floats:
    """The weighted mean of `values` in each fifth of the weight, from the lowest prediction up.

    A class that straddles a boundary is split, and classes with equal predictions are pooled, so that their order
    cannot matter.

    >>> quintile_means(np.array([3.0, 7.0]), np.array([1.0, 2.0]), np.array([10.0, 20.0]))
    array([10., 15., 20., 20., 20.])
    """
    _, tie = np.unique(predicted, return_inverse=True)
    reached, summed = (np.append(0, np.bincount(tie, w).cumsum()) / weight.sum() for w in (weight, weight * values))
    return floats(np.diff(np.interp(np.linspace(0, 1, QUINTILES + 1), reached, summed)) * QUINTILES)


def sign_flip_p_values(differences: Floats, seed: int = 0) -> Floats:
    """For each column, the two-sided probability of a sum so far from zero, were each row's sign a toss of a coin.

    A row is whatever must flip together: a class, with its years and parts added up.

    >>> sign_flip_p_values(np.array([[1.0, 1.0], [-1.0, 0.0]] * 20))
    array([1.e+00, 1.e-04])
    """
    observed = np.abs(differences.sum(axis=0)) - 1e-9 * np.abs(differences).sum(axis=0)
    as_far = np.ones(differences.shape[1])
    random = np.random.default_rng(seed)
    for start in range(0, FLIPS, _FLIPS_AT_ONCE):
        size = min(_FLIPS_AT_ONCE, FLIPS - start), len(differences)
        signs = (2 * random.integers(0, 2, size, dtype=np.int8) - 1).astype(np.float64)
        as_far += (np.abs(signs @ differences) >= observed).sum(axis=0)
    return ratio(as_far, FLIPS + 1)
