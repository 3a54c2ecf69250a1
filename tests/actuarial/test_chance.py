"""The size of chance, and the methods that rest on it."""

import numpy as np
import pandas as pd
import pytest
from helpers import book_from
from scipy import stats

from ratewright.actuarial.chance.claim_sizes import ObservedSizes
from ratewright.actuarial.chance.significance import false_discovery_q_values
from ratewright.actuarial.chance.variances import ClassYears, estimate_chance, mean_log_of_average
from ratewright.actuarial.credibility.methods import METHODS
from ratewright.actuarial.synthetic.books import SyntheticPart, synthetic_book


def one_part(seed, cv, counts=True):
    part = SyntheticPart("x", frequency=1, average_claim=5000, cv=cv)
    rows = synthetic_book(seed, ["A"], 1500, parts=[part], drift=0, trend=0, severity_spread=0).experience
    average = rows["x_losses"].sum() / rows["x_claims"].sum()
    return ClassYears.of(rows.assign(losses=rows["x_losses"], claims=rows["x_claims"] if counts else np.nan)), average


@pytest.mark.parametrize("cv", [0.6, 1.5, 3])
def test_each_source_recovers_the_true_chance_variance(cv):
    book, average = one_part(7, cv)
    found = estimate_chance(book)
    assert "counts" in found.source
    assert (found.cv, found.variance) == pytest.approx((cv, average * (1 + cv**2)), rel=0.15)
    found = estimate_chance(one_part(7, cv, counts=False)[0])
    assert "Bailey" in found.source
    assert found.variance == pytest.approx(average * (1 + cv**2), rel=0.25)
    found = estimate_chance(book, ObservedSizes([1, 1, 4]))
    assert (found.source, found.variance) == ("claim sizes", 3)


def test_mean_log_of_average_by_simulation():
    averages = np.random.default_rng(8).lognormal(-0.72, 1.2, (200_000, 6)).mean(axis=1)
    assert mean_log_of_average([6, 1e5], 1.2) == pytest.approx(
        [np.log(averages).mean(), -np.expm1(1.44) / 2e5], rel=0.02
    )


def test_q_values_agree_with_scipy():
    p_values = np.random.default_rng(9).random(50).round(2) ** 3
    assert false_discovery_q_values(p_values) == pytest.approx(stats.false_discovery_control(p_values))


def test_limited_fluctuation_follows_the_square_root_rule():
    years = {"class_code": list("abc"), "policy_year": 1, "payroll": [1, 4, 95], "losses": [0, 1000, 9000]}
    for options in ({"chance": 1600 / 270}, {"standard": 1600}):
        premiums = METHODS["limited-fluctuation"].fit(book_from(years, **options)).premiums
        assert premiums["credibility"].tolist() == pytest.approx([0.25, 0.5, 1])


def test_bailey_recovers_a_known_k():
    random = np.random.default_rng(10)
    payroll = random.uniform(1, 60, 20_000)
    losses = 50 * random.poisson(payroll * random.gamma(10, 0.1, len(payroll)))  # H = 50 and U2 = .1
    years = {
        "class_code": pd.RangeIndex(len(payroll)).astype(str),
        "policy_year": 1,
        "payroll": payroll,
        "losses": losses,
    }
    fit = METHODS["bailey"].fit(book_from(years, chance=50.0))
    k = fit.constants.set_index("constant").loc["k", "value"]
    assert k == pytest.approx(500, rel=0.05)
    expected = fit.premiums["expected_losses"]
    assert fit.premiums["credibility"].tolist() == pytest.approx((expected / (expected + k)).tolist())
