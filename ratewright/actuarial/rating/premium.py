"""From a policy's standard premium to what it pays (Werner and Modlin 2010, chapters 11 and 15)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Mask
from ratewright.actuarial.rounding import half_up


@dataclass(frozen=True)
class Charged:
    discount: Floats
    at_minimum: Mask
    premium: Floats


def premium_discount(standard: Floats, layers: Sequence[tuple[float, float]]) -> Floats:
    """Each layer is the amount above which it starts, and its share.

    >>> premium_discount(np.array([400_000.0, 5_000]), [(5_000, 0.054), (100_000, 0.109)]).round(2).tolist()
    [37830.0, 0.0]
    """
    ends = [start for start, _ in layers[1:]] + [np.inf] * bool(layers)
    taken = (share * (standard.clip(start, end) - start) for (start, share), end in zip(layers, ends, strict=True))
    return sum(taken, 0 * standard)


def class_minimum(rate: Floats, multiplier: Floats, constant: float, cap: float | None, least: float) -> Floats:
    """To the dollar. A class with no `multiplier` has only the `least`.

    >>> class_minimum(np.array([2.91, 9.0]), np.array([315, 315]), 160, 1500, 0).tolist()
    [1077.0, 1500.0]
    """
    by_rate = np.minimum(half_up(rate * multiplier + constant, 0), cap or np.inf)
    return np.maximum(np.where(multiplier > 0, by_rate, 0 * rate), least)


def charged(
    standard: Floats, layers: Sequence[tuple[float, float]], expense_constant: float, minimum: Floats, charges: Floats
) -> Charged:
    """The `charges` on payroll come after the minimum. Only the last figure is rounded. An unknown standard premium
    stays unknown, and is not raised to the minimum."""
    discount = premium_discount(standard, layers)
    due = standard - discount + expense_constant
    return Charged(discount, due < minimum, half_up(np.maximum(due, minimum) + charges, 2))
