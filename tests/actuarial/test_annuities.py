"""Life annuities, against numerical integration."""

import math

import pytest
from scipy import integrate

from ratewright.actuarial.rating.annuities import LifeTable


def test_the_default_table_and_the_continuous_annuity_by_integration():
    table = LifeTable.makeham()

    def worth(t):
        return math.exp(-2 * (0.00022 * t + 2.7e-6 * 1.124**50 * (1.124**t - 1) / math.log(1.124))) / 1.05**t

    for years in (7.5, 70):
        expected = integrate.quad(worth, 0, years)[0]
        assert table.continuous(50, 0.05, years, multiple=2) == pytest.approx(expected, rel=2e-4)
