"""Olifiers: annuities, the three formulas and their approximations, and law amendments."""

import math

import numpy as np
import pandas as pd
import pytest
from helpers import asking, by_class, codes

from ratewright import flows
from ratewright.flows import InputError

WORKFORCE = "class_code,workers,payroll\na,200,10000000\n"
HEADER = "class_code,outcome,cases,weekly_wage,age,degree,weeks,spouse_age,children,child_age\n"
# A level force of mortality of .05 to age 199, at which annuities have a closed form.
LEVEL = "age,mortality\n" + "".join(f"{age},{1 - math.exp(-0.05)!r}\n" for age in range(200))
NO_INTEREST = {"interest": 0.0}


def life(force, years):
    return (1 - math.exp(-force * years)) / force


def priced(bench, casualties, **settings):
    bench.load("workforce", WORKFORCE)
    bench.load("life_table", LEVEL)
    bench.load("casualties", HEADER + "\n".join(casualties.split()))
    run = bench.rate("prospective", **{"annuities": NO_INTEREST, **settings})
    return run, run.tables["prospective_benefits"].query("law == 'current'").set_index("outcome")


def test_annuities_from_the_real_ssa_table(bench, shared):
    bench.load("life_table", shared / "data/ssa_life_male.csv")
    bench.load("workforce", WORKFORCE)
    bench.load("casualties", HEADER + "a,permanent,1,600,45,,,,,\n")
    table = (
        bench.rate("prospective", annuities={"interest": 0.023}).tables["annuities"].set_index("age").loc[[30, 45, 60]]
    )
    assert table["annuity_due"].tolist() == pytest.approx([28.7150, 23.3581, 16.8823], abs=6e-5)
    assert table["continuous"].tolist() == pytest.approx((table["annuity_due"] - 0.5).tolist(), abs=0.01)


def test_formula_1_by_hand(bench):
    law = {"burial": 5000, "weekly_maximum": 600, "child_share": 0.15, "death_weeks": 52 * 30}
    _, benefits = priced(bench, "a,death,2,1000,40,,,38,2,8 a,death,1,1000,20,,,,,", law=law)
    # For ten years, 600 a week while the spouse lives and 300 if not. Then 500 to the spouse for twenty more.
    weekly = 300 * 10 + 300 * life(0.05, 10) + 500 * (life(0.05, 30) - life(0.05, 10))
    death = benefits.loc["death"]
    assert death["pure_premium"] == pytest.approx(100 * (3 * 5000 + 2 * 52 * weekly) / 1e7)
    assert death["pure_premium"] == pytest.approx(100 * (3 / 200) * death["average_cost"] / 50_000)


def test_formulas_2_and_2a_by_hand(bench):
    annuities = NO_INTEREST | {"extra_mortality": 1.0}
    law = {"wage_share": 0.5, "permanent_weeks": 520, "weekly_minimum": 150}
    run, benefits = priced(
        bench, "a,permanent,1,1000,30,1,,,, a,permanent,3,200,50,0.2,,,,", law=law, annuities=annuities
    )
    exact = 52 * (500 * life(0.1, 10) + 3 * 0.2 * 150 * life(0.06, 10))
    approximate = 0.4 * 52 * (500 + 3 * 150) * life(0.05, 10)
    found = benefits.loc["permanent", ["pure_premium", "approximation_a", "error_a"]].tolist()
    assert found == pytest.approx([exact / 1e5, approximate / 1e5, approximate / exact - 1])
    parts = run.tables["prospective_pure_premiums"].set_index("part")["pure_premium"]
    assert parts["serious"] == pytest.approx(52 * 500 * life(0.1, 10) / 1e5)


def test_formulas_3_3a_and_3b_by_hand(bench):
    law = {"wage_share": 0.5, "waiting_days": 7, "retroactive_days": 28, "temporary_weeks": 20}
    _, benefits = priced(
        bench, "a,temporary,1,200,,0.5,4,,, a,temporary,1,400,,1,5,,, a,temporary,1,600,,1,50,,,", law=law
    )
    # The weeks paid are 3, 5 and 20.
    costs = [0.5 * 300 + 1000 + 6000, 2.5 / 3 * (300 + 1000 + 6000), 3 * 200 * 28 / 3]
    found = benefits.loc["temporary", ["pure_premium", "approximation_a", "approximation_b"]]
    assert found.tolist() == pytest.approx([cost / 1e5 for cost in costs])


def test_prospective_and_retrospective_agree_without_chance_deviation(bench):
    """Casualties occur exactly at their rates by age, and annuitants die exactly as the table says."""
    ages = np.arange(20, 65)
    workers, wages = 300.0 - 3 * ages, 400.0 + 9 * ages
    weeks = (np.arange(52 * 20) + 0.5) / 52
    paid_weeks = np.exp(-0.05 * weeks).sum()
    groups = pd.DataFrame({"class_code": "a", "age": ages, "weekly_wage": wages})
    kinds = [
        groups.assign(outcome="death", cases=workers * ages * 1e-5, spouse_age=ages, each=0.5 * wages * paid_weeks),
        groups.assign(outcome="permanent", cases=workers * 2e-3, degree=0.3, each=0.3 * 0.6 * wages * paid_weeks),
        groups.assign(outcome="temporary", cases=workers * 0.05, weeks=ages / 10, each=0.6 * wages * ages / 10),
    ]
    bench.load("casualties", pd.concat(kinds).eval("indemnity = cases * each"))
    bench.load("workforce", f"class_code,workers,payroll\na,{workers.sum()},{52 * workers @ wages}\n")
    bench.load("life_table", LEVEL)
    law = {"wage_share": 0.6, "permanent_weeks": 52 * 20, "death_weeks": 52 * 20}
    benefits = bench.rate("prospective", law=law, annuities=NO_INTEREST).tables["prospective_benefits"]
    assert benefits["pure_premium"].tolist() == pytest.approx(benefits["retrospective"].tolist(), rel=1e-6)
    assert benefits["error_a"].dropna().tolist() == pytest.approx([0, 0], abs=1e-12)


def test_a_raised_maximum_on_real_wages_and_durations(bench, shared):
    claims = pd.read_csv(shared / "data/ky_mi_claims.csv").assign(class_code="a", outcome="temporary")
    bench.load("casualties", claims, mapping={"weekly_wage": "prewage", "weeks": "durat"})
    bench.load("workforce", WORKFORCE)
    run = bench.rate("prospective", law={"weekly_maximum": 131, "waiting_days": 7}, amended_law={"weekly_maximum": 217})

    def cost(maximum):
        return sum(min(2 * c.prewage / 3, maximum) * max(c.durat - 1, 0) for c in claims.itertuples())

    factors = run.tables["law_amendment_factors"].set_index("part")["factor"]
    assert factors["non_serious"] == pytest.approx(cost(217) / cost(131), rel=1e-12)
    assert 1.2 < factors["non_serious"] < 217 / 131


@pytest.mark.slow
def test_its_results_load_into_the_revision(desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\nb,1,100,4\nb,2,100,6\na,2,0,0\n")
    priced(desk, "a,temporary,10,900,,,10,,,")
    law, bill = (
        desk.write("law.toml", 'accepted.means_for_cases = "One case."\n[law]\nweekly_maximum = 400'),
        desk.write("b.toml", "[law]\nweekly_maximum = 500"),
    )
    assert desk.command("rate", "prospective", "--config", law, "--amended", bill, "--direct").code == 0
    desk.load("factors", desk.db, table="latest.law_amendment_factors")
    desk.load("prospective", desk.db, table="latest.prospective_pure_premiums")
    run = desk.revise()
    assert by_class(run) == pytest.approx({"a": 0.4, "b": 5 * 1.25})
    assert "unused_input" not in codes(run)
    assert flows.explain("a", desk.db).set_index("step")["note"]["complement"] == "prospective"
    assert flows.verify(2, desk.db).tables == 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("casualties", "settings", "message"),
    [
        ("a,permanent,1,500,30,1.5,,,,", {}, 'line 2: degree "1.5" is above 1'),
        ("a,permanent,1,500,30,-0.1,,,,", {}, "line 2: degree .* is negative"),
        ("a,maimed,1,500,30,1,,,,", {}, "Write one of death, permanent, temporary"),
        ("a,permanent,1,500,250,1,,,,", {}, "age is outside the life table.*item 2"),
        ("a,death,1,500,30,,,250,,", {}, "spouse_age is outside"),
        ("a,death,1,500,30,,,0,,", {}, "spouse is under 10"),
        ("a,permanent,1,500,,1,,,,", {}, "age is needed"),
        ("a,temporary,1,500,30,1,,,,", {}, "weeks is needed"),
        ("a,death,1,500,30,,,,2,", {}, "child_age is needed"),
        ("z,death,1,500,30,,,,,", {}, "class_code z.*load workforce"),
        ("a,death,1,500,30,,,,,", {"annuities": {"table_year": 1999}}, "no table for 1999"),
        ("a,death,1,500,30,,,,,", {"law": {"weekly_minimum": 9, "weekly_maximum": 5}}, "weekly_minimum is above"),
    ],
)
def test_refusals(bench, casualties, settings, message):
    with pytest.raises(InputError, match=message):
        priced(bench, casualties, **settings)


def test_an_amendment_inherits_each_allowance_and_says_what_its_factors_would_replace(bench):
    bench.load("experience", "class_code,policy_year,payroll,medical_losses\na,1,100,4\n")
    bench.load("factors", "policy_year,part,kind,factor\n1,medical,law_amendment,1.3\n")
    laws = {"law": {"medical_allowance": 100}, "amended_law": {"medical_allowance": {"temporary": 150}}}
    run, _ = priced(bench, "a,temporary,1,900,,-,10,,, a,death,1,900,-,,,-,-,-", **laws)
    assert run.tables["casualty_costs"].query("law == 'current'")["cost"].tolist() == pytest.approx([6000, 0])
    assert run.tables["law_amendment_factors"].set_index("part")["factor"]["medical"] == 1.25
    assert "would replace" in " ".join(run.findings.query("code == 'factors_not_ready'")["message"])
    run = bench.rate("prospective", name="Bill 7", **laws)
    assert (
        set(run.tables["law_amendment_factors"]["kind"]),
        "would replace" in " ".join(run.findings.query("code == 'factors_not_ready'")["message"]),
    ) == (
        {"law_bill_7"},
        False,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cases", "law", "warns"),
    [
        (50, {"weekly_maximum": 700}, True),
        (50, {"waiting_days": 7}, True),
        (50, {}, False),
        (1, {"waiting_days": 7}, False),
    ],
)
def test_means_that_stand_for_cases_are_questioned_where_the_law_is_not_linear(bench, cases, law, warns):
    bench.load("workforce", "class_code,workers,payroll\na,100,5000000\n")
    bench.load("casualties", f"class_code,outcome,weekly_wage,weeks,cases\na,temporary,970,2.5,{cases}\n")
    assert ("means_for_cases" in codes(bench.rate("prospective", amended_law=law))) == warns


@pytest.mark.medium
def test_means_and_deaths_with_no_dependants_are_asked_about_until_the_cases_are_listed(bench):
    law, bench.answers = {"weekly_maximum": 600, "waiting_days": 0}, {}
    bench.load("workforce", "class_code,workers,payroll\na,100,5000000\n")
    header = "class_code,outcome,weekly_wage,weeks,cases\n"
    for rows, question in (
        ("a,temporary,900,10,2", lambda: asking("means_for_cases")),
        ("a,death,900,,1", lambda: asking("no_dependants")),
    ):
        bench.load("casualties", header + rows)
        with question():
            bench.rate("prospective", law=law)
    bench.load("casualties", header + "a,temporary,600,10,1\na,temporary,1200,10,1")
    # The benefits are two thirds of 600, and the maximum.
    costs = bench.rate("prospective", law=law).tables["casualty_costs"]
    assert costs["cost"].sum() == pytest.approx(10 * (400 + 600), rel=0.01)
