"""The indication with the features beside it: the class rates, loss runs, laws, and the audit commands."""

from functools import partial

import loss_runs
import numpy as np
import pandas as pd
import pytest
from helpers import by_class
from indications import AS_IT_IS, IN_A_FILE, SMALL, level, load_small, premium, triangle, warnings_of
from plain_book import PlainBook

from ratewright import flows
from ratewright.exhibits.terminal.summary import overall_change
from ratewright.flows.running.questions import questions_in

YEARS, WAGES, COSTS, LAE, EXPENSES = range(2020, 2025), 1.04, 1.07, 0.12, 0.25
COSTS_IN_2020, REPORTED = {"A": 1.0, "B": 3.0}, [0.5, 0.8, 0.9, 1.0, 1.0]
# Benefits rise 10% for policies from 2023. The new policies are those of 2026.
TRUE_RATES = {
    code: cost * 1.1 * (COSTS / WAGES) ** 6 * (1 + LAE) / (1 - EXPENSES) for code, cost in COSTS_IN_2020.items()
}
TREND = {"annual": COSTS - 1, "payroll": WAGES - 1, "effective_date": "2026-01-01"}
CHANGES = "date,kind,change,applies_to\n2023-01-01,benefit,0.1,new_policies\n2022-01-01,rate,0.25,new_policies"


def known_book():
    """Each class's payroll, and its losses at every report."""
    return pd.DataFrame(
        {"class_code": code, "policy_year": year, "report": k + 1, "payroll": 1e8 * WAGES ** (year - 2020)}
        | {"losses": 1e6 * cost * COSTS ** (year - 2020) * (1.1 if year >= 2023 else 1) * REPORTED[k]}
        for code, cost in COSTS_IN_2020.items()
        for year in YEARS
        for k in range(2025 - year)
    )


def load_known(bench, losses, with_premium):
    book = known_book()
    latest = book.drop_duplicates(["class_code", "policy_year"], keep="last")
    bench.load("underlying", "class_code,pure_premium\nA,1.2\nB,3.6")
    bench.load("changes", CHANGES)
    if losses == "claims":
        bench.load("exposure", latest[["class_code", "policy_year", "payroll"]])
        claims = book.assign(claim_id=book["class_code"] + book["policy_year"].astype(str), incurred=book["losses"])
        bench.load("claims", claims.drop(columns=["payroll", "losses"]))
    else:
        bench.load("experience", latest.drop(columns="report"))
        bench.load(
            "factors",
            "policy_year,part,kind,factor\n" + "\n".join(f"{y},total,ldf,{1 / REPORTED[2024 - y]}" for y in YEARS),
        )
    if losses == "triangles":
        bench.load(
            "triangles", triangle(book.assign(age=12 * book["report"]).groupby(["policy_year", "age"])["losses"].sum())
        )
    if with_premium:
        bench.load(
            "premium",
            premium({y: 4.8e6 * WAGES ** (y - 2020) / (1 - EXPENSES) / (1.25 if y < 2022 else 1) for y in YEARS}),
        )


def known_settings(with_premium, annual=TREND["annual"]):
    return {
        "method": "indicated",
        "trend": TREND | {"annual": annual},
        "rate_level": {"lae": LAE, "full_credibility": 10}
        | ({"variable_expense": 0.2, "profit": 0.05} if with_premium else {}),
        "rates": {"change": "indicated", "expense_ratio": EXPENSES},
    }


@pytest.mark.slow
@pytest.mark.parametrize("with_premium", [False, True])
@pytest.mark.parametrize(("losses", "annual"), [("claims", 0.07), ("experience", "fitted"), ("triangles", 0.07)])
@pytest.mark.one_in(3)
def test_development_trend_benefits_and_expenses_each_enter_once(bench, losses, annual, with_premium):
    load_known(bench, losses, with_premium)
    settings = known_settings(with_premium, annual)
    result = bench.revise(**settings)
    assert {
        code: cost / (1 - EXPENSES) for code, cost in by_class(result, "loss_cost", "rates").items()
    } == pytest.approx(TRUE_RATES)
    assert by_class(result, "rate", "rates") == {code: round(rate, 2) for code, rate in TRUE_RATES.items()}
    # The classes' own pure premiums lack only the loss adjustment expense.
    assert result.tables["rates"]["level_factor"].tolist() == pytest.approx([1 + LAE] * 2)
    assert overall_change(result.tables["rates"]) == pytest.approx(
        level(bench.indicate(**settings))["indicated_change"]
    )
    assert not warnings_of(result)


@pytest.mark.slow
@pytest.mark.parametrize("with_premium", [False, True])
def test_two_provisions_for_expenses_must_agree(bench, with_premium):
    load_known(bench, "experience", with_premium)
    settings = known_settings(with_premium)
    with pytest.raises(flows.InputError, match="They are the same provision"):
        bench.revise(**settings | {"rate_level": settings["rate_level"] | {"variable_expense": 0.3}})


@pytest.mark.long
def test_payroll_tells_whether_the_premium_has_expenses_in_it(bench):
    load_known(bench, "experience", True)
    settings = known_settings(False)
    unstated = by_class(bench.revise(**settings | {"rates": {}}), "loss_cost", "rates")
    assert unstated == pytest.approx({code: rate * (1 - EXPENSES) for code, rate in TRUE_RATES.items()})
    for times, basis in ((1 / (1 - EXPENSES), "rates"), (1, "loss_costs"), (1.11, None)):
        amounts = {y: times * 4.8e6 * WAGES ** (y - 2020) / (1.25 if y < 2022 else 1) for y in YEARS}
        bench.load("premium", premium(amounts))
        if basis is None:
            assert "premium_basis" in [one.code for one in questions_in(bench.revise(**settings).findings)]
        else:
            result = bench.revise(**settings)
            assert result.tables["rate_level_sources"]["premium_basis"].item() == basis
            assert by_class(result, "rate", "rates") == {code: round(rate, 2) for code, rate in TRUE_RATES.items()}


def test_a_new_class_is_in_neither_the_losses_nor_the_premium(bench):
    bench.load("experience", "state,class_code,policy_year,payroll,losses\nNY,A,2023,1000,12\nNY,NEW,2023,500,90")
    bench.load("underlying", "class_code,pure_premium\nA,1")
    assert level(bench.indicate())["indicated_change"] == pytest.approx(0.2)
    load_small(bench)  # they name no state, and the book has only one
    assert level(bench.indicate())["loss_ratio"] == pytest.approx(1152 / 1800)


def test_undeveloped_experience_is_questioned(bench):
    bench.load(
        "experience", known_book().drop_duplicates(["class_code", "policy_year"], keep="last").drop(columns="report")
    )
    bench.load("underlying", "class_code,pure_premium\nA,1\nB,3")
    assert "undeveloped_level" in warnings_of(bench.indicate())


def test_a_loss_run_needs_no_new_file(bench):
    rows = loss_runs.dated()
    bench.load("claims", rows)
    bench.load("exposure", loss_runs.exposure())
    bench.load("underlying", "class_code,pure_premium\n5403,8\n8810,4")
    result = bench.indicate(trend={"annual": 0.0})
    assert level(result)["loss_ratio"] == pytest.approx(sum(loss_runs.true_costs(rows).values()) / 12)
    assert level(result)["claims"] == rows["claim_id"].nunique()
    paid = result.tables["ultimates"].query("basis == 'paid'")["ultimate"].sum()
    assert paid == pytest.approx(4e4 * sum(loss_runs.true_costs(rows, [["paid_indemnity", "paid_medical"]]).values()))
    assert result.tables["rate_level_sources"]["year_basis"].item() == "accident"


@pytest.mark.slow
def test_a_law_priced_by_the_classes_parts_reaches_the_triangles(bench):
    bench.load(
        "experience",
        "class_code,policy_year,payroll,serious_losses,non_serious_losses,medical_losses\nA,2023,9000,30,10,60",
    )
    bench.load("triangles", pd.concat([triangle(part="indemnity", times=0.4), triangle(part="medical", times=0.6)]))
    bench.load("premium", premium())
    bench.load(
        "factors",
        "policy_year,part,kind,factor\n" + "\n".join(f"{y},serious,law_amendment,1.2" for y in (2021, 2022, 2023)),
    )
    assert level(bench.indicate())["loss_ratio"] == pytest.approx(1152 / 1800 * (0.4 * 1.15 + 0.6))
    with pytest.raises(flows.InputError, match='names pieces of the triangles\' part "indemnity"'):
        bench.indicate(trend={"annual": {"serious": 0.05}})


@pytest.mark.long
def test_payroll_is_trended_with_the_losses(bench):
    """Payroll and losses both grow 4% a year, so the true change is 0."""
    rows = [("A", year, 1e8 * 1.04 ** (year - 2020), 1e6 * 1.04 ** (year - 2020)) for year in YEARS]
    bench.load("experience", pd.DataFrame(rows, columns=["class_code", "policy_year", "payroll", "losses"]))
    bench.load("underlying", "class_code,pure_premium\nA,1")

    bench.answers = {}

    def revised(**trend):
        try:
            result = bench.revise(method="indicated", trend=trend | {"effective_date": "2026-01-01"})
        except flows.InputError as error:
            return "asked" if "wages_unmatched" in str(error) else error
        return round(overall_change(result.tables["rates"]), 3)

    assert revised(annual=0.04, payroll=0.04) == revised(annual="fitted", payroll=0.01) == 0
    for level_year, without_payroll_trend in ((2026, 0), (2024, "asked")):
        factors = [f"{year},payroll,wage_level,{1.04 ** (level_year - year)}" for year in YEARS]
        bench.load("factors", "\n".join(["policy_year,part,kind,factor", *factors]))
        assert revised(annual="fitted") == revised(annual=0.04, payroll=0.04) == 0
        assert revised(annual=0.04) == without_payroll_trend
    assert revised() == "asked"


def pieces(desk, first, second):
    lines = flows.diff(first.run_id, second.run_id, desk.db)
    found = lines[lines["what"] == "movement"].set_index("name")["change"].astype(float)
    assert found.sum() == pytest.approx(level(second)["indicated_change"] - level(first)["indicated_change"])
    return found[found != 0].to_dict()


@pytest.mark.slow
def test_diff_puts_each_cause_in_its_own_piece(desk):
    desk.indicate = partial(desk.indicate, rates={"change": "indicated"})
    first = load_small(desk).indicate(**AS_IT_IS)
    ratio = 1152 / 1800
    assert pieces(desk, first, desk.indicate(**AS_IT_IS | {"development": {"tail": 1.1}})) == pytest.approx(
        {"development": 0.1 * ratio}
    )
    assert pieces(desk, first, desk.indicate(**AS_IT_IS | {"trend": {"annual": 0.05, "payroll": 0.01}})).keys() == {
        "trend"
    }

    shorter = pieces(desk, first, desk.indicate(**AS_IT_IS | {"years": 2}))
    assert shorter == pytest.approx({"period": (396 + 576) / 1500 - ratio})
    others = {"years": 2, "trend": {"annual": 0.05}, "rate_level": {"credibility": 0.5}}
    assert pieces(desk, first, desk.indicate(**AS_IT_IS | others))["period"] == pytest.approx(shorter["period"])

    # A year on, 2023 has developed 10% more than was foreseen, and 2024 is new.
    later = SMALL | {(2021, 48): 180, (2022, 36): 396, (2023, 24): 528, (2024, 12): 100}
    desk.load(
        "triangles",
        pd.concat([triangle(later, part=part, times=0.5) for part in ("indemnity", "medical")] + [triangle(later)]),
    )
    desk.load("premium", premium({2024: 700}))
    desk.load("changes", "date,kind,change\n2026-01-01,benefit,0.2\n2025-01-01,rate,0.5", accept="Meant.")
    stated = {"rate_level": {"lae": 0.1, "credibility": 1}, "accepted": {"far_from_current": "Meant."}}
    second, developed = desk.indicate(**AS_IT_IS | stated), (1152 + 57.6) / 1800
    assert pieces(desk, first, second) == pytest.approx(
        {
            "development": developed - ratio,
            "benefits": 0.2 * developed,
            "rate_changes": -0.4 * developed,
            "expenses": 0.08 * developed,
            "new_experience": 0.88 * ((1209.6 + 100 * 1008 / 600 * 1.2) / 2500 - developed),
        }
    )
    told = desk.command("diff", first.run_id, second.run_id).out
    assert "The indicated change moved from -36.00% to" in told
    assert "development       +3.20" in told


@pytest.mark.long
def test_diff_takes_paid_losses_for_development_and_only_a_new_limit_for_large_losses(desk):
    """Three fifths of each claim is paid until it closes. Both bases reach the same ultimate, under any limit."""
    book = PlainBook()
    paid = book.claims["incurred"] * np.where(book.claims["status"] == "Open", 0.6, 1)
    desk.load("exposure", book.exposure)
    desk.load("claims", book.claims.assign(paid=paid))
    desk.load("underlying", book.underlying)
    desk.load("excess_ratios", "loss_limit,excess_ratio\n200000,0.02\n400000,0.01")

    def indicate(basis, limit, tail=1.0):
        own = {"development": {"tail": tail, "basis": basis}, "claims": {"claim_limit": limit}}
        return desk.indicate(**AS_IT_IS | own, rates={"change": "indicated"})

    first = indicate("incurred", 200_000)
    moved = pieces(desk, first, indicate("paid", 200_000, 1.1))
    assert moved == pytest.approx({"development": 0.1 / 0.98})
    moved = pieces(desk, first, indicate("paid", 400_000, 1.1))
    assert moved == pytest.approx({"development": 0.1 / 0.98, "large_losses": 1.1 / 0.99 - 1.1 / 0.98})


@pytest.mark.slow
def test_an_indication_is_previewed_audited_and_verified_like_any_run(desk):
    before = load_small(desk).db.read_bytes()
    assert "PROVISIONAL" in desk.command("indicate", "--preview").out
    config = desk.write("answers.toml", IN_A_FILE + '\nrates.change = "indicated"')
    previewed = desk.command("indicate", "--preview", "--config", config, "--format", "csv")
    assert previewed.frame["indicated_change"].item() == pytest.approx(1152 / 1800 - 1)
    assert desk.db.read_bytes() == before
    assert desk.command("indicate", "--direct", "--strict", "--config", config).code == 1
    selections = [{"year": 2023, "method": "cape_cod", "reason": "Young."}]
    run_id = desk.indicate(config=config, rate_level={"selections": selections}).run_id
    assert "triangle_factors" in desk.command("audit", run_id).out
    desk.load("premium", premium({2023: 5}))
    assert desk.command("verify", run_id).code == 0
    desk.sql("update result.ultimates set ultimate = ultimate + 1 where policy_year = 2022")
    assert "stage ultimates" in desk.command("verify", run_id).err
