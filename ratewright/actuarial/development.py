"""Development of losses from one report to the next, and on to ultimate, by the chain ladder."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ratewright.actuarial.arrays import Floats, floats


def age_to_age(observed: ArrayLike, selected: Sequence[float], tail: float) -> tuple[Floats, NDArray[np.str_]]:
    """The factor to use at each report, and its basis. Selected factors come first, unless they are NaN, the last
    report takes the tail, and a factor that is neither selected nor observed is 1.

    >>> factors, basis = age_to_age([1.6, np.nan, 1.1, np.nan], selected=[1.5], tail=1.05)
    >>> factors.tolist(), basis.tolist()
    ([1.5, 1.0, 1.1, 1.05], ['selected', 'unknown', 'observed', 'tail'])
    """
    factors = floats(observed).copy()
    basis = np.where(np.isnan(factors), "unknown", "observed")
    chosen = np.flatnonzero(~np.isnan(floats(selected)))
    factors[chosen], basis[chosen] = floats(selected)[chosen], "selected"
    factors[-1], basis[-1] = tail, "tail"
    return np.nan_to_num(factors, nan=1.0), basis


def to_ultimate(factors: Floats) -> Floats:
    """At each report, the product of its age-to-age factor and all later ones.

    >>> to_ultimate(np.array([1.6, 1.25, 1.0])).tolist()
    [2.0, 1.25, 1.0]
    """
    return factors[::-1].cumprod()[::-1]
