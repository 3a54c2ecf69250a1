"""The audit trail, publishing, and the file itself."""

import json
from dataclasses import replace

import pytest
from helpers import Desk, small_book

from ratewright.actuarial.credibility.methods import METHODS
from ratewright.flows import CheckError, InputError
from ratewright.flows.stages.credibility import premiums
from ratewright.schemas.frames import conform, content_hash
from ratewright.schemas.results import RESULTS
from ratewright.warehouse import runs
from ratewright.warehouse.connection import Warehouse

BOOK = "class_code,policy_year,payroll,losses\n1,1,100,1\n1,2,100,3\n2,1,100,5\n2,2,100,7\n"


@pytest.fixture(scope="module")
def revised(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("revised"))
    desk.load("experience", small_book().experience)
    desk.revise()
    desk.revise(years=3)
    return desk


@pytest.mark.slow
def test_every_stage_has_an_audit_row_that_matches_its_stored_table(revised):
    stages = revised.sql("select * from audit.stages where run_id = 1 order by position")
    assert len(stages) > 20
    with Warehouse(revised.db).reading() as connection:
        for stage in stages.itertuples():
            stored = conform(RESULTS[stage.output_table], runs.read_result(connection, 1, stage.output_table))
            assert (len(stored), content_hash(stored)) == (stage.rows_out, stage.content_hash), stage.output_table
            assert stored.empty or content_hash(stored) != content_hash(stored[1:])


def test_control_totals_follow_the_losses_from_the_file(revised):
    loaded = small_book().experience.filter(like="_losses").sum()
    stages = revised.sql("select * from audit.stages where run_id = 1").set_index("output_table")
    totals = json.loads(stages.loc["class_years", "totals_in"])["input.experience"]
    assert totals["serious_losses"] == pytest.approx(loaded["serious_losses"])
    assert json.loads(stages.loc["credibility_report", "totals_out"])["losses"] == pytest.approx(loaded.sum())


def test_a_run_records_its_settings_versions_and_one_snapshot_per_content(revised):
    first, second = (row for _, row in revised.sql("select * from audit.runs order by run_id").iterrows())
    assert first["snapshots"] == second["snapshots"]
    assert revised.value("select count(*) from audit.snapshot_experience") == len(small_book().experience)
    assert json.loads(second["settings"])["years"] == 3
    assert json.loads(second["plan"])["first_year"] == 2021
    assert {"ratewright", "duckdb", "scipy"} <= json.loads(first["versions"]).keys()


def test_every_table_view_and_column_has_a_comment(revised):
    for catalogue in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        found = revised.sql(f"select comment from {catalogue} where database_name = 'book' and not internal")
        assert len(found) >= len(RESULTS)
        assert found["comment"].notna().all()


def test_the_file_stands_alone_in_the_format_of_duckdb_1(revised):
    assert [path.name for path in revised.folder.glob("book.duckdb*")] == ["book.duckdb"]
    assert "v1.0.0" in str(revised.value("select tags from duckdb_databases() where database_name = 'book'"))


@pytest.mark.slow
def test_a_failure_while_publishing_leaves_no_result(desk, monkeypatch):
    desk.load("experience", BOOK)
    publish = runs.publish

    def publish_then_fail(*arguments):
        publish(*arguments)
        raise OSError("disk full")

    monkeypatch.setattr(runs, "publish", publish_then_fail)
    with pytest.raises(InputError, match="disk full"):
        desk.revise()
    status, stage, error = desk.sql("select status, failed_stage, error from audit.runs").iloc[0]
    assert (status, stage, "disk full" in error) == ("failed", "publish", True)
    assert desk.value("select count(*) from result.pure_premiums") == 0
    assert desk.value("select count(*) from audit.stages") > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "damage", "message"),
    [
        ("flat", lambda rows: rows.assign(formula=rows["formula"] * 1.000001), "do not equal actual losses"),
        ("indicated", lambda rows: rows.assign(formula=float("nan")), "invalid table"),
        ("indicated", lambda rows: rows[1:], "turned payroll"),
    ],
)
def test_a_wrong_result_fails_the_run(desk, monkeypatch, method, damage, message):
    desk.load("experience", BOOK)
    sound = METHODS[method]
    faulty = replace(sound, fit=lambda book: replace(sound.fit(book), premiums=damage(sound.fit(book).premiums)))
    monkeypatch.setitem(METHODS, method, faulty)
    with pytest.raises(CheckError, match=message):
        desk.revise(method=method)
    assert desk.value("select failed_stage from audit.runs") == premiums.formula_pure_premiums.name


def test_a_file_that_is_not_a_warehouse_is_left_alone(desk):
    desk.db.write_text(BOOK)
    assert desk.command("load", "experience", desk.write("in.csv", BOOK)).code == 2
    assert desk.db.read_text() == BOOK


@pytest.mark.slow
def test_quotes_and_sql_in_names_are_only_data(tmp_path):
    desk, nasty = Desk(tmp_path / "it's"), "x'); drop table input.experience; --"
    part = "o'b\"_{x}"
    rows = small_book(states=[nasty], classes=5).experience.rename(columns=lambda name: name.replace("medical", part))
    desk.load("experience", rows.assign(class_code=rows["class_code"] + nasty))
    desk.revise(name=nasty, state=nasty)
    assert set(desk.sql("select part from latest.pure_premiums")["part"]) == {"serious", "non_serious", part}
    assert desk.value("select name from audit.runs") == desk.value("select state from latest.deviations") == nasty
