"""The same data gives the same rows in every form, and what is ambiguous or too large is refused."""

import zipfile
from dataclasses import replace
from decimal import Decimal

import duckdb
import pandas as pd
import pytest
import xlsxwriter
from forms import TABLES, Style, save, save_workbook
from helpers import few_of
from hypothesis import given
from hypothesis import strategies as st

from ratewright.flows import InputError
from ratewright.intake import limits
from ratewright.intake.amounts import read_amounts
from ratewright.intake.forms import Form
from ratewright.intake.reader import read_input
from ratewright.schemas.inputs import INPUTS

STYLES = [
    *(Style(container, numbers="stored") for container in ("parquet", "xlsx", "xls", "duckdb")),
    *(Style(container, numbers="accounting") for container in ("text", "parquet", "xlsx")),
    *(Style(encoding=name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
    *(Style(newline=ending) for ending in ("\r\n", "\r")),
    *(Style(delimiter=mark) for mark in "\t|;"),
    *(Style(delimiter=";", numbers=name) for name in ("comma", "french", "narrow", "german")),
    Style(numbers="french"),
    *(Style(years=form) for form in ("{}.0", "PY {}", "PY{}")),
    *(Style(headers=name) for name in ("upper", "camel", "synonyms")),
    *(Style(**{name: True}) for name in ("titles", "gaps", "total", "padded", "bare_codes")),
    Style("xlsx", numbers="stored", titles=True, gaps=True, total=True, bare_codes=True),
    Style("xls", numbers="stored", titles=True, gaps=True, total=True, padded=True),
]
HEADER = "class_code,policy_year,payroll,losses\n"


def assert_read_back(kind, table, style, path):
    rows = read_input(kind, save(table, style, path)).rows
    for name, values in table.items():
        found = rows[name].tolist()
        if isinstance(values[0], Decimal):
            found = [Decimal(str(value)) for value in found]
        elif name in ("excluded", "ratable"):
            values = [value == "yes" for value in values]
        elif name == "class_code" and style.bare_codes:
            values = [value.lstrip("0") for value in values]
        assert ["" if pd.isna(value) else value for value in found] == values, (name, style)


@pytest.mark.parametrize("sixth", few_of(range(6), 0))
@pytest.mark.parametrize("kind", INPUTS)
def test_every_form_of_every_kind(tmp_path, kind, sixth):
    """One reader serves every kind, so `make test` shares the forms out among them. `make test-long` has the rest."""
    for style in STYLES[(list(INPUTS).index(kind) + sixth) % 6 :: 6]:
        # Among excess ratios, a row named Total is the ratio of all groups together, and no sum.
        style = replace(style, total=False) if kind == "excess_ratios" else style
        assert_read_back(kind, TABLES[kind], style, tmp_path / "whatever.dat")


@st.composite
def mixed_styles(draw):
    container = draw(st.sampled_from(["text", "text", "xlsx", "xls"]))
    numbers = ["plain", "accounting", "french", "german"] + ["stored"] * (container != "text")
    return Style(
        container,
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])),
        draw(st.sampled_from(["\n", "\r\n", "\r"])),
        draw(st.sampled_from(",;\t|")),
        draw(st.sampled_from(numbers)),
        draw(st.sampled_from(["{}", "{}.0", "PY {}"])),
        draw(st.sampled_from(["plain", "upper", "camel", "synonyms"])),
        *(draw(st.booleans()) for _ in range(5)),
    )


@given(style=mixed_styles(), cents=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=12))
def test_mixed_forms_are_read_back(tmp_path, style, cents):
    table = {
        "class_code": [f"{i + 1:04d}" for i in range(len(cents))],
        "policy_year": [2020 + i % 3 for i in range(len(cents))],
        "payroll": [Decimal(abs(amount) // 7).scaleb(-2) for amount in cents],
        "losses": [Decimal(amount).scaleb(-2) for amount in cents],
    }
    assert_read_back("experience", table, style, tmp_path / "mixed")


def losses_of(desk, content, **form):
    return (
        read_input("experience", desk.write("in.csv", content), form=Form(**form)).rows["losses"].astype(float).tolist()
    )


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,234.50", 1234.5),
        ("1,234", 1234),
        ("1.234", 1.234),
        ("(1,234)", -1234),
        ("($1,234.50)", -1234.5),
        ("$ (1,234)", -1234),
        ("-$5", -5),
        ("$-5", -5),
        ("12-", -12),
        ("\u22127.5", -7.5),
        ("1 234,50 €", 1234.5),
        ("1'234.50", 1234.5),
        ("1.234.567", 1234567),
        ("0,125", 0.125),
        ("-", 0),
        ("$ -  ", 0),
        ("\u2014", 0),
        ("1.5E-3", 0.0015),
        ("+3", 3),
    ],
)
def test_numbers(desk, cell, value):
    assert losses_of(desk, f'{HEADER}1,2020,100,"{cell}"\n') == [value]


@pytest.mark.parametrize(
    "cell", ["1,23,4", "12 34", "5%", "(-5)", "-(5)", "--5", "1.2.3", "$", "()", "1k", "1,234.5,6"]
)
def test_what_is_not_a_number(desk, cell):
    with pytest.raises(InputError, match=r"line 2: losses .* is not a number"):
        losses_of(desk, f'{HEADER}1,2020,100,"{cell}"\n')


def test_an_ambiguous_mark_is_settled_by_the_flag_or_by_other_cells(desk):
    text = "class_code;policy_year;payroll;losses\n1;2020;100;1.234\n"
    with pytest.raises(InputError, match=r'line 2: losses "1.234" may be 1.234 or 1234.*--decimal'):
        losses_of(desk, text)
    assert losses_of(desk, text, decimal=",") == [1234]
    assert losses_of(desk, text, decimal=".") == [1.234]
    assert losses_of(desk, text.replace("100", "100,5")) == [1234]
    assert losses_of(desk, text.replace(";", "\t").replace(".", ",")) == [1234]
    factors = desk.write("f.csv", "PY;part;kind;factor\n2020;total;trend;1,025\n")
    assert read_input("factors", factors).rows["factor"].tolist() == [1.025]


def test_stored_numbers_keep_their_point_beside_text_with_commas(desk):
    rows = [HEADER.strip().split(","), [1, 2020, "1 234,50", 1.234], [2, 2020, 7.125, "1.234"]]
    found = read_input("experience", save_workbook(desk.folder / "in.xlsx", {"A": rows})).rows
    assert found[["payroll", "losses"]].astype(float).to_numpy().tolist() == [[1234.5, 1.234], [7.125, 1234]]


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\nclass_code;policy_year;payroll;losses\n1;2020;1;5\n2;2020;1;6\n",
        HEADER + "1,2020,1,5\n" + HEADER + "2,2020,1,6\n",
        HEADER + "1,2020,1,5,\n2,2020,1,6,\n\x1a",
        HEADER + '"1" , "2020" , "1" , "5" \n="0002",2020,1,6\n',
        HEADER + "1,2020,1,5\n2,2020,1,6\n,,2,11\n",
        HEADER + "1,2020,1,5\nTotal,,1,5\n2,2020,1,6\n",
        HEADER + "1,2019,1,5\n2019 Total,2019,1,5\n1,2020,1,6\n",
        HEADER + "1,2020,1,5\n2,2020,1,6\nGrand Total:,,,11\n\nSource: the ledger\n",
        HEADER
        + "1,2020,1,5\n2,2020,1,6\nTotal all classes,2020,2,11\nNotes:\n1. Audited\nSource: ledger, run 3 March\n",
        HEADER + "1,2020,1,5\n2,2020,1,6\nAll classes,2020,2,11\n(2 rows affected)\nConfidential",
        "class,year,payroll,Expected Losses,Total Incurred Losses\n1,2020,1,9,5\n2,2020,1,9,6\n",
        HEADER.strip() + ",claims\n1,2020,1,5\n2,2020,1,6,1\n",
        ",Class,Year,Payroll ($),Exposure,Incurred Losses\n0,1,2020,1,x,5\n1,2,2020,1,x,6\n",
    ],
)
def test_other_ordinary_files(desk, content):
    assert losses_of(desk, content) == [5, 6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + '1,2020,1,"1,234.5"\n2,2020,1,"12,34"\n', 'line 3: losses "12,34" needs a decimal comma.*--decimal'),
        (HEADER + '1,2020,1,"1,234"\n2,2020,1,"5,678"\n3,2020,1,"12,34"\n', "may be 1.234 or 1234"),
        (HEADER + "1,2020,1,5\n1 Total,,1,7\n2,2020,1,6\n", "line 3: the total of losses is 7, but .* add up to 5"),
        (HEADER + "1,2020,1,5\n2,2020,1,6\nTotal,,2,12\n", "line 4: the total of losses is 12, but .* add up to 11"),
        ("title\n\n" + HEADER + '"a\nb",2020,1,5\n1,2020,1,000,5\n2,2020,2,000,5\n', r"line 6: there are 5 .*line: 7"),
        (HEADER.strip() + ",\n1,2020,1,5,\n2,2020,1,000,5\n", "line 3: there are 5 values under 4"),
        (HEADER.strip() + ",claims\n1,2020,1,5,\n2,2020,1,5,\n3,2020,1,000,5,\n", "line 4: there are more than 5"),
        ("class,py,payroll,a_losses,Total Paid Losses\n1,1,1,1,1\n", "counted twice"),
        (
            "class,py,payroll,a_losses,b_losses,c_losses\n" + "".join(f"{i},1,1,1,2,3\n" for i in range(5)),
            '"c_losses" is',
        ),
        ("class;py;payroll;losses\n1;2020.0;1.234;125\n", "may be 1.234 or 1234"),
        ("class,py,payroll,losses,Act\n1,1,1,1,a\n1,1,1,1,b\n", "If Act tells them apart"),
        (HEADER + "1,2020,1,5\n3,2020,1,5\n2\n", "line 4: policy_year is empty"),
        (HEADER + "#N/A,2020,1,5\n", "an error of the spreadsheet"),
        (HEADER + "1,soon,1,5\n", "policy_year .* is not one year"),
        ("Class,PY,Year,payroll,losses\n1,1,1,1,1\n", 'two columns for policy_year.*--map "policy_year=PY"'),
        (
            f"{HEADER}é,2020,1,5\n".encode() + b"\xe9,2020,1,5\n",
            "line 2: the text is UTF-8 here, but not elsewhere.*--encoding",
        ),
        (HEADER.encode() + b"\x81,2020,1,5\n", "line 2: the text is not utf-8.*--encoding"),
        (b"\x00\x01\x02" + bytes(range(32, 127)), "is not text"),
        (b"\x1f\x8b\x08", "is compressed"),
        (b"PK\x03\x04 cut short", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0 cut short", "not a readable workbook"),
        ("<html><table></table></html>", "is HTML"),
        (HEADER + "x" * 40_000 + ",2020,1,5\n", "line 2: a value is longer than the limit of 32,767"),
        (HEADER + "x" * 400_000 + ",2020,1,5\n", "line 2: a value is longer than the limit of 32,767"),
        (HEADER + "," * 5_000_000, "line 2: the line is longer than the limit"),
        (HEADER.strip() + ",x" * 1000 + "\n1,2020,1,5\n", "1,004 columns, and the limit is 1,000"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_refusals(desk, content, message):
    with pytest.raises(InputError, match=message):
        losses_of(desk, content)


@pytest.mark.slow
@pytest.mark.parametrize("kind", INPUTS)
def test_each_kind_refuses_duplicates_wide_rows_and_wrong_totals(bench, kind):
    path = save(TABLES[kind], Style(), bench.folder / "good.csv")
    assert bench.load(kind, path).rows_loaded == len(next(iter(TABLES[kind].values())))
    text = path.read_text()
    last, wrong = (
        text.splitlines()[-1],
        ["7" if isinstance(v[0], Decimal) and kind != "excess_ratios" else "" for v in TABLES[kind].values()],
    )
    cases = {f"{text}{last}\n": "a duplicate of line", f"{text}{last},1\n": "values under"}
    if "7" in wrong:
        cases[text + ",".join(["Total", *wrong[1:]])] = "add up to"
    for content, message in cases.items():
        with pytest.raises(InputError, match=message):
            bench.load(kind, content)


def test_sum_adds_duplicates_exactly(desk):
    text = "class,py,group,payroll,losses\n5,2020,,0.1,1\n7,2020,a,1,1\n0005,2020,b,0.2,-3\n5,2020,,-0.05,1\n"
    path = desk.write("in.csv", text)
    assert "--sum" in desk.command("load", "experience", path).err
    assert desk.command("load", "experience", path, "--sum").code == 0
    rows = desk.sql("select class_code, industry_group, payroll = 0.25, losses from input.experience order by 1")
    assert rows.to_numpy().tolist() == [["0005", "b", True, -1], ["7", "a", False, 1]]
    with pytest.raises(InputError, match='line 6: industry_group "c" does not go with that of line 3'):
        desk.load("experience", text + "7,2020,c,1,1\n", sum_duplicates=True)
    with pytest.raises(InputError, match="cannot be added"):
        desk.load("factors", "py,part,kind,factor\n1,a,b,2\n", sum_duplicates=True)


def test_each_guess_is_told_and_has_a_flag(desk):
    style = Style(encoding="cp1252", delimiter=";", numbers="german", headers="synonyms", titles=True, total=True)
    told = desk.command("load", "experience", save(TABLES["experience"], style, desk.folder / "in.txt")).out
    for words in (
        "cp1252",
        "semicolons",
        "header is line 4",
        '"PY" is policy_year',
        "decimal commas",
        "is a total",
    ):
        assert words in told
    text = "class_code:policy_year:payroll:losses\n1:1:1:1\nclass_code:policy_year:payroll:losses:x\nTotal:2:3:4:Ж\n"
    flags = ["--encoding", "cp1251", "--delimiter", ":", "--header-row", 3, "--no-total-row", "--map", "coverage=x"]
    flags += ["--scale", "payroll=1"]
    assert desk.command("load", "experience", desk.write("odd", text.encode("cp1251")), *flags).code == 0
    assert desk.value("select class_code || coverage from input.experience where policy_year = 2") == "TotalЖ"
    for flag in (["--sheet", "A"], ["--encoding", "klingon"], ["--delimiter", "ab"], ["--decimal", "x"]):
        outcome = desk.command("load", "experience", desk.write("in.csv", HEADER + "1,1,1,1\n"), *flag)
        assert (outcome.code, flag[0] in outcome.err) == (2, True)


@pytest.mark.parametrize("container", ["xlsx", "xls"])
def test_sheets(desk, container):
    header = HEADER.strip().split(",")
    sheets = {"Notes": [["Read me"]], "Empty": [], "Old": [header, [1, 2020, 1, 5]]}
    assert desk.load("experience", save_workbook(desk.folder / "one", sheets, container)).rows_loaded == 1
    path = save_workbook(desk.folder / "two", sheets | {"New": [[], header, [1, 2020, "x", 5]]}, container)
    for sheet, message in (
        (None, "Old, New. Name one with --sheet"),
        ("new", 'sheet "New", row 3'),
        ("NX", "no sheet"),
    ):
        with pytest.raises(InputError, match=message):
            desk.load("experience", path, sheet=sheet)


def test_tables_of_a_duckdb_file(desk):
    path = desk.folder / "other.db"
    with duckdb.connect(path) as connection:
        connection.execute("create table a as select '0005' class_code, 2020 py, 1.125 payroll, 2.5::double losses")
        connection.execute("""create schema s; create view s."b""; --" as from a""")
    before = path.read_bytes()
    assert "--table" in desk.command("load", "experience", path).err
    assert desk.command("load", "experience", path, "--table", 's.b"; --').code == 0
    assert desk.value("select class_code || ' ' || payroll::double from input.experience") == "0005 1.125"
    assert path.read_bytes() == before


@pytest.mark.parametrize(("saved", "message"), [("#N/A", "#ERROR"), ("", "WITHOUT A SAVED VALUE")])
def test_a_failed_formula_is_not_taken_for_an_empty_cell(desk, saved, message):
    with xlsxwriter.Workbook(desk.folder / "in.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["class_code", "merged_into", "description"])
        sheet.write_row(1, 0, ["1", "", "x"])
        sheet.write_formula(1, 1, "=VLOOKUP(A2,X:Y,2)", None, saved)
    with pytest.raises(InputError, match=f"row 2: merged_into .*{message}"):
        desk.load("classes", desk.folder / "in.xlsx")


def test_files_past_the_limits_are_refused_unread(desk, monkeypatch):
    with (desk.folder / "huge.csv").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes, and the limit is 2,147,483,648"):
        desk.load("experience", desk.folder / "huge.csv")

    with xlsxwriter.Workbook(desk.folder / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 16_000, 1)
    with pytest.raises(InputError, match="WQK1000001 is far from all others"):
        desk.load("experience", desk.folder / "far.xlsx")

    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(desk.folder / "far.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(10**6))
    with pytest.raises(InputError, match="bytes when unpacked"):
        desk.load("experience", desk.folder / "far.xlsx")


def test_a_word_for_none_is_not_a_class_to_merge_into(desk):
    rows = read_input("classes", desk.write("in.csv", "class,merged_into\n1.0,N/A\n2.0,-\n3.0,1.0\n")).rows
    assert rows[["class_code", "merged_into"]].fillna("").to_numpy().tolist() == [["1", ""], ["2", ""], ["3", "1"]]


@pytest.mark.parametrize("headers", ["Indemnity Loss,Medical Loss", "Indemnity,Medical Losses"])
def test_no_part_is_dropped_for_the_form_of_its_header(desk, headers):
    assert desk.load("experience", f"class,year,payroll,{headers}\n1,2020,100,70,30\n").parts == [
        "indemnity",
        "medical",
    ]


def test_a_pure_premium_that_may_be_a_thousand_is_refused(desk):
    with pytest.raises(InputError, match="--decimal"):
        desk.load("underlying", "class\tpure_premium\n1\t1,234\n")


def test_a_calculator_leaves_out_a_total_row_too(desk):
    path = desk.write("sizes.csv", "injury,amount\nPermanent total,5\nDeath,6\nTotal,11\n")
    assert read_amounts(path, "amount").tolist() == [5, 6]


@pytest.mark.parametrize("name", ["Québec", "€5", "™", "Müller"])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_one_accent_in_a_file_is_read_as_it_was_written(desk, name, encoding):
    text = f"class_code,policy_year,payroll,losses,industry_group\n5599,2020,7429239,5,{name}\n2349,2020,4051363,5,x\n"
    delivery = read_input("experience", desk.write("book.csv", text.encode(encoding)))
    assert set(delivery.rows["industry_group"]) == {name, "x"}
