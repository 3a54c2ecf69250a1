"""Chance in the annual run."""

import calibration
import numpy as np
import pandas as pd
import pytest
from helpers import book_from, codes, small_book
from scipy import stats

from ratewright.actuarial.chance import ClassYears, estimate_chance, mean_log_of_average
from ratewright.actuarial.claim_sizes import LognormalSizes, ObservedSizes
from ratewright.actuarial.compound import CompoundPoisson
from ratewright.actuarial.methods import METHODS
from ratewright.actuarial.significance import false_discovery_q_values
from ratewright.actuarial.synthetic import SyntheticPart, synthetic_book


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


def test_true_rates_pass_and_a_planted_bias_is_found():
    """A small run of benchmarks/calibration.py, so the margins allow for its own sampling error."""
    trials = calibration.trial(seed=1, books=8)
    assert trials["calibrated"].sum() <= 3
    assert calibration.rates_of(trials)["class p-values"].between(0.002, 0.04).all()
    low = trials.query("band == 'low' and part != 'serious'")
    assert low["Peters's Table A"].mean() > 0.6
    assert low[["finds rates too low", "finds rates too high"]].mean().min() >= 0.8


def test_the_reports_of_a_run_recompute(desk):
    desk.load("experience", small_book(states=["A"], classes=150).experience)
    result = desk.revise(chance={"tolerance": 0.2, "probability": 0.95})
    z, chance = stats.norm.ppf(0.975), result.tables["chance_variances"].set_index("part")

    report = result.tables["dependability_report"].join(chance.drop(columns="state"), on="part")
    assert report["tolerance"].tolist() == pytest.approx(
        list(z * (report["chance_variance"] / report["formula_losses"]) ** 0.5)
    )
    assert report["count_tolerance"].tolist() == pytest.approx(list(z / report["expected_claims"] ** 0.5))
    assert report["payroll_needed"].tolist() == pytest.approx(
        list(report["payroll"] * (report["tolerance"] / 0.2) ** 2)
    )

    standards = result.tables["equivalent_standards"].set_index("part")
    strictness = standards["equivalent_standard"] / chance["chance_variance"]
    assert strictness.tolist() == pytest.approx([300 / (1 + chance.loc["non_serious", "cv"] ** 2)] * 3)
    assert standards.loc["serious", "equivalent_standard"] > 5 * standards.loc["serious", "standard"]

    classes = result.tables["class_significance"].merge(
        result.tables["deviations"], on=["rate_set", "class_code", "part"]
    )
    assert classes["ratio"].tolist() == pytest.approx((10 ** classes["x"]).fillna(0).tolist())
    outside = (classes["ratio"] < classes["lower"]) | (classes["ratio"] > classes["upper"])
    assert outside.tolist() == (classes["p_value"] < 0.02).tolist()
    row = classes.sort_values("p_value").iloc[0]
    below = CompoundPoisson(row["expected_claims"], LognormalSizes(row["cv"])).cdf(row["ratio"])
    assert row["p_value"] == pytest.approx(2 * min(below, 1 - below), rel=0.1)
    assert "claim counts and the spread between years" in " ".join(result.summary.split())


def test_ncci_class_37_stands_out_in_year_5(ncci):
    result = ncci.revise(through=4)
    classes = ncci.sql("select * from latest.class_significance order by p_value")
    assert len(classes) == 121
    assert classes.loc[classes["q_value"] < 0.02, "class_code"].tolist() == ["37"]
    assert "beyond chance: 37" in result.summary
    assert "Bailey's function" in " ".join(result.summary.split())


def test_too_little_data_names_its_fallback(desk):
    desk.load("experience", "class_code,policy_year,payroll,a_losses,a_claims,b_losses\n1,1,9,5,2,3\n2,1,9,8,1,1\n")
    result = desk.revise()
    assert {"default_cv", "chance_unknown"} <= codes(result)
    assert result.tables["chance_variances"]["chance_variance"].tolist() == pytest.approx(
        [13 / 3 * (1 + 1.79**2), np.nan], nan_ok=True
    )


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
