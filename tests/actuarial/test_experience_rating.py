"""The estimate of how far risks differ."""

import numpy as np
import pytest
from risks import AVERAGE, CV, employers
from scipy import stats

from ratewright.actuarial.rating.expected_loss_rates import credible_shares
from ratewright.actuarial.rating.experience_rating import risk_variances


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


def test_class_shares_beat_both_their_own_and_the_pooled_ones():
    """Thin classes in two hazard groups, with lognormal claims whose true primary share is known."""
    random, errors = np.random.default_rng(4), []
    groups, split = np.arange(60) % 2, 5000
    for _ in range(5):
        means = np.where(groups, 20_000, 4000) * random.lognormal(0, 0.35, 60)
        claims = [mean * random.lognormal(-0.5, 1, random.integers(3, 60)) for mean in means]
        score = np.log(split / means)
        truth = stats.norm.cdf(score - 0.5) + split / means * stats.norm.sf(score + 0.5)
        sums = np.array([[p.sum(), c.sum(), p @ p, p @ c, c @ c] for c in claims for p in [np.minimum(c, split)]]).T
        found, _ = credible_shares(sums[0], sums[1], tuple(sums[2:]), groups)
        pooled = (np.bincount(groups, sums[0]) / np.bincount(groups, sums[1]))[groups]
        errors.append([np.mean((shares - truth) ** 2) for shares in (found, sums[0] / sums[1], pooled)])
    found, own, pooled = np.mean(errors, axis=0)
    assert found < 0.9 * min(own, pooled)
