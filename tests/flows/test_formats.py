"""The formats of the warehouse, and their migrations."""

import shutil

import kept
import pytest
from helpers import ROOT, Desk, small_book
from stored import contents, unversion

from ratewright.warehouse.formats import current_format
from ratewright.warehouse.layout import stored_tables


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("template"))
    desk.load("experience", small_book().experience)
    desk.revise(method="classical")
    desk.write("new.csv", small_book(seed=2).experience)
    return desk


def fresh(template, folder):
    desk = Desk(folder)
    shutil.copy(template.db, desk.db)
    return desk


KEPT = ROOT / "tests/warehouses"


@pytest.mark.slow
def test_a_migration_backs_the_file_up_first(template, tmp_path):
    desk = fresh(template, tmp_path)
    unversion(desk)
    old = contents(desk.db)
    assert desk.command("query", "select count(*) from result.pure_premiums").code == 0
    assert contents(desk.db) == old
    assert desk.command("verify", 1).code == 0
    [backup] = tmp_path.glob("*.bak")
    assert contents(backup) == old
    assert desk.sql("select version, backup from audit.format_version").to_numpy().tolist() == [
        [number + 1, backup.name] for number in range(current_format())
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("update audit.format_version set version = 99", "has format 99"),
        ("create table ledger as select 1", "not a warehouse"),
    ],
)
def test_a_newer_format_or_another_database_is_refused_untouched(template, tmp_path, script, words):
    desk = fresh(template, tmp_path) if "audit" in script else Desk(tmp_path)
    desk.sql(script)
    before, file = desk.db.read_bytes(), template.folder / "new.csv"
    for arguments in (["load", "experience", file], ["run", "--direct"], ["runs"], ["query", "select 1"], ["demo"]):
        outcome = desk.command(*arguments)
        assert (outcome.code, words in outcome.err) == (2, True)
    assert desk.db.read_bytes() == before


def test_a_change_of_layout_comes_with_a_new_format(desk):
    assert len([*KEPT.glob("format-*.duckdb.gz")]) == current_format()
    kept.unpack(KEPT / f"format-{current_format()}.duckdb.gz", desk.db)
    held = desk.sql("select schema_name || '.' || table_name || '.' || column_name as name from duckdb_columns()")
    wanted = {f"{table}.{column.name}" for table in stored_tables() for column in table.columns}
    assert wanted <= set(held["name"]), "see Formats in docs/development/architecture.md"
