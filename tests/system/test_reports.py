"""The page in a real browser, and the workbook in a real spreadsheet, against the warehouse."""

import re
import shutil

import numpy as np
import openpyxl
import pytest
from helpers import Desk, small_book, written
from viewers import assert_recalculates, browsing, recalculated, sheet_frame

from ratewright import flows
from ratewright.actuarial.credibility.methods import METHODS

TYPED = [
    "</script><img src=x onerror=f()>",
    "=1+1",
    "<r>&x</r>",
    "{=A1} $a^$ _x0041_",
    "http://example.invalid/  {{x}}",
]
BOOK = small_book(classes=30)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("demo"))
    flows.demo(desk.db, direct=True)
    return desk


def column(table, label):
    at = [text.strip() for text in table.locator("thead th").all_text_contents()].index(label)
    return table.locator(f"tbody tr:visible td:nth-child({at + 1})").all_text_contents()


def assert_matches_warehouse(desk, book, run_id):
    rates = desk.sql(f"from result.rates where run_id = {run_id}").set_index(["state", "class_code"])
    shown = sheet_frame(book, "Rates").set_index(["State", "Class"]).loc[rates.index]
    for label, name in {"Selected": "selected", "Proposed loss cost": "loss_cost", "Rate": "rate"}.items():
        np.testing.assert_allclose(shown[label].astype(float), rates[name], rtol=1e-9)
    for part, rows in desk.sql(f"from result.pure_premiums where run_id = {run_id}").groupby("part"):
        rows = rows.set_index(["state", "class_code"])
        shown = sheet_frame(book, part).set_index(["State", "Class"]).loc[rows.index]
        for name in ("indicated", "formula", "selected"):
            np.testing.assert_allclose(shown[name.capitalize()].astype(float), rows[name], rtol=1e-9)


@pytest.mark.long
def test_the_demo_page_searches_sorts_and_opens_a_class(demo):
    rates = demo.sql("from latest.rates where state = 'DEMO-B' order by payroll")
    change = demo.value("select sum(payroll * loss_cost) / sum(payroll * current) - 1 from latest.rates")
    with browsing(written(demo, "demo.html", 1)) as page:
        summary = page.locator("section").first.inner_text()
        assert f"{change:+.1%}" in summary and "Findings that need a decision" in summary
        titles = page.locator("figure h3").all_text_contents()
        assert [title.split(".")[0] for title in titles[2:6]] == ["Chart I", "Chart II", "Chart III", "Chart IV"]
        assert len(titles) == page.locator("figure svg").count() == 5 * (7 + 3)
        indicated = demo.value("select indicated_change from latest.rate_level where state = 'DEMO-E'")
        assert f"DEMO-E: {indicated:+.2%}" in summary and "The class rates are balanced to it" in summary

        exhibit = page.locator(".long:has(table[data-state=DEMO-B])")
        table = exhibit.locator("table")
        table.get_by_role("button", name="Payroll").click()
        assert column(table, "Class") == list(rates["class_code"])
        table.get_by_role("button", name="Change").click()
        table.get_by_role("button", name="Change").click()
        assert column(table, "Change")[0] == f"{rates['change'].max():+.1%}"

        code = rates["class_code"].iloc[7]
        exhibit.locator("input").fill(f"SYNTHETIC  {code}")
        assert column(table, "Class") == [code]
        assert exhibit.locator("output").text_content() == "1 of 300 rows."
        table.get_by_role("button", name=code).click()
        sheet = page.locator("dialog[open]")
        assert sheet.locator("h2").text_content() == f"Class {code}, state DEMO-B"
        _, years, intervals, arithmetic = sheet.locator("table").all()
        assert column(years, "Year") == [str(year) for year in range(2020, 2025)] * 3
        assert len(column(intervals, "Its 98% range")) == 3
        explained = flows.explain(code, demo.db, state="DEMO-B")
        np.testing.assert_allclose(sorted(map(float, column(arithmetic, "Value"))), sorted(explained["value"]), 1e-7)

        page.emulate_media(media="print")
        assert sheet.is_visible() and not page.locator("main").is_visible()
        page.keyboard.press("Escape")
        assert page.locator("main").is_visible() and not page.locator("nav").is_visible()


@pytest.mark.long
def test_the_demo_workbook_recalculates_to_the_warehouse(demo, tmp_path):
    path = written(demo, "demo.xlsx", 1)
    [book] = assert_recalculates(path, folder=tmp_path)
    assert_matches_warehouse(demo, book, 1)
    book = openpyxl.load_workbook(path)
    assert {"Summary", "Rates", "serious", "Table A", "Table B", "Audit trail", "Settings"} <= set(book.sheetnames)
    assert list(sheet_frame(book, "Reported triangle"))[3:] == [f"Report {n}" for n in (1, 2, 3, 4)]
    sheet = book["serious"]
    assert (sheet.freeze_panes, sheet["C4"].value, sheet["C4"].number_format) == ("D4", "0003", "@")
    assert sheet.auto_filter.ref.startswith("A3:") and sheet.print_area
    assert (sheet.print_title_cols, book["Rates"].print_title_cols) == ("$A:$C", "$A:$C")
    assert sheet_frame(book, "serious")["Formula"][0] == "=(J4*I4+(1-J4)*K4)*L4"


@pytest.mark.long
def test_ncci_has_a_report_though_it_has_one_part_and_no_current_rates(ncci, tmp_path):
    ncci.revise()
    with browsing(written(ncci, "ncci.html")) as page:
        text = page.locator("main").inner_text()
        assert "No current loss costs are loaded" in text and "No back-test has been run" in text
        assert not re.search(r"\b(nan|None:? ?$|<NA>)", text.replace("None: the run", ""))
        assert column(page.locator("table[data-state]"), "Class") == [
            str(code) for code in sorted(ncci.sql("select class_code::int as code from latest.rates")["code"])
        ]
        page.get_by_role("button", name="37", exact=True).click()
        assert page.locator("dialog[open] h2").text_content() == "Class 37"
    [book] = assert_recalculates(written(ncci, "ncci.xlsx"), folder=tmp_path)
    assert_matches_warehouse(ncci, book, 1)


@pytest.mark.long
def test_the_formulas_hold_for_every_method_with_limits_overrides_and_odd_classes(desk):
    rows = BOOK.experience.copy()
    codes = rows["class_code"].unique()
    rows.loc[rows["class_code"] == codes[0], "payroll"] = 0
    rows.loc[rows["class_code"] == codes[1], "medical_losses"] = -10.0
    rows.loc[rows["class_code"] == codes[2], "serious_losses"] = 0.0
    desk.load("experience", rows)
    desk.load("underlying", BOOK.underlying[BOOK.underlying["class_code"] != codes[3]])
    desk.load("overrides", f"class_code,part,pure_premium,reason\n{codes[4]},medical,0,=judgment\n")
    rates = {"swing": 0.3, "change": 0.04, "expense_ratio": 0.27}
    paths, kept = [], {"experience": {"without_payroll": "keep"}}
    for i, method in enumerate(METHODS):
        desk.revise(method=method, selection=("middle", "formula")[i % 2], rates=rates if i % 3 else {}, **kept)
        paths.append(written(desk, f"{method}.xlsx"))
    for run_id, book in enumerate(assert_recalculates(*paths, folder=desk.folder), 1):
        assert_matches_warehouse(desk, book, run_id)


def test_a_changed_z_moves_the_rate_even_after_a_sheet_is_sorted(desk):
    desk.load("experience", BOOK.experience)
    desk.load("underlying", BOOK.underlying)
    result = desk.revise(method="classical", rates={"change": "classes"}, state="A")
    book = openpyxl.load_workbook(written(desk, "book.xlsx"))
    sheet = book["medical"]
    for first, second in zip(sheet[4], sheet[5], strict=True):
        if first.data_type != "f":
            first.value, second.value = second.value, first.value
    shown = sheet_frame(book, "medical")
    sheet.cell(4, list(shown).index("Z") + 1).value = 0.37
    [again] = recalculated(book, folder=desk.folder)

    code, rates = shown["Class"][0], result.tables["rates"].set_index("class_code")
    [row] = result.tables["pure_premiums"].query("class_code == @code and part == 'medical'").to_dict("records")
    moved = 0.37 * row["indicated"] + 0.63 * row["complement"] - row["formula"]
    assert abs(moved) > 1e-3
    expected = rates["loss_cost"] + moved * (rates.index == code)
    costs = sheet_frame(again, "Rates").set_index("Class")["Proposed loss cost"]
    np.testing.assert_allclose(costs[expected.index].astype(float), expected, rtol=1e-9)
    [overall] = [row[3] for row in again["Summary"].iter_rows(values_only=True) if row[0] == "A" and row[5] is None]
    assert overall == pytest.approx((rates["payroll"] @ expected) / (rates["payroll"] @ rates["current"]) - 1, 1e-9)


def test_users_text_stays_text(desk):
    codes = BOOK.experience["class_code"].unique()[: len(TYPED)]
    state, parts = "<b>$x^$'\"&", {"serious": "a/b[c]'{x}", "medical": "rates", "non_serious": "<i>$\\q$"}
    rows = BOOK.experience.query("state == 'A'").assign(state=state, industry_group=TYPED[0])
    rows = rows.rename(columns=lambda name: re.sub("^(non_serious|serious|medical)", lambda m: parts[m[0]], name))
    desk.load("experience", rows.replace({codes[-1]: "=2+2"}))
    desk.load("classes", rows.head(5)[["state"]].assign(class_code=[*codes[:-1], "=2+2"], description=TYPED))
    desk.revise(name=TYPED[0])
    with browsing(written(desk, "book.html")) as page:
        assert page.title().endswith(TYPED[0])
        assert page.locator("img, b, i, r").count() == 0
        assert set(TYPED) <= set(column(page.locator("table[data-state]"), "Description"))
        assert "<i>$\\q$" in page.locator("svg text").all_text_contents()
        page.get_by_role("button", name=codes[0]).click()
        assert page.locator("dialog[open] h2").text_content() == f"Class {codes[0]}, state {state}"
        assert TYPED[0] in page.locator("dialog").inner_text()
    path = written(desk, "book.xlsx")
    [book] = assert_recalculates(path, folder=desk.folder)
    assert set(TYPED[:3]) | {TYPED[4]} <= set(sheet_frame(book, "Rates")["Description"])
    assert "=2+2" in set(sheet_frame(book, "Rates")["Class"])


@pytest.mark.long
def test_every_flow_has_a_report(demo, desk):
    shutil.copy(demo.db, desk.db)
    expected = {
        desk.rate("prospective", amended_law={"wage_share": 0.8}).run_id: "Law amendment factors",
        desk.rate("schedule").run_id: "Distribution of schedule factors",
        desk.rate("experience").run_id: "Distribution of modifications",
        desk.rate("excess").run_id: "Elimination ratios",
        desk.backtest(methods=["classical", "flat"], first_year=2024, state="DEMO-E").run_id: "Methods by deviance",
        1: "Lift of the leaders",
    }
    for run_id, words in expected.items():
        with browsing(written(desk, "run.html", run_id, "--state", "DEMO-E")) as page:
            assert words in page.locator("main").inner_text()
            assert page.locator("figure svg").count()
    assert_recalculates(*(written(desk, f"{run_id}.xlsx", run_id) for run_id in (2, 3, 4)), folder=desk.folder)
    assert len(sheet_frame(openpyxl.load_workbook(written(desk, "5.xlsx", 5)), "Excess ratios")) > 10
    ranked = sheet_frame(openpyxl.load_workbook(written(desk, "6.xlsx")), "Back-test ranking")
    assert list(ranked["Method"]) == ["classical", "flat"]


@pytest.mark.long
def test_sections_without_data_and_failed_runs_say_why(desk):
    desk.load("experience", "class_code,policy_year,payroll,losses\n1,2024,100,0\n")
    desk.revise()
    assert "The test was skipped" in written(desk, "a.html").read_text()
    assert_recalculates(written(desk, "a.xlsx"), folder=desk.folder)
    assert desk.command("run", "--direct", "--method", "underlying").code == 2
    assert "--method underlying cannot run" in written(desk, "b.html", 2).read_text()
    assert "Audit trail" in openpyxl.load_workbook(written(desk, "b.xlsx", 2)).sheetnames


@pytest.mark.long
def test_800_classes_make_a_page_of_under_5_mb(desk):
    book = small_book(states=["A"], classes=800, years=range(2019, 2025))
    desk.load("experience", book.experience)
    desk.load("underlying", book.underlying)
    desk.revise(method="adaptive", trend={"annual": 0})  # which has the longest arithmetic
    assert written(desk, "book.html").stat().st_size < 5e6
