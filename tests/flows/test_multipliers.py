"""A bureau's loss costs, adopted with each company's multiplier."""

import random

import pandas as pd
import pytest
from groups import (
    BEFORE,
    DAYS,
    RULES,
    drawn_costs,
    drawn_policies,
    editions,
    exact,
    lcm,
    minimum_of,
    of_companies,
    premium_of,
    rounded,
)
from helpers import asking
from plain_book import COSTS, YEARS, File, PlainBook, load_files, times

from ratewright.errors import InputError

BOOK = PlainBook()
POLICIES = pd.DataFrame({"risk_id": list("abcd"), "class_code": list(COSTS), "payroll": 2e7})
ONE = {"A": {"current_multiplier": 1.25, "multiplier": 1.5}}
FULL = {"rate_level": {"credibility": 1}}


def loaded(bench, pages=None, **inputs):
    load_files(
        bench, [File(*pair) for pair in ({"loss_costs": editions() if pages is None else pages} | inputs).items()]
    )
    return bench


def line(run, table="multipliers"):
    [row] = run.tables[table].to_dict("records")
    return row


def of_two(rows, column, first=0.8, second=1.1):
    return pd.concat([times(rows, column, first).assign(company="A"), times(rows, column, second).assign(company="B")])


def test_the_worked_figures(bench):
    companies = {
        "A": {"modification": 0.9, "commission": 0.1, "general": 0.06, "taxes": 0.04},
        "B": {
            "modification": 0.95,
            "commission": 0.1,
            "other_acquisition": 0.2,
            "profit": 0.03,
            "constants_impact": 1.01,
        },
        "C": {"multiplier": 1.0},
    }
    loaded(bench, editions(proposed={"1": 2.91}))
    run = lcm(bench, companies=companies, premium={"expense_constant": 160, "minimum_multiplier": 315})
    assert run.tables["multipliers"]["formula_multiplier"][:2].round(4).tolist() == [1.125, 1.4039]
    assert of_companies(run, "multipliers", "multiplier") == {"A": 1.125, "B": 1.404, "C": 1}
    assert run.tables["company_rates"].query("company == 'C'")["minimum_premium"].dropna().tolist() == [1077]


def test_every_rate_and_premium_agrees_with_a_calculation_in_decimals(bench):
    draw = random.Random(31)
    costs = {state: (drawn_costs(draw), drawn_costs(draw)) for state in ("IA", "KY")}
    multipliers = {
        ("IA", "A"): (1.25, 1.35),
        ("IA", "B"): (1.45, 0.95),
        ("KY", "A"): (1.25, 1.35),
        ("KY", "B"): (1.45, 1.625),
    }
    policies = pd.concat(
        drawn_policies(seed, list(costs[state][0])).assign(state=state, company=name)
        for seed, (state, name) in enumerate(multipliers)
    )
    loaded(bench, pd.concat(editions(*costs[state], state=state) for state in costs), policies=policies)
    run = lcm(
        bench,
        premium=RULES | {"current": BEFORE},
        companies={
            "A": {"current_multiplier": 1.25, "multiplier": 1.35, "premium": {"minimum_cap": 1000}},
            "B": {"current_multiplier": 1.45, "multiplier": 0.95},
        },
        states={"Kentucky": {"companies": {"B": {"multiplier": 1.625}}, "premium": {"catastrophe": 0}}},
    )
    for (state, name), both in multipliers.items():
        rates, impact, changes = (
            run.tables[table].query(f"state == {state!r} and company == {name!r}")
            for table in ("company_rates", "company_impact", "company_changes")
        )
        rules = RULES | ({"catastrophe": 0} if state == "KY" else {}) | ({"minimum_cap": 1000} if name == "A" else {})
        own, totals = policies.query("state == @state and company == @name"), []
        sides = (
            ("current_rate", "current_minimum", "current_premium"),
            ("rate", "minimum_premium", "proposed_premium"),
        )
        for (rate, minimum, premium), page, multiplier, terms in zip(
            sides, costs[state], both, (rules | BEFORE, rules), strict=True
        ):
            due = {code: rounded(exact(cost) * exact(multiplier)) for code, cost in page.items()}
            assert rates[rate].tolist() == list(map(float, due.values()))
            assert rates[minimum].tolist() == [minimum_of(one, terms) for one in due.values()]
            premiums = {number: premium_of(lines, due, terms) for number, lines in own.groupby("risk_id")}
            assert dict(impact[["risk_id", premium]].to_numpy()) == premiums
            totals.append((sum(premiums.values()), own["payroll"] @ own["class_code"].map(page)))
        [row] = changes.to_dict("records")
        change, of_costs = (after / before - 1 for before, after in zip(*totals, strict=True))
        figures = [row[one] for one in ("rate_impact", "loss_cost_change", "multiplier_change", "written_premium")]
        assert figures == pytest.approx([change, of_costs, both[1] / both[0] - 1, totals[0][0]])
        assert (1 + of_costs) * both[1] / both[0] * (1 + row["other_change"]) == pytest.approx(1 + change)
        assert 0 < impact["proposed_at_minimum"].sum() < len(impact)


def test_a_revision_prices_by_the_same_algorithm(bench):
    policies = drawn_policies(1, list(COSTS))
    load_files(
        bench, [File("experience", BOOK.experience), File("underlying", BOOK.underlying), File("policies", policies)]
    )
    run = bench.revise(
        "impact_totals",
        method="indicated",
        rates={"change": 0.1, "expense_ratio": 0.2},
        premium=RULES | {"current": BEFORE},
    )
    for side, factor, rules in (("current", "1.25", RULES | BEFORE), ("proposed", "1.375", RULES)):
        due = {code: rounded(exact(cost) * exact(factor)) for code, cost in COSTS.items()}
        premiums = {number: premium_of(lines, due, rules) for number, lines in policies.groupby("risk_id")}
        assert dict(run.tables["impact"][["risk_id", f"{side}_premium"]].to_numpy()) == premiums
    assert run.tables["impact_steps"]["proposed"].iloc[-1] == pytest.approx(sum(premiums.values()))


ROUTES = {
    "experience": {"experience": times(BOOK.experience, "losses", 0.8)},
    "claims": {"exposure": BOOK.exposure, "claims": times(BOOK.claims, "incurred", 0.8)},
    "a triangle": {
        "experience": times(BOOK.reported, "losses", 0.8),
        "triangles": times(BOOK.triangles, "amount", 0.8),
    },
    # The premium is at the current loss costs, which are half of the proposed ones, and the current multiplier.
    "premium": {
        "triangles": times(BOOK.triangles, "amount", 0.8),
        "premium": times(BOOK.premium, "premium", 1.25 / 2),
        "policies": POLICIES,
    },
}


@pytest.mark.parametrize("route", ROUTES)
def test_losses_of_80_per_cent_with_30_per_cent_of_expenses_indicate_1_143(bench, route):
    loaded(bench, editions(current={code: cost / 2 for code, cost in COSTS.items()}), **ROUTES[route])
    run = lcm(bench, companies={"A": {"current_multiplier": 1.25, "commission": 0.1, "general": 0.2}}, **FULL)
    row = line(run)
    assert [row["indicated_modification"], row["indicated_multiplier"], row["multiplier"]] == pytest.approx(
        [0.8, 0.8 / 0.7, 1.143]
    )
    assert line(run, "rate_level")["indicated_change"] == pytest.approx(-0.2)
    assert run.findings.query("severity == 'warning' and code != 'years_differ'")["message"].tolist() == []


@pytest.mark.parametrize("form", ["experience", "claims"])
def test_each_company_is_measured_on_its_own_losses_and_modifications(bench, form):
    listed = {"exposure": of_two(BOOK.exposure, "payroll", 1, 1), "claims": of_two(BOOK.claims, "incurred")}
    policies = pd.concat([POLICIES.assign(company="a", modification=0.8), POLICIES.assign(company="B", modification=1)])
    loaded(
        bench, policies=policies, **(listed if form == "claims" else {"experience": of_two(BOOK.experience, "losses")})
    )
    companies = dict.fromkeys("AB", ONE["A"])
    run = lcm(bench, companies=companies, rate_level={"credibility": 0.5, "lae": 0.1}, rates={"expense_ratio": 0.3})
    assert of_companies(run, "company_modifications", "ratio") == pytest.approx({"A": 1.1, "B": 1.21})
    assert of_companies(run, "multipliers", "indicated_multiplier") == pytest.approx(
        {"A": 1.05 / 0.7, "B": 1.105 / 0.7}
    )


def test_the_rest_of_the_weight_goes_to_the_loss_costs_with_no_further_trend(bench):
    loaded(bench, experience=times(BOOK.experience, "losses", 0.9 * 1.05 ** (BOOK.experience["policy_year"] - 2027)))
    run = lcm(bench, companies=ONE, trend={"annual": 0.05}, rate_level={"credibility": 0.4})
    assert [line(run)["indicated_modification"], line(run, "rate_level")["indicated_change"]] == pytest.approx(
        [0.96, -0.04], abs=1e-4
    )


def test_a_company_of_a_quarter_of_the_group_has_four_times_its_variance(bench):
    listed = {"exposure": of_two(BOOK.exposure, "payroll", 1, 3), "claims": of_two(BOOK.claims, "incurred", 1, 3)}
    run = lcm(loaded(bench, **listed), companies=dict.fromkeys("AB", ONE["A"]))
    variance = line(run, "rate_level")["chance_error"] ** 2
    assert of_companies(run, "company_modifications", "credibility") == pytest.approx(
        {"A": 0.01 / (0.01 + 4 * variance), "B": 0.01 / (0.01 + variance * 4 / 3)}
    )


def test_expenses_come_from_their_history_unless_they_are_selected(bench):
    history = """state,company,Year,Written Premium,Earned Premium,Commission,General,Taxes
        ALL,,2022,100,100,50,30,
        ALL,,2024,100,50,9,4,9
        ALL,,2025,300,150,9,6,9
        IA,A,2025,200,,24,,""".replace(" " * 8, "")
    run = lcm(
        loaded(bench, editions(state="IA"), expenses=history),
        companies={"A": {"expense_years": 2, "taxes": 0.03, "other_acquisition": 0}},
    )
    assert [line(run)[name] for name in ("commission", "general", "taxes", "multiplier")] == pytest.approx(
        [0.12, 0.05, 0.03, 1.25]
    )


@pytest.mark.parametrize("source", ["stated", "triangle"])
def test_the_premium_pays_the_expenses_the_profit_and_the_present_value_of_the_losses(bench, source):
    paid = BOOK.triangles.assign(basis="paid", year_from="accident_year")
    loaded(bench, **({} if source == "stated" else {"triangles": paid}))
    pattern = {"paid_pattern": [0.4, 0.4, 0.15, 0.05]} if source == "stated" else {}
    run = lcm(bench, companies={"A": {"general": 0.25, "profit": 0.05, "interest": 0.04, "loss_load": 1.1} | pattern})
    worth = 0.4 / 1.04**0.5 + 0.4 / 1.04**1.5 + 0.15 / 1.04**2.5 + 0.05 / 1.04**3.5
    assert line(run)["formula_multiplier"] == pytest.approx(1.1 * worth / 0.7)


def test_the_supplement_and_the_impact_of_the_constant(bench):
    policies = pd.DataFrame({"risk_id": ["a", "b"], "class_code": "5190", "payroll": [10_000, 30_000]})
    company = ONE["A"] | {"commission": 0.2, "general": 0.16, "fixed": {"general": 0.16}}
    row = line(lcm(loaded(bench, policies=policies), companies={"A": company}, premium={"expense_constant": 120}))
    names = "variable_multiplier", "formula_constant", "constants_impact", "formula_multiplier"
    assert [row[name] for name in names] == pytest.approx([1.25, (1 / 0.64 - 1 / 0.8) * 800, 1.1, 1 / 0.64 / 1.1])


CHANGING = editions({"1X": 2, "2": 4, "4": 1, "0908P": 100}, {"1": 2.2, "3": 5, "4": "a", "0908P": 120})


def test_classes_that_come_and_go_are_shown_and_no_policy_is_lost(bench):
    loaded(bench, CHANGING, policies="risk_id,class_code,payroll\na,1,1000\nb,2,1000\nc,3,1000\nd,4,1000\ne,908,2")
    with asking("class_discontinued") as asked:
        lcm(bench, companies=ONE)
    config = bench.write("lcm.toml", "[companies.A]\n" + asked[0].answers[0].line.replace("CLASS", "3"))
    run = lcm(bench, config=config, companies=ONE)
    rates = run.tables["company_rates"].set_index("class_code")
    assert rates["status"].tolist() == ["continuing", "continuing", "discontinued", "new", "individually rated"]
    assert rates["current_rate"].dropna().to_dict() == {"0908": 125, "1": 2.5, "2": 5, "4": 1.25}
    assert rates["rate"].dropna().to_dict() == {"0908": 180, "1": 3.3, "2": 7.5, "3": 7.5}
    assert run.tables["company_impact"]["proposed_premium"].fillna(-1).tolist() == [33, 75, 75, -1, 360]
    assert [line(run, "company_changes")[name] for name in ("policyholders", "left_out")] == [3, 2]
    assert run.findings.query("severity == 'warning'")["classes"].tolist() == ['["4"]', '["3"]']


def test_dollars_in_a_class_that_is_rated_per_person_are_asked_about(bench):
    with asking("persons_in_dollars"):
        lcm(loaded(bench, CHANGING, policies="risk_id,class_code,payroll\ne,908,30000"), companies=ONE)


def test_a_far_modification_is_asked_about_before_it_becomes_the_multiplier(bench):
    companies = {"A": {"general": 0.3}}
    with asking("modification_far") as asked:
        lcm(loaded(bench, experience=times(BOOK.experience, "losses", 0.63)), companies=companies, **FULL)
    config = bench.write("lcm.toml", f"[trend]\n{asked[0].answers[0].line}")
    assert line(lcm(bench, config=config, companies=companies, **FULL))["multiplier"] == 0.9


def test_ratios_in_the_place_of_expenses_are_asked_about(bench):
    with asking("odd_expenses"):
        loaded(bench, expenses="Year,Premium,General\n2025,5000000,0.08")


@pytest.mark.parametrize(
    ("inputs", "settings", "told"),
    [
        ({}, {"bureau": {"proposed": "2028-01-01"}}, "no edition of that date.*2026-01-01, 2027-01-01"),
        ({}, {"companies": {"A": {"multiplier": 145}}}, "write 1.45"),
        ({}, {"companies": {"A": {"multiplyer": 1.4}}}, "companies.A.multiplier"),
        ({}, {"companies": {}}, "No company has a multiplier"),
        ({}, {"companies": {"A": {"current_multiplier": 1.2}}}, "no multiplier for the company"),
        ({}, {"companies": {"A": {"multiplier": 1.2, "modification": 0.9}}}, "modification cannot be used"),
        ({}, {"companies": {"A": {"general": 0.2, "interest": 0.03}}}, "no paid triangle"),
        ({}, {"rates": {"change": 0.05}}, "rates.change cannot be used"),
        ({}, {"rate_level": {"lae": 0.1}}, "give each company a loss_load"),
        ({}, {"states": {"OH": {"trend": {"annual": 0}}}}, 'no input has the state "OH"'),
        ({"loss_costs": editions()[4:]}, {}, "which edition today's rates"),
        (
            {"loss_costs": pd.concat([editions(), editions()[:1].assign(effective_date="2025-01-01")])},
            {},
            "one of 2025",
        ),
        ({"policies": POLICIES.assign(company="Z")}, {}, '"Z" has policies in state ALL, and no multiplier'),
        ({"policies": POLICIES}, {"companies": dict.fromkeys("AB", ONE["A"])}, "name no company"),
        ({"policies": POLICIES.assign(deductible=750)}, {"premium": RULES}, "deductible 750"),
    ],
)
def test_refusals(bench, inputs, settings, told):
    with pytest.raises(InputError, match=told):
        lcm(loaded(bench, **inputs), **{"companies": ONE} | settings)


def test_an_edition_serves_a_revision_as_its_complement(bench):
    page = {code: cost * (1 + int(code) % 3) for code, cost in COSTS.items()}
    settings = {"method": "classical", "standards": {"total": 1e8}}
    national = pd.DataFrame({"class_code": list(page), "pure_premium": list(page.values())})
    expected = loaded(bench, experience=BOOK.experience, national=national).revise(**settings).tables["rates"]
    run = loaded(bench, editions(proposed=page), experience=BOOK.experience).revise(
        bureau={"complement": DAYS[1]}, **settings
    )
    assert run.tables["rates"].equals(expected)
    assert (run.unused_inputs, expected["loss_cost"].tolist() == pytest.approx(list(COSTS.values()), rel=0.05)) == (
        [],
        False,
    )


@pytest.mark.parametrize("form", ["experience", "claims"])
def test_a_revision_rates_the_companies_together_or_one_alone(bench, form):
    listed = {"exposure": of_two(BOOK.exposure, "payroll", 1, 1), "claims": of_two(BOOK.claims, "incurred")}
    loaded(bench, **(listed if form == "claims" else {"experience": of_two(BOOK.experience, "losses")}))
    for company, level in ((None, 0.95), ("b", 1.1)):
        rates = bench.revise(method="indicated", company=company).tables["rates"]
        assert rates["loss_cost"].tolist() == pytest.approx([level * cost for cost in COSTS.values()])


def test_a_company_whose_claims_are_missing_is_asked_about(bench):
    loaded(bench, exposure=of_two(BOOK.exposure, "payroll", 1, 1), claims=BOOK.claims.assign(company="A")).answers = {}
    with asking("company_missing"):
        bench.revise("companies_match")


def test_a_companys_file_replaces_only_its_own_rows_and_those_of_no_company(bench):
    def payrolls(*files):
        load_files(bench, [File("exposure", *file) for file in files])
        return dict(
            bench.sql("select coalesce(company, ''), sum(payroll) / 4e8 from input.exposure group by 1").to_numpy()
        )

    both, plain = of_two(BOOK.exposure, "payroll", 1, 2), BOOK.exposure
    assert len(YEARS) * plain["payroll"][:4].sum() == 4e8
    assert payrolls([both], [plain, "--set company=b"]) == {"A": 1, "B": 1}
    assert payrolls([plain], [both]) == {"A": 1, "B": 2}
    with asking("companies_replaced"):
        payrolls([both], [plain])
    assert payrolls([both], [plain, "--replace"]) == {"": 1}


def test_a_formula_that_lacks_a_line_is_asked_about(bench):
    history = "Year,Premium,Commission,General,Premium Tax{}\n2025,1000,100,70,30{}"
    with asking("expense_not_loaded"):
        loaded(bench, expenses=history.format(",Field Supervision", ",50"))
    with asking("line_missing") as asked:
        lcm(loaded(bench, expenses=history.format("", "")), companies={"A": {}})
    assert line(lcm(bench, config=bench.write("lcm.toml", asked[0].answers[0].line)))["multiplier"] == 1.25
    with asking("line_missing"):
        lcm(loaded(bench), companies={"A": {"other_expense": 0.03, "profit": 0.05}})


@pytest.mark.parametrize("classed", [None, pytest.param("KY", marks=pytest.mark.long)])
def test_a_state_with_only_triangles_and_premium_has_its_own_settings(bench, classed):
    """The losses are at the loss costs, so the modification is the load for adjustment expense."""
    inputs = {"triangles": BOOK.triangles.assign(state="IA"), "premium": BOOK.premium.assign(state="IA", company="A")}
    inputs |= {"experience": BOOK.experience.assign(state=classed)} if classed else {}
    pages = pd.concat(editions(COSTS, COSTS, state=state) for state in filter(None, ("IA", classed)))
    settings = {"bureau": {"change": 0.0}, "development": {"tail": 1.0}, "trend": {"annual": 0.0}} | FULL
    companies, own = {"A": {"current_multiplier": 1.0, "other_expense": 0.2}}, {"IA": {"rate_level": {"lae": 0.2}}}
    found = lcm(loaded(bench, pages, **inputs), companies=companies, states=own, **settings).tables["multipliers"]
    assert found["modification"].tolist() == pytest.approx([1.2, 1][: len(found)])


def test_adjustment_expense_is_not_both_in_the_modification_and_in_the_load(bench):
    expense = times(BOOK.triangles, "amount", 0.1).assign(basis="expense")
    loaded(bench, editions(COSTS, COSTS), experience=BOOK.reported, triangles=pd.concat([BOOK.triangles, expense]))
    settings = FULL | {"companies": {"A": {"other_expense": 0.2, "loss_load": 1.1}}, "development": {"tail": 1.0}}
    with asking("load_on_loaded_losses") as asked:
        lcm(bench, **settings)
    settings["companies"]["A"].pop("loss_load")
    answered = lcm(bench, config=bench.write("lcm.toml", asked[0].answers[0].line), **settings)
    assert line(answered)["multiplier"] == 1.375


def test_experience_under_another_name_is_asked_about(bench):
    with asking("company_without_experience"):
        lcm(loaded(bench, experience=BOOK.experience.assign(company="A Insurance Company")), companies=ONE)


def test_rates_that_would_take_effect_before_their_edition_are_asked_about(bench):
    with asking("adopted_early") as asked:
        lcm(loaded(bench), companies=ONE, trend={"effective_date": "2026-07-01"})
    run = lcm(bench, config=bench.write("lcm.toml", asked[0].answers[0].line), companies=ONE)
    assert line(run, "editions")["effective_date"] == DAYS[1]


@pytest.mark.parametrize("route", ["claims", "premium"])
def test_files_that_name_no_state_are_of_the_only_one(bench, route):
    pages = editions(current={code: cost / 2 for code, cost in COSTS.items()}, state="IA")
    run = lcm(
        loaded(bench, pages, **ROUTES[route] | {"policies": POLICIES.assign(state="Iowa")}), companies=ONE, **FULL
    )
    assert [line(run)["state"], line(run)["indicated_modification"]] == ["Iowa", pytest.approx(0.8)]
    assert (line(run, "company_changes")["policyholders"], run.unused_settings) == (4, [])


def test_a_non_ratable_element_is_not_modified_and_pays_no_charges(bench):
    costs = {"4771N": 2, "0771N": 0.4}
    loaded(bench, editions(costs, costs), policies="risk_id,class_code,payroll,mod\na,4771,1e6,0.5\na,771,1e6,0.5")
    run = lcm(bench, companies=ONE, premium={"terrorism": 0.01})
    assert line(run, "company_impact")["proposed_premium"] == 30_000 / 2 + 6000 + 100


def test_one_companys_triangle_does_not_replace_anothers_unasked(bench):
    with asking("company_not_kept"):
        load_files(bench, [File("triangles", BOOK.triangles.assign(company=name)) for name in "AB"])
