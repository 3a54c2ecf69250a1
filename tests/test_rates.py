"""Today's practice, and the final rates."""

import numpy as np
import pandas as pd
import pytest
from helpers import by_class, codes, small_book
from hypothesis import given
from hypothesis import strategies as st

from ratewright.actuarial.swing import balancing_factor
from ratewright.flows import InputError


def one_year(desk, indicated, current, **settings):
    names = list("abcdef"[: len(indicated)])
    desk.load("experience", pd.DataFrame({"class_code": names, "policy_year": 1, "payroll": 100, "losses": indicated}))
    if current:
        desk.load("underlying", pd.DataFrame({"class_code": names[: len(current)], "pure_premium": current}))
    return desk.revise(**{"method": "indicated", **settings})


def test_the_limits_keep_the_total(desk):
    one_year(desk, [160, 70, 70], [100, 100, 100], rates={"swing": 0.25, "change": 0.0})
    rates = desk.sql("from latest.rates order by class_code")
    assert rates["loss_cost"].tolist() == [125, 87.5, 87.5]
    assert rates["capped"].tolist() == [True, False, False]
    assert rates["change"].tolist() == [0.25, -0.125, -0.125]


@pytest.mark.parametrize(("current", "warns"), [(1 / 0.7, True), (1.1, False), (0.7, True)])
def test_a_change_far_from_the_indicated_one_is_questioned(desk, current, warns):
    result = one_year(desk, [1, 2], [current, 2 * current], rates={"change": 0.0, "expense_ratio": 0.3})
    assert ("far_from_indicated" in codes(result)) == warns


def test_a_new_class_takes_the_level_but_no_limit_and_expenses_are_added(desk):
    rates = one_year(desk, [4, 2, 50], [1, 2], rates={"change": 0.005, "swing": 0.5, "expense_ratio": 0.5}).tables[
        "rates"
    ]
    assert rates["loss_cost"].tolist() == pytest.approx([1.505, 1.51, 50 * 1.005 / 2])
    assert rates["rate"].tolist() == [3.01, 3.02, 50.25]
    assert rates.loc[2, ["current", "change"]].isna().all()


def test_without_settings_the_loss_cost_is_the_selected_pure_premium(desk):
    rates = one_year(desk, [1.005, 0.001], []).tables["rates"]
    assert rates["loss_cost"].tolist() == pytest.approx([1.005, 0.001])
    assert (rates["rate"].tolist(), rates["capped"].any()) == ([1.01, 0], False)


def test_the_change_is_met_on_a_full_book(desk):
    book = small_book(classes=700)
    desk.load("experience", book.experience)
    desk.load("underlying", book.underlying.iloc[30:])
    rates = desk.revise(rates={"change": 0.03, "swing": 0.15}).tables["rates"].dropna(subset="current")
    sums = rates[["current", "loss_cost", "selected"]].mul(rates["payroll"], axis=0)
    states = sums.groupby(rates["state"]).transform("sum")
    assert states.eval("loss_cost / current").to_numpy() == pytest.approx(1.03, abs=1e-12)
    groups = sums.groupby([rates["state"], rates["industry_group"]]).transform("sum")
    group_change = groups.eval("selected / current") * states.eval("loss_cost / selected") - 1
    assert (groups.eval("loss_cost / current") - 1).tolist() == pytest.approx(group_change.tolist(), abs=1e-12)
    distance = (rates["change"] - group_change).abs()
    assert distance[rates["capped"]].to_numpy() == pytest.approx(0.15)
    assert rates["capped"].sum() > 50
    assert distance[~rates["capped"]].max() < 0.15


@given(st.lists(st.tuples(*[st.sampled_from([0.1, 1, 2, 35, 900])] * 3), min_size=1, max_size=8), st.floats(0, 2))
def test_limits_around_the_average_change_can_always_be_met(classes, swing):
    weights, current, rates = np.array(classes, dtype=float).T
    average = (weights @ rates) / (weights @ current)
    lower, upper = current * max(average - swing, 0), current * (average + swing)
    factor = balancing_factor(weights, rates, lower, upper)
    assert weights @ np.clip(factor * rates, lower, upper) == pytest.approx(weights @ rates, rel=1e-11)


@pytest.mark.parametrize(
    ("indicated", "current", "rates", "message"),
    [
        ([300, 0, 0], [100] * 3, {"swing": 0.25}, "class b, c is selected at 0"),
        ([1, 2], [], {"change": 0.03}, "no class with payroll has a current loss cost.*load underlying"),
        ([0, 0], [1, 1], {"change": 0.03}, "every rate is 0"),
        ([1, 2], [1, 1], {"swing": -0.1}, "rates.swing"),
        ([1, 2], [1, 1], {"change": -1}, "rates.change"),
    ],
)
def test_what_cannot_be_met_says_why(desk, indicated, current, rates, message):
    with pytest.raises(InputError, match=message):
        one_year(desk, indicated, current, rates=rates)
    assert desk.value("select count(*) from result.rates") == 0


def test_the_middle_of_three(desk):
    desk.load("overrides", "class_code,part,pure_premium,reason\nd,total,9,judgment\n")
    run = one_year(desk, [10, 10, 70, 70, 40], [5, 20, 90, 1], method="flat", selection="middle")
    assert by_class(run, "selected") == pytest.approx({"a": 10, "b": 20, "c": 70, "d": 9, "e": 40})
    assert "no_middle" in codes(run)


def test_three_way_with_loaded_national_pure_premiums(desk):
    desk.load("national", "class_code,pure_premium\na,1\nb,1\n")
    run = one_year(desk, [40, 60], [36, 64], method="three-way", standards={"total": 100})
    # Z is .6 and .8, and each complement has half of the rest. They replace losses of .4 x 40 + .2 x 60 = 28.
    national, underlying = 28 / 0.6, np.array([36, 64]) * 28 / (0.4 * 36 + 0.2 * 64)
    expected = np.array([0.6 * 40, 0.8 * 60]) + np.array([0.2, 0.1]) * (national + underlying)
    assert list(by_class(run).values()) == pytest.approx(expected)
    squared = desk.revise(method="three-way", standards={"total": 100}, credibility={"power": 1.0})
    assert by_class(squared, "credibility") == pytest.approx({"a": 0.36, "b": 0.64})


def test_three_way_weighs_the_nation_by_the_other_states_losses(desk):
    rows = "A,a,1,100,4 A,b,1,100,4 A,c,1,100,4 B,a,1,100,1 B,b,1,100,81"
    desk.load("experience", "state,class_code,policy_year,payroll,losses\n" + "\n".join(rows.split()))
    desk.load("underlying", "class_code,pure_premium\na,1\nb,1\nc,1\n")
    premiums = desk.revise(method="three-way", standards={"total": 100}, state="A").tables["pure_premiums"]
    assert premiums["credibility"].tolist() == pytest.approx([0.2] * 3)
    assert premiums["national_credibility"].tolist() == pytest.approx([0.1, 0.4, 0])
    parts = (
        "national_credibility * national_complement + (1 - credibility - national_credibility) * underlying_complement"
    )
    rebuilt = premiums.fillna({"national_complement": 0}).eval(f"credibility * indicated + {parts}")
    assert premiums["formula"].tolist() == pytest.approx(rebuilt.tolist())


def test_the_current_rate_is_all_that_is_loaded_and_a_class_left_without_a_rate_is_named(desk):
    desk.load("experience", "class,py,payroll,non_serious_losses,medical_losses\na,1,100,3,1\nold,1,100,3,1\n")
    desk.load("classes", "class,merged_into\nold,a\n")
    rows = "a,NonSerious,8 a,medical,4 a,catastrophe,2 old,total,9 idle,total,1"
    desk.load("underlying", "class,part,pure_premium\n" + "\n".join(rows.split()))
    run = desk.revise(method="indicated", rates={"change": 0.0})
    assert run.tables["rates"][["current", "rate"]].to_numpy().tolist() == [[14, 14]]
    named = run.findings.set_index("code")["classes"]
    assert (named["merged_current"], named["current_not_rated"]) == ('["old"]', '["idle"]')
    assert "partial_current" not in named
