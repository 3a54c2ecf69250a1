"""The review of reasonableness is silent on a sound book, and catches each fault that is planted in it."""

import json

import pandas as pd
import pytest
from known_truth import known_book

from ratewright.actuarial.synthetic.books import synthetic_book

UNTIL = "review"
SOUND = synthetic_book(5, states=["A"], classes=40, years=range(2020, 2025), median_payroll=4e7)
BY_SIZE = SOUND.experience.groupby("class_code")["payroll"].sum().sort_values().index
SMALL, LARGE = BY_SIZE[0], BY_SIZE[-5]


def warnings(run):
    return run.findings.query("severity != 'note'").drop_duplicates("code").set_index("code")


def scaled(rows, what, by):
    return rows.assign(**{name: rows[name] * by for name in rows if name.endswith(what)})


def factors(kind, values):
    return pd.DataFrame({"policy_year": range(2020, 2025), "part": "medical", "kind": kind, "factor": values})


def two_coverages(rows):
    half = scaled(rows, ("payroll", "losses", "claims"), 0.5)
    return pd.concat([half.assign(coverage="state"), half.assign(coverage="federal")])


ROWS, YEAR, CLASS = SOUND.experience, SOUND.experience["policy_year"], SOUND.experience["class_code"]
REPORTED = YEAR.map({2020: 0.98, 2021: 0.95, 2022: 0.9, 2023: 0.8, 2024: 0.6})
FAULTS = {
    "payroll in thousands": ("losses_exceed_payroll", "experience", scaled(ROWS, "payroll", 1e-3)),
    "a year's payroll in thousands": (
        "losses_exceed_payroll",
        "experience",
        scaled(ROWS, "payroll", 1e-3 ** (YEAR == 2021)),
    ),
    "a class's payroll in thousands": (
        "losses_exceed_payroll",
        "experience",
        scaled(ROWS, "payroll", 1e-3 ** (CLASS == LARGE)),
    ),
    "losses in thousands": ("losses_tiny", "experience", scaled(ROWS, "losses", 1e-3)),
    "a year without losses": ("year_without_losses", "experience", scaled(ROWS, ("losses", "claims"), YEAR != 2022)),
    "no development": ("undeveloped_level", "experience", scaled(ROWS, "losses", REPORTED)),
    "a percentage": ("implausible_factor", "factors", factors("development", [1, 1.02, 105, 110, 125])),
    "a change for a factor": ("implausible_factor", "factors", factors("law", [0.03, 0.03, 1, 1, 1])),
    "factors in reverse": ("implausible_factor", "factors", factors("ldf", [1.5, 1.2, 1.1, 1.05, 1])),
    "a slipped decimal": (
        "one_year_makes_rate",
        "experience",
        scaled(ROWS, "losses", 100 ** ((CLASS == LARGE) & (YEAR == 2022))),
    ),
    "manual rates": ("far_from_current", "underlying", scaled(SOUND.underlying, "pure_premium", 1.6)),
    "another class's national": (
        "far_move",
        "national",
        scaled(SOUND.underlying, "pure_premium", 30 ** (SOUND.underlying["class_code"] == SMALL)),
    ),
}


@pytest.mark.medium
@pytest.mark.parametrize("experience", [ROWS, two_coverages(ROWS)], ids=["one coverage", "coverages alike"])
def test_a_sound_book_has_no_warning(bench, experience):
    bench.load("experience", experience)
    bench.load("underlying", SOUND.underlying)
    assert warnings(bench.revise()).empty
    run = bench.revise(method="classical")
    assert warnings(run).empty
    assert "no_national" in set(run.findings["code"])


@pytest.mark.slow
@pytest.mark.parametrize(("code", "kind", "faulty"), FAULTS.values(), ids=FAULTS)
@pytest.mark.one_in(4)
def test_a_planted_fault_is_caught_with_its_money(bench, code, kind, faulty):
    for name, rows in ({"experience": ROWS, "underlying": SOUND.underlying} | {kind: faulty}).items():
        bench.load(name, rows)
    found = warnings(bench.revise(method="classical")).loc[code]
    assert found["money"] > 0
    assert ". " in found["message"]  # what is wrong, and then what was seen or what to do


def test_the_money_of_a_lost_year_is_what_the_others_suggest(bench):
    bench.load("experience", "class_code,policy_year,payroll,losses\na,1,1000,10\na,2,3000,50\na,3,2000,0\n")
    assert bench.revise().findings.set_index("code")["money"]["year_without_losses"] == 30


@pytest.mark.slow
def test_one_claim_that_makes_a_rate_is_named_until_it_is_limited(bench):
    book = known_book()
    claims = book.inputs["claims"]
    claims.loc[claims["claim_id"] == 1, "indemnity"] += 20e6
    book.load(bench)
    found = warnings(bench.revise(method="indicated"))
    assert json.loads(found["classes"]["one_claim_makes_rate"]) == ["0001"]
    assert found["money"]["one_claim_makes_rate"] == pytest.approx(20.2e6)
    # Without the 20 million, the class has twenty units of 299,600.
    assert "claim 1 of 2020 accounts for about 78% of the rate" in found["message"]["one_claim_makes_rate"]
    assert "one_year_makes_rate" not in found.index
    limited = bench.revise(method="indicated", claims={"claim_limit": 200_000})
    assert "one_claim_makes_rate" not in set(limited.findings["code"])


@pytest.mark.medium
@pytest.mark.parametrize(("losses", "severity"), [(100_000, "warning"), (24_000, "note")])
def test_a_thin_class_among_credible_ones_is_its_own_complement(bench, losses, severity):
    rows = [f"{code},{year},1e8,1e6" for code in "abc" for year in (1, 2, 3)]
    rows += [f"thin,{year},2e6,{losses}" for year in (1, 2, 3)]
    bench.load("experience", "\n".join(["class_code,policy_year,payroll,losses", *rows]))
    bench.load("national", "class_code,pure_premium\na,1\nb,1\nc,1\nthin,1\n")
    run = bench.revise(method="classical", standards={"total": 2e6})
    thin = run.tables["pure_premiums"].set_index("class_code").loc["thin"]
    assert (thin["credibility"], thin["selected"]) == (0, pytest.approx(losses / 20_000))
    found = run.findings.set_index("code").loc["own_complement"]
    due = (9e6 + 3 * losses) * 6 / 906
    assert (found["severity"], found["money"]) == (severity, pytest.approx(3 * losses - due))


def test_a_year_that_reaches_its_own_rate_through_the_national_pure_premium_is_caught(bench):
    rows = [f"{state},big,{year},1e8,2e6,400" for state in "AB" for year in (1, 2, 3)]
    rows += ["A,rare,1,1e5,0,0", "A,rare,2,1e5,250000,1", "A,rare,3,1e5,0,0", "B,rare,3,1000,0,0"]
    bench.load("experience", "\n".join(["state,class_code,policy_year,payroll,losses,claims", *rows]))
    run = bench.revise(method="classical", state="A", standards={"total": 1e9})
    assert run.tables["pure_premiums"].set_index("class_code")["credibility"]["rare"] == 0
    assert json.loads(warnings(run)["classes"]["one_year_makes_rate"]) == ["rare"]
