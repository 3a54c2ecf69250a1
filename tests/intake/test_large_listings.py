"""A large claim listing is sifted, and must give what the reader gives when it reads the whole file."""

import hashlib
import re
from dataclasses import replace
from decimal import Decimal

import duckdb
import pandas as pd
import pytest
from helpers import Desk, few_of
from hypothesis import given
from hypothesis import strategies as st

from ratewright.flows import CheckError, InputError, diff, verify
from ratewright.intake import limits
from ratewright.intake.forms import Form
from ratewright.intake.large import blocks
from ratewright.intake.large.plain import plain_pattern
from ratewright.intake.reader import read_input
from ratewright.schemas.fields import LARGEST_INTEGER, columns
from ratewright.schemas.inputs import INPUTS
from ratewright.schemas.inputs.revision import Claims

HEADER = "claim_id,class_code,policy_year,report,injury_type,indemnity,medical,accident_id,cause,note"
ROWS = 400
EDGES = ["0", "00", "1", "201", "1001", *("9" * length for length in range(1, 20))]
STORED = "select * from input.claims order by all"


def plain(number, cents=".25"):
    return f"C{number},{number % 7:04d},{2020 + number % 3},1,Temporary Total,{number}{cents},10,,Slip or Fall,x"


def listing(odd=(), cents=".25", end="\n", footer=""):
    """`odd` are pairs of a line's number and what stands there."""
    lines = [HEADER, *(plain(number, cents) for number in range(2, ROWS + 2))]
    for number, line in odd:
        lines[number - 1] = line
    return end.join(lines) + end + footer


def make_small(patch):
    for name, size in (("HEAD", 6000), ("_BLOCK", 3000)):
        patch.setattr(blocks, name, size)
    patch.setattr(limits, "HEADER_SEARCH_ROWS", 10)
    patch.setattr(limits, "SAMPLE_ROWS", 30)
    patch.setattr(limits, "WHOLE_BYTES", 0)
    patch.setattr(limits, "WHOLE_ROWS", 50)


def outcome(path, mapping=None, **form):
    """The rows as they would be stored, or the error; and how many were set aside."""
    try:
        delivery = read_input("claims", path, Form(**form), mapping=mapping or {})
    except InputError as error:
        return str(error), None
    rows = delivery.rows.astype(object).where(delivery.rows.notna(), None).to_dict("records")
    rows += delivery.aside.rows().read_all().to_pylist() if delivery.aside else []
    as_stored = {"money": lambda cell: round(Decimal(cell), 12), "date": str}
    types = {column.name: as_stored.get(column.type, lambda cell: cell) for column in columns(Claims)}
    rows = [
        {name: None if row.get(name) is None else typed(row[name]) for name, typed in types.items()} for row in rows
    ]
    assert delivery.file_hash == hashlib.sha256(path.read_bytes()).hexdigest()
    found = sorted(rows, key=lambda row: (row["claim_id"], row["policy_year"], row["report"], row["valuation_date"]))
    return (found, (delivery.ignored, delivery.detected)), delivery.aside.count if delivery.aside else 0


def both_ways(path, **form):
    whole, _ = outcome(path, **form)
    with pytest.MonkeyPatch.context() as patch:
        make_small(patch)
        sifted, aside = outcome(path, **form)
    assert sifted == whole
    return whole, aside


SOUND = [
    '"X1","0005","2020","1","6","5","6","","","a, ""b"""',
    "X2,8810.0,PY 2020,1,6,(5),$6,NA,Non Serious,",
    'X3,5,2020,1,6,"1,234.50",-,n/a,none,é',
    " X4 , 5 ,2020,1000,6,1e3,0.1234567890126,None,,",
    "X5,5,2020,1,6,1234.5600000000002,-0.5,NULL,nonserious,",
    "X6,5,2020,1,6,1.234,007,0,a-b/c,",
    "X7,5,2020,1,6,1,2",
    "X9,5,2020,1,6,,2,,,",
    "Subtotaller,Summit,2020,1,6,1,2,,,total",
    'X8,5,2020,1,6,1,2,,,"two\nlines"',
    "",
    ",,,,,,,,,",
    HEADER,
]
FAULTY = [
    "Y1,5,2020,1,6,abc,2,,,",
    "Y2,5,2020,0,6,1,2,,,",
    "Y3,5,2020,1001,6,1,2,,,",
    "Y4,5,2020.5,1,6,1,2,,,",
    "Y5,,2020,1,6,1,2,,,",
    "Y6,5,2020,1,5,,2,,,",
    "Y7,5,2020,1,6,1000000000000000000,2,,,",
    "Y8,#REF!,2020,1,6,1,2,,,",
    "Total,5,2020,1,6,1,2,,,",
    "Y9,All classes,2020,1,6,1,2,,,",
    "Y10,5,2020,1,6,1,2,,,,more",
    "Y11,5,2020,1,6,1,2,,,,",
    'Y12,5,2020,1,6,1,2,,,"open',
    "Y13,5,2020,1,6,1,2,,," + "x" * 33_000,
    "Y14,12-Mar,2020,1,6,1,2,,,",
    "Prepared by hand",
    plain(350),
    plain(5),
]


@pytest.mark.slow
@pytest.mark.parametrize("line", few_of(SOUND, 0, 3, 6, 9, 12))
def test_an_odd_row_is_read_as_ever(desk, line):
    (rows, _), aside = both_ways(desk.write("in.csv", listing([(300, line)]).encode()))
    assert aside > 250
    assert len(rows) == ROWS - (not line.strip(",") or line == HEADER)


@pytest.mark.slow
@pytest.mark.parametrize("line", FAULTY, ids=range(len(FAULTY)))
@pytest.mark.one_in(3)
def test_a_fault_is_refused_as_ever_at_its_own_line(desk, line):
    error, _ = both_ways(desk.write("in.csv", listing([(300, line)]).encode()))
    assert "line 300" in error


@pytest.mark.slow
@given(
    st.lists(st.tuples(st.integers(2, ROWS + 1), st.sampled_from(SOUND)), max_size=6),
    st.sampled_from(["", ".5", ".125"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "cp1252", "utf-16"]),
)
def test_any_mixture_is_read_as_ever(tmp_path_factory, odd, cents, end, encoding):
    path = tmp_path_factory.mktemp("mixture") / "in.csv"
    path.write_bytes(listing(odd, cents, end).encode(encoding))
    found, _ = both_ways(path)
    assert "duplicate" in found or len(found[0]) >= ROWS - len(odd)


def test_lines_within_quotes_are_not_rows(desk):
    swallowed = [(299, 'X,5,2020,1,6,1,2,,,"a note that quotes'), (305, 'and ends"')]
    (rows, _), _ = both_ways(desk.write("in.csv", listing(swallowed)))
    assert len(rows) == ROWS - 6


def test_leading_zeros_do_not_hide_a_duplicate(desk):
    odd = [(200, "0077,5,2020,1,6,1,2,,,"), (300, "77,5,2020,1,6,1,2,,,"), (301, "0A,5,2020,1,6,1,2,,,")]
    error, _ = both_ways(desk.write("in.csv", listing([*odd, (302, "A,5,2020,1,6,1,2,,,")])))
    assert "line 300: a duplicate of line 200 (the same state, " in error


@pytest.mark.slow
def test_decimal_marks(desk):
    whole_amounts = listing(cents="").replace(",", ";")
    (rows, _), aside = both_ways(desk.write("in.csv", whole_amounts.replace(";300;", ";300,5;")))
    assert aside > 250
    assert sum(row["indemnity"] for row in rows) == sum(range(2, ROWS + 2)) + Decimal("0.5")
    error, _ = both_ways(desk.write("in.csv", whole_amounts.replace(";300;", ";1.300;")))
    assert "line 300: indemnity of the shape" in error
    (rows, _), _ = both_ways(desk.write("in.csv", whole_amounts.replace(";300;", ";1.300;")), decimal=",")
    assert max(row["indemnity"] for row in rows) == 1300


@pytest.mark.slow
def test_each_column_has_its_own_decimal_mark(desk):
    text = listing().replace(",", ";")
    (rows, _), aside = both_ways(desk.write("in.csv", text.replace("300.25;10;", "300.25;10,50;")))
    assert (max(row["medical"] for row in rows), aside > 250) == (Decimal("10.5"), True)

    typed = pd.read_csv(desk.write("in.csv", listing()), dtype={"class_code": str, "medical": str})
    for medical, expected in (
        ("1.234", "may be a decimal or in thousands"),
        ("1.234,50", "'medical': Decimal('1234.5"),
    ):
        typed.loc[300, "medical"] = medical
        typed.to_parquet(desk.folder / "in.parquet")
        assert expected in str(both_ways(desk.folder / "in.parquet")[0])


@pytest.mark.slow
@given(
    st.sampled_from(["", ".0", ".25", ".125"]),
    st.lists(
        st.tuples(st.integers(2, ROWS + 1), *[st.sampled_from(["7", "7.0", "7.5", "7.250", "7,5", "7,250"])] * 2),
        max_size=3,
    ),
    st.sampled_from(";|"),
    st.sampled_from([None, None, ".", ","]),
)
def test_no_row_set_aside_changes_how_amounts_are_read(tmp_path_factory, cents, amounts, delimiter, decimal):
    lines = listing(cents=cents).replace(",", delimiter).splitlines()
    for number, *pair in amounts:
        lines[number - 1] = delimiter.join([f"X{number}", "5", "2020", "1", "6", *pair, "", "", ""])
    path = tmp_path_factory.mktemp("amounts") / "in.csv"
    path.write_text("\n".join(lines))
    whole, _ = outcome(path, decimal=decimal)
    with pytest.MonkeyPatch.context() as patch:
        make_small(patch)
        sifted, _ = outcome(path, decimal=decimal)
    assert isinstance(sifted, str) if isinstance(whole, str) else sifted == whole  # an error may name other lines


@pytest.mark.parametrize("cents", [".0", ".125"])
def test_amounts_as_programs_write_them_are_plain(desk, cents):
    lines = [(number, plain(1000 + number, cents)) for number in range(2, ROWS + 2)]
    assert both_ways(desk.write("in.csv", listing(lines)))[1] > 250


def test_names_years_and_supplied_columns_are_read_as_ever(desk):
    odd = [(200, "X1,7309F,202007,1,6,1,2,,,"), (250, "X2,7309f,43647,1,6,1,2,,,"), (300, "X3,7309 F,2020,1,6,1,2,,,")]
    (rows, _), aside = both_ways(desk.write("in.csv", listing(odd)), values={"state": "OH"})
    found = [(row["state"], row["class_code"], row["policy_year"]) for row in rows[-3:]]
    assert (found, aside > 250) == ([("OH", "7309F", year) for year in (2020, 2019, 2020)], True)


def loss_run(odd=(), day="{2}/{1}/{0}", money='"${:,.2f}"'):
    def row(number):
        amounts = ",".join(money.format(amount) for amount in (number * 7.5, number * 90, number * 97.5))
        accident = day.format(2020 + number % 3, 1 + number % 28, 1 + number % 12)
        return f'c{number},"Doe, J",{number % 7},{accident},Closed,"Fall, stairs",{amounts}'

    lines = ["Claim #,Name,Class,Date of Loss,Status,Cause,Paid,Reserve,Total Incurred", *map(row, range(2, ROWS + 2))]
    for number, line in odd:
        lines[number - 1] = line
    return "\n".join(["Valued as of 12/31/2023", *lines, ""])


@pytest.mark.slow
@pytest.mark.parametrize(
    "day", few_of(["{2}/{1}/{0}", "{1}.{2}.{0} 08:15", "{0}-{2:02}-{1:02}", "{0}{2:02}{1:02}"], 0, 5, 10, 15)
)
@pytest.mark.parametrize("money", ['"${:,.2f}"', '" $ {:,.0f} "', '"{:,.0f}"', '"({:,.2f})"'])
def test_dates_and_formatted_money_are_sifted(desk, day, money):
    odd = [(250, "x,,5,2021-01-01,O,, $-   ,,0"), (300, "y,,,2021-01-01,,,0,0,0")]
    (rows, _), aside = both_ways(desk.write("in.csv", loss_run(odd, day, money)))
    [row] = (row for row in rows if row["claim_id"] == "c320")
    assert (row["accident_date"], row["policy_year"], abs(row["incurred"])) == ("2022-09-13", 2022, 31_200)
    assert (len(rows), aside > 250) == (ROWS - 1, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        *("x,,5,1/2/2024,,,1,2,3", "x,,5,13/2/2021,,,1,2,3", "x,,5,2/30/2021,,,1,2,3", "x,,5,,,,1,2,3"),
        *("x,,5,1/2/2021,,,1,2,30", "x,,5,1/2/2021,,,,,", "C350,,5,1/2/2022,,,1,2,3", 'x,,5,1/2/2021,,,"1,23",0,0'),
    ],
)
def test_a_fault_in_a_large_loss_run_is_refused_at_its_own_line(desk, line):
    path = desk.write("in.csv", loss_run([(300, line)]))
    with pytest.MonkeyPatch.context() as patch:
        make_small(patch)
        assert "line 301" in outcome(path)[0]


def test_a_late_row_settles_the_order_of_day_and_month(desk):
    text = loss_run([(300, "x,,5,13/1/2021,,,1,2,3")], day="3/{2}/{0}").replace("12/31/2023", "2023-12-31")
    (rows, _), _ = both_ways(desk.write("in.csv", text))
    assert {row["accident_date"][-2:] for row in rows} == {"03", "13"}


def test_a_unit_or_a_subtotal_has_the_listing_read_whole(desk):
    (rows, _), aside = both_ways(desk.write("in.csv", "Amounts in thousands\n" + listing()))
    assert ({row["medical"] for row in rows}, aside) == ({10_000}, 0)
    (rows, _), aside = both_ways(desk.write("in.csv", listing([(300, "Subtotal,,,,,,2980,,,")])))
    assert (len(rows), aside) == (ROWS - 1, 0)


def test_a_repeated_header_that_looks_like_a_claim(desk):
    header = ",".join(map(str, range(1, 11)))
    path = desk.write("in.csv", listing([(1, header), (300, header)]))
    (rows, _), _ = both_ways(path, mapping=dict(zip(HEADER.split(",")[:9], header.split(","), strict=False)))
    assert len(rows) == ROWS - 1


def test_rows_that_end_in_a_delimiter_are_judged_on_the_whole_file(desk):
    lines = [(number, plain(number)[:-1] + "," * (number > 90)) for number in range(2, ROWS + 2)]
    assert "line 91: there are more than 10 cells" in both_ways(desk.write("in.csv", listing(lines)))[0]
    (rows, _), _ = both_ways(desk.write("in.csv", listing([(n, f"{plain(n)},") for n, _ in lines])))
    assert len(rows) == ROWS


@pytest.mark.slow
def test_long_rows_do_not_loosen_the_check_of_a_total(desk):
    lines = [(n, plain(n, ".00" * (20 < n < 390)) + "x" * 400) for n in range(2, ROWS + 2)]
    path = desk.write("in.csv", listing(lines, footer=f"Total,,,,,{sum(range(2, ROWS + 2)) + 5}.00,4000"))
    assert "add up to" in both_ways(path, decimal=".")[0]


def test_a_table_that_sql_rebuilt_with_numbers_for_codes_takes_a_load(desk):
    desk.load("claims", listing().replace("Temporary Total", "5"))
    desk.sql(
        "create or replace table input.claims as select * replace (injury_type::int as injury_type) from input.claims"
    )
    assert desk.load("claims", listing().replace("Temporary Total", "6")).rows_replaced == ROWS


def test_a_total_is_checked_against_every_row(desk):
    total = sum(range(2, ROWS + 2)) + ROWS // 4
    (rows, _), aside = both_ways(desk.write("in.csv", listing(footer=f"Total,,,,,{total},4000\nSource: our files")))
    assert (len(rows), aside > 250) == (ROWS, True)
    error, _ = both_ways(desk.write("in.csv", listing(footer=f"Total,,,,,{total + 2},4000")))
    assert f"add up to {total:,}" in error


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["parquet", "duckdb"])
def test_typed_files_are_sifted_too(desk, suffix):
    def saved(line):
        path = desk.folder / f"in.{suffix}"
        path.unlink(missing_ok=True)
        rows = pd.read_csv(desk.write("in.csv", listing([(300, line)])), dtype={"class_code": str})
        with duckdb.connect(path if suffix == "duckdb" else "") as connection:
            connection.from_df(rows).create("claims")
            if suffix == "parquet":
                connection.table("claims").write_parquet(str(path))
        return path

    (rows, _), aside = both_ways(saved(" X ,5,2020,1,6,1e-7,2,,,"))
    assert (len(rows), aside > 300) == (ROWS, True)
    assert "row 299: indemnity is empty" in both_ways(saved("X,5,2020,1,5,,2,,,"))[0]
    assert "row 349: a duplicate of row 299" in both_ways(saved(plain(350)))[0]


@pytest.mark.slow
def test_a_sifted_load_stores_and_reviews_the_same(desk, monkeypatch):
    path = desk.write("in.csv", listing([(300, "X,9,2024,2,bruise,-5,2,,,")]))
    other = Desk(desk.folder / "other")
    whole = [other.load("claims", path) for _ in range(2)][-1]
    make_small(monkeypatch)
    sifted = [desk.load("claims", path) for _ in range(2)][-1]
    assert (sifted.rows_loaded, sifted.rows_replaced) == (ROWS, ROWS)
    assert {"negative_losses", "unknown_injury_type"} <= set(sifted.findings["code"])
    for one, same in ((desk.sql(STORED), other.sql(STORED)), (sifted.totals, whole.totals)):
        pd.testing.assert_frame_equal(one, same)
    pd.testing.assert_frame_equal(sifted.findings, whole.findings)

    before = desk.db.read_bytes()
    with pytest.raises(InputError, match="Nothing was loaded"):
        desk.load("claims", listing([(390, plain(380))]))
    assert desk.db.read_bytes() == before


@pytest.fixture
def listed(desk):
    desk.load("claims", listing())
    cells = "".join(f"{code},{year},9000\n" for code in range(7) for year in (2020, 2021, 2022))
    desk.load("exposure", "class_code,policy_year,payroll\n" + cells)
    return desk


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "error"),
    [
        ("report = 0", 'rowid 7: report "0.0" is zero or less'),
        ("medical = null", "rowid 7: medical is empty"),
        ("class_code = ' '", "rowid 7: class_code is empty"),
        ("claim_id = ' C3'", "rowid 7: a duplicate of rowid 1 "),
    ],
)
def test_claims_changed_by_sql_are_validated(listed, change, error):
    listed.sql(f"update input.claims set {change} where claim_id = 'C9'")
    with pytest.raises(InputError, match=f"input.claims, {error}"):
        listed.revise()


@pytest.mark.long
def test_claims_are_snapshotted_compared_and_verified(listed):
    first = listed.revise(development={"at_ultimate": True})
    listed.sql("update input.claims set class_code = class_code || chr(160), cause = 'Slip-or-fall' where rowid < 9")
    listed.sql("alter table input.claims alter medical type varchar")
    listed.revise(development={"at_ultimate": True})
    assert listed.value("select count(distinct snapshots) from audit.runs") == 1
    assert first.tables["claim_reconciliation"]["loaded"].sum() == sum(range(2, ROWS + 2)) + ROWS * 10.25
    assert listed.value("select min(rows_in) from audit.stages where stage = 'injury_types'") == ROWS

    listed.sql("update input.claims set indemnity = 1 where claim_id in ('C3', 'C4')")
    listed.sql("delete from input.claims where claim_id = 'C5'")
    listed.revise(development={"at_ultimate": True})
    [how] = diff(1, 3, listed.db).query("what == 'input'")["how"]
    assert how == "2 changed (policy year 2020, 2021); 1 removed (policy year 2022)"
    assert verify(1, listed.db).run_id == 1
    listed.sql("update audit.snapshot_claims set cause = 'other' where claim_id = 'C9'")
    with pytest.raises(CheckError, match="snapshot_claims was edited"):
        verify(1, listed.db)


@pytest.mark.slow
def test_diff_tells_of_an_input_that_has_no_classes(listed):
    for mortality in (0.1, 0.2):
        listed.load("life_table", f"age,mortality\n0,{mortality}\n1,1\n")
        listed.revise(development={"at_ultimate": True})
    assert diff(1, 2, listed.db).query("what == 'input'")["how"].tolist() == ["1 changed (age 0)"]


@pytest.mark.parametrize(
    "column",
    [column for model in INPUTS.values() for column in columns(model) if column.type in ("integer", "money")],
    ids=lambda column: column.name,
)
def test_no_plain_cell_breaks_a_rule_of_its_model(column):
    cells = [sign + digits + cents for sign in ("", "-") for digits in EDGES for cents in ("", "." + "9" * 20)]
    plain = [float(cell) for cell in cells if re.fullmatch(plain_pattern(column, True), cell)]
    assert {1, 99} <= set(plain)
    assert [value for value in plain for rule, bound in column.rules if not eval(f"{value} {rule} {bound}")] == []
    assert column.type == "money" or all(value % 1 == 0 and abs(value) < LARGEST_INTEGER for value in plain)


def test_a_tighter_rule_on_the_model_tightens_the_sieve():
    [report] = (column for column in columns(Claims) if column.name == "report")
    tighter = replace(report, rules=((">", 0), ("<=", 12)))
    assert [bool(re.fullmatch(plain_pattern(one, True), "13")) for one in (report, tighter)] == [True, False]
