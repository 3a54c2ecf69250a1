"""The exact compound distribution, against reference values, closed forms and simulation."""

import numpy as np
import pytest
from helpers import command
from scipy import stats

from ratewright.actuarial.chance.claim_sizes import LognormalSizes, ObservedSizes
from ratewright.actuarial.chance.compound import CompoundPoisson
from ratewright.actuarial.chance.curves import PROBABILITIES
from ratewright.actuarial.chance.ranges import ChanceRanges

REFERENCE = {
    1: ([0, 0, 0, 4.219, 6.036, 11.910], [0.738, 0.566, 0.447, 0.360]),
    4: ([0, 0.024, 0.072, 2.801, 3.568, 5.841], [0.587, 0.3405, 0.204, 0.127]),  # Panjer bounds: .34046 to .34051
    40: ([0.4105, 0.5103, 0.5677, 1.5797, 1.7516, 2.1905], [0.501, 0.123, 0.018, 0.003]),
    1000: ([0.8467, 0.8804, 0.8982, 1.1105, 1.1345, 1.1849], [0.500, 0.026, 0, 0]),
}


@pytest.mark.parametrize("claims", REFERENCE)
def test_reference_values(claims):
    ratios, excess = REFERENCE[claims]
    table = command("calc", "range", "--claims", claims, "--cv", 1.79, "--format", "csv").frame
    assert table["probability"].tolist() == list(PROBABILITIES)
    assert table["ratio"].tolist() == pytest.approx(ratios, rel=0.001, abs=0.0005)
    assert table["bailey_error"].tolist() == pytest.approx((table["bailey_ratio"] - table["ratio"]).tolist())
    entries = [flag for ratio in (0.5, 1, 1.5, 2) for flag in ("--entry-ratio", ratio)]
    table = command("calc", "excess", "--claims", claims, "--cv", 1.79, *entries, "--format", "csv").frame
    assert table["excess_ratio"].tolist() == pytest.approx(excess, abs=0.0005)
    assert table["bailey_error"].abs().max() < 0.05


@pytest.mark.parametrize(
    ("claims", "cv"), [(0.01, 1.0), (0.01, 8.0), (0.3, 0.2), (2.5, 5.0), (17, 0.7), (150, 12.0), (7, None)]
)
def test_simulation_agrees(claims, cv):
    random = np.random.default_rng(6)
    trials = int(min(2e6, 6e6 / claims))
    counts = random.poisson(claims, trials)
    if cv is None:
        amounts = np.append(np.zeros(50), random.pareto(2.5, 500))
        sizes, drawn = ObservedSizes(amounts), random.choice(amounts, counts.sum()) / amounts.mean()
    else:
        sizes, spread = LognormalSizes(cv), np.log1p(cv**2) ** 0.5
        drawn = random.lognormal(-(spread**2) / 2, spread, counts.sum())
    ratios = np.bincount(np.repeat(np.arange(trials), counts), drawn, trials) / claims

    exact = CompoundPoisson(claims, sizes)
    for probability, ratio in zip(PROBABILITIES, exact.quantile(PROBABILITIES), strict=True):
        expected = probability if ratio else exact.loss_free
        assert np.mean(ratios <= ratio) == pytest.approx(expected, abs=4 * (expected * (1 - expected) / trials) ** 0.5)
        assert exact.cdf(ratio) == pytest.approx(expected, abs=1e-5)
    limited = np.minimum(ratios, 1.5)
    assert 1 - exact.excess_ratio(1.5) == pytest.approx(limited.mean(), abs=4 * limited.std() / trials**0.5)


@pytest.mark.parametrize("claims", [0.01, 3, 500, 1e6])
def test_claims_of_one_size_give_the_poisson(claims):
    found = CompoundPoisson(claims, LognormalSizes(0)).quantile(PROBABILITIES)
    assert found == pytest.approx(stats.poisson.ppf(PROBABILITIES, claims) / claims, rel=0.001, abs=0.0005)


@pytest.mark.parametrize("cv", [0.3, 1.79, 4])
def test_a_million_claims_are_nearly_normal(cv):
    std_dev, skewness = ((1 + cv**2) / 1e6) ** 0.5, (1 + cv**2) ** 1.5 / 1e3
    exact = CompoundPoisson(1e6, LognormalSizes(cv))
    expected = stats.pearson3(skewness, 1, std_dev).ppf(PROBABILITIES)
    assert exact.quantile(PROBABILITIES) == pytest.approx(expected, abs=0.03 * std_dev)
    assert exact.excess_ratio([0, 0.5, 1, 2]) == pytest.approx([1, 0.5, 0.3989 * std_dev, 0], abs=0.01 * std_dev)


@pytest.mark.parametrize("cv", [0.5, 1.79, 6])
def test_the_table_for_many_classes_agrees_with_the_exact_distribution(cv):
    claims = np.array([0.0004, 0.07, 1.3, 5.1, 23, 440, 71_000])
    ranges = ChanceRanges(claims, LognormalSizes(cv))
    for probability in (0.01, 0.99, 0.9999):
        exact = np.array([CompoundPoisson(c, LognormalSizes(cv), 2**14).quantile(probability) for c in claims])
        assert ranges.quantile(probability) == pytest.approx(exact, rel=0.02, abs=0.003)
        tail = 2 * min(probability, 1 - probability)
        assert ranges.p_values(exact)[exact > 0] == pytest.approx(tail, rel=0.06)
    assert ranges.p_values(0 * claims) == pytest.approx(np.minimum(2 * np.exp(-claims), 1))
