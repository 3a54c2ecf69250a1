"""Step 6: the overall change."""

import pytest
from books import one_year
from helpers import codes, small_book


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
    assert run.tables["rates"][["current", "rate"]].to_numpy().tolist() == [[14, 14]]
    named = run.findings.set_index("code")["classes"]
    assert (named["merged_current"], named["current_not_rated"]) == ('["old"]', '["idle"]')
    assert "partial_current" not in named
