"""A carrier's extracts, histories and a bureau's pages, read by what their values show."""

import pytest
import xlsxwriter
from reading import read, values, workbook

from ratewright.errors import InputError

CLAIM = "Claim,Class,Loss Date,Valued"
KEY = "8810,2020-03-15,2021-12-31"


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ("5403,400 / 9740,400", ["5403"]),
        ("5403,400 / 8810,300 / 9740,200 / 9741,200 / 0900,0 / 9898,55", ["5403", "8810"]),
        ("5403,400 / 8810,100 / 9898,500 / 7219,70", ["5403", "7219", "8810"]),
        ("1,400 / 2,300 / 3,50 / T,750 / C,750", ["1", "2", "3"]),
        ("5403,400 / 8810,300 / 9740,20 / 0900,35", ["0900", "5403", "8810", "9740"]),
        ("1,100 / 2,100 / 3,100 / 4,300 / 5,300", list("12345")),
    ],
)
def test_charges_on_the_whole_payroll_are_no_classes(desk, rows, kept):
    assert (
        values(read(desk, f"Class,Payroll / {rows}", "exposure", values={"policy_year": "2020"}), "class_code") == kept
    )


@pytest.mark.parametrize(
    ("headers", "cells", "payroll"),
    [
        ("Gross Pay,Overtime Premium,Other Exclusions,WC Wages", "500,30,20,450", 450),
        ("Payroll,Excluded Overtime,Comp Payroll", "500,-50,450", 450),
        ("Payroll,Premium Basis", "500,450", 450),
        ("Gross Payroll,Chargeable Payroll", "500,450", 450),
        ("Regular Wages,Overtime Wages,Total Payroll", "450,50,500", 500),
    ],
)
def test_the_rated_payroll_is_told_from_the_gross(desk, headers, cells, payroll):
    assert values(read(desk, f"Class,Year,{headers} / 1,2020,{cells}", "exposure"), "payroll") == [payroll]


@pytest.mark.parametrize(
    ("headers", "rows", "states"),
    [
        ("Loc", ("Ohio", "Iowa"), ["Iowa", "Ohio"]),
        ("Mailing State,Jurisdiction State", ("NY,OH", "NJ,IA"), ["IA", "OH"]),
        ("Claimant State", ("NY", "NJ"), ["ALL", "ALL"]),
        ("Bucket", ("MO", "IN"), ["ALL", "ALL"]),
    ],
)
def test_a_column_of_states_is_the_state(desk, headers, rows, states):
    text = f"{CLAIM},Incurred,{headers} / 1,{KEY},5,{rows[0]} / 2,{KEY},5,{rows[1]}"
    assert values(read(desk, text, "claims"), "state") == states


def test_two_columns_of_states_that_differ_are_asked_about(desk):
    with pytest.raises(InputError, match='--map "state=A"'):
        read(desk, "Class,Year,Payroll,A,B / 1,2020,5,OH,IA", "exposure")


def test_a_count_of_renewals_gives_way_to_the_modification(desk):
    text = "Policy,Mod,Class,Payroll,Experience Mod / a,00,1,5,0.9 / b,2,1,5,1.2"
    assert values(read(desk, text, "policies"), "modification") == [0.9, 1.2]


@pytest.mark.parametrize(
    ("headers", "rows"),
    [
        ("Paid,Total Reserve,Outstanding", ["40,100,60", "5,20,15"]),
        ("TTD Paid,PPD Paid,Medical Paid,Indemnity Reserve,Medical Reserve", ["10,20,10,30,30", "0,0,5,0,15"]),
        ("Paid Indemnity,TTD Paid,Medical Paid,Indemnity Reserve,Medical Reserve", ["30,20,10,30,30", "0,0,5,0,15"]),
        ("Paid,Reserve", ["50,50", "20,0"]),
        ("Paid,Reserve,Balance", ["40,100,60", "5,20,15"]),
    ],
)
def test_a_loss_runs_pieces_give_its_incurred_losses(desk, headers, rows):
    found = read(desk, f"{CLAIM},{headers} / 1,{KEY},{rows[0]} / 2,{KEY},{rows[1]}", "claims").rows
    assert found["incurred"].astype(float).tolist() == [100, 20]


def test_two_kinds_of_recovery_are_added(desk):
    text = f"{CLAIM},Paid,Reserve,Subrogation,SIF Recovery,Total Incurred / 1,{KEY},100,50,20,10,120"
    assert read(desk, text, "claims").rows["recoveries"].astype(float).tolist() == [30]


def test_a_heading_gives_its_year_to_the_claims_below_it(desk):
    text = "Claim,Class,Incurred / Policy Year 2020,, / 1,5,10 / 2,5,10 / Policy Year 2021,, / 3,5,10"
    assert values(read(desk, text, "claims"), "policy_year") == [2020, 2020, 2021]


def test_previous_values_of_a_unit_report_are_left_out(desk):
    text = f"{CLAIM},Incurred,Correction No,Update Type / 1,{KEY},9,0,R / 1,{KEY},9,1,P / 1,{KEY},7,1,R"
    assert read(desk, text, "claims").rows["incurred"].tolist() == ["7"]


@pytest.mark.parametrize(
    "text",
    [
        "Date,Rate Level Index / 2020-01-01,1.00 / 2021-01-01,1.10 / 2022-01-01,1.045",
        "Date,Rate Level / 2022-01-01,104.5 / 2021-01-01,110 / 2020-01-01,100",
        "Date,Cumulative Rate Change (%) / 2021-01-01,10 / 2022-01-01,4.5",
        "Cumulative rate changes / Date,Rate Change / 2021-01-01,10% / 2022-01-01,4.5%",
        "Date,Rate Change Factor / 2021-01-01,1.1 / 2022-01-01,0.95",
        "Date,Rate Change,Direction / 2021-01-01,10%,Increase / 2022-01-01,5%,Decrease",
        "Date,Rate Change,Cumulative Rate Index / 2021-01-01,10%,1.1 / 2022-01-01,-5%,1.045",
    ],
)
def test_a_history_of_levels_gives_its_changes(desk, text):
    assert values(read(desk, text, "changes"), "date", "kind", "change") == [
        ("2021-01-01", "rate", 0.1),
        ("2022-01-01", "rate", -0.05),
    ]


def test_changes_with_a_column_for_each_kind(desk):
    text = "Effective Date,Rate Change,Medical Benefit Change,Wage Index / 2020-01-01,5%,,100 / 2021-01-01,-,2%,103"
    assert values(read(desk, text, "changes"), "kind", "part", "change") == [
        ("benefit", "medical", 0.02),
        ("rate", None, 0.05),
        ("wage", None, 0.03),
    ]


@pytest.mark.parametrize(
    ("kind", "text", "told"),
    [
        ("changes", "Date,Rate Index / 2020-01-01,1.32 / 2021-01-01,1.4", "its first change is not known"),
        ("factors", "Year,Trend / 2020,3% / 2021,4% / 2022,5%", 'put "annual" in its name'),
        ("factors", "Year,Annual Trend / 2020,3% / 2022,5%", "lacks a year"),
        ("premium", "Year,Premium / 2020,5 / 202,5 / 2022,5", 'line 3: policy_year "202" is far'),
    ],
)
def test_refusals(desk, kind, text, told):
    with pytest.raises(InputError, match=told):
        read(desk, text, kind)


@pytest.mark.parametrize("header", ["Annual Trend Factor", "Yearly Payroll Trend"])
def test_yearly_trend_is_compounded_to_the_latest_year(desk, header):
    found = read(desk, f"Year,{header} / 2020,1.5 / 2021,1.1 / 2022,1.2", "factors")
    assert (found.rows["factor"].tolist(), found.doubts) == (pytest.approx([1.32, 1.2, 1]), [])


def test_a_bureaus_page_loads_as_it_is_printed(desk):
    def hide(book):
        book.active.column_dimensions["B"].hidden = True

    rows = [["Class\nCode", "Loss Cost", "Bureau Advisory\nLoss Costs\nEff. 4/1/2025", "Assigned Risk\nRates"]]
    rows += [["8810 - Clerical", 9, 0.14, 0.3], ["5403\u2022", 9, 5.6, 11]]
    found = read(desk, workbook(desk, {"Page": rows}, hide), "underlying")
    assert values(found, "class_code", "pure_premium") == [("5403", 5.6), ("8810", 0.14)]


@pytest.mark.parametrize(
    ("header", "cells", "told"),
    [
        ("As Of", ("12/31/2023", "12/31/2024"), "take the place of an earlier one"),
        ("Basis", ("Estimated", "Audited"), "take the place of an earlier one"),
        ("Transaction", ("Original", "Reversal"), "no minus sign"),
        ("Dr/Cr", ("D", "C"), "no minus sign"),
    ],
)
def test_versions_of_a_row_are_not_added_up(desk, header, cells, told):
    text = f"Year,Class,{header},Payroll / 2023,5403,{cells[0]},400 / 2023,5403,{cells[1]},420"
    with pytest.raises(InputError, match=told):
        read(desk, text, "exposure", sum_duplicates=True)
    assert values(read(desk, text, "exposure", sum_duplicates=True, ignore=[header]), "payroll") == [820]


@pytest.mark.parametrize(("headers", "cells"), [("State,Exposure State", "IL,IA"), ("Audited Payroll", "520")])
def test_a_rival_that_says_more_than_the_plain_header_is_asked_about(desk, headers, cells):
    with pytest.raises(InputError, match="--map"):
        read(desk, f"Year,Class,Payroll,{headers} / 2023,5403,440,{cells}", "exposure")


def test_a_trend_index_becomes_factors_to_the_latest_year(desk):
    found = read(desk, "Year,Trend Index / 2021,1 / 2022,1.25 / 2023,1.5", "factors")
    assert found.rows["factor"].tolist() == [1.5, 1.2, 1]


@pytest.mark.parametrize("header", ["Code,Loss Cost,Code.1,Loss Cost.1", "Class Code,Advisory LC,Class,Advisory LC"])
def test_blocks_whose_headers_differ_a_little(desk, header):
    assert values(read(desk, f"{header} / 5,2.1,5403,6.1", "underlying"), "pure_premium") == [2.1, 6.1]


def test_a_raised_footnote_digit_is_no_part_of_a_code(desk):
    with xlsxwriter.Workbook(path := desk.folder / "page.xlsx") as book:
        (sheet := book.add_worksheet()).write_row(0, 0, ["Class", "Loss Cost"])
        sheet.write_rich_string(1, 0, "5403", book.add_format({"font_script": 1}), "1")
        sheet.write(1, 1, 6.1)
    assert values(read(desk, path, "underlying"), "class_code") == ["5403"]
