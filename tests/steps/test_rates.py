"""The overall change, swing limits, expenses and rounding."""

from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from books import one_year
from helpers import codes, small_book

from ratewright.actuarial.rounding import half_up
from ratewright.exhibits.terminal.summary import overall_change, rounding_effect
from ratewright.flows import InputError
from ratewright.settings import Settings


def test_the_limits_keep_the_total(bench):
    rates = one_year(bench, [160, 70, 70], [100, 100, 100], rates={"swing": 0.25, "change": 0.0}).tables["rates"]
    assert rates["loss_cost"].tolist() == [125, 87.5, 87.5]
    assert rates["capped"].tolist() == [True, False, False]
    assert rates["change"].tolist() == [0.25, -0.125, -0.125]


def test_a_new_class_takes_the_level_but_no_limit_and_expenses_are_added(bench):
    rates = one_year(bench, [4, 2, 50], [1, 2], rates={"change": 0.005, "swing": 0.5, "expense_ratio": 0.5}).tables[
        "rates"
    ]
    assert rates["loss_cost"].tolist() == pytest.approx([1.505, 1.51, 50 * 1.005 / 2])
    assert rates["rate"].tolist() == [3.01, 3.02, 50.25]
    assert rates.loc[2, ["current", "change"]].isna().all()


def test_without_settings_the_loss_cost_is_the_selected_pure_premium(bench):
    rates = one_year(bench, [1.005, 0.001], []).tables["rates"]
    assert rates["loss_cost"].tolist() == pytest.approx([1.005, 0.001])
    assert (rates["rate"].tolist(), rates["capped"].any()) == ([1.01, 0.01], False)


@pytest.mark.slow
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
def test_what_cannot_be_met_says_why(bench, indicated, current, rates, message):
    with pytest.raises(InputError, match=message):
        one_year(bench, indicated, current, rates=rates)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("decimals", "expected", "effect"),
    [(None, [0.13, 1.23], (1.36 - 1.3595) / 1.3), (3, [0.125, 1.235], 0.0005 / 1.3), (1, [0.1, 1.2], -0.0595 / 1.3)],
)
def test_rates_are_rounded_to_the_decimals_that_are_set(bench, decimals, expected, effect):
    bench.load("experience", "class_code,policy_year,payroll,losses\nA,2024,1e6,1250\nB,2024,1e6,12345")
    bench.load("underlying", "class_code,pure_premium\nA,0.1\nB,1.2")
    rates = bench.revise(method="indicated", rates={"decimals": decimals}).tables["rates"]
    assert rates["rate"].tolist() == expected
    assert rounding_effect(rates, Settings()) == pytest.approx(effect)


def test_rounding_agrees_with_decimal_arithmetic():
    random = np.random.default_rng(3)
    cents, thousandths = random.integers(0, 10**6, 5000).tolist(), random.integers(500, 1500, 5000).tolist()
    exact = [Decimal(a) / 100 * Decimal(b // 50) / 20 for a, b in zip(cents, thousandths, strict=True)]
    found = half_up([a / 100 * (b // 50 / 20) for a, b in zip(cents, thousandths, strict=True)], 2)
    assert sum(amount * 1000 % 10 == 5 for amount in exact) > 100
    assert found.tolist() == [float(amount.quantize(Decimal("0.01"), ROUND_HALF_UP)) for amount in exact]


@pytest.mark.slow
@pytest.mark.parametrize(("current", "code"), [(1 / 0.7, "expenses_twice"), (1.1, None), (0.7, "far_from_current")])
def test_a_change_far_from_the_indicated_one_is_questioned(bench, current, code):
    result = one_year(bench, [1, 2], [current, 2 * current], rates={"change": 0.0, "expense_ratio": 0.3})
    assert codes(result) & {"expenses_twice", "far_from_current"} == {code} - {None}


@pytest.mark.medium
def test_the_change_is_met_on_a_full_book(bench):
    book = small_book(classes=700)
    bench.load("experience", book.experience)
    bench.load("underlying", book.underlying.iloc[30:])
    rates = bench.revise(rates={"change": 0.03, "swing": 0.15}).tables["rates"].dropna(subset="current")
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


def test_the_current_rate_is_all_that_is_loaded_and_a_class_without_payroll_is_carried(bench):
    bench.load("experience", "class,py,payroll,non_serious_losses,medical_losses\na,1,100,3,1\nold,1,100,3,1\n")
    bench.load("classes", "class,merged_into\nold,a\n")
    rows = "a,NonSerious,8 a,medical,4 a,catastrophe,2 old,total,9 idle,total,1"
    bench.load("underlying", "class,part,pure_premium\n" + "\n".join(rows.split()))
    run = bench.revise(method="indicated", rates={"change": 0.0})
    assert run.tables["rates"][["current", "rate"]].to_numpy().tolist() == [[11.5, 11.5], [1, 1]]
    named = run.findings.set_index("code")["classes"]
    assert (named["merged_current"], named["no_payroll"]) == ('["old"]', '["idle"]')
    assert "partial_current" not in named


@pytest.mark.medium
def test_a_merged_class_is_priced_at_its_own_current_loss_cost(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\na,1,100,2\nb,1,100,6\nc,1,100,3\n")
    bench.load("classes", "class_code,merged_into\nb,a\n")
    bench.load("underlying", "class_code,pure_premium\na,2\nb,6\nc,3\n")
    for rates in ({}, {"change": 0.0, "swing": 0.25}):
        found = bench.revise(method="indicated", rates=rates).tables["rates"]
        assert (found["loss_cost"].tolist(), overall_change(found)) == ([4, 3], 0)


@pytest.mark.slow
@pytest.mark.parametrize("rates", [{}, {"change": 0.0}, {"change": 0.0, "swing": 0.2}, {"change": 0.0, "swing": 0.0}])
def test_each_part_is_priced_on_its_own_payroll(bench, rates):
    header = "class_code,policy_year,payroll,medical_payroll,indemnity_losses,medical_losses\n"
    bench.load("experience", header + "a,1,1000,100,10,1\nb,1,1000,1000,20,20\n")
    bench.load("underlying", "class_code,part,pure_premium\na,indemnity,1\na,medical,.5\nb,indemnity,2\nb,medical,2\n")
    found = bench.revise(method="indicated", rates=rates).tables["rates"]
    # Each class's loss cost is half medical. The current ones collect 10 + .5 + 40.
    a, b = found["loss_cost"]
    collected = (1000 + 100) * a / 200 + 1000 * b / 100
    assert (collected, overall_change(found)) == pytest.approx((50.5, 0) if rates else (51, 51 / 50.5 - 1))


@pytest.mark.medium
def test_the_change_can_be_met_on_the_latest_payroll(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\na,1,500,8\na,2,100,1.6\nb,1,100,2.4\nb,2,500,12\n")
    bench.load("underlying", "class_code,pure_premium\na,2\nb,2\n")
    changes = [bench.revise(method="indicated", rates={"weights": on}).tables["rates"] for on in ("period", "latest")]
    assert list(map(overall_change, changes)) == pytest.approx([0, 13.6 / 12 - 1])
    met = bench.revise(method="indicated", rates={"weights": "latest", "change": 0.0}).tables["rates"]
    assert met["loss_cost"] @ [100, 500] == pytest.approx(2 * 600)
