"""Life annuities, from a table of yearly probabilities of death."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ratewright.actuarial.arrays import Floats, floats


@dataclass(frozen=True)
class LifeTable:
    """`mortality` has q for each age from `first_age` on. Nobody outlives the year of the last age."""

    first_age: int
    mortality: Floats

    @classmethod
    def makeham(cls, constant: float = 0.00022, scale: float = 2.7e-6, growth: float = 1.124) -> "LifeTable":
        """Ages 0 to 120, with the force of mortality constant + scale x growth ^ age."""
        force = constant + scale * growth ** np.arange(121) * (growth - 1) / math.log(growth)
        return cls(0, -np.expm1(-force))

    @property
    def ages(self) -> range:
        return range(self.first_age, self.first_age + len(self.mortality))

    def due(self, interest: float) -> Floats:
        """At each age, the value of 1 a year for life, paid at the start of each year.

        >>> LifeTable(0, np.array([0.5, 0.5])).due(interest=0.25)
        array([1.4, 1. ])
        """
        values = np.ones(len(self.mortality))
        for age in range(len(values) - 2, -1, -1):
            values[age] += (1 - self.mortality[age]) * values[age + 1] / (1 + interest)
        return values

    def continuous(
        self, age: ArrayLike, interest: float, years: ArrayLike = np.inf, multiple: ArrayLike = 1.0
    ) -> Floats:
        """The value of 1 a year, paid continuously for life but for at most `years`, from the age last birthday. The
        force of mortality is level within each year of age, and is `multiple` times the table's."""
        start, years, multiple = np.broadcast_arrays(
            np.floor(floats(age)).astype(int) - self.first_age, years, multiple
        )
        if ((start < 0) | (start >= len(self.mortality))).any():
            raise ValueError("an age is outside the life table")
        force = -np.log1p(-np.minimum(self.mortality, 1 - 1e-15))
        value, weight = np.zeros(start.shape), np.ones(start.shape)
        for year in range(len(force)):
            decay = multiple * force[np.minimum(start + year, len(force) - 1)] + math.log1p(interest)
            span = np.clip(years - year, 0, 1) * (start + year < len(force))
            value += weight * span * exprel(-decay * span)
            weight *= np.exp(-decay)
        return value


def certain(years: ArrayLike, interest: float) -> Floats:
    """The value of 1 a year, paid continuously for so many years whatever happens."""
    return floats(floats(years) * exprel(-math.log1p(interest) * floats(years)))
