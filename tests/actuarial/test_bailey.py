"""Bailey (1942): moments, curves and ratios, against his figures, enumeration and scipy."""

import math
from dataclasses import astuple
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from ratewright.actuarial.chance import curves, moments
from ratewright.actuarial.chance.claim_sizes import LognormalSizes, ObservedSizes, excess_ratio_of_risks, savings_ratio
from ratewright.actuarial.chance.moments import Moments
from ratewright.actuarial.chance.sampling_tables import sampling_ranges

AUTO = Moments.of_shape(1.7891, 13.972)
LOSSES = [1, 2.5, 3, 3.5, 4, 4, 4.5, 5, 7.5, 15]


def weighted(values, weights):
    mean = np.average(values, weights=weights)
    return mean, *(np.average((values - mean) ** power, weights=weights) for power in (2, 3))


@pytest.mark.parametrize(
    ("claims", "k", "g"),
    [(1, 0.766988, 0.667236), (4, 0.329626, 0.157766), (10, 0.113021, 0.015322), (40, 0.025659, 0.000677)],
)
def test_k_and_g(claims, k, g):
    assert (moments.k_of(claims), moments.g_of(claims)) == pytest.approx((k, g), abs=5e-7)


def test_k_and_g_approach_his_formulas_for_large_sizes():
    assert (moments.k_of(1e6), moments.g_of(1e6)) == pytest.approx((1 / (1e6 - 1), 1 / (1e6 - 1) / (1e6 - 2)), rel=1e-8)


@pytest.mark.parametrize(("claims", "limits"), [(1, [0, 3]), (4, [0.25, 2]), (10, [0.4, 1.7]), (40, [0.7, 1.325])])
def test_count_ranges(claims, limits):
    assert curves.poisson_range(claims, [0.025, 0.975]).tolist() == pytest.approx(limits)
    assert curves.type_iii_count_range(claims, [0.025, 0.975]).tolist() == pytest.approx(limits)


@pytest.mark.parametrize("number", [1, 3, 7, 10])
def test_a_finite_population_by_enumeration(number):
    totals = [sum(sample) for sample in combinations(LOSSES, number)]
    found = moments.fixed_number_cost(number, Moments.of(LOSSES), population=10)
    assert astuple(found) == pytest.approx((np.mean(totals), np.var(totals), stats.moment(totals, 3)), abs=1e-9)
    assert found.raw[2] == pytest.approx(np.mean(np.power(totals, 3)))


def test_poisson_moments_by_enumeration():
    """Claims cost 1, or one time in four 9, so that a year is a pair of Poisson counts."""
    claims, claim = 2.5, Moments.of([1, 1, 1, 9])
    small, large = (index.ravel() for index in np.indices((40, 40)))
    chance = stats.poisson.pmf(small, 0.75 * claims) * stats.poisson.pmf(large, 0.25 * claims)
    count, cost = small + large, (small + 9 * large) / 3
    some, five = count > 0, count == 5
    cases = [
        (moments.count_ratio(claims), count / claims, chance),
        (moments.loss_ratio(claims, claim), cost / claims, chance),
        (moments.loss_ratio(claims, claim, loss_free=False), cost[some] / claims, chance[some]),
        (moments.average_claim_ratio_expecting(claims, claim), cost[some] / count[some], chance[some]),
        (moments.average_claim_ratio(5, claim), cost[five] / 5, chance[five]),
        (moments.fixed_number_cost(5, claim), 3 * cost[five], chance[five]),
    ]
    for found, values, weights in cases:
        assert astuple(found) == pytest.approx(weighted(values, weights))


def test_commercial_automobiles():
    claim = Moments.from_raw(1, 2.050**2, 10.524 * 2.050**3)
    assert (claim.std_dev, claim.skewness) == pytest.approx((1.790, 13.97), rel=5e-4)
    losses = moments.loss_ratio(1, AUTO)
    assert (losses.std_dev, losses.skewness) == pytest.approx((2.050, 10.524), rel=5e-4)


def test_his_function_recovers_chance_from_mixed_sizes():
    random = np.random.default_rng(4)
    expected = random.uniform(20, 2000, 400_000)
    found = moments.loss_ratio_from_experience(50 * random.poisson(expected / 50), expected, size=200)
    assert astuple(found) == pytest.approx((1, 1 / 4, 1 / 16), rel=0.04)
    assert moments.mean_inverse_root(250, 4) == pytest.approx(integrate.quad(lambda e: e**-0.5, 100, 400)[0] / 300)


def test_empirical_excess_savings_and_elimination():
    entry = [0.5, 1, 1.2, 1.5]
    excess = ObservedSizes(LOSSES).excess_ratio(entry)
    assert excess == pytest.approx([0.53, 0.25, 0.21, 0.15])
    assert savings_ratio(excess, entry) == pytest.approx(
        [np.maximum(r - np.divide(LOSSES, 5), 0).mean() for r in entry]
    )
    assert excess_ratio_of_risks(LOSSES, 4, 1.5) == pytest.approx(10.5 / 40)
    assert ObservedSizes(LOSSES).elimination_ratio(3) == pytest.approx(27.5 / 50)


def test_lognormal_elimination_by_integration():
    claim = stats.lognorm(math.sqrt(math.log(5)), scale=600 / math.sqrt(5))
    assert LognormalSizes(2, 600).elimination_ratio(250) == pytest.approx(integrate.quad(claim.sf, 0, 250)[0] / 600)


def test_wicksell_by_his_own_formulas():
    s = -13.972 / 2
    eta = np.cbrt(-s + math.sqrt(s * s + 1)) + np.cbrt(-s - math.sqrt(s * s + 1))
    reach = 1.7891 / eta
    l_0 = math.log10(reach**2 / math.sqrt(1.7891**2 + reach**2))
    expected = (1 - reach, l_0, math.sqrt(0.868589 * (math.log10(reach) - l_0)))
    assert astuple(curves.ShiftedLognormal.from_moments(AUTO)) == pytest.approx(expected)


@pytest.mark.parametrize("skewness", [3.0, 0.2, 0.0, -0.7])
def test_curves_agree_with_scipy(skewness):
    curve = curves.curve_for(Moments.of_shape(0.5, skewness, mean=2))
    if skewness > 1:
        peer = stats.lognorm(curve.log_std_dev * math.log(10), curve.shift, 10**curve.log_mean)
        assert peer.stats("mvs") == pytest.approx((2, 1, skewness))
    else:
        peer = stats.pearson3(skewness, 2, 1)
    assert curve.quantile(curves.PROBABILITIES) == pytest.approx(peer.ppf(curves.PROBABILITIES))
    assert curve.cdf([1.5, 3]) == pytest.approx(peer.cdf([1.5, 3]))
    assert curve.mean_excess_over(2.4) == pytest.approx(integrate.quad(peer.sf, 2.4, np.inf)[0])


def test_his_three_ranges_of_size():
    names = [curves.BaileyLosses(claims, AUTO).name for claims in (10, 11, 4000)]
    assert names == ["lognormal, loss-free cases set aside", "lognormal", "Type III"]
    assert [curves.curve_for(moments.average_claim_ratio(n, AUTO)).name for n in (1439, 1441)] == [
        "lognormal",
        "Type III",
    ]
    few = curves.BaileyLosses(1, AUTO)
    assert few.quantile([0.36, 0.5]).astype(bool).tolist() == [False, True]


def test_his_last_two_tables_agree_from_forty_claims():
    table = sampling_ranges(AUTO).set_index(["recomputed_table", "claims"]).filter(like="p_")
    assert table.loc[12].loc[40:].to_numpy() == pytest.approx(table.loc[11].loc[40:].to_numpy(), rel=0.015)
    assert table.loc[(5, 10), ["p_0.025", "p_0.975"]].tolist() == [0.4, 1.7]
    assert table.loc[(10, 1000), "p_0.995"] == pytest.approx(1.1849, abs=0.003)


def test_the_test_of_fit_accepts_a_lognormal_and_names_its_fallback():
    random = np.random.default_rng(5)
    fit = curves.fit_lognormal(100 + random.lognormal(6, 0.3, 2000))
    assert (fit.p_value > 0.02, fit.note) == (True, None)
    assert "fallback is Type III" in curves.fit_lognormal(1000 - random.lognormal(3, 0.5, 200)).note
    assert "Too few" in curves.fit_lognormal(LOSSES).note


def test_real_medical_costs_are_not_wicksells_lognormal(shared):
    costs = pd.read_csv(shared / "data/ky_mi_claims.csv")["totmed"].to_numpy()
    wicksell, logarithms = curves.fit_lognormal(costs), curves.fit_logarithms(costs)
    assert wicksell.largest_gap == pytest.approx(stats.kstest(costs, wicksell.curve.cdf).statistic)
    assert max(wicksell.p_value, logarithms.p_value) < 1e-6
    assert logarithms.largest_gap < 0.1 < 0.4 < wicksell.largest_gap
