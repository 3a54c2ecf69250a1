"""The test on a year that the rates were not fitted on."""

import pandas as pd
import pytest
from books import LEVELLED, TWO_YEARS, listing
from helpers import NCCI_NAMES, codes, small_book
from scipy import stats

from ratewright.actuarial.chance.claim_sizes import LognormalSizes
from ratewright.actuarial.chance.compound import CompoundPoisson
from ratewright.exhibits.terminal.verdicts import peters_test
from ratewright.flows.engine.graph import in_order
from ratewright.flows.revision import REVISION
from ratewright.flows.stages.credibility.book import BOOK_TABLES
from ratewright.flows.stages.indication.outline import PREMIUM, states_with_a_level
from ratewright.flows.stages.out_of_time.earlier_books import PERIOD_STAGES
from ratewright.flows.stages.plan import PLAN

UNTIL = "deviations"


@pytest.mark.medium
def test_medical_has_its_own_payroll_and_coverages_are_tested_apart(bench):
    experience = """
        class_code,policy_year,coverage,payroll,medical_payroll,medical_losses,serious_losses
        1,1,state,1000,500,10,10
        1,1,federal,1000,,20,30
        1,2,state,1000,400,5,80
        1,2,federal,3000,,10,20
    """
    bench.load("experience", experience)
    result = bench.revise(through=1, method="indicated")
    assert result.tables["pure_premiums"][["payroll", "formula"]].to_numpy().tolist() == [[1500, 2], [2000, 2]]
    factors = result.tables["adjustment_factors"].query("rate_set == 'indicated'").set_index(["coverage", "part"])
    assert factors["factor"].to_dict() == pytest.approx(
        {("federal", "medical"): 6, ("federal", "serious"): 3, ("state", "medical"): 1.6, ("state", "serious"): 0.25}
    )


@pytest.mark.medium
def test_a_state_that_lags_is_tested_on_its_own_last_year(bench):
    bench.load("experience", small_book().experience.query("state == 'A' or policy_year < 2023"))
    result = bench.revise()
    years = result.tables["tested_rates"][["state", "test_year", "fitted_through"]].drop_duplicates()
    assert years.to_numpy().tolist() == [["A", 2023, 2022], ["B", 2022, 2021]]
    assert "missing_year" in codes(result)


@pytest.mark.medium
def test_factors_that_only_the_test_lacks_or_that_look_like_conversion_are_reported(bench):
    bench.load("experience", TWO_YEARS)
    bench.load("factors", "policy_year,part,kind,factor\n2021,total,Loss conversion factor,3\n")
    found = codes(bench.revise(years=1))
    assert {"tested_missing_factor", "factor_role_unknown"} <= found
    assert "missing_factor" not in found


@pytest.mark.medium
def test_the_reports_of_a_run_recompute(bench):
    bench.load("experience", small_book(states=["A"], classes=150).experience)
    result = bench.publish(method="classical", chance={"tolerance": 0.2, "probability": 0.95})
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
    assert "claim counts and the spread between years" in " ".join(result.findings["message"])


@pytest.mark.medium
def test_ncci_class_37_stands_out_in_year_5(bench, shared):
    bench.load("experience", shared / "data/ncci_class_years.csv", mapping=NCCI_NAMES)
    result = bench.publish(through=4)
    classes = result.tables["class_significance"].sort_values("p_value")
    assert len(classes) == 121
    assert classes.loc[classes["q_value"] < 0.02, "class_code"].tolist() == ["37"]
    told = " ".join(peters_test(result.tables, "adaptive", 0.02))
    assert ("beyond chance: 37" in told, "Bailey's function" in told) == (True, True)


@pytest.mark.slow
def test_the_test_years_claims_never_reach_the_tested_rates(bench):
    book = listing()
    bench.load("exposure", book.exposure)
    bench.load("claims", book.claims)
    before = bench.revise(through=2021, **LEVELLED)
    later = book.claims[book.claims["policy_year"] >= 2022]
    bench.load("claims", later.assign(indemnity=later["indemnity"] * 3 * later["report"]))
    after = bench.revise(through=2021, **LEVELLED)
    assert not before.tables["deviations"].equals(after.tables["deviations"])
    pd.testing.assert_frame_equal(before.tables["tested_rates"], after.tables["tested_rates"])


def test_one_year_cannot_be_tested(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\n1,1,100,1\n")
    assert "test_skipped" in codes(bench.revise("tested_rates"))


def test_the_refit_runs_the_stages_that_it_needs_in_the_order_of_the_revision():
    refitted = [stage.name for stage in PERIOD_STAGES]
    assert [stage.name for stage in in_order(REVISION.stages) if stage.name in refitted] == refitted
    book = {stage.name for stage in in_order(REVISION.stages, BOOK_TABLES) if PLAN in stage.reads and stage.writes}
    # The classes' years are made for all periods at once, and a refit has no premium.
    others = {"class_list", "class_years", *(stage.name for stage in (states_with_a_level, *PREMIUM))}
    assert book - others <= set(refitted)
