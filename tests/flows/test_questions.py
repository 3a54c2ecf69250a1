"""Each question is asked of a book that has its fault, and its own answer then leads to the true rates."""

import io
import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pytest
from helpers import NCCI_NAMES, asking, by_class
from plain_book import (
    COSTS,
    REPORTED,
    SELECTED,
    YEARS,
    File,
    PlainBook,
    changes,
    factors,
    load_files,
    moved,
    movements,
    times,
)

from ratewright import findings

pytestmark = pytest.mark.slow
QUESTIONS = {
    name: one for named in findings.BY_TOPIC.values() for name, one in named.items() if one.severity == "question"
}
BOOK, GROWING = PlainBook(), PlainBook(growth=0.1)
ROWS, CLAIMS, YEAR, AGE = BOOK.experience, BOOK.claims, BOOK.experience["policy_year"], BOOK.reports
IS_LATEST, IS_DEAR = CLAIMS["valuation_date"] == "2024-12-31", CLAIMS["class_code"] == "6217"
SUMMED = {"experience": ROWS, "underlying": BOOK.underlying}
LISTED = {"exposure": BOOK.exposure, "claims": CLAIMS, "underlying": BOOK.underlying}
AS_REPORTED = SUMMED | {"experience": BOOK.reported}
BY_PART = ROWS.drop(columns="losses").assign(indemnity_losses=ROWS["losses"] / 2, medical_losses=ROWS["losses"] / 2)
TREND = 'trend.annual = 0.03\ntrend.effective_date = "2026-01-01"'
TRENDING = times(ROWS, "losses", 1.03 ** (YEAR - 2026))
POLICIES = pd.DataFrame({"risk_id": list("abcd"), "class_code": list(COSTS), "payroll": 2e7})
COUNTED = pd.DataFrame({"class_code": list(COSTS), "exposure_base": "hours"})
ACCEPT = "accept"


@dataclass
class Case:
    """The `later` files are loaded after the `inputs`. `answer` counts from 0, and is None where the message's advice
    is to correct a file. `mended` are the files that take the place of the faulty ones, or that an answer asks for."""

    inputs: dict
    answer: object = 0
    settings: str = ""
    mended: dict = field(default_factory=dict)
    later: tuple = ()
    rates: dict = field(default_factory=lambda: COSTS)
    within: float = 1e-6


def workbook(**sheets):
    with pd.ExcelWriter(data := io.BytesIO(), engine="xlsxwriter") as book:
        for name, rows in sheets.items():
            rows.to_excel(book, sheet_name=name, index=False)
    return data.getvalue()


def scaled(by):
    return {code: cost * by for code, cost in COSTS.items()}


def in_parts(rows, *parts):
    return pd.concat(times(rows, rows.select_dtypes(float).columns[-1], 0.5).assign(part=part) for part in parts)


def two_states(inputs, **of_b):
    return {
        kind: pd.concat([rows.assign(state="A"), of_b.get(kind, rows).assign(state="B")])
        for kind, rows in inputs.items()
    }


def with_factors(inputs, *more):
    return inputs | {"factors": pd.concat(more)}


FISCAL = moved(CLAIMS, 6, "accident_date", "valuation_date")
BY_MONTH = pd.concat(
    times(BOOK.exposure, "payroll", 0.5).assign(policy_year=(YEAR + later).astype(str) + day)
    for later, day in ((0, "-07-01"), (1, "-01-01"))
)
IS_EARLY = BY_MONTH["policy_year"] < "2022-07"
PAID = times(BOOK.triangles, "amount", 0.8).assign(basis="paid")
WAGES = factors("wage_level", 1.03 ** np.arange(4, -1, -1), "payroll")
AT_OLD_WAGES = ROWS.assign(**{name: ROWS[name] * 1.03 ** (YEAR - 2024) for name in ("payroll", "losses")})
COVERED = pd.concat(
    [times(ROWS, "losses", 1 + 0.1 * n).assign(coverage=name) for n, name in ((-4, "state"), (4, "us"))]
)
OLD_COVERED = COVERED[COVERED["policy_year"] < 2022]
NUMBERED = CLAIMS.drop(columns=["valuation_date", "accident_date"]).assign(policy_year=BOOK.years, report=AGE)
ODD = ROWS.assign(losses=ROWS["losses"].where(YEAR != 2022, 0))
TO_ULTIMATE = f"development.selected.total = {(1 / REPORTED[:4]).tolist()}"
BUSY = PlainBook(monthly=6)
BUSY_REPORTS = BUSY.claims[["class_code", "claim_id", "incurred"]].assign(policy_year=BUSY.years, report=BUSY.reports)
MANUAL = times(BOOK.underlying, "pure_premium", 1 / 0.7)

CASES = {
    # Of a file.
    "classes_vanished": Case(SUMMED | {"experience": ROWS[:10]}, later=(File("experience", ROWS[10:]),)),
    "claims_replaced": Case(LISTED | {"claims": CLAIMS[IS_DEAR]}, later=(File("claims", CLAIMS[~IS_DEAR]),)),
    "months_replaced": Case(
        LISTED
        | {"exposure": BY_MONTH[~IS_EARLY], "claims": FISCAL.assign(policy_date=BOOK.years.astype(str) + "-07-15")},
        settings="claims.year_start = 7",
        later=(File("exposure", BY_MONTH[IS_EARLY]),),
    ),
    "other_unit": Case(
        SUMMED | {"experience": ROWS[YEAR < 2024]},
        later=(File("experience", times(ROWS[YEAR == 2024], "payroll", 1e-3)),),
    ),
    "losses_not_loaded": Case(SUMMED | {"experience": ROWS.assign(**{"Excess Loss Amount": 5000.0})}),
    "total_not_loaded": Case(SUMMED | {"experience": BY_PART.assign(**{"Total Loss Amount": ROWS["losses"] + 9})}),
    "unclear_factor": Case(
        AS_REPORTED | {"factors": pd.DataFrame({"Year": YEARS, "LDF": BOOK.factors["factor"], "Loading": 1.2})}
    ),
    "sheet_not_loaded": Case(
        SUMMED | {"experience": workbook(Book=ROWS, More=ROWS.rename(columns={"payroll": "Size"}))}
    ),
    "large_change": Case(SUMMED | {"changes": changes(("2015-01-01", "benefit", 0.95))}, ACCEPT),
    "factor_not_loaded": Case(SUMMED | {"policies": POLICIES.assign(**{"Our Credit Mod": 0.8})}, rates=scaled(1.25)),
    "hidden_by_state": Case(
        {"experience": ROWS.assign(state="OH"), "underlying": MANUAL.assign(state="OH")},
        later=(File("underlying", BOOK.underlying),),
    ),
    # Of the claims.
    "nothing_to_count": Case(LISTED, settings="claims.expenses = true"),
    "total_or_losses": Case(
        LISTED
        | {
            "claims": CLAIMS.drop(columns="incurred").assign(
                **{"Total Incurred": 1.1 * CLAIMS["incurred"]}, expense=0.1 * CLAIMS["incurred"]
            )
        }
    ),
    "numbered_left_out": Case(
        LISTED,
        None,
        mended={"claims": CLAIMS},
        later=(File("claims", NUMBERED.assign(claim_id="N" + CLAIMS["claim_id"]), "--append"),),
    ),
    "mixed_years": Case(
        LISTED
        | {"claims": CLAIMS.assign(policy_date=moved(CLAIMS, -6, "accident_date")["accident_date"].where(IS_DEAR))}
    ),
    "year_start": Case(
        LISTED
        | {"claims": FISCAL.assign(policy_year=BOOK.years, accident_date=(BOOK.years + 1).astype(str) + "-02-10")}
    ),
    "fiscal_payroll": Case(
        LISTED | {"claims": FISCAL, "exposure": BOOK.exposure.rename(columns={"policy_year": "Fiscal Year"})}
    ),
    "fiscal_triangles": Case(
        SUMMED
        | {
            "triangles": BOOK.triangles.rename(columns={"policy_year": "Fiscal Year"}),
            "changes": changes(("2015-01-01", "rate", 0.1)),
        }
    ),
    "years_differ": Case(
        LISTED | {"claims": GROWING.claims, "exposure": GROWING.exposure.rename(columns={"policy_year": "Policy Year"})}
    ),
    "numbers_reused": Case(
        LISTED
        | {
            "claims": CLAIMS.assign(
                class_code=CLAIMS["class_code"].where(AGE > 1, "0917"),
                accident_date=BOOK.years.astype(str) + "-03-" + (10 + AGE).astype(str),
            )
        },
        None,
        mended={"claims": CLAIMS},
    ),
    "claim_in_two_states": Case(two_states(LISTED), ACCEPT),
    "not_movements": Case(LISTED, settings='claims.amounts = "movements"'),
    "movements": Case(
        two_states(LISTED, claims=movements(CLAIMS).assign(claim_id="B" + CLAIMS["claim_id"])),
        None,
        mended={"claims": two_states(LISTED, claims=CLAIMS.assign(claim_id="B" + CLAIMS["claim_id"]))["claims"]},
    ),
    "claims_appeared": Case(LISTED | {"claims": CLAIMS[IS_LATEST | ~IS_DEAR]}, None, mended={"claims": CLAIMS}),
    "claims_vanished": Case(
        LISTED
        | {
            "claims": moved(CLAIMS, 0, "accident_date").assign(
                claim_id=CLAIMS["claim_id"].mask(IS_LATEST, "N" + CLAIMS["claim_id"]),
                accident_date=CLAIMS["accident_date"].mask(IS_LATEST, CLAIMS["accident_date"].str[:-1] + "1"),
            )
        }
    ),
    "large_accident": Case(
        LISTED | {"claims": PlainBook(monthly=2).claims.assign(accident_id="999")},
        None,
        "claims.accident_limit = 5e5",
        {"claims": CLAIMS},
        within=0.02,
    ),
    "called_transactions": Case(
        LISTED
        | {
            "claims": times(CLAIMS, "incurred", (AGE <= 4) / 4 / AGE.map(REPORTED))[AGE <= 4].rename(
                columns={"valuation_date": "Transaction Date"}
            )
        },
        settings="development.selected.total = [2, 1.5, 1.3333333333333333]\ndevelopment.tail = 1",
    ),
    "odd_valuation": Case(
        LISTED | {"claims": times(CLAIMS, "incurred", 1e-3 ** (CLAIMS["valuation_date"] == "2022-12-31"))},
        None,
        mended={"claims": CLAIMS},
    ),
    "fiscal_claims": Case(LISTED | {"claims": moved(CLAIMS, -6, "accident_date", "valuation_date")}),
    # Of the experience.
    "odd_payroll": Case(
        SUMMED | {"experience": times(ROWS, "payroll", 10.0 ** (ROWS.index == 12))}, None, mended={"experience": ROWS}
    ),
    "class_without_losses": Case(
        LISTED | {"claims": CLAIMS[~IS_DEAR | (BOOK.years < 2023)]}, None, mended={"claims": CLAIMS}
    ),
    "experience_valued": Case(SUMMED | {"experience": times(BOOK.reported, "losses", YEAR < 2024)}, settings=SELECTED),
    "factor_on_ultimate": Case(
        with_factors(SUMMED, BOOK.factors) | {"experience": ROWS.rename(columns={"losses": "Developed Losses"})}
    ),
    "factor_of_one_step": Case(with_factors(AS_REPORTED, BOOK.factors.assign(kind="age to age"))),
    "state_undeveloped": Case(
        two_states(AS_REPORTED) | {"factors": BOOK.factors.assign(state="A")}, mended={"factors": BOOK.factors}
    ),
    "change_twice": Case(
        SUMMED | {"changes": changes(("2022-12-31", "benefit", 0.1), ("2023-01-01", "benefit", 0.1))},
        None,
        mended={"changes": changes(("2015-01-01", "benefit", 0.1))},
    ),
    "look_alike": Case(
        LISTED | {"claims": CLAIMS.replace({"6217": "6217F"})},
        rates={code + "F" * (code == "6217"): cost for code, cost in COSTS.items()},
    ),
    "counts_without_trend": Case(SUMMED | {"experience": times(ROWS, "payroll", 0.01), "classes": COUNTED}, 1),
    "counts_without_wages": Case(
        SUMMED
        | {
            "experience": times(
                times(ROWS, "payroll", 0.01 ** (ROWS["class_code"] == "8742")),
                "losses",
                1.03 ** ((YEAR - 2026) * (ROWS["class_code"] == "8742")),
            ),
            "classes": COUNTED[3:],
        },
        settings=TREND,
        within=1e-3,
    ),
    "unused_state": Case(
        {
            "experience": BOOK.reported.assign(state="OH"),
            "underlying": BOOK.underlying,
            "factors": BOOK.factors.assign(state="Ohio 2"),
        },
        None,
        mended={"factors": BOOK.factors},
    ),
    "state_all": Case(
        SUMMED | {"experience": ROWS[YEAR < 2024].assign(state="OH")},
        None,
        later=(File("experience", ROWS[YEAR == 2024].assign(state="ALL")),),
        mended={"experience": ROWS},
    ),
    "demo_mixed_in": Case(
        SUMMED | {"experience": pd.concat(ROWS.assign(state=s) for s in ("OH", "DEMO-E"))},
        None,
        mended={"experience": ROWS},
    ),
    "coverages_pooled": Case(
        LISTED | {"experience": OLD_COVERED}, settings='claims.prefer = "experience"\ndevelopment.at_ultimate = true'
    ),
    # Of development.
    "single_report": Case(LISTED | {"claims": CLAIMS[IS_LATEST]}, mended={"factors": BOOK.factors}),
    "single_valuation": Case(
        SUMMED | {"triangles": BOOK.triangles.drop_duplicates("policy_year", keep="last"), "experience": BOOK.reported},
        mended={"factors": BOOK.factors},
    ),
    "development_unknown": Case(LISTED | {"claims": CLAIMS[(AGE > 2) | IS_LATEST]}, mended={"factors": BOOK.factors}),
    "experience_age": Case(
        LISTED | {"claims": CLAIMS[IS_DEAR], "experience": BOOK.reported}, 1, 'claims.prefer = "experience"'
    ),
    "sources_disagree": Case(LISTED | {"experience": times(BOOK.reported, "losses", 0.93)}),
    "part_undeveloped": Case(
        SUMMED
        | {
            "experience": BY_PART.assign(
                **dict.fromkeys(["indemnity_losses", "medical_losses"], BOOK.reported["losses"] / 2)
            ),
            "triangles": in_parts(BOOK.triangles, "indemnity"),
        },
        mended={"triangles": in_parts(BOOK.triangles, "indemnity", "medical")},
    ),
    "paid_undeveloped": Case(
        SUMMED | {"experience": BOOK.reported.rename(columns={"losses": "Paid Losses"})},
        mended={"factors": BOOK.factors},
    ),
    "no_tail": Case(LISTED | {"claims": CLAIMS[AGE <= 3]}, None, mended={"claims": CLAIMS}),
    "paid_tail_short": Case(
        AS_REPORTED | {"triangles": pd.concat([BOOK.triangles, PAID])},
        1,
        'development.basis = "paid"\ndevelopment.tail = 1.05',
    ),
    "same_report": Case(
        LISTED | {"claims": NUMBERED[IS_LATEST].assign(report=1)}, None, SELECTED, {"claims": NUMBERED[IS_LATEST]}
    ),
    "tail_unfitted": Case(
        LISTED | {"claims": times(CLAIMS, "incurred", 1.1 ** (AGE - 5) / AGE.map(REPORTED) * 1.001 ** (AGE == 1))},
        settings='development.tail = "exponential"',
        within=1e-3,
    ),
    "tail_large": Case(
        LISTED
        | {
            "claims": times(CLAIMS, "incurred", AGE.map({1: 0.5, 2: 0.6, 3: 0.715, 4: 0.848, 5: 1}) / AGE.map(REPORTED))
        },
        settings='development.tail = "exponential"',
    ),
    # Of factors and trend.
    "benefits_twice": Case(
        with_factors(SUMMED, factors("benefit_level", 1.1))
        | {"experience": times(ROWS, "losses", 1 / 1.2), "changes": changes(("2025-01-01", "benefit", 0.2))}
    ),
    "missing_factor": Case(with_factors(AS_REPORTED, BOOK.factors[:4]), mended={"factors": BOOK.factors}),
    "missing_conversion_factor": Case(
        two_states(with_factors(SUMMED, factors("conversion", 1.0)[:4])),
        mended={"factors": two_states({"f": factors("conversion", 1.0)})["f"]},
    ),
    "factor_role_shared": Case(
        with_factors(AS_REPORTED, BOOK.factors, times(BOOK.factors, "factor", 1.1).assign(kind="ldf"))
    ),
    "factor_of_incurred": Case(
        with_factors(SUMMED, BOOK.factors.assign(kind="incurred_ldf"))
        | {"experience": BOOK.reported.rename(columns={"losses": "Paid Losses"})}
    ),
    "factor_role_unknown": Case(with_factors(LISTED, BOOK.factors.assign(kind="bureau"))),
    "implausible_factor": Case(
        with_factors(AS_REPORTED, BOOK.factors, factors("law", [0.03, 1, 1, 1, 1])),
        None,
        mended={"factors": BOOK.factors},
    ),
    "development_reversed": Case(
        with_factors(AS_REPORTED, BOOK.factors.assign(policy_year=YEARS[::-1])), None, mended={"factors": BOOK.factors}
    ),
    "trend_unknown": Case(SUMMED | {"experience": ROWS[YEAR == 2024]}, settings='trend.annual = "fitted"'),
    "trend_steep": Case(
        SUMMED | {"experience": times(ROWS, "losses", 1.2 ** (YEAR - 2026))}, settings='trend.annual = "fitted"'
    ),
    "level_trends": Case({"experience": TRENDING}),
    "wages_unmatched": Case(
        with_factors(SUMMED, WAGES) | {"experience": AT_OLD_WAGES}, settings="trend.payroll = 0.03"
    ),
    "payroll_not_trended": Case(with_factors(SUMMED, WAGES) | {"experience": AT_OLD_WAGES}, settings=TREND),
    # Of the indication.
    "losses_without_payroll": Case(
        LISTED | {"exposure": BOOK.exposure.query("class_code != '6217' or policy_year < 2023")}, 1
    ),
    "few_policies": Case(SUMMED | {"policies": POLICIES[:1].assign(modification=0.8)}, 1),
    "part_missing": Case(
        SUMMED | {"triangles": in_parts(BOOK.triangles, "indemnity"), "premium": BOOK.premium},
        mended={"triangles": in_parts(BOOK.triangles, "indemnity", "medical")},
    ),
    "part_not_in_experience": Case(
        {
            "experience": BY_PART.assign(medical_losses=0.0),
            "underlying": in_parts(BOOK.underlying, "indemnity", "medical"),
        },
        None,
        mended={"experience": BY_PART},
    ),
    "part_not_in_costs": Case(
        {"experience": BY_PART, "underlying": in_parts(BOOK.underlying, "indemnity")},
        None,
        mended={"underlying": BOOK.underlying},
    ),
    "premium_drifts": Case(
        SUMMED | {"premium": times(BOOK.premium, "premium", 1 / np.array([1.1, 1.1, 1.1, 1, 1]))},
        settings='rate_level.premium = "loss_costs"',
        mended={"changes": changes(("2023-01-01", "rate", 0.1))},
    ),
    "late_rate_change": Case(
        SUMMED | {"premium": BOOK.premium, "changes": changes(("2026-01-01", "rate", 0.05))},
        settings='trend.effective_date = "2026-01-01"',
    ),
    "premium_years_differ": Case(
        SUMMED
        | {
            "experience": GROWING.experience,
            "premium": GROWING.premium.rename(columns={"policy_year": "Calendar Year"}),
        }
    ),
    "odd_loss_ratio": Case(
        SUMMED | {"premium": times(BOOK.premium, "premium", [1, 1e-3, 1, 1, 1])}, None, mended={"premium": BOOK.premium}
    ),
    "expenses_twice": Case(
        with_factors(SUMMED, factors("lae", 1.1)), settings="rate_level.lae = 0.1", rates=scaled(1.1)
    ),
    "premium_basis": Case(
        SUMMED | {"premium": times(BOOK.premium, "premium", 1.1)},
        1,
        "rates.expense_ratio = 0.35",
        rates=scaled(1 / 1.1),
    ),
    "expenses_missing": Case(
        AS_REPORTED | {"triangles": BOOK.triangles, "premium": times(BOOK.premium, "premium", 1.25)}
    ),
    "far_from_current": Case(SUMMED | {"underlying": times(BOOK.underlying, "pure_premium", 0.7)}),
    "level_unbelievable": Case(
        SUMMED | {"underlying": times(BOOK.underlying, "pure_premium", 0.01)},
        None,
        mended={"underlying": BOOK.underlying},
    ),
    "current_has_expenses": Case(
        SUMMED | {"underlying": MANUAL}, settings="rates.change = 0.0\nrates.expense_ratio = 0.3"
    ),
    # Of the review, and of the rates.
    "year_without_losses": Case(SUMMED | {"experience": ODD}, None, mended={"experience": ROWS}),
    "losses_exceed_payroll": Case(SUMMED | {"experience": times(ROWS, "payroll", 1e-3)}),
    "class_losses_exceed_payroll": Case(
        SUMMED | {"experience": times(ROWS, "payroll", 1e-3 ** (ROWS["class_code"] == "5190"))},
        None,
        mended={"experience": ROWS},
    ),
    "losses_tiny": Case(SUMMED | {"experience": times(ROWS, "losses", 1e-3)}),
    "undeveloped_level": Case(AS_REPORTED, mended={"factors": BOOK.factors}),
    "odd_year": Case(
        SUMMED | {"experience": times(ROWS, "payroll", 0.5 ** (YEAR == 2020))}, None, mended={"experience": ROWS}
    ),
    "other_months": Case(
        SUMMED | {"experience": times(ROWS, "payroll", 0.75 ** (YEAR == 2022))}, None, mended={"experience": ROWS}
    ),
    "selected_to_ultimate": Case(AS_REPORTED, settings=TO_ULTIMATE, within=1e-5),
    "selected_other_basis": Case(
        LISTED | {"claims": CLAIMS.assign(paid=CLAIMS["incurred"] * AGE.map(REPORTED))},
        settings=f'{SELECTED}\ndevelopment.basis = "paid"',
    ),
    "thin_report": Case(
        {"exposure": BUSY.exposure, "claims": BUSY_REPORTS.drop(BUSY_REPORTS.query("policy_year == 2024").index[::3])},
        None,
        mended={"claims": BUSY_REPORTS},
    ),
    "unused_override": Case(
        SUMMED
        | {
            "experience": pd.concat([ROWS, ROWS[:1].assign(class_code="old", policy_year=2015)]),
            "overrides": "class_code,pure_premium,reason\nold,2,judgment",
        },
        ACCEPT,
    ),
    "override_of_zero": Case(
        SUMMED | {"overrides": "class_code,pure_premium,reason\n8742,0,slip"},
        None,
        mended={"overrides": "class_code,pure_premium,reason\n8742,0.4,judgment"},
    ),
    "odd_policy_factor": Case(
        SUMMED | {"policies": POLICIES.assign(schedule_factor=[1, 1, 1, 0.1])}, None, mended={"policies": POLICIES}
    ),
}
# These need a published run, another flow or an inbox, and have tests of their own in the files named.
ELSEWHERE = {
    "intake/test_layouts.py": ["parts_in_some_rows"],
    "steps/test_level_rules.py": ["credibility_unknown"],
    "flows/test_multipliers.py": [
        *("class_discontinued", "persons_in_dollars", "modification_far", "odd_expenses"),
        *("company_missing", "companies_replaced", "company_not_kept", "company_without_experience"),
        *("expense_not_loaded", "line_missing", "adopted_early", "load_on_loaded_losses"),
    ],
    "flows/test_overrides.py": ["override_carried"],
    "flows/test_lineage.py": ["current_of_other_coverage"],
    "flows/test_inbox.py": ["no_inbox", "inbox_unfinished", "inbox_superseded"],
    "flows/test_prospective.py": ["no_dependants", "means_for_cases"],
    "flows/test_experience_rating.py": ["claims_without_risk"],
}


def test_every_question_has_a_test(request):
    assert {*CASES, *(name for names in ELSEWHERE.values() for name in names)} == set(QUESTIONS)
    for file, names in ELSEWHERE.items():
        text = (request.path.parent.parent / file).read_text()
        assert [name for name in names if f'asking("{name}")' not in text] == []


def revised(bench, files, settings, until):
    load_files(bench, files)
    config = bench.write("revision.toml", f'method = "indicated"\n[rate_level]\ncredibility = 1\n{settings}\n')
    return bench.revise(until, config)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.one_in(13)
def test_the_question_is_asked_and_its_answer_gives_the_true_rates(bench, name):
    case, bench.answers = CASES[name], {}
    files, settings = [*(File(*pair) for pair in case.inputs.items()), *case.later], case.settings
    until = "impact" if "policies" in case.inputs else "review"
    with asking(name) as asked:
        revised(bench, files, settings, until)
    line = "" if case.answer is None else asked[0].answers[-1 if case.answer == ACCEPT else case.answer].line
    line, command = line.replace("...", "It was checked."), re.match(r"ratewright load (\w+) (\S+)(.*)", line)
    if case.mended:
        assert not line or (command[1], command[2]) == (*case.mended, "FILE")
        files = [one for one in files if one.kind not in case.mended] + [File(*pair) for pair in case.mended.items()]
    elif command:
        files = [replace(one, flags=command[3]) if one.kind == command[1] else one for one in files]
    elif line.startswith("--"):
        at = (
            len(files) - 1
            if case.later
            else next(
                i
                for i, one in enumerate(files)
                if one.content is not SUMMED.get(one.kind) and one.content is not BOOK.reported
            )
        )
        files[at] = replace(files[at], flags=line)
    else:
        settings = re.sub(rf"(?m)^{re.escape(line.partition(' = ')[0])} = .*", "", settings) + f"\n{line}"
    run = revised(bench, files, settings, until)
    assert by_class(run, "loss_cost", "rates") == pytest.approx(case.rates, rel=case.within)


def test_factors_to_ultimate_are_known_by_the_observed_ones_too(bench):
    bench.answers = {}
    with asking("selected_to_ultimate") as asked:
        revised(bench, [File(*pair) for pair in LISTED.items()], TO_ULTIMATE, "review")
    assert asked[0].answers[0].line == "development.selected.total = [2.0, 1.1875, 1.052632, 1.0]"


def test_paid_factors_are_not_taken_for_an_incurred_triangle(bench):
    bench.answers, paid = {}, times(BOOK.triangles, "amount", (BOOK.triangles["age"] // 12).map(REPORTED))
    files = [File(*pair) for pair in AS_REPORTED.items()]
    files.append(File("triangles", pd.concat([BOOK.triangles, paid.assign(basis="paid")])))
    settings = f"development.selected.total = {((REPORTED.shift(-1) / REPORTED).dropna() ** 2).tolist()}"
    with asking("selected_other_basis") as asked:
        revised(bench, files, settings, "review")
    run = revised(bench, files, f"{settings}\n{asked[0].answers[0].line}", "review")
    assert by_class(run, "loss_cost", "rates") == pytest.approx(COSTS)


def test_a_real_fall_in_payroll_is_not_asked_about(bench):
    bench.answers, fallen = {}, 0.75 ** (YEAR == 2022)
    run = revised(bench, [File("experience", times(times(ROWS, "payroll", fallen), "losses", fallen))], "", "review")
    assert by_class(run, "loss_cost", "rates") == pytest.approx(COSTS)


def test_the_ncci_data_is_asked_nothing(bench, shared):
    """Its latest year is the lowest, but the earlier ones swing nearly as far."""
    bench.answers = {}
    bench.load("experience", shared / "data/ncci_class_years.csv", mapping=NCCI_NAMES)
    assert "question" not in set(bench.revise("review").findings["severity"])
