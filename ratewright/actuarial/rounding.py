"""Rounding as it is done on paper."""

import numpy as np
from numpy.typing import ArrayLike

from ratewright.actuarial.arrays import Floats

_TRUSTED_DIGITS = 14


def half_up(amounts: ArrayLike, decimals: ArrayLike) -> Floats:
    """Of amounts of 0 or more. A half that binary arithmetic left a little short still goes up.

    >>> half_up([1.005, 0.125, 2.5, 0.12344999], [2, 2, 0, 4]).tolist()
    [1.01, 0.13, 3.0, 0.1234]
    """
    scale = 10.0 ** np.asarray(decimals)
    scaled = np.asarray(amounts, float) * scale
    doubt = 0.5 * 10.0 ** (np.floor(np.log10(np.fmax(scaled, 0.1))) + 1 - _TRUSTED_DIGITS)
    rounded: Floats = np.floor(scaled + np.minimum(doubt, 0.05) + 0.5) / scale
    return rounded
