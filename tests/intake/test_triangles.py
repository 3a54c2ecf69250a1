"""Triangles, premium and changes, as people save them."""

import openpyxl
import pytest

from ratewright.errors import InputError

PAID = {(2021, 12): 100, (2021, 24): 160, (2021, 36): 180, (2022, 12): 110, (2022, 24): 170, (2023, 12): 130}
ROWS = "2021,100,160,180\n2022,110,170,\n2023,130,,\n"


def long(header, row):
    return "\n".join([header, *(row(year, age, amount) for (year, age), amount in PAID.items())])


def cells(bench, basis="paid", part="total"):
    query = f"select policy_year, age, amount::double from input.triangles where basis = '{basis}' and part = '{part}'"
    return {(year, age): amount for year, age, amount in bench.connection.execute(query).fetchall()}


FORMS = {
    "plain": long("policy_year,age,basis,amount", lambda y, age, x: f"{y},{age},paid,{x}"),
    "other words": long("Origin,Months,Type,Value", lambda y, age, x: f"AY {y},{age},Paid Losses,${x}.00"),
    "lags": long("AccidentYear,Lag,CumulativePaid,IBNR", lambda y, age, x: f"{y},{age // 12},{x},7"),
    "lags from 0": long("Year,Dev,Paid", lambda y, age, x: f"{y},{age // 12 - 1},{x}"),
    "calendar years": long("Accident Year,Calendar Year,Paid Claims", lambda y, age, x: f"{y},{y + age // 12 - 1},{x}"),
    "dates": long("Year,Valued As Of,Paid", lambda y, age, x: f"{y},12/31/{y + age // 12 - 1},{x}"),
    "ages across": f"Paid losses\nAccident Year,12,24,36\n{ROWS}",
    "blank corner": f"Paid losses\n,12,24,36\n{ROWS}",
    "words with the ages": f"Paid losses\nPY,12 mos,24 mos,36 mos\n{ROWS}",
    "basis in the headers": f"Year,Paid 12,Paid 24,Paid 36\n{ROWS}",
    "basis in the corner": f"Paid,12,24,36\n{ROWS}",
    "reports across": f"Paid losses\nYear,1st,2nd,3rd\n{ROWS}",
    "two header rows": f"Paid losses\nAccident,Months of development,,\nYear,12,24,36\n{ROWS}",
    "total and ultimate": "Paid\nYear,12,24,36,Ultimate\n2021,100,160,180,190\n2022,110,170,,200\n2023,130,,,230\n"
    "Total,340,330,180,620\n",
    "dashes below": "Paid losses\nYear,12,24,36\n2021,100,160,180\n2022,110,170,-\n2023,130,-,0\n",
    "thousands": "Paid losses ($000)\nYear,12,24,36\n2021,.1,.16,.18\n2022,.11,.17,\n2023,.13,,\n",
    "years across": "Paid losses\nYear,2021,2022,2023\n2021,100,160,180\n2022,0,110,170\n2023,,,130\n",
    "dates across": "Paid\nYear,12/31/2021,12/31/2022,12/31/2023\n2021,100,160,180\n2022,,110,170\n2023,,,130\n",
    "increments": "Incremental paid losses\nYear,12,24,36\n2021,100,60,20\n2022,110,60,0\n2023,130,,\n",
    "errors below": "Paid losses\nYear,12,24,36\n2021,100,160,180\n2022,110,170,#N/A\n2023,130,#N/A,#N/A\n",
    "a row of factors": f"Paid losses\nYear,12,24,36\n{ROWS}\nSelected LDF,1.571,1.125,1.0\n",
    "a block of factors": f"Paid losses\nYear,12,24,36\n{ROWS}\nPaid age-to-age factors,,,\nYear,12-24,24-36,\n"
    "2021,1.6,1.125,\n2022,1.5455,,\nAverage,1.5727,1.125,\n",
    "semicolons": "Paid losses\nYear;12;24;36\n2021;100,00;160,00;180,00\n2022;110,00;170,00;\n2023;130,00;;\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_a_triangle_is_the_same_in_every_form(bench, form):
    result = bench.load("triangles", FORMS[form])
    assert cells(bench) == PAID
    assert result.findings.empty


def test_increments_that_are_not_named_so_are_questioned(bench):
    text = "Paid\nYear,12,24,36\n2021,100,60,20\n2022,110,60,\n2023,130,,\n"
    assert bench.load("triangles", text).findings["code"].tolist() == ["taken_as_incremental"]
    assert cells(bench) == PAID
    assert bench.load("triangles", text, incremental=True).findings.empty
    assert cells(bench) == PAID
    bench.load("triangles", text, incremental=False)
    assert cells(bench)[2021, 36] == 20


def test_a_column_for_each_basis_and_part_and_counts_have_no_unit(bench):
    header = "Amounts in thousands\nYear,Age,Paid Medical,Incurred Medical,Paid ALAE,Claim Count,Closed Count,Severity"
    bench.load("triangles", long(header, lambda y, age, x: f"{y},{age},{x / 1000},{x / 500},{x / 1000},{x},1,2"))
    assert cells(bench, "paid", "medical") == cells(bench, "expense") == cells(bench, "count") == PAID
    assert cells(bench, "reported", "medical") == {cell: 2 * amount for cell, amount in PAID.items()}
    assert len(bench.sql("from input.triangles")) == 4 * len(PAID)


def test_a_workbook_with_a_tab_for_each_triangle_and_one_for_premium(bench):
    book = openpyxl.Workbook()
    book.active.title = "Premium"
    for row in (["Premium in thousands"], ["Year", "Earned Premium", "Avg Mod"], [2021, 1.5, 0.97], [2022, 2, 0.95]):
        book.active.append(row)
    for tab, times in (("Paid Indemnity", 1), ("Incurred Indemnity", 2)):
        sheet = book.create_sheet(tab)
        sheet.append(["Policy Year", 12, 24, 36])
        for year in (2021, 2022, 2023):
            sheet.append([year, *(times * PAID[year, age] for age in (12, 24, 36) if (year, age) in PAID)])
    book.save(path := bench.folder / "study.xlsx")
    assert bench.load("triangles", path).findings.empty
    assert cells(bench, "paid", "indemnity") == PAID
    assert cells(bench, "reported", "indemnity")[2023, 12] == 260
    bench.load("premium", path)
    assert bench.sql("select premium::double, average_mod from input.premium").to_numpy().tolist() == [
        [1500, 0.97],
        [2000, 0.95],
    ]


def test_one_valuation_is_dated_by_its_title(bench):
    bench.load("triangles", "Valued as of 6/30/2024\nYear,Paid,Incurred\n2022,5,8\n2023,2,6\n")
    assert cells(bench, "reported") == {(2022, 30): 8, (2023, 18): 6}


def test_what_a_triangle_holds_is_not_remembered_for_the_next(desk):
    desk.load("triangles", f"Year,12,24,36\n{ROWS}", values={"basis": "paid"}, incremental=False)
    with pytest.raises(InputError, match="--set basis=reported"):
        desk.load("triangles", f"Year,12,24,36\n{ROWS}")


def test_changes_in_the_words_of_a_rate_history(bench):
    bench.load(
        "changes", "Effective Date,Rate Change,Applies To\n7/15/2020,+5%,New and renewal\n1/1/2022,-2.5%,In force"
    )
    bench.load("changes", "date,kind,change,part,note\n2021-01-01,Law,0.1,Med,a\n2021-01-01,Benefits,0.02,Med,b")
    assert bench.sql("select concat_ws(' ', date, kind, change, part, applies_to) from input.changes").iloc[
        :, 0
    ].tolist() == [
        "2020-07-15 rate 0.05 new_policies",
        "2022-01-01 rate -0.025 all",
        "2021-01-01 benefit 0.1 medical",
        "2021-01-01 benefit 0.02 medical",
    ]
    assert bench.load("changes", "date,kind,change\n2021-01-01,rate,0.95").findings["code"].tolist() == ["large_change"]


@pytest.mark.parametrize(
    ("kind", "text", "told"),
    [
        ("changes", "date,kind,change\n2021-01-01,rate,5", 'line 2: change "5" is 100%.* 0.05'),
        ("changes", "date,kind,change\n2021-01-01,rate,1.05", "is 100%"),
        ("changes", "date,kind,change\n2021-01-01,rate,-5", "is a fall of 100%"),
        ("changes", "date,kind,change\n2021-01-01,tax,0.1", "Write one of rate, benefit, wage"),
        ("changes", "date,kind,change\n2021-01-01,rate,0.1\n2021-01-01,rate,0.1", "duplicate.*description"),
        ("premium", "year,premium,mod\n2021,100,97", "Write 97% as 0.97"),
        ("triangles", f"Year,12,24,36\n{ROWS}", "does not say what its amounts are"),
        ("triangles", "Paid\nYear,12,24\n2021,100,1x0\n2022,5,", 'line 3, under "24": amount "1x0" is not a number'),
        ("triangles", "Year,Age,Reported Losses,Incurred\n2021,12,3,100", "hold the same amounts"),
        ("triangles", "Paid\nYear,2020,2021\n2021,5,100", "has an amount at the age of 0"),
        ("triangles", "Incremental paid\nYear,12,24\n2021,,60\n2022,110,", "the increments of 2021 start at 24"),
        ("triangles", "Paid\nYear,12,24\n2021,1,2\n2022,3,\nTotal,5,2", "its rows add up to 4"),
        ("triangles", "policy_year,basis,amount\n2021,paid,5", "has no column age"),
    ],
)
def test_refusals(bench, kind, text, told):
    with pytest.raises(InputError, match=told):
        bench.load(kind, text)


@pytest.mark.parametrize(
    ("title", "said"),
    [
        ("Incurred Losses (excl. ALAE)", ("reported", "total", None)),
        ("Incurred Losses incl. ALAE", ("reported", "total", "expense")),
        ("Incurred Loss with ALAE", ("reported", "total", "expense")),
        ("Paid Indemnity + Medical + ALAE", ("paid", "total", "expense")),
        ("Paid Medical Expenses", ("paid", "medical", None)),
        ("Paid Medical ALAE", ("expense", "medical", None)),
        ("Paid Loss Adjustment Expense by Date of Loss", ("expense", "total", None)),
        ("Incurred Losses excluding IBNR on open and closed claims", ("reported", "total", None)),
        ("Paid + Case Reserves", ("reported", "total", None)),
        ("Mercy Medical Center\nIncurred Losses", ("reported", "total", None)),
        ("Lost-Time Claim Counts", ("count", "indemnity", None)),
        ("Medical Only Claim Counts", ("count", "medical_only", None)),
    ],
)
def test_a_title_says_what_the_amounts_are(bench, title, said):
    bench.load("triangles", f"{title}\nYear,12,24,36\n{ROWS}")
    assert bench.connection.execute("select distinct basis, part, includes from input.triangles").fetchall() == [said]


@pytest.mark.parametrize(
    "title",
    [
        "Incurred But Not Reported",
        "Closed Claim Counts",
        "Paid Claim Counts",
        "Reported Severity",
        "Case Reserves on Reported Claims",
        "Incurred Loss Development Factors",
        "Medical Only Incurred",
    ],
)
def test_a_triangle_of_something_else_replaces_nothing(bench, title):
    with pytest.raises(InputError, match="does not seem to be a triangle of all losses"):
        bench.load("triangles", f"{title}\nYear,12,24,36\n{ROWS}")
    bench.load("triangles", f"{title}\nYear,12,24,36\n{ROWS}", values={"basis": "paid", "part": "total"})
    assert cells(bench) == PAID


@pytest.mark.parametrize(("header", "part"), [("Reported Claims", "total"), ("Indemnity Claims", "indemnity")])
def test_claims_beside_losses_are_counts(bench, header, part):
    bench.load("triangles", long(f"Year,Age,Paid Loss,{header}", lambda y, age, x: f"{y},{age},{x},7"))
    assert (cells(bench), cells(bench, "count", part)) == (PAID, dict.fromkeys(PAID, 7))


def test_the_corner_may_state_the_unit(bench):
    bench.load("triangles", f"Paid losses\nPolicy Year ($000),12,24,36\n{ROWS}")
    assert cells(bench) == {cell: 1000 * amount for cell, amount in PAID.items()}


@pytest.mark.parametrize("header", ["", "1.2E+01", "#REF!", "n/a"])
def test_an_age_that_cannot_be_read_is_not_passed_over(bench, header):
    with pytest.raises(InputError, match="column 2 has amounts, but its header"):
        bench.load("triangles", f"Paid losses\nYear,{header},24,36\n{ROWS}")


def test_premium_may_stand_between_the_years_and_the_ages(bench):
    rows = "".join(row.replace(",", ",999,", 1) for row in ROWS.splitlines(keepends=True))
    bench.load("triangles", f"Paid losses\nYear,Earned Premium,12,24,36\n{rows}")
    assert cells(bench) == PAID


@pytest.mark.parametrize("last", ["Total,,0.0817", "2022-01-01,,0.03"])
def test_a_change_with_no_kind_is_refused_by_its_line(bench, last):
    with pytest.raises(InputError, match="line 5"):
        bench.load(
            "changes", f"date,kind,change\n2019-01-01,rate,0.01\n2020-01-01,rate,0.02\n2021-01-01,rate,0.05\n{last}"
        )


@pytest.mark.parametrize(
    "rows",
    [
        f"{ROWS}Selected LDF,1.5,1.1,1\nAnother book,,,\n{ROWS}",
        ROWS.replace("160", "#N/A"),
        ROWS.replace("130", "#N/A"),
    ],
)
def test_only_what_is_no_part_of_any_triangle_is_left_out(bench, rows):
    with pytest.raises(InputError):
        bench.load("triangles", f"Paid losses\nYear,12,24,36\n{rows}")


def test_a_workbook_with_errors_and_factors_below_the_diagonal(bench):
    book = openpyxl.Workbook()
    book.active.title = "Paid"
    rows = [[2021, 100, 160, 180], [2022, 110, 170, "#N/A"], [2023, 130, "#N/A", "#N/A"], [], ["LDF", 11 / 7, 1.125]]
    for row in [["Year", 12, 24, 36], *rows]:
        book.active.append(row)
    book.save(bench.folder / "book.xlsx")
    bench.load("triangles", bench.folder / "book.xlsx")
    assert cells(bench) == PAID


@pytest.mark.parametrize("latest", [45400, 2010])
def test_amounts_that_look_like_dates_start_no_other_block(bench, latest):
    rows = f"2022,44000,45000,46000\n2023,44500,45500,\n2024,{latest},,\nSelected,1.025,1.022,\n"
    bench.load("triangles", "Paid losses,,,\nAccident Year,12,24,36\n" + rows)
    assert sorted(cells(bench).values()) == sorted([44000, 45000, 46000, 44500, 45500, latest])


def test_a_short_last_diagonal_of_increments(bench):
    rows = "2021,100,150,110,35\n2022,100,150,55,\n2023,100,75,,\n2024,25,,,\n"
    bench.load("triangles", "Incremental paid,,,,\nValued as of 6/30/2024,,,,\nAccident Year,1,2,3,4\n" + rows)
    found = cells(bench)
    assert [found[2022, age] for age in (12, 24, 30)] == [100, 250, 305]
