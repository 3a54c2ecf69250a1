"""One book gives one change, whatever the form of its losses and its premium, and that is the true change."""

import numpy as np
import pandas as pd
import pytest
from helpers import assert_same, by_class, few_of
from indications import level, warnings_of
from known_truth import OF_TAIL, PER_UNIT, TAIL, known_book

from ratewright import flows
from ratewright.exhibits.terminal.summary import overall_change

ALL_ON = ("development", "trend", "expenses", "modifications", "benefits", "tail")
ROUTES = [(*losses, *premium) for losses in ((), ("dates",), ("triangles",)) for premium in ((), ("premium",))]


def revised(bench, *on, seed=None, size=1, **settings):
    bench.clear()
    book = known_book(*on, seed=seed, size=size)
    return book, book.load(bench).revise(method="indicated", **book.settings | settings)


@pytest.mark.slow
@pytest.mark.parametrize("route", ROUTES, ids="+".join)
@pytest.mark.one_in(2)
def test_every_route_gives_the_true_change_and_the_true_rates(bench, route):
    book, run = revised(bench, *ALL_ON, *route)
    assert book.change == pytest.approx(0.05 * 0.75 / 0.8)
    assert [level(run)["indicated_change"], overall_change(run.tables["rates"])] == pytest.approx([book.change] * 2)
    assert_same(run.tables["rates"], book.truth, ["state", "class_code"], 1e-6)
    assert run.tables["rates"]["rate"].tolist() == (book.truth["loss_cost"] / 0.75).round(2).tolist()
    assert not warnings_of(run)


@pytest.mark.long
@pytest.mark.parametrize("route", ROUTES, ids="+".join)
@pytest.mark.parametrize("switch", ALL_ON)
def test_each_switch_by_itself(bench, switch, route):
    book, run = revised(bench, switch, *route)
    assert level(run)["indicated_change"] == pytest.approx(book.change)
    assert_same(run.tables["rates"], book.truth, ["state", "class_code"], 1e-6)


@pytest.mark.long
@pytest.mark.parametrize("seed", few_of([1, 2, 3], 0))
def test_with_chance_every_route_gives_the_same_change_and_its_range_holds_the_truth(bench, seed):
    found = []
    for route in ROUTES:
        bench.clear()
        book = known_book(*ALL_ON, *route, seed=seed, size=3)
        found.append(level(book.load(bench).indicate(**book.settings)))
    assert [row["indicated_change"] for row in found] == pytest.approx([found[0]["indicated_change"]] * 6, abs=1e-7)
    assert abs(found[0]["indicated_change"] - book.change) < 3 * found[0]["standard_error"] < 0.5


@pytest.mark.slow
def test_with_premium_and_no_loss_costs_the_rates_collect_the_premium(bench):
    book = known_book(*ALL_ON, "premium")
    del book.inputs["underlying"]
    run = book.load(bench).revise(method="indicated", **book.settings)
    assert_same(run.tables["rates"], book.truth, ["state", "class_code"], 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("at_ultimate", [False, True])
def test_a_triangle_develops_the_classes_once_even_with_nothing_to_balance_to(bench, at_ultimate):
    book = known_book("development", "tail", "triangles")
    del book.inputs["underlying"]
    if at_ultimate:
        book.inputs["experience"] = known_book("triangles").inputs["experience"]
    run = book.load(bench).revise(method="indicated", **book.settings)
    assert_same(run.tables["rates"], book.truth, ["state", "class_code"], 1e-6)


@pytest.mark.slow
def test_another_books_triangle_is_not_set_against_the_payroll(bench):
    book = known_book("development", "triangles")
    book.inputs["triangles"]["amount"] *= 40
    with pytest.raises(flows.InputError, match=r"have 40\.00 times the classes' ultimate losses"):
        book.load(bench).revise(method="indicated")


@pytest.mark.slow
@pytest.mark.parametrize("with_premium", few_of([True, False], 0))
@pytest.mark.one_in(2)
def test_a_revision_that_is_adopted_indicates_no_change_in_the_next_three_years(desk, with_premium):
    """The loss costs are 15% short. Wages and costs both grow 3% a year, and each change takes effect in January."""
    true, collected, found = {"A": 2.3, "B": 5.75}, {}, []
    desk.load("underlying", "class_code,pure_premium\nA,2\nB,5")
    for last in range(2024, 2028):
        payroll = {year: 1e8 * 1.03 ** (year - 2020) for year in range(2020, last + 1)}
        rows = [(code, year, pay, pay * cost / 100) for code, cost in true.items() for year, pay in payroll.items()]
        desk.load("experience", pd.DataFrame(rows, columns=["class_code", "policy_year", "payroll", "losses"]))
        if with_premium:
            collected = {year: pay * 0.07 / 0.7 * (1.15 if year >= 2026 else 1) for year, pay in payroll.items()}
            desk.load("premium", pd.DataFrame(collected.items(), columns=["policy_year", "premium"]))
        trend = {"annual": 0.03, "payroll": 0.03, "effective_date": f"{last + 2}-01-01"}
        run = desk.revise(method="indicated", trend=trend, rates={"expense_ratio": 0.3}, chance={"trials": 200})
        found.append(level(run)["indicated_change"])
        assert by_class(run, "loss_cost", "rates") == pytest.approx(true)
        flows.adopt(run.run_id, desk.db)
    assert found == pytest.approx([0.15, 0, 0, 0], abs=1e-7)
    history = "select date::varchar, round(change, 6) from input.changes order by 1"
    assert desk.sql(history).to_numpy().tolist() == [[f"{2026 + n}-01-01", 0.15 * (n == 0)] for n in range(4)]

    flows.adopt(run.run_id, desk.db)
    assert len(desk.sql(history)) == 4
    for _ in range(2):
        flows.unload(flows.loads(desk.db).query("unloaded_at.isna()")["load_id"].max(), desk.db)
    assert len(desk.sql(history)) == 3
    # The user's own record of the first change, a month later, takes the place of the adopted one.
    desk.load("changes", "date,kind,change\n2026-02-01,rate,0.15")
    factors = desk.indicate(trend=trend, rates={"expense_ratio": 0.3}, preview=True).tables["rate_level_years"]
    assert factors["on_level_factor"].max() == pytest.approx(1.15 if with_premium else 1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", few_of(range(10), 0, 1))
def test_a_sound_book_with_a_stated_tail_is_asked_nothing(bench, seed):
    bench.answers = {}
    book, run = revised(bench, "development", "tail", *ROUTES[seed % 6], seed=seed)
    assert np.isfinite(level(run)["credibility"])
    assert level(run)["low"] - 0.1 < book.change < level(run)["high"] + 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    "on", [("trend",), ("benefits",), ("tail",), ("development", "input_factors", "trend"), ("development", "triangle")]
)
@pytest.mark.one_in(3)
def test_a_limit_is_applied_at_the_costs_that_its_excess_ratio_is_for(bench, on):
    """Each of these factors is for unlimited losses, and so must not carry a claim over the limit."""
    book = known_book("limits", *set(on) - {"triangle"})
    if "tail" in on:
        book.settings["development"] = {"tail": TAIL / OF_TAIL[5], "tail_age": 60}
    if "triangle" in on:
        book.inputs["triangles"] = known_book("development", "triangles").inputs["triangles"]
    run = book.load(bench).revise(method="indicated", **book.settings)
    assert level(run)["indicated_change"] == pytest.approx(0.05, abs=1e-3)
    assert_same(run.tables["rates"], book.truth, ["state", "class_code"], 1e-3)


@pytest.mark.slow
def test_the_excess_goes_back_to_the_parts_that_it_came_from(bench):
    _, run = revised(bench, "limits")
    losses = run.tables["indications"].groupby("part")["losses"].sum()
    assert (losses / losses.sum()).to_dict() == pytest.approx({k: v / 299_600 for k, v in PER_UNIT.items()}, rel=0.01)


@pytest.mark.slow
def test_years_that_are_only_numbered_are_adopted_with_no_dated_change(desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\na,1,1000,11\na,2,1000,11")
    desk.load("underlying", "class_code,pure_premium\na,1")
    flows.adopt(desk.revise(method="indicated", chance={"trials": 200}).run_id, desk.db)
    assert level(desk.indicate(preview=True))["indicated_change"] == pytest.approx(0)
    assert desk.value("select count(*) from input.changes") == 0
