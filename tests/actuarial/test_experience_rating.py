"""The estimate of how far risks differ."""

import numpy as np
import pytest
from risks import AVERAGE, CV, employers

from ratewright.actuarial.experience_rating import risk_variances


def test_the_estimate_of_k_averages_within_a_tenth():
    estimates = []
    for seed in range(40):
        exposure, claims, _ = employers(seed, 0.1, risks=600, years=3)
        payroll = exposure.groupby("risk_id")["payroll"].sum()
        actual, squares = (
            (claims["indemnity"] ** n).groupby(claims["risk_id"]).sum().reindex(payroll.index, fill_value=0)
            for n in (1, 2)
        )
        expected = payroll * actual.sum() / payroll.sum()
        estimates.append(risk_variances(*(values.to_numpy() for values in (expected, actual, squares))).k)
    assert np.mean(estimates) == pytest.approx(AVERAGE * (1 + CV**2) / 0.1, rel=0.1)
