"""Swing limits that keep the total."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ratewright.actuarial.rating.swing import balancing_factor


@given(st.lists(st.tuples(*[st.sampled_from([0.1, 1, 2, 35, 900])] * 3), min_size=1, max_size=8), st.floats(0, 2))
def test_limits_around_the_average_change_can_always_be_met(classes, swing):
    weights, current, rates = np.array(classes, dtype=float).T
    average = (weights @ rates) / (weights @ current)
    lower, upper = current * max(average - swing, 0), current * (average + swing)
    factor = balancing_factor(weights, rates, lower, upper)
    assert weights @ np.clip(factor * rates, lower, upper) == pytest.approx(weights @ rates, rel=1e-11)
