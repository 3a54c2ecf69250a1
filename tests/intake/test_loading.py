import hashlib
from decimal import Decimal

import duckdb
import pandas as pd
import pytest

from ratewright import flows
from ratewright.flows import InputError
from ratewright.intake.reader import read_input

HEADER = "class_code,policy_year,payroll,losses\n"
GOOD = HEADER + "0005,2020,100.75,1\n8810,2021,200,2\n"


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("experience", "class_code,policy_year,payrol,losses\n1,1,1,1\n", "no column payroll.*--map payroll=payrol"),
        ("experience", "class_code,policy_year,payroll\n1,1,1\n", "no column losses"),
        ("experience", "class_code,policy_year,payroll,a_losses,b_claims,b_loses\n1,1,1,1,1,1\n", "no column b_losses"),
        ("experience", "class_code,policy_year,payroll,a_losses,losses\n1,1,1,1,1\n", "counted twice"),
        ("experience", "class_code,policy_year,payroll,Payroll,losses\n1,1,1,1,1\n", "two columns"),
        (
            "experience",
            GOOD + '\n3,2020,"12,3O0",1\n4,2020,x,1\n',
            r'line 5: payroll "12,3O0" is not a number \(and 1 more line: 6',
        ),
        ("experience", HEADER + "1,2020.5,1,1\n", 'line 2: policy_year "2020.5" is not a whole number'),
        ("experience", HEADER + "1,2020,1,inf\n", 'losses "inf" is not a number'),
        ("experience", HEADER + "1,2020,1,NaN\n", 'losses "NaN" is not a number'),
        ("experience", HEADER + "1,2020,1e999,1\n", "not a finite number"),
        ("experience", HEADER + "1,2020,1,1e20\n", 'losses "1e20" is too large'),
        ("experience", GOOD + "1,2020,-1,1\n", 'line 4: payroll "-1" is negative'),
        ("experience", HEADER + "1,2020,1,\n", "losses is empty"),
        ("experience", HEADER + " ,2020,1,1\n", "class_code is empty"),
        ("experience", GOOD + "5,2020,1,1\n", "line 4: a duplicate of line 2"),
        ("experience", GOOD + "7,2020,1,000,1\n", "line 4: there are 5 values under 4 headers"),
        ("experience", GOOD + '7,2020,"1,1\n', "line 4: the text is not CSV"),
        ("experience", HEADER, "no rows"),
        ("experience", "", "no rows"),
        ("experience", b"PAR1 but not Parquet", "not readable Parquet"),
        ("classes", "class_code,excluded\n1,maybe\n", "not a flag"),
        ("factors", "policy_year,part,kind,factor\n1,total,trend,0\n", 'factor "0" is zero or less'),
        ("national", "class_code,pure_premium\n1,-0.1\n", "is negative"),
        ("overrides", "class_code,part,pure_premium,reason\n1,total,1, \n", "reason is empty"),
        ("overrides", "class_code,part,pure_premium\n1,total,1\n", "no column reason"),
        ("experiense", GOOD, 'Did you mean "experience"'),
    ],
)
def test_bad_files_are_refused(desk, kind, text, message):
    with pytest.raises(InputError, match=message):
        flows.load(kind, desk.write("bad.csv", text), desk.db)
    assert not desk.db.exists()


def test_a_refused_load_exits_2_and_changes_nothing(desk):
    desk.load("experience", GOOD)
    before = desk.db.read_bytes()
    outcome = desk.command("load", "experience", desk.write("bad.csv", GOOD + "1,2020,x,1\n"))
    assert (outcome.code, outcome.out) == (2, "")
    assert outcome.err.endswith("Nothing was loaded.\n")
    assert desk.db.read_bytes() == before


@pytest.mark.parametrize(
    ("flag", "message"), [("payroll", "OURS=THEIRS"), ("payroll=x", "no header"), ("pay=losses", "payroll")]
)
def test_bad_maps_are_refused(desk, flag, message):
    outcome = desk.command("load", "experience", desk.write("good.csv", GOOD), "--map", flag)
    assert outcome.code == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    "content",
    [
        GOOD.replace("\n", "\r\n").encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        b"\n Class Code ,POLICY-YEAR,Payroll,total_losses\n0005 , 2020.0,100.75,1\n,,,\n8810,2021,200,2",
    ],
)
def test_harmless_differences_give_the_same_rows(desk, content):
    rows = [
        read_input("experience", desk.write("in.csv", text)).rows.reset_index(drop=True) for text in (GOOD, content)
    ]
    pd.testing.assert_frame_equal(*rows)


def test_parquet_loads_like_csv(desk):
    frame = pd.DataFrame(
        {"CL": [5.0, 8810.0], "policy_year": [2020, 2021], "payroll": [100.75, 200], "losses": [0.1, 2]}
    )
    frame.to_parquet(desk.folder / "book.dat")
    desk.load("experience", desk.folder / "book.dat", mapping={"class_code": "CL"})
    rows = desk.sql("select class_code, policy_year, payroll, losses from input.experience")
    assert rows.to_numpy().tolist() == [["5", 2020, 100.75, 0.1], ["8810", 2021, 200, 2]]
    frame.assign(losses=[1, float("inf")]).to_parquet(desk.folder / "book.dat")
    with pytest.raises(InputError, match="row 2: losses"):
        desk.load("experience", desk.folder / "book.dat", mapping={"class_code": "CL"})


def test_late_rows_keep_their_type_and_money_is_exact(desk):
    rows = "".join(f"{code},2020,100,1\n" for code in range(10, 30_000))
    desk.load("experience", HEADER + rows + "0005,2020,100.75,12345678901234567.89\n")
    with duckdb.connect(desk.db) as connection:
        found = connection.execute("select payroll, losses from input.experience where class_code = '0005'").fetchall()
    assert found == [(Decimal("100.75"), Decimal("12345678901234567.89"))]


def test_loading_again_replaces_only_the_files_slices(desk):
    desk.load("experience", GOOD)
    path = desk.write("again.csv", HEADER + "7,2021,1,1\n8,2021,1,1\n")
    told = desk.command("load", "experience", path, "--replace").out
    assert "Loaded 2 rows of experience (parts: total); replaced 1" in told
    assert sorted(desk.sql("select class_code from input.experience")["class_code"]) == ["0005", "7", "8"]
    record = desk.sql("select * from audit.loads where load_id = 2").iloc[0]
    assert (record["rows_replaced"], record["file_hash"]) == (1, hashlib.sha256(path.read_bytes()).hexdigest())

    desk.load("factors", "policy_year,part,kind,factor\n1,a,trend,2\n1,a,law,2\n1,b,trend,2\n2,a,trend,2\n")
    assert desk.load("factors", "policy_year,part,kind,factor\n1,a,trend,3\n").rows_replaced == 1
    assert [desk.load("rates", "class_code,pure_premium\n1,1\n", name=n).rows_replaced for n in "aba"] == [0, 0, 1]


def test_columns_that_are_not_loaded_are_named(desk):
    path = desk.write("in.csv", "class_code,policy_year,payroll,a_losses,losses,b_loses\n1,1,1,1,1,1\n")
    outcome = desk.command("load", "experience", path, "--ignore", "losses", "--accept", "It is a note.")
    assert "not loaded: losses, b_loses" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("update input.experience set payroll = -1 where policy_year = 2021", "input.experience, rowid 1: payroll"),
        (
            "insert into input.experience (class_code, policy_year, payroll, losses) values ('5', 2020, 1, 1)",
            "duplicate",
        ),
        ("update input.experience set losses = null where policy_year = 2021", "losses is missing"),
        ("update input.experience set claims = 'nan'", "not a finite number"),
        ("insert into input.factors values (null, 2020, 'total', 'trend', 'infinity')", "not a finite number"),
        ("insert into input.overrides values ('ALL', '5', 'total', 1, '', null, null)", "reason is empty"),
        ("create or replace table input.experience as select 1 class_code, 1.5 policy_year, 1 payroll", "whole number"),
        ("delete from input.experience", "is empty"),
    ],
)
def test_rows_put_in_by_sql_get_the_same_checks(desk, change, message):
    desk.load("experience", GOOD)
    desk.sql(change)
    outcome = desk.command("run", "--direct")
    assert outcome.code == 2
    assert message in outcome.err
    assert desk.value("select status from audit.runs") == "failed"
