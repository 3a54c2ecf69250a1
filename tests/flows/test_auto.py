"""The method `auto`, and the advice that a run gives when its method is losing."""

import numpy as np
import pandas as pd
import pytest
from grouped_book import grouped_book
from helpers import codes, written

from ratewright import flows
from ratewright.actuarial.credibility.methods import METHODS
from ratewright.actuarial.credibility.methods.interface import Fit, Method, blend
from ratewright.errors import InputError

BOOK = grouped_book(1, classes=120, years=range(2020, 2024), claims=2, counts=True)


def chosen(result):
    [name] = result.tables["method_trials"].query("chosen")["method"].unique()
    assert set(result.tables["pure_premiums"]["method"]) == {name}
    return name


def messages(result, code):
    return " ".join(result.findings.loc[result.findings["code"] == code, "message"])


@pytest.fixture
def poor_adaptive(monkeypatch):
    """adaptive gives every class the average, so that other methods are truly better."""
    flat = METHODS["flat"]
    monkeypatch.setitem(METHODS, "adaptive", Method("adaptive", flat.fit, flat.balances_by))


@pytest.mark.slow
def test_it_keeps_adaptive_and_its_evidence_is_that_of_a_back_test(bench):
    bench.load("experience", BOOK.experience)
    bench.load("classes", BOOK.classes)
    result = bench.revise(method="auto")
    assert chosen(result) == "adaptive"
    assert "adaptive, chosen by auto on a back-test of 2022, 2023. No other method is" in messages(result, "method")
    pd.testing.assert_frame_equal(result.tables["rates"], bench.revise(method="adaptive").tables["rates"])

    trials = result.tables["method_trials"].set_index("method")
    tables = bench.backtest(["adaptive", "classical"], 2022).tables
    scores = tables["backtest_scores"].groupby("method")["deviance"].mean()
    assert trials["deviance"][scores.index].tolist() == pytest.approx(scores.tolist())
    assert trials["p_value"]["classical"] == tables["comparison_report"]["overall_p_value"][0]
    assert "no underlying pure premium" in trials["obstacle"]["underlying"]


@pytest.mark.long
def test_it_leaves_adaptive_only_for_the_best_method_that_is_shown_to_be_better(bench, poor_adaptive):
    bench.load("experience", BOOK.experience)
    bench.load("underlying", BOOK.truth)
    result = bench.revise(method="auto")
    trials = result.tables["method_trials"].set_index("method")
    assert chosen(result) == trials["deviance"].idxmin()
    assert METHODS[chosen(result)].uses_loaded
    assert "It is shown to be better than adaptive" in messages(result, "method")
    assert chosen(bench.revise(method="auto", test={"level": 1e-5})) == "adaptive"


@pytest.mark.slow
def test_rates_that_saw_the_trial_years_do_not_win(bench):
    bench.load("experience", BOOK.experience)
    own = bench.revise(method="buhlmann-straub").tables["pure_premiums"]
    bench.load("underlying", own[["class_code"]].assign(pure_premium=own["formula"]))
    scores = bench.backtest(["adaptive", "underlying"], 2022).tables["backtest_scores"]
    assert scores.groupby("method")["deviance"].mean().idxmin() == "underlying"
    result = bench.revise(method="auto")
    assert chosen(result) == "adaptive"
    assert "fitted on the trial years" in result.tables["method_trials"].set_index("method")["obstacle"]["underlying"]


@pytest.mark.slow
def test_its_choice_sees_nothing_of_the_test_year(bench, monkeypatch):
    """A rival is exactly right about the losses of 2023, and no better than adaptive for the years before."""
    last = BOOK.experience.query("policy_year == 2023")
    foresight = (100 * last["losses"] / last["payroll"] + 0.01).to_numpy()

    def seer(book):
        if book.years["policy_year"].max() < 2022:
            return METHODS["adaptive"].fit(book)
        return Fit(blend(book.classes, 0.0, foresight, "average"))

    monkeypatch.setitem(METHODS, "bailey", Method("bailey", seer))
    bench.load("experience", BOOK.experience)
    result = bench.publish(method="auto", against="adaptive")
    assert chosen(result) == "bailey"
    assert "In the test of 2023: adaptive, chosen by auto on a back-test of 2022." in messages(result, "tested_method")
    for rates, name in (
        (result.tables["tested_rates"], "rate_set"),
        (bench.backtest(["auto", "adaptive"], 2023).tables["backtest_predictions"], "method"),
    ):
        by_method = rates.pivot(index="class_code", columns=name, values="pure_premium")
        assert by_method["auto"].equals(by_method["adaptive"])


@pytest.mark.slow
@pytest.mark.parametrize("years", [1, 2])
def test_with_too_few_years_it_takes_adaptive_and_says_so(bench, years):
    bench.load("experience", BOOK.experience)
    result = bench.revise(method="auto", years=years)
    assert chosen(result) == "adaptive"
    assert "no back-test can be made" in messages(result, "method")


@pytest.mark.slow
def test_a_back_test_enters_it_only_when_asked(bench):
    bench.load("experience", BOOK.experience.query("policy_year >= 2022"))
    assert "auto" not in set(bench.backtest().tables["backtest_methods"]["method"])
    assert bench.backtest(method="auto").tables["backtest_methods"].query("reference")["method"].tolist() == ["auto"]
    with pytest.raises(InputError, match="auto"):
        flows.revise(bench.db, method="atuo")


@pytest.mark.long
def test_a_run_of_auto_is_explained_verified_adopted_and_reported(desk):
    desk.load("experience", BOOK.experience)
    desk.load("classes", BOOK.classes)
    result = desk.revise(method="auto")
    assert "adaptive, chosen by auto" in messages(result, "method")
    assert flows.verify(1, desk.db).is_recomputed
    assert "x group_trade " in desk.command("explain", "1007", "--arithmetic").out
    assert "[the experience of trade 0]" in desk.command("explain", "1007", "--arithmetic").out
    assert "chosen by auto" in written(desk, "report.html").read_text(encoding="utf-8")

    flows.adopt("latest", desk.db)
    again = desk.revise(method="adaptive")
    assert "input_rates_overlap" in codes(again)
    before, after = (one.tables["pure_premiums"]["formula"].to_numpy() for one in (result, again))
    assert np.abs(after / before - 1).mean() < 0.01
    trials = desk.revise(method="auto", preview=True).tables["method_trials"].set_index("method")
    assert "fitted on the trial years" in trials["obstacle"]["classical-underlying"]


@pytest.mark.slow
def test_a_thin_book_under_classical_is_told_that_it_has_no_credibility(bench):
    book = grouped_book(1, classes=120, years=range(2022, 2024), claims=0.5, counts=True)
    bench.load("experience", book.experience)
    result = bench.publish(method="classical")
    share = (result.tables["pure_premiums"]["credibility"] == 0).mean()
    assert f"Under classical, {share:.0%} of the classes have no credibility" in messages(result, "method_losing")
    assert 'Set method = "auto"' in " ".join(result.summary.partition("To do")[2].split())
    bench.load("national", book.truth)
    assert not {"method_losing"} & codes(bench.publish())


@pytest.mark.slow
def test_a_method_that_loses_its_test_is_told_so(bench):
    bench.load("experience", BOOK.experience)
    result = bench.publish(method="flat", against="hierarchical")
    report = result.tables["comparison_report"].iloc[0]
    assert f"with {1 - report['deviance_2'] / report['deviance_1']:.0%} less" in messages(result, "method_losing")
    assert "Advice" not in bench.publish(method="adaptive").summary


@pytest.mark.long
def test_a_back_test_is_remembered_until_the_book_changes(bench):
    book = grouped_book(1, claims=2)
    bench.load("experience", book.experience)
    bench.load("classes", book.classes)
    assert "method_losing" not in codes(bench.publish(method="buhlmann-straub"))
    run_id = bench.backtest(["buhlmann-straub", "adaptive"]).run_id
    told = f"adaptive is shown to be more accurate than buhlmann-straub in the back-test of run {run_id}"
    assert told in messages(bench.publish(method="buhlmann-straub"), "method_losing")
    assert "method_losing" not in codes(bench.publish(method="buhlmann-straub", years=3))
    bench.load("classes", book.classes[["class_code"]].assign(description="a class"))
    assert "method_losing" not in codes(bench.publish(method="buhlmann-straub"))
