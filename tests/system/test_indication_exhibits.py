"""The indication's exhibits in a real browser and a real spreadsheet."""

import re
from zipfile import ZipFile

import openpyxl
import pandas as pd
import pytest
from helpers import written
from indications import AS_IT_IS, SETTINGS, SMALL, level, load_small, load_synthetic, triangle
from viewers import assert_recalculates, browsing, recalculated, sheet_frame

ORDER = [
    "Triangles and factors",
    "Ultimate losses",
    "Premium at today's level",
    "Benefits and trend",
    "Expenses and profit",
    "Indication",
]


def meant(number):
    return {"accepted": dict.fromkeys(["far_from_current", "development_unknown", "single_report"], f"Trial {number}.")}


def line(book, start):
    [values] = [
        row[1:] for row in book["Indicated change"].iter_rows(values_only=True) if str(row[0]).startswith(start)
    ]
    return [value for value in values if value is not None]


def test_the_page_has_the_exhibits_in_a_filings_order(desk):
    load_small(desk).load("triangles", triangle(basis="count"))
    desk.indicate(
        development={"tail": 1}, trend={"annual": 0}, rate_level={"variable_expense": 0.2, "full_credibility": 810}
    )
    with browsing(written(desk, "page.html")) as page:
        assert page.locator("h2").all_text_contents()[1:7] == ORDER
        assert page.locator("figure h3").all_text_contents() == [
            f"Trend in {measure}" for measure in ("frequency", "severity", "pure premium")
        ]
        text = page.locator("main").inner_text()
        assert "-20.00%" in page.locator("dl").inner_text()  # 1,152 / 1,800 / 0.8 - 1
        assert re.search(r"2022\s+1\.650", text) and not re.search(r"\b(nan|<NA>)", text)


def test_every_formula_gives_the_stored_value(desk):
    load_synthetic(desk, 2)
    paid = desk.sql(
        "select state, policy_year, age, 'paid' as basis, amount * age / 130 as amount from input.triangles"
    )
    others = [paid.assign(basis=basis, amount=paid["amount"] / by) for basis, by in (("count", 3e4), ("expense", 9))]
    desk.load("triangles", pd.concat([paid, *others]).round())
    chosen = [
        {"year": 2023, "method": "cape_cod", "basis": "paid", "reason": "=young"},
        {"year": 2022, "state": "S1", "ultimate": 7e6, "reason": "A large claim"},
    ]
    variants = [
        SETTINGS | {"development": {"tail": "exponential", "average": "medial"}},
        {"rate_level": {"selections": chosen, "current_multiplier": 1.3, "expense_base": "projected"}, "years": 3},
        {
            "rate_level": {"method": "bornhuetter_ferguson", "expected_loss_ratio": 0.6},
            "trend": {"annual": 0.05, "historical": 0.02},
            "through": 2021,
        },
    ]
    results, paths = [], []
    for i, settings in enumerate(variants):
        results.append(desk.indicate(**{"trend": {"annual": 0}, "development": {"tail": 1}} | settings | meant(i)))
        paths.append(written(desk, f"{i}.xlsx"))
    for result, book in zip(results, assert_recalculates(*paths, folder=desk.folder), strict=True):
        assert line(book, "(17)") == pytest.approx(list(result.tables["rate_level"]["indicated_change"]), abs=1e-9)
    book = openpyxl.load_workbook(paths[1])
    assert sheet_frame(book, "Selected ultimates")["Reason"].tolist().count("=young") == 2
    assert list(sheet_frame(book, "Paid link ratios"))[3:5] == ["12 to 24", "24 to 36"]
    assert sheet_frame(book, "Rate, benefit and wage changes")["State"].tolist() == ["S0"] * 5 + ["S1"] * 5
    assert sum(name.endswith(".png") for name in ZipFile(paths[1]).namelist()) == 2 * 3


def test_a_changed_cell_moves_the_indication(desk):
    result = load_small(desk).indicate(**AS_IT_IS | meant(0))
    book = openpyxl.load_workbook(written(desk, "book.xlsx"))

    def change(sheet, label, row, value):
        book[sheet].cell(4 + row, list(sheet_frame(book, sheet)).index(label) + 1, value)

    change("Development factors", "Selected", 2, 1.1)
    change("Projected premium", "On-level factor", 0, 2)
    change("Projected losses", "Benefit level", 2, 1.25)
    [again] = recalculated(book, folder=desk.folder)
    assert level(result)["indicated_change"] == pytest.approx(1152 / 1800 - 1)
    assert line(again, "(17)") == pytest.approx([1.1 * (180 + 396 + 576 * 1.25) / 2100 - 1])


@pytest.mark.long
def test_odd_triangles_have_exhibits(desk):
    """A zero, a negative cell, and a single valuation."""
    load_small(desk)
    paths = []
    for i, cells in enumerate([SMALL | {(2021, 12): 0, (2022, 12): -5}, {(2023, 12): 300}]):
        desk.load("triangles", triangle(cells))
        desk.indicate(**AS_IT_IS | meant(i))
        assert b"Indicated change" in written(desk, f"{i}.html").read_bytes()
        paths.append(written(desk, f"{i}.xlsx"))
    assert line(assert_recalculates(*paths, folder=desk.folder)[1], "(3)") == pytest.approx([300 / 900])
