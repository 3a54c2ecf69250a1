"""Classes rated per person or per hour, on books whose true rates are known."""

import numpy as np
import pandas as pd
import pytest
from helpers import by_class, codes, small_book

from ratewright import flows
from ratewright.actuarial.credibility.methods import METHODS
from ratewright.errors import InputError

YEARS = range(2020, 2025)
# Each class's exposure in 2020, and its cost per unit: 100 of payroll, a person or an hour.
BOOK = {"A": (4e7, 2.0), "B": (2e7, 6.0), "C": (9e7, 0.5), "0908": (1200, 150.0), "H": (3e5, 0.4321)}
BASES = "class_code,exposure_base\n908,Per capita\nH,hours\nA,payroll"
COSTS = {code: cost for code, (_, cost) in BOOK.items()}


def exact_book(bench, growth=1.0):
    """Wages and losses both rise by `growth` a year. The numbers of hours and persons do not."""
    rows = [
        (code, year, size * (rise if code in "ABC" else 1), size * cost * rise / (100 if code in "ABC" else 1), 30)
        for code, (size, cost) in BOOK.items()
        for year in YEARS
        for rise in [growth ** (year - 2020)]
    ]
    bench.load("classes", BASES)
    loaded = bench.load(
        "experience", pd.DataFrame(rows, columns=["class_code", "policy_year", "payroll", "losses", "claims"])
    )
    assert loaded.findings.empty
    return bench


def current(bench, costs):
    bench.load("underlying", pd.DataFrame({"class_code": list(costs), "pure_premium": list(costs.values())}))


def test_each_class_is_rated_in_its_own_unit(bench):
    current(exact_book(bench), {code: cost / 1.05 for code, cost in COSTS.items()})
    result = bench.revise("tested_rates", method="classical", rates={"expense_ratio": 0.3})
    assert by_class(result, "loss_cost", "rates") == pytest.approx(COSTS)
    assert by_class(result, "rate", "rates") == {"A": 2.86, "B": 8.57, "C": 0.71, "0908": 214.29, "H": 0.6173}
    assert result.tables["rates"]["change"].tolist() == pytest.approx([0.05] * 5)
    assert set(result.tables["tested_rates"]["class_code"]) == {"A", "B", "C"}
    assert set(result.findings.query("severity == 'warning'")["code"]) == {"counts_without_wages"}


@pytest.mark.slow
@pytest.mark.parametrize("annual", [0.03, "fitted"])
def test_wages_raise_the_rate_per_person_and_not_the_number_of_persons(bench, annual):
    """The new rates are for 2026, and the current ones were right for 2025."""
    current(exact_book(bench, 1.03), {code: cost * (1 if code in "ABC" else 1.03**5) for code, cost in COSTS.items()})
    trend = {"annual": annual, "payroll": 0.03, "effective_date": "2026-01-01"}
    if annual == "fitted":
        bench.load(
            "factors",
            "policy_year,part,kind,factor\n" + "".join(f"{y},payroll,wages,{1.03 ** (2024 - y)}\n" for y in YEARS),
        )
    result = bench.revise(method="classical", trend=trend)
    true = {code: cost * (1 if code in "ABC" else 1.03**6) for code, cost in COSTS.items()}
    assert by_class(result, "loss_cost", "rates") == pytest.approx(true, rel=1e-6)
    counted = 1200 * 150 + 3e5 * 0.4321
    needed = 1.03 * (2.45e6 + counted) / (1.03 * 2.45e6 + counted) - 1
    assert result.tables["rate_level"]["indicated_change"].item() == pytest.approx(needed, rel=1e-4)
    assert "counts_without_wages" not in codes(result)


def test_a_thin_class_leans_on_its_own_current_cost_at_the_level_of_the_rest(bench):
    current(exact_book(bench), {code: cost / 1.1 for code, cost in COSTS.items()} | {"0908": 100})
    row = bench.revise(standards={"total": 2_640_000}).tables["pure_premiums"].set_index("class_code").loc["0908"]
    assert (row["expected_losses"], row["credibility"]) == pytest.approx((5 * 1200 * 110, 0.5))
    assert row["formula"] == pytest.approx(0.5 * 150 + 0.5 * 110)


def test_without_a_current_cost_it_says_what_it_leans_on(bench):
    result = exact_book(bench).revise(method="buhlmann-straub", standards={"total": 1e9})
    assert [by_class(result)[code] for code in ("0908", "H")] == pytest.approx([150, 0.4321])
    assert "class 0908, H" in result.findings.query("code == 'no_underlying'")["message"].item()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["adaptive", "classical", "hierarchical"])
@pytest.mark.one_in(3)
def test_the_size_of_a_count_does_not_reach_the_payroll_classes(bench, method):
    book = small_book(classes=12)
    code = book.experience["class_code"].min()

    def rates(times):
        experience, underlying = book.experience.copy(), book.underlying.copy()
        experience.loc[experience["class_code"] == code, "payroll"] *= times
        underlying.loc[underlying["class_code"] == code, "pure_premium"] /= times
        bench.load("experience", experience)
        bench.load("underlying", underlying)
        found = bench.revise(method=method, rates={"change": 0.02, "swing": 0.2}).tables["rates"]
        return found["loss_cost"] * np.where(found["class_code"] == code, times, 1)

    bench.load("classes", f"class_code,exposure_base\n{code},hours")
    np.testing.assert_allclose(rates(1e-4), rates(10), rtol=1e-6)


def test_a_book_that_is_all_on_hours_is_pooled_as_usual(bench):
    experience = small_book(classes=12).experience
    bench.load("experience", experience)
    per_hundred = bench.revise().tables["rates"]["loss_cost"]
    bench.load("classes", experience[["class_code"]].drop_duplicates().assign(exposure_base="hours"))
    result = bench.revise()
    np.testing.assert_allclose(result.tables["rates"]["loss_cost"], per_hundred / 100)
    assert "rated_apart" not in codes(result)


@pytest.mark.parametrize(
    ("classes", "message"),
    [
        ("state,class_code,exposure_base,merged_into\nALL,X,persons,Y", "class X is rated on persons, and is merged"),
        ("state,class_code,exposure_base\nB,X,hours\nB,Y,hours", "rated in A on payroll, and in B on hours"),
        ("class_code,exposure_base\nX,acres", "Write one of payroll, hours, persons"),
    ],
)
def test_bases_that_cannot_go_together_are_refused(bench, classes, message):
    bench.load(
        "experience",
        "state,class_code,policy_year,payroll,losses\n"
        + "".join(f"{s},{c},2024,1e6,1e4\n" for s in "AB" for c in "XY"),
    )
    with pytest.raises(InputError, match=message):
        bench.load("classes", classes)
        bench.revise()


@pytest.mark.slow
def test_such_a_class_is_explained_adopted_and_priced_per_person(desk):
    current(exact_book(desk), COSTS)
    desk.revise()
    lines = flows.explain("0908", desk.db).set_index("step")
    assert (lines.loc["rate", "value"], lines.loc["rate", "note"]) == (150, "per person, with expenses, to the cent")
    assert lines.loc["payroll", "note"] == "100 x the persons"
    flows.adopt("latest", desk.db)
    assert desk.value("select pure_premium from input.underlying where class_code = '0908'") == pytest.approx(150)
    desk.load("risks", "risk_id,class_code,payroll,employees\nhome,908,3,3\nshop,A,100000,2")
    desk.load("causes", "class_code,cause,losses,ratable\n908,falls,1,yes\nA,falls,1,yes")
    desk.load("inspections", "risk_id,cause,danger_points,exposed_per_point\nshop,falls,1,1")
    premiums = desk.rate("schedule").tables["risk_premiums"]
    assert premiums["premium"].tolist() == pytest.approx([450, 2000])


@pytest.mark.slow
def test_every_method_is_back_tested_without_such_classes(bench):
    book = small_book(classes=12)
    code = book.experience["class_code"].min()
    bench.load("experience", book.experience)
    bench.load("underlying", book.underlying)
    bench.load("classes", f"class_code,exposure_base\n{code},persons")
    result = bench.backtest([*METHODS, "auto"])
    assert result.tables["backtest_scores"]["method"].nunique() == len(METHODS) + 1
    last = book.experience.query("policy_year == 2023 and class_code != @code and state == 'A'")
    scored = result.tables["backtest_scores"].query("test_year == 2023 and state == 'A'")
    assert scored["payroll"].tolist() == pytest.approx([last["payroll"].sum()] * len(scored))
