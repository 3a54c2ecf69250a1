"""The revision's stages, on books small enough to work by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import assert_same, by_class, codes, small_book

from ratewright.actuarial.national import marginal_total_levels
from ratewright.flows import InputError

TWO_YEARS = """
    class_code,policy_year,payroll,losses
    1,2020,1000,10
    1,2021,1000,30
    2,2020,2000,100
    2,2021,2000,140
"""


def test_factors_level_losses_and_payroll(desk):
    desk.load("experience", TWO_YEARS)
    factors = """
        policy_year,part,kind,factor
        2020,total,development,2
        2021,total,development,1.5
        2020,Total,Law Amendment,1.1
        2020,payroll,wages,1.2
        2021,payroll,wages,1
        2021,total,conversion,9
    """
    desk.load("factors", factors)
    result = desk.revise(method="indicated")
    assert by_class(result)["1"] == pytest.approx(100 * (10 * 2.2 + 30 * 1.5) / 2200)
    assert result.findings.query("code == 'missing_factor'")["message"].item().endswith("(year 2021).")
    assert by_class(result, "actual", "deviations") == {"1": 30, "2": 140}
    assert by_class(result, "payroll", "deviations") == {"1": 1000, "2": 2000}


def test_a_states_own_rows_win_over_those_for_all(desk):
    desk.load("experience", "state,class_code,policy_year,payroll,losses\nA,1,1,100,1\nB,1,1,100,1\n")
    desk.load("factors", "policy_year,part,kind,factor\n1,total,trend,2\n")
    desk.load("factors", "state,policy_year,part,kind,factor\nB,1,total,trend,3\nb,1,total,trend,4\n")
    result = desk.revise(method="indicated")
    assert result.tables["pure_premiums"]["formula"].tolist() == [2, 3]
    assert {"unused_state", "test_skipped"} <= codes(result)


def test_medical_has_its_own_payroll_and_coverages_are_tested_apart(desk):
    experience = """
        class_code,policy_year,coverage,payroll,medical_payroll,medical_losses,serious_losses
        1,1,state,1000,500,10,10
        1,1,federal,1000,,20,30
        1,2,state,1000,400,5,80
        1,2,federal,3000,,10,20
    """
    desk.load("experience", experience)
    result = desk.revise(through=1, method="indicated")
    assert result.tables["pure_premiums"][["payroll", "formula"]].to_numpy().tolist() == [[1500, 2], [2000, 2]]
    factors = result.tables["adjustment_factors"].query("rate_set == 'indicated'").set_index(["coverage", "part"])
    assert factors["factor"].to_dict() == pytest.approx(
        {("federal", "medical"): 6, ("federal", "serious"): 3, ("state", "medical"): 1.6, ("state", "serious"): 0.25}
    )


def test_merged_excluded_and_overridden_classes(desk):
    rows = [(code, year, 100 * code, code**2) for code in range(1, 6) for year in (1, 2)]
    desk.load("experience", pd.DataFrame(rows, columns=["class_code", "policy_year", "payroll", "losses"]))
    desk.load("classes", "class_code,merged_into,excluded,industry_group\n1,2,,\n0002,9,no,\n9,,,new\n4,,YES,\n")
    desk.load("underlying", "class_code,pure_premium\n1,3\n2,6\n3,1\n4,1\n5,1\n")
    desk.load("overrides", "class_code,part,pure_premium,reason\n03,total,7.5,New machinery\n1,total,1,Merged\n")
    result = desk.revise(method="indicated")
    assert by_class(result, "selected") == pytest.approx({"03": 7.5, "4": 4, "5": 5, "9": 5 / 3})
    assert by_class(result)["03"] == 3
    assert by_class(result, "override_reason")["03"] == "New machinery"
    assert by_class(result, "industry_group")["9"] == "new"
    assert by_class(result, "underlying", "expected_losses")["9"] == pytest.approx(5)
    assert set(result.tables["deviations"]["class_code"]) == {"03", "5", "9"}
    assert {"merged", "overridden", "unused_override"} <= codes(result)


STATES = """
    state,class_code,policy_year,payroll,losses
    A,1,1,100,1
    A,2,1,300,9
    B,1,1,500,10
    B,2,1,100,6
    B,3,1,100,0
"""


def national(result, state):
    return (
        result.tables["national_pure_premiums"].query("state == @state").set_index("class_code")["national"].to_dict()
    )


def test_national_is_built_through_fitted_conversion_factors(desk):
    desk.load("experience", STATES)  # B's level is exactly twice A's
    result = desk.revise(standards={"total": 1e9}, state="B")
    factors = result.tables["conversion_factors"]["factor"]
    assert factors[0] / factors[1] == pytest.approx(2)
    assert national(result, "B") == pytest.approx({"1": 26 / 18, "2": 3 * 26 / 18})
    assert set(result.tables["pure_premiums"]["state"]) == {"B"}
    assert json.loads(result.findings.query("code == 'no_national'")["classes"].item()) == ["3"]


def test_national_is_built_through_loaded_conversion_factors(desk):
    desk.load("experience", STATES)
    desk.load("factors", "state,policy_year,part,kind,factor\nB,1,total,conversion,0.25\n")
    result = desk.revise(standards={"total": 1e9})
    assert national(result, "A") == pytest.approx({"1": 100 * 3.5 / 600, "2": 100 * 10.5 / 400})
    assert result.tables["pure_premiums"]["losses"].sum() == 26
    assert "missing_conversion_factor" in codes(result)
    apart = desk.revise(standards={"total": 1e9}, national={"exclude_own_state": True})
    assert national(apart, "A") == pytest.approx({"1": 0.5, "2": 1.5})
    assert national(apart, "B") == pytest.approx({"1": 1, "2": 3})


def test_marginal_totals_reproduce_every_class_and_cell():
    random = np.random.default_rng(3)
    classes, cells = (index.ravel() for index in np.indices((30, 8)))
    payroll = random.lognormal(3, 1.5, 240)
    losses = random.poisson(payroll / 10).astype(float)
    level, settled = marginal_total_levels(payroll, losses, classes, cells)
    effect = np.bincount(classes, losses) / np.bincount(classes, payroll * level[cells])
    assert settled
    assert np.bincount(cells, payroll * effect[classes] * level[cells]) == pytest.approx(np.bincount(cells, losses))


def test_standards_come_from_the_claim_counts(desk):
    experience = small_book(states=["A"]).experience
    desk.load("experience", experience)
    result = desk.revise()
    average = {p: experience[f"{p}_losses"].sum() / experience[f"{p}_claims"].sum() for p in ("serious", "non_serious")}
    assert result.tables["standards"]["standard"].tolist() == pytest.approx(
        [240 * average["non_serious"], 300 * average["non_serious"], 25 * average["serious"]]
    )
    assert {"serious_standard", "no_national"} <= codes(result)
    assert "classical, because" in result.summary


def test_one_state_is_published_as_it_would_be_among_all(desk):
    desk.load("experience", small_book().experience)
    every, one = desk.revise(), desk.revise(state=["B"])
    for name in ("pure_premiums", "deviations", "comparison_report"):
        expected = every.tables[name].query("state == 'B'").filter(regex="^(?!overall_)")
        assert_same(one.tables[name], expected, list(expected.columns[:5]), rtol=1e-12)
    latest = desk.sql("select distinct state, run_id from latest.pure_premiums order by state")
    assert latest.to_numpy().tolist() == [["A", 1], ["B", 2]]


def test_a_state_that_lags_is_tested_on_its_own_last_year(desk):
    desk.load("experience", small_book().experience.query("state == 'A' or policy_year < 2023"))
    result = desk.revise()
    years = result.tables["tested_rates"][["state", "test_year", "fitted_through"]].drop_duplicates()
    assert years.to_numpy().tolist() == [["A", 2023, 2022], ["B", 2022, 2021]]
    assert "missing_year" in codes(result)


def test_a_total_underlying_pure_premium_is_split_by_losses(desk):
    desk.load("experience", "class_code,policy_year,payroll,a_losses,b_losses\n1,1,100,1,3\n")
    desk.load("underlying", "class_code,pure_premium\n1,8\n")
    assert desk.revise(method="underlying").tables["pure_premiums"]["formula"].tolist() == [2, 6]


def test_underlying_parts_are_added_up_for_total_experience(desk):
    desk.load("experience", TWO_YEARS)
    desk.load("underlying", "class_code,part,pure_premium\n1,a,1\n1,b,2\n2,a,4\n2,total,5\n")
    assert by_class(desk.revise(method="underlying")) == {"1": 3, "2": 5}


ODD = """
    class_code,policy_year,industry_group,payroll,losses,claims
    1,1,x,1000,50,2
    1,2,x,1000,70,3
    1,3,x,1000,-5,0
    2,1,x,0,40,1
    2,2,x,0,0,0
    2,3,x,0,9,1
    3,2,x,500,-20,0
    3,3,x,500,30,1
    4,1,y,800,0,0
    4,2,y,800,0,0
    4,3,y,800,0,0
    5,3,x,100,10,1
"""


@pytest.mark.parametrize("method", ["classical", "buhlmann-straub", "hierarchical"])
def test_odd_data_runs_and_leaves_findings(desk, method):
    desk.load("experience", ODD)
    desk.revise(through=2, method=method, against="indicated")
    assert desk.value("select bool_and(selected > 0 and isfinite(selected)) from latest.pure_premiums")
    expected = {"losses_without_payroll", "negative_losses", "class_missing_years", "new_class", "group_without_losses"}
    assert expected | {"zero_rate", "no_adjustment_factor"} <= set(desk.sql("select code from audit.findings")["code"])
    scored = desk.sql("select * from latest.deviations where rate_set = 'indicated'").set_index("class_code")
    assert scored["expected"].to_dict() == pytest.approx({"1": 60, "3": 0.6 * 500 / 2300, "4": 0.6 * 800 / 2300})
    assert scored["zero_actual"].tolist() == [True, False, True]


def test_a_book_without_losses_runs(desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\n1,1,5,0\n1,2,5,0\n2,1,5,0\n2,2,5,0\n")
    result = desk.revise()
    assert by_class(result) == {"1": 0, "2": 0}
    assert {"part_without_losses", "part_not_tested"} <= codes(result)


def test_a_skipped_test_does_not_leave_an_older_one_in_latest(desk):
    desk.load("experience", TWO_YEARS)
    desk.revise()
    desk.sql("delete from input.experience where policy_year = 2020")
    assert "skipped" in desk.revise().summary
    assert desk.value("select count(*) from latest.deviations") == 0


@pytest.mark.parametrize(
    ("kind", "rows", "settings", "message"),
    [
        (None, None, {"state": "NY"}, 'state "NY"'),
        (None, None, {"through": 2019}, "2019: that policy year is not loaded"),
        (None, None, {"method": "classical"}, "no claim counts"),
        (None, None, {"against": "underlying"}, "load underlying"),
        (None, None, {"standards": {"totl": 5}}, 'Did you mean "total"'),
        ("factors", "policy_year,part,kind,factor\n2020,serious,trend,2\n", {}, 'no part "serious"'),
        ("overrides", "class_code,part,pure_premium,reason\n7,total,1,Why\n", {}, 'no class "7"'),
        ("classes", "class_code,merged_into\n1,2\n2,1\n", {}, "circle"),
        ("experience", "class_code,policy_year,payroll,a_losses\n1,2022,5,5\n", {}, "the same parts"),
    ],
)
def test_inputs_that_do_not_fit_together_fail_the_run(desk, kind, rows, settings, message):
    desk.load("experience", TWO_YEARS)
    if kind:
        desk.load(kind, rows)
    with pytest.raises(InputError, match=message):
        desk.revise(**settings)
    assert desk.value("select status from audit.runs") == "failed"
    assert desk.value("select count(*) from result.class_list") == 0


def test_an_incomplete_sum_of_parts_counts_as_missing(desk):
    desk.load("experience", TWO_YEARS)
    desk.load("underlying", "class_code,part,pure_premium\n1,a,1\n1,b,2\n2,a,0.1\n")
    result = desk.revise(method="underlying")
    assert by_class(result) == pytest.approx({"1": 3, "2": 3})
    assert "no_underlying" in codes(result)


def test_a_states_own_total_wins_over_parts_for_all(desk):
    desk.load("experience", "state,class_code,policy_year,payroll,a_losses,b_losses\nNY,1,1,100,1,3\n")
    desk.load("underlying", "state,class_code,part,pure_premium\nALL,1,a,1\nALL,1,b,1\nNY,1,total,8\n")
    assert desk.revise(method="underlying").tables["pure_premiums"]["formula"].tolist() == [2, 6]


def test_factors_that_only_the_test_lacks_or_that_look_like_conversion_are_reported(desk):
    desk.load("experience", TWO_YEARS)
    desk.load("factors", "policy_year,part,kind,factor\n2021,total,Conversion factor,3\n")
    found = codes(desk.revise(years=1))
    assert {"tested_missing_factor", "conversion_lookalike"} <= found
    assert "missing_factor" not in found


def test_the_summary_gives_no_verdict_where_nothing_could_be_tested(desk):
    desk.load("experience", TWO_YEARS)
    desk.sql("create table kept as from input.experience; drop table input.experience")
    desk.sql("create view input.experience as from main.kept where class_code = '1'")
    summary = desk.revise().summary
    assert "could not be compared" in summary
    assert "is shown" not in summary
