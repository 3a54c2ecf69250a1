"""How questions are put, answered and accepted, and what they stop."""

import json

import pytest
from helpers import asking, by_class, codes
from plain_book import COSTS, File, PlainBook, changes, factors, load_files, moved, movements, times

from ratewright import flows
from ratewright.settings import read_settings

BOOK = PlainBook()
ROWS, YEAR = BOOK.experience, BOOK.experience["policy_year"]
QUICK = {"method": "indicated", "chance": {"trials": 200}}


def without_payroll(code, *years):
    return times(ROWS, "payroll", ~((ROWS["class_code"] == code) & YEAR.isin(years)))


@pytest.mark.slow
def test_questions_stop_what_gives_rates_and_a_preview_or_a_test_goes_on(desk):
    desk.load("experience", without_payroll("5190", 2021))
    desk.load("underlying", BOOK.underlying)
    desk.load("changes", "date,kind,change\n2026-01-01,rate,0.05")
    settings = QUICK | {"trend": {"effective_date": "2026-01-01"}}
    with pytest.raises(flows.QuestionError) as stopped:
        desk.revise(**settings)
    first, second = stopped.value.questions
    assert (first.code, second.code, second.money) == ("late_rate_change", "losses_without_payroll", 800_000)
    assert second.answers[1].line == 'experience.without_payroll = "leave_out"'
    assert desk.command("indicate", "--direct").code == 2
    assert desk.value("select count(*) from audit.publications") == 0

    preview = desk.revise(preview=True, **settings)
    assert preview.questions == [first, second]
    assert (
        preview.summary.index("late_rate_change")
        < preview.summary.index("PROVISIONAL")
        < preview.summary.index("Rates")
    )
    assert desk.command("backtest", "--direct", "--method", "flat").code == 0

    lines = "\n".join(["[trend]", 'effective_date = "2026-01-01"', first.answers[0].line, second.answers[1].line])
    run = desk.revise(config=desk.write("answers.toml", lines), **QUICK)
    assert by_class(run, "rate", "rates") == COSTS


@pytest.mark.slow
def test_an_acceptance_covers_only_what_was_seen_when_it_was_given(bench):
    def published(rows, reason="Its payroll is in another class."):
        bench.load("experience", rows)
        return bench.publish(accepted={"losses_without_payroll": reason}, **QUICK)

    bench.answers = {}
    for _ in range(2):
        found = published(without_payroll("5190", 2021)).findings.dropna(subset="accepted")
        assert found[["severity", "policy_years"]].to_numpy().tolist() == [["warning", "[2021]"]]
    more = times(without_payroll("5190", 2021), "losses", 1 + ((ROWS["class_code"] == "5190") & (YEAR == 2021)))
    for rows in (without_payroll("5190", 2022), without_payroll("0917", 2021), more):
        with asking("losses_without_payroll") as asked:
            published(rows)
        assert "was given for what run 1 saw" in asked[0].message
    assert published(without_payroll("5190", 2022), "So is that of 2022.").run_id


def test_a_question_about_a_file_leaves_the_earlier_rows_and_can_be_accepted(desk):
    desk.load("experience", ROWS[:10])
    other, held = desk.write("other.csv", ROWS[10:]), "select count(*) from input.experience"
    refused = desk.command("load", "experience", other)
    assert (refused.code, "--append" in refused.err, desk.value(held), len(flows.loads(desk.db))) == (2, True, 10, 1)
    assert "A load would stop to ask" in desk.command("load", "experience", other, "--dry-run").out
    assert desk.command("load", "experience", other, "--accept", "...").code == 2
    assert desk.command("load", "experience", other, "--accept", "The first file was a mistake.").code == 0
    assert desk.value("select accepted from audit.load_findings where code = 'rows_replaced'").startswith("The first")


def test_an_answer_holds_under_any_heading_but_not_twice(desk):
    text = "[development.selected]\ntotal = [1.5]\ntrend.annual = 0.02\n"
    text += 'accepted.no_tail = "Seen."\n[trend]\npayroll = 0.01\n'
    settings = read_settings(desk.write("a.toml", text))
    assert (settings.trend.annual, settings.trend.payroll, settings.accepted) == (0.02, 0.01, {"no_tail": "Seen."})
    assert settings.development.selected == {"total": [1.5]}
    with pytest.raises(flows.InputError, match=r'"trend\.annual" is set twice'):
        read_settings(desk.write("b.toml", text + "annual = 0.03"))


@pytest.mark.long
def test_dormant_classes_and_coverages_are_explained_filed_adopted_and_verified(desk):
    federal = times(ROWS[ROWS["class_code"] == "6217"], "losses", 2).assign(coverage="federal")
    desk.load("experience", ROWS.assign(coverage="state").merge(federal, how="outer"))
    desk.load(
        "underlying", "class_code,pure_premium\n" + "".join(f"{k},{v / 1.1}\n" for k, v in COSTS.items()) + "5551,9"
    )
    right = COSTS | {"5551": 9.9, "6217 federal": 14}
    assert by_class(desk.revise(rates={"swing": 0.02}, **QUICK), "rate", "rates") == right
    assert flows.explain("5551", db=desk.db)["value"].iloc[-1] == 9.9
    for words in (["verify"], ["report", "--out", "r.html", "--out", "r.xlsx"], ["filing", "--out", "f"], ["adopt", 1]):
        assert (outcome := desk.command(*words)).code == 0, outcome.err
    adopted = desk.sql("from input.underlying").set_index("class_code")["pure_premium"].astype(float)
    assert adopted.to_dict() == pytest.approx(right)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["renumbered twice", "renumbered, with no dates", "from July", "named by its end"])
@pytest.mark.one_in(2)
def test_the_claims_show_how_they_are_read(bench, form):
    claims, bench.answers = BOOK.claims.assign(policy_year=BOOK.years), {}
    valued = claims["valuation_date"]
    if form.startswith("renumbered"):
        claims["claim_id"] += (valued > "2022").astype(str) + (valued > "2024").astype(str)
        claims = claims.drop(columns="accident_date") if "no dates" in form else claims
    else:
        months = 6 if form == "from July" else -6
        claims = moved(claims, months, "accident_date", "valuation_date")
    load_files(bench, [File("exposure", BOOK.exposure), File("claims", claims)])
    run = bench.revise(method="indicated", trend={"annual": 0.0})
    assert by_class(run, "rate", "rates") == COSTS
    assert codes(run) & {"claims_vanished", "year_start"}
    assert sorted(run.tables["experience_sources"]["age"]) == [12, 24, 36, 48, 60]


@pytest.mark.long
def test_what_the_claims_showed_is_recorded_and_verifies(desk):
    desk.load("exposure", BOOK.exposure)
    desk.load("claims", movements(BOOK.claims))
    assert by_class(desk.revise(**QUICK), "rate", "rates") == COSTS
    assert json.loads(desk.value("select settings from audit.runs"))["claims"]["amounts"] == "movements"
    assert flows.verify(db=desk.db).is_recomputed


@pytest.mark.slow
@pytest.mark.parametrize(
    "inputs",
    [
        {"experience": BOOK.reported, "claims": BOOK.claims},
        {"experience": BOOK.reported, "claims": BOOK.claims, "exposure": BOOK.exposure},
        {"experience": ROWS, "claims": BOOK.claims},
        {
            "experience": BOOK.reported,
            "factors": BOOK.factors.assign(kind="incurred_ldf").merge(
                times(BOOK.factors, "factor", 1.5).assign(kind="paid_ldf"), how="outer"
            ),
        },
        {"experience": BOOK.reported, "triangles": BOOK.triangles, "underlying": BOOK.underlying[:3]},
    ],
    ids=["summary and loss run", "with exposure", "summary at ultimate", "two bases", "a class with no current cost"],
)
@pytest.mark.one_in(3)
def test_the_inputs_decide_what_develops_the_experience(bench, inputs):
    bench.answers = {}
    load_files(bench, [File(*pair) for pair in ({"underlying": BOOK.underlying} | inputs).items()])
    assert by_class(bench.revise("review", method="indicated", rate_level={"credibility": 1}), "rate", "rates") == COSTS


@pytest.mark.slow
@pytest.mark.parametrize("ratios", [False, True])
def test_a_load_for_large_losses_is_applied_once(bench, ratios):
    """Only the claims of class 6217 reach the limit, and are cut from 116,667 to 100,000."""
    files = {"exposure": BOOK.exposure, "claims": BOOK.claims[BOOK.claims["class_code"] == "6217"]}
    files |= {"factors": factors("excess_loss_factor", 7 / 6)}
    files |= {"excess_ratios": f"loss_limit,excess_ratio\n100000,{1 / 7}"} if ratios else {}
    load_files(bench, [File(*pair) for pair in files.items()])
    assert by_class(bench.revise(method="indicated", claims={"claim_limit": 1e5}))["6217"] == pytest.approx(7)


@pytest.mark.slow
def test_a_law_that_is_given_as_a_change_and_as_a_law_amendment_factor_counts_once(bench):
    files = {"experience": ROWS, "underlying": BOOK.underlying, "factors": factors("law amendment", 1.1)}
    load_files(bench, [File(*pair) for pair in (files | {"changes": changes(("2025-01-01", "benefit", 0.1))}).items()])
    assert by_class(bench.revise(method="indicated"), "change", "rates") == pytest.approx(dict.fromkeys(COSTS, 0.1))


@pytest.mark.slow
def test_claims_under_another_spelling_or_renumbered_movements_are_asked_about(bench):
    bench.answers, claims = {}, BOOK.claims
    spelt = claims.assign(state=claims["class_code"].map({"0917": "Ohio"}).fillna("OH"))
    load_files(bench, [File("exposure", BOOK.exposure.assign(state="OH")), File("claims", spelt)])
    with asking("unused_state"):
        bench.revise()
    renumbered = claims.assign(claim_id=claims["claim_id"] + (claims["valuation_date"] > "2023").astype(str))
    load_files(bench, [File("exposure", BOOK.exposure), File("claims", movements(renumbered))])
    with asking("claims_appeared"):
        bench.revise(claims={"amounts": "movements"})
