"""Series of sheets, and what Excel hides."""

import zipfile
from datetime import date

import pytest
import xlsxwriter
from reading import doubts, read, values, workbook

from ratewright.flows import InputError

HEADER = ["class_code", "policy_year", "payroll", "losses"]
NO_YEAR = ["class_code", "payroll", "losses"]


def hide(*names):
    return lambda book: [setattr(book[name], "sheet_state", "hidden") for name in names]


def test_a_sheet_for_each_year_or_state(desk):
    sheets = {"Notes": [["Read me"]], "PY 2019": [NO_YEAR, [1, 10, 1]], "2020": [HEADER, [1, 2020, 20, 2]]}
    path = workbook(desk, sheets | {"Summary": [HEADER, [1, 2019, 10, 1]]})
    assert values(delivery := read(desk, path), "policy_year", "payroll") == [(2019, 10), (2020, 20)]
    assert doubts(delivery) == []
    assert values(read(desk, path, sheet="PY 2019"), "policy_year") == [2019]
    path = workbook(desk, {name: [HEADER, [1, 2020, 1, 1]] for name in ("NY", "New Jersey")})
    assert values(read(desk, path), "state") == ["NY", "New Jersey"]
    assert values(read(desk, path, sheet="NY"), "state") == ["ALL"]


def test_sheets_that_are_not_plainly_a_series_need_a_flag(desk):
    for names in (("Old", "New"), ("2022", "2023")):
        path = workbook(desk, {name: [HEADER, [i, 2020, 1, 1]] for i, name in enumerate(names)})
        with pytest.raises(InputError, match=r"several sheets.*--sheet.*--all-sheets"):
            read(desk, path)
        assert values(read(desk, path, all_sheets=True), "class_code") == ["0", "1"]
    path = workbook(desk, {"A": [HEADER, [1, 2020, 1, 1]], "B": [[], HEADER, [1, 2020, 1, 1]]})
    with pytest.raises(InputError, match=r'sheet "B", row 3: a duplicate of row 2 of .*sheet "A"'):
        read(desk, path, all_sheets=True)


def test_a_sheet_has_a_year_only_if_it_plainly_names_one(desk):
    def sheet(tab, title):
        return workbook(desk, {tab: [[title], NO_YEAR, [1, 1, 1]]})

    for tab, title in (("As of 12-31-2022", "Policy Year 2020"), ("20-21", "Printed 3/1/2024")):
        assert values(read(desk, sheet(tab, title)), "policy_year") == [2020]
    for tab, title in (
        ("2023 Filing", "Classes"),
        ("A", "Policy Year 2019 through 2021"),
        ("2021", "Policy year 2020"),
    ):
        with pytest.raises(InputError, match="no column policy_year"):
            read(desk, sheet(tab, title))


def test_a_unit_on_one_sheet_of_a_series_is_asked_about(desk):
    path = workbook(desk, {"2019": [["Payroll in thousands"], NO_YEAR, [1, 1, 1]], "2020": [NO_YEAR, [1, 2, 1]]})
    with pytest.raises(InputError, match="give --scale payroll=1000"):
        read(desk, path)
    assert values(read(desk, path, scale={"payroll": "1000"}), "payroll") == [1000, 2000]


def test_the_rows_come_before_a_pivot_table_of_them(desk):
    sheets = {"Sheet2": [["Class", "2020 Payroll", "2020 Losses"], [1, 1, 1]], "Sheet1": [HEADER, [1, 2020, 5, 1]]}
    assert values(read(desk, workbook(desk, sheets)), "payroll") == [5]


def test_a_sheet_that_nearly_fits_is_named(desk):
    sheets = {
        "Data": [HEADER, [1, 2020, 1, 1]],
        "Late": [["class_code", "policy_year", "Sal.", "losses"], [1, 2021, 1, 1]],
    }
    [doubt] = read(desk, workbook(desk, sheets)).doubts
    assert doubt.message.startswith('The sheet "Late" nearly has the columns')
    for options, change in (({"all_sheets": True}, hide()), ({}, hide("Data"))):
        with pytest.raises(InputError, match='sheet "Late" has no column payroll'):
            read(desk, workbook(desk, sheets, change), **options)


def test_a_visible_sheet_comes_before_a_hidden_one(desk):
    sheets = {"Old": [HEADER, [1, 2020, 1, 6]], "New": [HEADER, [1, 2020, 1, 12]], "Notes": [["Read me"]]}
    assert values(read(desk, workbook(desk, sheets, hide("Old"))), "losses") == [12]
    del sheets["New"]
    assert doubts(read(desk, workbook(desk, sheets, hide("Old")))) == ["hidden_rows"]


def test_hidden_rows_are_loaded_and_named(desk):
    def change(book):
        book["A"].row_dimensions[3].hidden = book["A"].column_dimensions["D"].hidden = True

    delivery = read(desk, workbook(desk, {"A": [HEADER, [1, 2020, 1, 1], [2, 2020, 5, 1]]}, change))
    assert (len(delivery.rows), doubts(delivery), "(row 3)" in delivery.doubts[0].message) == (2, ["hidden_rows"], True)
    assert any("losses is hidden" in line for line in delivery.detected)


def test_formats_are_read_as_they_show(desk):
    rows = [["Amounts in thousands"], HEADER, [(908, "0000"), date(2020, 7, 1), (2500, "#,##0,"), 7]]
    assert values(read(desk, workbook(desk, {"A": rows})), *HEADER) == [("0908", 2020, 2500, 7000)]
    rows = [
        ["year", "part", "kind", "factor"],
        [1, "total", "law", (0.035, "+0.0%")],
        [1, "total", "ldf", (1.25, "0%")],
    ]
    assert values(read(desk, workbook(desk, {"A": rows}), "factors"), "factor") == [1.035, 1.25]
    rows = [["class", "cause", "losses", "ratable"], [1, "saws", (0.4, "0%"), "yes"]]
    assert values(read(desk, workbook(desk, {"A": rows}), "causes"), "losses") == [0.4]


def test_a_merged_label_fills_its_rows_and_a_merged_amount_does_not(desk):
    rows = [["hazard_group", "class_code"], ["A", "1"], [None, "2"], ["B", "3"], [None, "4"]]
    path = workbook(desk, {"A": rows}, lambda book: book["A"].merge_cells("A2:A3"))
    assert read(desk, path, "classes").rows["hazard_group"].fillna("").tolist() == ["A", "A", "B", ""]
    path = workbook(desk, {"A": [HEADER, [1, 1, 5, 1], [2, 1, None, 1]]}, lambda book: book["A"].merge_cells("C2:C3"))
    with pytest.raises(InputError, match="row 3: payroll is empty"):
        read(desk, path)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (date(2026, 3, 12), "turned into a date"),
        ("12-Mar", "turned into a date"),
        (2.023e16, "rounded"),
        ("2.02E+16", "rounded"),
    ],
)
def test_a_code_that_excel_has_changed_is_refused(desk, code, message):
    with pytest.raises(InputError, match=f"row 2: class_code .* Excel has {message}"):
        read(desk, workbook(desk, {"A": [HEADER, [code, 2020, 1, 1]]}))


def test_formulas_that_were_never_calculated_are_refused(desk):
    def written(*saved):
        with xlsxwriter.Workbook(desk.folder / "in.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            for i, value in enumerate(saved, 1):
                sheet.write_row(i, 0, [i, 2020, 100])
                sheet.write_formula(i, 3, "=E1+F1", None, value)
        return desk.folder / "in.xlsx"

    with pytest.raises(InputError, match=r"row 2: losses .* never calculated.*Open the workbook in Excel"):
        read(desk, written(0, 0))
    assert values(read(desk, written(0, 5)), "losses") == [0, 5]


def test_an_error_is_found_whatever_the_order_of_its_attributes(desk):
    path = workbook(desk, {"A": [[*HEADER, "claims"], [1, 2020, 1, 1, "#N/A"]]})
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(desk.folder / "other.xlsx", "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b'r="E2" t="e"', b't="e" r="E2"'))
        assert b't="e" r="E2"' in copy.read("xl/worksheets/sheet1.xml")
    with pytest.raises(InputError, match=r"row 2: claims .* an error of the spreadsheet"):
        read(desk, desk.folder / "other.xlsx")
