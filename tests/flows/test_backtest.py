"""The back-test, its scores, and the sign-flip verdict."""

import json

import pandas as pd
import pytest
from books import LEVELLED, listing
from helpers import small_book

from ratewright.actuarial.credibility.methods import METHODS


@pytest.mark.slow
def test_buhlmann_straub_reproduces_the_ncci_scores(ncci):
    outcome = ncci.command("backtest", "--from", 4, "--years", 10, "--direct", "--format", "csv")
    ranked = outcome.frame.set_index("method")
    assert ranked.loc["buhlmann-straub", "deviance"] == pytest.approx(0.13159, abs=5e-6)
    assert "no claim counts" in ranked.loc["classical", "note"]
    scores = ncci.sql("from latest.backtest_scores where method = 'buhlmann-straub' order by test_year")
    assert scores["deviance"].tolist() == pytest.approx([0.06276, 0.23250, 0.09890, 0.13220], abs=5e-6)


def test_scores_by_hand(bench):
    bench.load(
        "experience",
        """
        class_code,policy_year,payroll,losses
        a,1,100,10
        b,1,100,30
        gone,1,100,50
        idle,1,0,0
        a,2,300,0
        b,2,100,80
        idle,2,100,5
        new,2,100,5
        """,
    )
    run = bench.backtest(methods=["indicated", "flat"])
    predicted = run.tables["backtest_predictions"].query("method == 'indicated'")
    assert dict(zip(predicted["class_code"], predicted["pure_premium"], strict=True)) == {"a": 10, "b": 30, "gone": 50}
    # Weights are .75 and .25; y is 0 and 4; mu is 2/3 and 2.
    flat, indicated = run.tables["backtest_scores"].to_dict("records")
    assert indicated["deviance"] == pytest.approx(3 * (2 / 3) ** 0.5 + (2 - 2**0.5) ** 2 / 2**0.5)
    assert indicated["squared_error"] == pytest.approx(0.75 * 4 / 9 + 0.25 * 4)
    assert [indicated[f"lift_{i}"] for i in range(1, 6)] == pytest.approx([0, 0, 0, 1, 4])
    assert [flat["deviance"], flat["lift"]] == pytest.approx([4, 0])


@pytest.mark.slow
def test_the_variance_of_x_is_that_of_the_revisions_own_test(bench):
    bench.load("experience", small_book().experience)
    revision = bench.publish(method="hierarchical").tables["deviations"].query("rate_set == 'hierarchical'")
    scores = bench.backtest(methods=["hierarchical"], first_year=2023).tables["backtest_scores"]
    expected = revision.groupby(["state", "part"])["x"].var(ddof=0)
    assert scores["variance_of_x"].tolist() == pytest.approx(expected.tolist())
    for view in ("pure_premiums", "deviations", "significance_report"):
        assert bench.value(f"select max(run_id) from latest.{view}") == 1


@pytest.mark.slow
def test_no_prediction_moves_with_the_test_year_or_later_ones(bench):
    book = small_book(classes=15, years=range(2019, 2024))
    changed = book.experience.copy()
    for name in changed.filter(regex="_losses|_claims"):
        changed[name] += (changed["policy_year"] >= 2022) * (changed.index % 5) * (1 + changed[name])
    predictions = []
    for experience in (book.experience, changed):
        bench.clear()
        bench.load("experience", experience)
        bench.load("underlying", book.underlying)
        predictions.append(bench.backtest(first_year=2022).tables["backtest_predictions"])
    before, after = (rows[rows["test_year"] == 2022] for rows in predictions)
    assert set(before["method"]) == set(METHODS)
    pd.testing.assert_frame_equal(before, after, check_exact=True)
    assert not predictions[0].equals(predictions[1])


@pytest.mark.slow
def test_years_before_the_window_do_not_count(bench):
    bench.load("experience", small_book().experience)
    predicted = bench.backtest(methods=["buhlmann-straub"], first_year=2023, years=2).tables["backtest_predictions"]
    revised = bench.revise(method="buhlmann-straub", through=2022, years=2).tables["pure_premiums"]
    assert predicted["pure_premium"].tolist() == revised["formula"].tolist()


@pytest.mark.long
def test_the_ranking_advises_and_warns_of_loaded_rates(desk):
    book = small_book(states=list("ABCD"), classes=150)
    desk.load("experience", book.experience)
    arguments = ["backtest", "--direct", "--method", "adaptive", "--method", "classical", "--method", "underlying"]
    text = " ".join(desk.command(*arguments).out.split())
    assert 'set method = "adaptive"' in text
    assert "underlying cannot run: no underlying pure premium is loaded" in text
    assert "may contain" not in text
    assert desk.value("select distinct overall_better from latest.comparison_report") == "adaptive"

    desk.load("underlying", book.underlying)
    ranked = json.loads(desk.command(*arguments, "--method", "flat", "--format", "json").out)
    assert {row["method"] for row in ranked if row["note"]} == {"adaptive", "classical", "underlying"}
    assert (ranked[-1]["method"], ranked[-1]["verdict"]) == ("flat", "worse")


def test_settings_come_from_the_file_too(desk):
    desk.load("experience", small_book().experience)
    config = desk.write("r.toml", 'method = "flat"\n[backtest]\nfrom = 2021\nmethod = ["indicated", "flat"]\n')
    run = desk.backtest(config=config, through=2022)
    assert set(run.tables["backtest_scores"]["test_year"]) == {2021, 2022}
    assert set(run.tables["comparison_report"]["rate_set_2"]) == {"flat"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("years", "flags", "words"),
    [
        ([2020], [], "needs 2 policy years"),
        ([2020, 2021], ["--from", 2020], "needs 2 policy years"),
        ([2020, 2021], ["--from", 2030], "Choose from 2021"),
        ([2020, 2021], ["--through", 2020], "leaves no test year"),
        ([2020, 2021], ["--method", "adaptiv"], 'Did you mean "adaptive"'),
        ([2020, 2021], ["--method", "underlying"], "no underlying pure premium"),
    ],
)
def test_refusals(desk, years, flags, words):
    desk.load("experience", small_book(years=years).experience)
    outcome = desk.command("backtest", "--direct", *flags)
    assert (outcome.code, words in outcome.err) == (2, True)
    assert desk.value("select count(*) from result.backtest_scores") == 0


@pytest.mark.slow
def test_copies_of_a_year_or_a_part_add_no_evidence(bench):
    book = small_book(states=["A"])
    once = book.experience.query("policy_year == 2023")[["class_code", "policy_year", "payroll", "medical_losses"]]
    copies = pd.concat([once, once.assign(policy_year=2024)]).assign(copy_losses=lambda rows: rows["medical_losses"])
    p_values = []
    for experience in (once, copies):
        bench.clear()
        bench.load("experience", experience)
        for rate_set, rates in (("a", book.underlying), ("b", book.truth.query("policy_year == 2023"))):
            rates = rates.query("part == 'medical'")[["class_code", "part", "pure_premium"]]
            bench.load("rates", pd.concat([rates, rates.assign(part="copy")][: experience.shape[1] - 3]), name=rate_set)
        report = bench.compare("a", "b", sorted(set(experience["policy_year"]))).tables["comparison_report"]
        p_values += [*report["p_value"], *report["overall_p_value"]]
    assert len(p_values) == 6
    assert len(set(p_values)) == 1


def test_equal_rates_on_different_levels_show_no_difference(bench):
    book = small_book()
    bench.load("experience", book.experience)
    bench.load("rates", book.underlying, name="a")
    bench.load("rates", book.underlying.assign(pure_premium=book.underlying["pure_premium"] * 1.37), name="b")
    run = bench.compare("a", "b", 2023)
    assert set(run.tables["comparison_report"]["p_value"]) == {1}
    assert run.tables["comparison_report"]["better"].isna().all()
    assert "No difference in accuracy is shown" in run.summary


@pytest.mark.slow
def test_a_listing_is_back_tested_too(bench):
    book = listing()
    bench.load("exposure", book.exposure)
    bench.load("claims", book.claims)
    assert len(bench.backtest(methods=["classical"], **LEVELLED).tables["backtest_scores"]) == 6
