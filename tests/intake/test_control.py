"""Dry runs, several files, appending, undoing, remembered flags, and doubts that follow the data."""

import pytest
from helpers import codes
from reading import workbook

from ratewright import flows
from ratewright.flows import InputError
from ratewright.flows.inputs.unloading import undo
from ratewright.flows.schedule.inbox import load_inbox
from ratewright.schemas.inputs import INPUTS
from ratewright.warehouse.connection import open_warehouse

HEADER = "class_code,policy_year,payroll,losses\n"
GOOD = HEADER + "1,2020,100,1\n2,2020,200,2\n1,2021,300,3\n"
THEIRS = "CL,YR,PR,A,B\n1,{},1,2,3\n"
FLAGS = {"mapping": {"class_code": "CL", "payroll": "PR", "losses": "A+B"}, "scale": {"payroll": 100}}


def inputs(bench):
    """Every input table, with its columns and their types."""
    tables = {kind: bench.connection.sql(f"from input.{kind} order by all") for kind in INPUTS}
    return {kind: (rows.columns, rows.types, rows.fetchall()) for kind, rows in tables.items()}


def stored(desk, columns="policy_year, payroll, losses"):
    return desk.sql(f"select {columns} from input.experience order by all").to_numpy().tolist()


def test_a_dry_run_shows_the_load_and_writes_nothing(desk):
    path = desk.write("new.csv", "Class,FY,Payroll ($000),Incurred\n7,FY2020,5,9\n")
    assert (desk.command("load", "experience", path, "--dry-run").code, desk.db.exists()) == (0, False)
    desk.load("experience", GOOD)
    before = desk.db.read_bytes()
    told = " ".join(desk.command("load", "experience", path, "--dry-run").out.split())
    for words in (
        "would load 1 row",
        "replace 2 earlier rows",
        '"Payroll ($000)" is payroll',
        "ALL 7 2020 ALL 5000 9",
        "ALL 2020 2 300",
    ):
        assert words in told
    assert desk.db.read_bytes() == before


def test_several_files_load_together_or_not_at_all(desk):
    desk.load("experience", GOOD)
    first, second = (desk.write(f"part{i}.csv", f"{HEADER}{i},2020,{i}0,1\n") for i in (7, 8))
    for other, message in ((desk.write("bad.csv", HEADER + "9,2020,x,1\n"), "not a number"), (first, "a second row")):
        outcome = desk.command("load", "experience", first, other)
        assert (outcome.code, message in outcome.err, len(stored(desk))) == (2, True, 3)
    told = desk.command("load", "experience", second.with_name("part?.csv"), "--replace").out
    assert "replaced 2 earlier rows" in told
    assert stored(desk) == [[2020, 70, 1], [2020, 80, 1], [2021, 300, 3]]
    assert desk.command("loads", "--format", "csv").frame["rows_replaced"].tolist() == [0, 2, 0]
    assert "Undo load 3 first" in desk.command("unload", 2).err
    assert "removed 1 row of experience, and brought back 0" in desk.command("unload", 3).out
    assert "brought back 2 earlier rows" in desk.command("unload", 2).out
    assert stored(desk) == [[2020, 100, 1], [2020, 200, 2], [2021, 300, 3]]


def test_append_adds_to_a_slice_but_repeats_no_row(desk):
    desk.load("experience", GOOD)
    assert desk.load("experience", HEADER + "3,2020,400,4\n", append=True).totals["payroll"].tolist() == [700]
    with pytest.raises(InputError, match="a second row for state ALL, class_code 1, policy_year 2020"):
        desk.load("experience", HEADER + "001,2020,1,1\n", append=True)


def test_unload_leaves_every_input_as_it_was(bench):
    bench.load("experience", GOOD)
    bench.load("factors", "year,development\n2020,1.5\n")
    bench.sql("alter table input.factors add column source varchar default 'mine'")
    for kind, text in (
        ("experience", HEADER + "9,2021,1,1\n9,2022,1,1\n"),
        ("factors", "year,development,trend\n2020,2,3\n"),
        ("claims", "claim,class,year,injury,indemnity,medical\n1,1,2020,5,1,1\n"),
    ):
        before = inputs(bench)
        [load_id] = bench.load(kind, text).load_ids
        assert inputs(bench) != before
        undo(bench.connection, load_id)
        assert inputs(bench) == before
    for number, message in ((load_id, "undone already"), (99, "There is no load 99")):
        with pytest.raises(InputError, match=message):
            undo(bench.connection, number)


@pytest.mark.slow
def test_unload_takes_a_new_part_away_and_leaves_runs_alone(desk):
    desk.load("experience", GOOD)
    before = desk.sql("from input.experience order by all")
    desk.load("experience", "class,year,payroll,fatal_losses\n1,2020,100,7\n1,2021,100,7\n", replace=True)
    run = desk.revise(method="indicated")
    flows.unload(2, desk.db)
    assert desk.sql("from input.experience order by all").equals(before)
    assert desk.value("select sum(fatal_losses) from replaced.unload_2") == 14
    assert desk.command("verify", run.run_id).code == 0


@pytest.mark.slow
def test_a_load_of_an_earlier_release_is_undone_only_if_it_replaced_nothing(desk):
    desk.load("experience", GOOD)
    desk.load("experience", HEADER + "1,2021,1,1\n", replace=True)
    desk.load("experience", HEADER + "1,2022,1,1\n", replace=True)
    desk.sql("update audit.loads set rows_kept = null, cleared_slices = null, added_columns = null")
    desk.sql("drop schema replaced cascade")
    assert flows.unload(3, desk.db).rows_removed == 1
    assert "earlier release, which did not keep the rows" in desk.command("unload", 2).err


def test_a_name_keeps_the_spelling_that_the_warehouse_has(bench):
    bench.load("experience", "state,group," + HEADER + "OH,Office work,7309F,1,100,1\nOH,Office work,7309F,2,100,1\n")
    assert bench.load("experience", "state,group," + HEADER + "Oh,OFFICE WORK,7309 f,2,100,5\n").rows_replaced == 1
    assert stored(bench, "distinct state, industry_group, class_code") == [["OH", "Office work", "7309F"]]


def test_a_look_alike_code_is_named_by_the_load_and_by_the_run(bench):
    bench.load("experience", HEADER + "7309F,1,100,4\n5403,1,100,6\n")
    loaded = bench.load("underlying", "class,pp\n7309,2\n5403*,3\n")
    for findings in (loaded.findings, bench.revise(method="indicated").findings):
        [message] = findings.query("code == 'look_alike'")["message"]
        assert "7309 in underlying, and 7309F" in message


def test_a_factor_of_the_total_scales_every_part(bench):
    bench.load("experience", "class,year,payroll,indemnity,medical\n1,2020,100,3,1\n")
    bench.load("factors", "year,part,kind,factor\n2020,total,ldf,2\n2020,medical,ldf,3\n")
    assert bench.revise(method="indicated").tables["rates"]["loss_cost"].tolist() == [9]


@pytest.mark.slow
def test_flags_are_remembered_for_the_same_headers(desk):
    desk.load("experience", THEIRS.format(2020), **FLAGS)
    told = desk.load("experience", THEIRS.format(2021)).detected[0]
    assert told.startswith(
        "--map class_code=CL --map payroll=PR --map losses=A+B --scale payroll=100 is remembered from load 1"
    )
    desk.load("experience", THEIRS.format(2022), mapping={"losses": "B", "payroll": "PR"})
    desk.load("experience", HEADER + "1,2023,90,1\n")
    (inbox := desk.folder / "inbox").mkdir()
    (inbox / "experience.csv").write_text(THEIRS.format(2024))
    load_inbox(open_warehouse(desk.db), inbox, lambda connection, found: None)
    assert stored(desk) == [[2020, 100, 5], [2021, 100, 5], [2022, 100, 3], [2023, 90, 1], [2024, 100, 3]]
    assert "has no column" in desk.command("load", "experience", inbox / "experience.csv", "--no-memory").err


@pytest.mark.slow
def test_no_remembered_flag_puts_new_rows_in_the_place_of_old_ones(desk):
    text = "class,payroll,losses\n1,1,1\n"
    desk.load("experience", text, values={"policy_year": 2020, "state": "OH"})
    with pytest.raises(InputError, match="no column policy_year"):
        desk.load("experience", text)
    assert "remembered_value" in set(desk.load("experience", text, values={"policy_year": 2021}).findings["code"])
    desk.load("experience", text, values={"policy_year": 2021, "state": "PA"})
    with pytest.raises(InputError, match="Give --set state=VALUE"):
        desk.load("experience", text, values={"policy_year": 2022})
    sheets = {str(year): [HEADER.strip().split(","), [1, year, 1, 1]] for year in (2022, 2023)}
    desk.load("experience", workbook(desk, sheets), sheet="2022")
    assert desk.load("experience", workbook(desk, sheets)).totals["policy_year"].tolist() == [2022, 2023]


def test_a_remembered_flag_does_not_overrule_the_next_file_unseen(desk):
    desk.load("experience", GOOD, scale={"payroll": 1000}, total_row=False)
    with pytest.raises(InputError, match=r'says "Payroll in whole dollars". Give --scale payroll=1'):
        desk.load("experience", f"Payroll in whole dollars\n{GOOD}")
    assert "remembered_value" in set(desk.load("experience", GOOD).findings["code"])


@pytest.mark.slow
def test_a_doubt_is_in_every_run_until_its_rows_are_replaced_or_it_is_accepted(bench):
    def doubted(**settings):
        return bench.publish(method="indicated", **settings).findings.query("stage == 'reading'")

    bench.load("experience", "class,year,payroll,losses,Ultimate\n1,2020,100,1,2\n1,2021,100,1,2\n")
    bench.load("workforce", workbook(bench, {"A": [["class", "workers", "payroll"], [1, 1, 1]]}, hide_a_row))
    bench.load("experience", HEADER + "1,2021,100,1\n")
    assert doubted()["message"].str.startswith(
        'In load 1, of experience.csv: "Ultimate" looks like losses'
    ).tolist() == [True]
    assert bench.value("select count(*) from audit.findings where code = 'losses_not_loaded'") == 1
    assert doubted(accepted={"losses_not_loaded": "Developed."})["accepted"].tolist() == ["Developed."]
    [load_id] = bench.load("experience", HEADER + "1,2020,100,1\n").load_ids
    assert doubted().empty
    undo(bench.connection, load_id)
    assert "losses_not_loaded" in codes(bench.publish(method="indicated"))


def hide_a_row(book):
    book["A"].row_dimensions[2].hidden = True
