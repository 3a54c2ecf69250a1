"""National and underlying pure premiums."""

import json

import pytest
from books import TWO_YEARS
from helpers import by_class, codes

UNTIL = "pure_premiums"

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


def test_national_is_built_through_fitted_conversion_factors(bench):
    bench.load("experience", STATES)  # B's level is exactly twice A's
    result = bench.revise(method="classical", standards={"total": 1e9}, state="B")
    factors = result.tables["conversion_factors"]["factor"]
    assert factors[0] / factors[1] == pytest.approx(2)
    assert national(result, "B") == pytest.approx({"1": 26 / 18, "2": 3 * 26 / 18})
    assert set(result.tables["pure_premiums"]["state"]) == {"B"}
    assert json.loads(result.findings.query("code == 'no_national'")["classes"].item()) == ["3"]


@pytest.mark.medium
def test_national_is_built_through_loaded_conversion_factors(bench):
    bench.load("experience", STATES)
    bench.load("factors", "state,policy_year,part,kind,factor\nB,1,total,conversion,0.25\n")
    result = bench.revise(standards={"total": 1e9})
    assert national(result, "A") == pytest.approx({"1": 100 * 3.5 / 600, "2": 100 * 10.5 / 400})
    assert result.tables["pure_premiums"]["losses"].sum() == 26
    assert "missing_factor" in codes(result)
    apart = bench.revise(standards={"total": 1e9}, national={"exclude_own_state": True})
    assert national(apart, "A") == pytest.approx({"1": 0.5, "2": 1.5})
    assert national(apart, "B") == pytest.approx({"1": 1, "2": 3})


def test_a_total_underlying_pure_premium_is_split_by_losses(bench):
    bench.load("experience", "class_code,policy_year,payroll,a_losses,b_losses\n1,1,100,1,3\n")
    bench.load("underlying", "class_code,pure_premium\n1,8\n")
    assert bench.revise(method="underlying").tables["pure_premiums"]["formula"].tolist() == [2, 6]


def test_underlying_parts_are_added_up_for_total_experience(bench):
    bench.load("experience", TWO_YEARS)
    bench.load("underlying", "class_code,part,pure_premium\n1,a,1\n1,b,2\n2,a,4\n2,total,5\n")
    assert by_class(bench.revise(method="underlying")) == {"1": 3, "2": 5}


def test_an_incomplete_sum_of_parts_counts_as_missing(bench):
    bench.load("experience", TWO_YEARS)
    bench.load("underlying", "class_code,part,pure_premium\n1,a,1\n1,b,2\n2,a,0.1\n")
    result = bench.revise(method="underlying")
    assert by_class(result) == pytest.approx({"1": 3, "2": 3})
    assert "no_underlying" in codes(result)


def test_a_states_own_total_wins_over_parts_for_all(bench):
    bench.load("experience", "state,class_code,policy_year,payroll,a_losses,b_losses\nNY,1,1,100,1,3\n")
    bench.load("underlying", "state,class_code,part,pure_premium\nALL,1,a,1\nALL,1,b,1\nNY,1,total,8\n")
    assert bench.revise(method="underlying").tables["pure_premiums"]["formula"].tolist() == [2, 6]


def test_a_class_in_one_state_alone_is_not_its_own_complement(bench):
    rows = "A,1,1,1000,10 B,1,1,1000,30 A,rare,1,10,500 B,rare,1,0,0"
    bench.load("experience", "state,class_code,policy_year,payroll,losses\n" + "\n".join(rows.split()))
    national = bench.revise("national_pure_premiums").tables["national_pure_premiums"]
    assert national[["state", "class_code"]].to_numpy().tolist() == [["A", "1"], ["B", "1"], ["B", "rare"]]


def test_a_merged_class_leans_on_the_mean_of_its_members(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\na,1,100,2\nb,1,300,18\nc,1,100,2\nd,1,100,3\n")
    bench.load("classes", "class_code,merged_into\nb,a\nc,a\n")
    bench.load("underlying", "class_code,pure_premium\na,2\nb,6\nd,3\n")
    assert by_class(bench.revise(method="underlying")) == pytest.approx({"a": (2 * 200 + 6 * 300) / 500, "d": 3})
