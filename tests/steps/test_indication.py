"""The indication's stages, on books that can be checked by hand."""

import pandas as pd
import pytest
from helpers import codes
from indications import (
    PREMIUM,
    SETTINGS,
    SMALL,
    level,
    load_small,
    load_synthetic,
    premium,
    triangle,
    true_change,
    warnings_of,
)

from ratewright.errors import InputError

LOSS_RATIO = (180 + 396 + 576) / 1800
TAIL = {"development": {"tail": 1.001}}


@pytest.fixture
def small(bench):
    return load_small(bench)


def ultimates(result, method=None):
    rows = result.tables["ultimates"]
    return rows.loc[rows["selected"] if method is None else rows["method"] == method, "ultimate"].tolist()


def test_expenses_credibility_and_the_complement(small):
    small.load("triangles", triangle({(2021, 36): 20, (2022, 24): 30, (2023, 12): 50}, "count"))
    small.load("triangles", triangle(basis="expense", times=0.05))
    terms = {"lae": 0.1, "fixed_expense": 0.04, "variable_expense": 0.2, "profit": 0.05, "full_credibility": 400}
    found = level(small.indicate(rate_level=terms, trend={"annual": 0.05, "payroll": 0.02}))
    losses = 180 * 1.05**4 + 396 * 1.05**3 + 576 * 1.05**2
    own = (losses / (300 * 1.02**4 + 600 * 1.02**3 + 900 * 1.02**2) * 1.15 + 0.04) / 0.75 - 1
    assert (found["credibility"], found["multiplier"]) == pytest.approx((0.5, 1 / 0.71))
    assert found["indicated_change"] == pytest.approx(0.5 * own + 0.5 * (1.05 / 1.02 - 1))
    assert found["low"] < own < found["high"]


def test_the_methods_meet_at_the_projected_level(small):
    result = small.indicate(rate_level={"expected_loss_ratio": 0.7}, trend={"annual": 0.1})
    trend, unreported = pd.Series([1.1**4, 1.1**3, 1.1**2]), 1 - 1 / pd.Series([1, 1.2, 1.92])
    latest, premiums = pd.Series([180, 330, 300]), pd.Series([300, 600, 900])
    cape_cod = (latest * trend).sum() / (premiums * (1 - unreported)).sum()
    assert ultimates(result) == pytest.approx([180, 396, 576])
    for method, ratio in (("bornhuetter_ferguson", 0.7), ("cape_cod", cape_cod)):
        assert ultimates(result, method) == pytest.approx((latest + ratio * premiums / trend * unreported).tolist())


def test_one_expected_loss_ratio_is_shared_among_the_parts(bench):
    bench.load("triangles", pd.concat([triangle(part="indemnity", times=0.25), triangle(part="medical", times=0.75)]))
    bench.load("premium", premium())
    found = level(bench.indicate(rate_level={"expected_loss_ratio": 0.7, "method": "bornhuetter_ferguson"}))
    assert found["projected_losses"] == pytest.approx(810 + 0.7 * (600 / 6 + 900 * 0.92 / 1.92))


def test_selections_by_year_keep_their_reasons(small):
    small.load("triangles", triangle(basis="paid", times=0.5))
    selections = [
        {"year": 2022, "basis": "paid", "reason": "Reserves moved."},
        {"year": 2023, "ultimate": 500, "reason": "Young."},
    ]
    result = small.indicate(rate_level={"selections": selections}, development={"other": {"paid": {"tail": 2.1}}})
    chosen = result.tables["ultimates"].query("selected").fillna({"reason": ""})
    assert chosen["ultimate"].tolist() == pytest.approx([180, 198 * 2.1, 500])
    assert chosen[["method", "reason"]].to_numpy().tolist() == [
        ["chain_ladder", ""],
        ["chain_ladder", "Reserves moved."],
        ["judgment", "Young."],
    ]
    assert level(result)["loss_ratio"] == pytest.approx((180 + 198 * 2.1 + 500) / 1800)


def test_selected_factors_and_the_tail_are_for_the_rated_losses(small):
    small.load("triangles", triangle(basis="count"))
    result = small.indicate(development={"selected": {"total": [1.5]}, "tail": 1.1})
    assert ultimates(result) == pytest.approx([198, 396 * 1.1, 300 * 1.5 * 1.2 * 1.1])
    assert result.tables["triangle_factors"].query("basis == 'count'")["to_ultimate"].tolist() == pytest.approx(
        [1.92, 1.2, 1]
    )


@pytest.mark.medium
def test_premium_is_developed_and_brought_to_the_latest_modification(small):
    audits = {(2021, 12): 250, (2021, 24): 300, (2022, 12): 500, (2022, 24): 600, (2023, 12): 900}
    small.load("triangles", triangle(audits, "premium"))
    small.load("premium", premium(average_mod=[1.0, 0.96, 0.9]))
    years = small.indicate().tables["rate_level_years"]
    assert years["projected_premium"].tolist() == pytest.approx([270, 600 * 0.9 / 0.96, 1080])
    small.load("premium", premium({2023: 1080}, average_mod=0.9))
    assert "premium_developed" in warnings_of(small.indicate())


@pytest.mark.slow
@pytest.mark.parametrize("basis", ["policy", "accident"])
@pytest.mark.parametrize("annual", [SETTINGS["trend"]["annual"], "fitted"])
def test_a_book_without_noise_gives_its_true_change(bench, basis, annual):
    load_synthetic(bench, 1, noise=0, by_accident=basis == "accident")
    result = bench.indicate(
        until=(), rate_level=SETTINGS["rate_level"] | {"basis": basis}, trend=SETTINGS["trend"] | {"annual": annual}
    )
    # The parallelogram takes policies to be written evenly, and these grow with wages.
    assert level(result)["indicated_change"] == pytest.approx(true_change(), abs=0.001)
    assert not warnings_of(result)
    fits = result.tables["trend_fits"]
    assert fits["years"].tolist() == [3, 5, 7, 10]
    assert fits["annual"].tolist() == pytest.approx([0.05] * 4, abs=0.001)


def test_frequency_and_severity_multiply_to_the_pure_premium(small):
    small.load("triangles", triangle({(2021, 36): 30, (2022, 24): 54, (2023, 12): 72.9}, "count"))
    fits = small.indicate(until=["trend_fits"]).tables["trend_fits"].set_index("measure")["annual"]
    assert fits["frequency"] == pytest.approx(-0.1)
    assert (1 + fits["severity"]) * 0.9 == pytest.approx(1 + fits["pure_premium"]) == (0.64 / 0.6) ** 0.5


def test_wages_are_trended_only_where_no_change_covers_them(small):
    small.load("changes", "date,kind,change\n2023-01-01,wage,0.1")
    years = small.indicate(rate_level={"basis": "accident"}, trend={"annual": 0.03, "payroll": 0.03}).tables[
        "rate_level_years"
    ]
    assert (years["wage_level"] * years["payroll_trend"]).tolist() == pytest.approx(
        [1.1 * 1.03**3.5, 1.1 * 1.03**2.5, 1.03**2.5]
    )


def test_a_later_benefit_change_counts_for_the_accidents_that_it_reaches(small):
    small.load("changes", "date,kind,change\n2026-01-01,benefit,0.2")
    assert level(small.indicate(trend={"effective_date": "2025-01-01"}))["loss_ratio"] == pytest.approx(
        LOSS_RATIO * 1.1
    )


def test_years_from_july(bench):
    rows = triangle().assign(
        valuation_date=lambda rows: (rows["policy_year"] + rows.pop("age") // 12 - 1).astype(str) + "-06-30"
    )
    bench.load("triangles", rows)
    bench.load("premium", premium())
    bench.load("changes", "date,kind,change\n2022-07-01,rate,0.1")
    years = bench.indicate(claims={"year_start": 7, "year_named_by": "end"}).tables["rate_level_years"]
    assert years["on_level_factor"].tolist() == pytest.approx([1.1, 1.1, 1])
    assert years["ultimate"].tolist() == pytest.approx([180, 396, 576])


def test_a_latest_valuation_in_another_month_is_interpolated(bench):
    cells = {(2021, 12): 100, (2021, 24): 200, (2021, 30): 210, (2022, 12): 100, (2022, 18): 150, (2023, 6): 50}
    bench.load("triangles", triangle(cells))
    bench.load("premium", premium())
    result = bench.indicate()
    assert ultimates(result) == pytest.approx([210, 210])
    assert {"interpolated_development", "young_year"} <= codes(result)


@pytest.mark.medium
def test_a_total_beside_its_parts_counts_once(small):
    small.load("triangles", pd.concat([triangle(part="indemnity", times=0.4), triangle(part="medical", times=0.6)]))
    assert level(small.indicate())["loss_ratio"] == pytest.approx(LOSS_RATIO)
    small.load("triangles", triangle(part="medical", times=0.5))
    with pytest.raises(InputError, match="triangle of total is not the sum of indemnity, medical in 2021"):
        small.indicate()


@pytest.mark.medium
def test_each_state_has_its_own_years_and_changes(bench):
    older = {(year - 1, age): amount for (year, age), amount in SMALL.items()}
    bench.load("triangles", pd.concat([triangle().assign(state="A"), triangle(older).assign(state="B")]))
    bench.load(
        "premium", pd.concat([premium(state="A"), premium({year - 1: x for year, x in PREMIUM.items()}, state="B")])
    )
    bench.load("changes", "state,date,kind,change\nB,2024-01-01,rate,0.25\nALL,2026-01-01,benefit,0.1")
    assert bench.indicate().tables["rate_level"]["loss_ratio"].tolist() == pytest.approx(
        [LOSS_RATIO * 1.1, LOSS_RATIO * 1.1 / 1.25]
    )
    assert level(bench.indicate(state="B"))["state"] == "B"


@pytest.mark.slow
def test_each_sensitivity_is_the_indication_under_that_setting(bench):
    load_synthetic(bench, 1)
    bench.load(
        "triangles",
        triangle({(year, 12 * (2024 - year)): 90 for year in range(2014, 2024)}, "count").assign(state="S0"),
    )
    base = SETTINGS | {"rate_level": SETTINGS["rate_level"] | {"method": "cape_cod"}, "development": {}}
    shown = (
        bench.indicate(until=(), **base).tables["rate_level_sensitivity"].set_index("alternative")["indicated_change"]
    )
    for alternative, section, settings in [
        ("Chain ladder on reported losses", "rate_level", {"method": "chain_ladder"}),
        ("Factors less the highest and the lowest", "development", {"average": "medial"}),
        ("A tail 1% higher", "development", {"tail": 1.01}),
        ("Loss trend one point higher", "trend", {"annual": 0.06}),
        ("Wage trend one point lower", "trend", {"payroll": 0.025}),
        ("Variable expenses or profit one point lower", "rate_level", {"variable_expense": 0.19}),
    ]:
        again = bench.indicate(**base | {section: base[section] | settings})
        assert shown[alternative] == pytest.approx(level(again)["indicated_change"]), alternative
    assert shown["The last three years alone"] == pytest.approx(
        level(bench.indicate(**base, years=3))["indicated_change"]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "code", "expected"),
    [
        (SMALL | {(2021, 12): 0}, "odd_triangle", [180, 396, 300 * 2.4 * 1.2]),
        (SMALL | {(2021, 24): -5}, "development_unknown", [180, 330, 300 * 325 / 300]),
        ({(2021, 36): 180, (2022, 24): 330, (2023, 12): 300}, "single_report", [180, 330, 300]),
        ({cell: x for cell, x in SMALL.items() if cell != (2022, 24)}, "odd_triangle", [180, 360, 540]),
        ({cell: x for cell, x in SMALL.items() if cell[0] != 2022}, "year_without_losses", [180, 540]),
    ],
)
def test_an_odd_triangle_gets_a_finding_and_a_number(small, cells, code, expected):
    small.load("triangles", triangle(cells))
    result = small.indicate()
    assert code in warnings_of(result)
    assert ultimates(result) == pytest.approx(expected)
    assert result.tables["rate_level"].drop(columns=["claims", "company_change"]).notna().all(axis=None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "rows", "settings", "told"),
    [
        ("triangles", triangle().drop(index=1), {}, "has a hole: the year 2021 has no amount at 24 months"),
        ("triangles", triangle(times=0), {}, "has no losses in the experience period"),
        ("triangles", triangle(times=-1), {}, "come to zero or less"),
        ("triangles", triangle(SMALL | {(2020, 48): 9}), {}, "has losses in 2020, but no premium"),
        ("premium", premium({2022: 0}), {}, "has losses in 2022, but no premium"),
        ("premium", premium({2022: 600}, average_mod=0.9), {}, "no average_mod for 2021, 2023"),
        (
            "changes",
            "date,kind,change,part\n2022-01-01,benefit,0.1,medical",
            {},
            'for the part "medical", but the losses',
        ),
        ("changes", "date,kind,change,part\n2022-01-01,rate,0.1,medical", {}, "Only benefits change by part"),
        ("factors", "policy_year,part,kind,factor\n2022,medcal,law,1.1", {}, 'have no part "medcal"'),
        (None, None, {"rate_level": {"variable_expense": 0.6, "profit": 0.1, "fixed_expense": 0.3}}, "come to 100%"),
        (None, None, {"rate_level": {"lae": 12}}, "rate_level.lae"),
        (None, None, {"rate_level": {"profit": 0.1}, "rates": {"expense_ratio": 0.3}}, "the same provision"),
        (None, None, {"rate_level": {"selections": [{"year": 2023, "ultimate": 1, "reason": " "}]}}, "needs a reason"),
        (
            None,
            None,
            {"rate_level": {"selections": [{"year": 2013, "ultimate": 1, "reason": "A"}]}},
            "no losses of 2013",
        ),
        (
            None,
            None,
            {"rate_level": {"selections": [{"year": 2023, "basis": "paid", "reason": "A"}]}},
            "on paid losses",
        ),
        (None, None, {"trend": {"annual": {"medical": 0.1}}}, 'no part "medical"'),
        (None, None, {"development": {"basis": "paid"}}, "has no paid triangle"),
        (None, None, {"through": 2024}, "has no such year"),
        (None, None, {"state": "NY"}, 'No losses are loaded for the state "NY"'),
    ],
)
def test_refusals(small, kind, rows, settings, told):
    if kind:
        small.load(kind, rows)
    with pytest.raises(InputError, match=told):
        small.indicate(**settings)


def test_what_is_missing_is_named(bench):
    with pytest.raises(InputError, match="There are no losses to indicate from"):
        bench.indicate()
    bench.load("triangles", triangle(part="medical").rename(columns={"policy_year": "Accident Year"}))
    with pytest.raises(InputError, match="ratewright load premium FILE"):
        bench.indicate()
    bench.load("premium", premium({year: 1000 * x for year, x in PREMIUM.items()}))
    assert warnings_of(bench.indicate(**TAIL)) == {"part_missing", "far_from_current"}


@pytest.mark.medium
def test_paid_losses_never_take_the_factors_selected_for_incurred_ones(bench):
    bench.load("triangles", triangle(basis="paid"))
    bench.load("premium", premium())
    selected = {"selected": {"total": [2.0]}}
    with pytest.raises(InputError, match="only paid losses"):
        bench.indicate(development=selected)
    assert "rated_on_paid" in warnings_of(bench.indicate())
    result = bench.indicate(development=selected | {"basis": "paid"})
    assert level(result)["projected_losses"] == pytest.approx(180 + 396 + 300 * 2 * 1.2)
    assert "rated_on_paid" not in warnings_of(result)


@pytest.mark.medium
@pytest.mark.parametrize("settings", [{}, {"state": "NY"}])
def test_changes_of_a_state_with_no_losses_are_not_dropped_unseen(bench, settings):
    bench.load("triangles", triangle().assign(state="NY"))
    bench.load("premium", premium())
    bench.load("changes", "state,date,kind,change\nNew York,2024-01-01,rate,0.2")
    found = bench.indicate(**settings).findings.query("code == 'unused_state'")
    assert ["input.changes has rows for New York" in message for message in found["message"]] == [True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("title", "header", "label", "settings", "warned"),
    [
        ("by accident year", "Year", "{}", {}, set()),
        ("by accident year", "Year", "{}", {"rate_level": {"basis": "policy"}}, {"year_basis"}),
        ("by accident year", "Year", "{}", {"claims": {"year_basis": "accident"}}, set()),
        ("", "Policy Year", "{}", {"rate_level": {"basis": "accident"}}, {"year_basis"}),
        ("", "policy_year", "{}", {"rate_level": {"basis": "accident"}}, set()),
        ("", "Year", "7/1/{}", {}, {"year_start"}),
        ("", "Year", "7/1/{}", {"claims": {"year_start": 7}}, set()),
        ("", "Fiscal Year", "{}", {}, {"year_start"}),
        ("", "Year", "1/1/{}", {}, set()),
    ],
)
@pytest.mark.one_in(3)
def test_the_files_kind_of_year_is_held_against_the_settings(bench, title, header, label, settings, warned):
    rows = [f"{label.format(year)},{age},{amount}" for (year, age), amount in SMALL.items()]
    bench.load("triangles", "\n".join([f"Reported losses {title}", f"{header},Age,Amount", *rows]))
    bench.load("premium", premium())
    assert warnings_of(bench.indicate(**settings)) & {"year_basis", "year_start"} == warned


@pytest.mark.slow
@pytest.mark.parametrize("last", [2023, 2025, 2026, 2028])
def test_wage_changes_count_only_as_far_as_the_new_policies(bench, last):
    """From the middle of the accident year 2023 to January 2026 is two and a half years."""
    load_small(bench)
    bench.load("changes", "date,kind,change\n" + "\n".join(f"{y}-01-01,wage,0.04" for y in range(2020, last + 1)))
    trend = {"annual": 0.04, "payroll": 0.04, "effective_date": "2025-01-01"}
    years = bench.indicate(trend=trend, rate_level={"basis": "accident"}).tables["rate_level_years"]
    assert years["projected_premium"].iloc[-1] == pytest.approx(900 * 1.04**2.5)


def test_allocated_expense_in_the_losses_is_not_added_again(bench):
    rows = [f"{year},{age},{amount},{amount / 10}" for (year, age), amount in SMALL.items()]
    bench.load("triangles", "\n".join(["Year,Age,Incurred Loss & ALAE,Incurred ALAE", *rows]))
    bench.load("premium", premium())
    with pytest.raises(InputError, match="would add it again"):
        bench.indicate()


def test_medical_only_claims_are_added_to_those_with_indemnity(bench):
    load_small(bench)
    for part, times in (("indemnity", 0.1), ("medical_only", 0.3)):
        bench.load("triangles", triangle(basis="count", part=part, times=times))
    assert level(bench.indicate())["claims"] == pytest.approx(0.4 * (180 + 330 + 300))


def test_a_missing_newest_cell_is_noticed(bench):
    load_small(bench).load("triangles", triangle({cell: x for cell, x in SMALL.items() if cell != (2023, 12)}))
    assert "year_without_losses" in warnings_of(bench.indicate())
