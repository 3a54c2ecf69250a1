"""Files that `query` writes, and CSV that is safe in Excel."""

import datetime
from decimal import Decimal

import openpyxl
import pandas as pd
import pyarrow.parquet as pq
import pytest

TYPED = ["=1+1", "+1 floor", "- none", "@home", "'=quoted", "a-b", "'plain", "Café"]
CLASSES = "select class_code, description from input.classes order by class_code"
MIXED = """select '0005' as code, -1.5 as "-x", 2::decimal(9, 2) as money, date '2024-02-29' as day, true as flag,
    null as nothing, 'inf'::double as endless, 12345678901234567 as long_number, '=A1' as text"""


@pytest.fixture
def described(desk):
    typed = [text.replace("'=", "''=") for text in TYPED]  # as our own CSV has it
    desk.load("classes", pd.DataFrame({"class_code": [f"000{i}" for i in range(len(TYPED))], "description": typed}))
    return desk


def test_csv_keeps_text_from_being_a_formula_and_leaves_numbers_alone(described):
    safe, raw = (described.command("query", CLASSES, "--format", name).frame for name in ("csv", "raw-csv"))
    assert safe["description"].tolist() == [f"'{text}" for text in TYPED[:5]] + TYPED[5:]
    assert raw["description"].tolist() == TYPED
    assert described.command("query", 'select -1.5 as "-x", -2 as y', "--format", "csv").out == "'-x,y\n-1.5,-2\n"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_our_reader_reads_an_export_back_unchanged(described, name):
    before, path = described.sql(CLASSES), described.folder / name
    assert described.command("query", CLASSES, "--out", path).out == f"Wrote 8 rows to {path}\n"
    described.load("classes", path)
    pd.testing.assert_frame_equal(described.sql(CLASSES), before)


def test_a_workbook_keeps_codes_and_types(described):
    assert described.command("query", MIXED, "--out", described.folder / "out.xlsx").code == 0
    header, row = openpyxl.load_workbook(described.folder / "out.xlsx").active.rows
    leap_day = datetime.datetime(2024, 2, 29)
    assert [cell.value for cell in row] == ["0005", -1.5, 2, leap_day, True, None, "inf", "12345678901234567", "=A1"]
    assert (header[1].data_type, row[-1].data_type, row[0].number_format) == ("s", "s", "@")


def test_parquet_keeps_types_and_raw_csv_has_no_marks(described):
    described.command("query", MIXED, "--out", described.folder / "out.parquet")
    [row] = pq.read_table(described.folder / "out.parquet").to_pylist()
    assert (row["code"], row["money"], row["text"]) == ("0005", Decimal("2.00"), "=A1")
    described.command("query", "select '=é' as a", "--out", described.folder / "raw.csv", "--format", "raw-csv")
    assert (described.folder / "raw.csv").read_bytes() == "a\n=é\n".encode()


@pytest.mark.parametrize(
    ("query", "name", "flags", "words"),
    [
        ("select 1", "out.txt", (), "end the name with"),
        ("select 1", "out.xlsx", ("--format", "csv"), "Leave --format out"),
        ("select 1", "nowhere/out.csv", (), "cannot be written"),
        ("select nothing", "out.csv", (), "The query failed"),
        ("select 1 as a, 2 as a", "out.parquet", (), "two columns of one name"),
        ("select repeat('x', 40000)", "out.xlsx", (), "than a sheet can hold"),
    ],
)
def test_a_refused_export_leaves_the_old_file(described, query, name, flags, words):
    old = described.write(name.rpartition("/")[2], "last year's")
    outcome = described.command("query", query, "--out", described.folder / name, "--overwrite", *flags)
    assert (outcome.code, words in outcome.err, old.read_text()) == (2, True, "last year's"), outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    "sql",
    [
        "with x as (copy (select 1) to '.tmp/leak.csv') select 1",
        "with x as (copy input.classes to 'book.duckdb.tmp/leak.parquet') from x",
        "with x as (copy (select 1) to '.tmp/by' (partition_by (a))) pivot (select 1 a) on a",
        "with x as (delete from input.classes returning 1) from x",
        "from query('with x as (copy (select 1) to ''.tmp/leak.csv'') select 1')",
        "from enable_logging(storage = 'file', storage_path = '.tmp/log')",
        "from read_text('.tmp/secret.txt')",
        "from glob('.tmp/*')",
    ],
)
def test_a_query_opens_no_file_however_it_hides_that(described, sql):
    for folder in (".tmp", "book.duckdb.tmp"):
        (described.folder / folder).mkdir()
    described.write(".tmp/secret.txt", "secret")

    def files():
        return {path: path.is_file() and path.read_bytes() for path in described.folder.rglob("*")}

    before = files()
    assert described.command("query", sql).code == 2
    assert files() == before
