"""Step 6: the overall change."""

import pytest
from books import one_year
from helpers import codes, small_book

from ratewright.exhibits.terminal.summary import overall_change


@pytest.mark.parametrize(("current", "warns"), [(1 / 0.7, True), (1.1, False), (0.7, True)])
def test_a_change_far_from_the_indicated_one_is_questioned(bench, current, warns):
    result = one_year(bench, [1, 2], [current, 2 * current], rates={"change": 0.0, "expense_ratio": 0.3})
    assert ("far_from_indicated" in codes(result)) == warns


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


def test_the_current_rate_is_all_that_is_loaded_and_a_class_left_without_a_rate_is_named(bench):
    bench.load("experience", "class,py,payroll,non_serious_losses,medical_losses\na,1,100,3,1\nold,1,100,3,1\n")
    bench.load("classes", "class,merged_into\nold,a\n")
    rows = "a,NonSerious,8 a,medical,4 a,catastrophe,2 old,total,9 idle,total,1"
    bench.load("underlying", "class,part,pure_premium\n" + "\n".join(rows.split()))
    run = bench.revise(method="indicated", rates={"change": 0.0})
    assert run.tables["rates"][["current", "rate"]].to_numpy().tolist() == [[11.5, 11.5]]
    named = run.findings.set_index("code")["classes"]
    assert (named["merged_current"], named["current_not_rated"]) == ('["old"]', '["idle"]')
    assert "partial_current" not in named


def test_a_merged_class_is_priced_at_its_own_current_loss_cost(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\na,1,100,2\nb,1,100,6\nc,1,100,3\n")
    bench.load("classes", "class_code,merged_into\nb,a\n")
    bench.load("underlying", "class_code,pure_premium\na,2\nb,6\nc,3\n")
    for rates in ({}, {"change": 0.0, "swing": 0.25}):
        found = bench.revise(method="indicated", rates=rates).tables["rates"]
        assert (found["loss_cost"].tolist(), overall_change(found)) == ([4, 3], 0)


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


def test_the_change_can_be_met_on_the_latest_payroll(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\na,1,500,8\na,2,100,1.6\nb,1,100,2.4\nb,2,500,12\n")
    bench.load("underlying", "class_code,pure_premium\na,2\nb,2\n")
    changes = [bench.revise(method="indicated", rates={"weights": on}).tables["rates"] for on in ("period", "latest")]
    assert list(map(overall_change, changes)) == pytest.approx([0, 13.6 / 12 - 1])
    met = bench.revise(method="indicated", rates={"weights": "latest", "change": 0.0}).tables["rates"]
    assert met["loss_cost"] @ [100, 500] == pytest.approx(2 * 600)
