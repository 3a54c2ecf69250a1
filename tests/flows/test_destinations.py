"""What `--out` may replace, and who may read what is written."""

import gzip
import os
import stat
import subprocess
import sys

import openpyxl
import pytest
from helpers import ROOT, Desk

from ratewright.errors import InputError
from ratewright.exhibits import drafts

QUERY = ("query", "select 1 as a")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize(
    ("arguments", "name"), [(("report",), "book.xlsx"), (QUERY, "a.csv"), (QUERY, "a.xlsx"), (QUERY, "a.parquet")]
)
def test_only_a_file_that_we_wrote_and_that_is_unchanged_is_replaced(revised, arguments, name):
    path = revised.write(name, b"the user's own")

    def code(*flags):
        return revised.command(*arguments, "--out", path, *flags).code

    refused = revised.command(*arguments, "--out", path)
    assert (refused.code, "--overwrite" in refused.err, path.read_bytes()) == (2, True, b"the user's own")
    assert (code("--overwrite"), revised.command(*QUERY, "--out", path).code) == (0, 0)
    path.write_bytes(edited := path.read_bytes() + b" ")
    assert (code(), path.read_bytes()) == (2, edited)


def test_a_review_sheet_with_selections_is_kept_and_so_are_the_other_reports(revised):
    sheet, page = revised.folder / "review.xlsx", revised.folder / "review.html"
    assert revised.command("report", "--out", sheet).code == 0
    book = openpyxl.load_workbook(sheet)
    book["Review"]["Z9"] = 1.5
    book.save(sheet)
    assert revised.command("report", "--out", page, "--out", sheet).code == 2
    assert (page.exists(), openpyxl.load_workbook(sheet)["Review"]["Z9"].value) == (False, 1.5)


def test_a_file_that_is_saved_while_its_successor_is_drafted_is_kept(revised):
    path = revised.folder / "a.csv"
    with pytest.raises(InputError, match="may hold your work"), drafts.Destination(path, revised.db).drafted() as draft:
        draft.write_text("ours")
        path.write_text("theirs")
    assert path.read_text() == "theirs"


def test_no_flag_replaces_the_warehouse_under_another_name(revised):
    os.link(revised.db, revised.folder / "same.csv")
    assert "is the warehouse" in revised.command(*QUERY, "--out", "same.csv", "--overwrite").err


@pytest.mark.medium
@pytest.mark.parametrize(("can_swap", "where"), [(True, "out"), (False, "out.previous")])
def test_a_kill_while_a_folder_is_replaced_leaves_a_whole_one(tmp_path, can_swap, where):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/a").write_text("old")
    script = f"""
import os, pathlib
from ratewright.exhibits import drafts
def dying(work):
    return lambda *names: work(*names) and os._exit(9)
pathlib.Path.rename = dying(pathlib.Path.rename)
drafts.exchange = dying(drafts.exchange) if {can_swap} else lambda *names: False
with drafts.drafted_folder(pathlib.Path("out"), pathlib.Path(".")) as draft:
    (draft / "a").write_text("new")
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert (tmp_path / where / "a").read_text() == ("new" if can_swap else "old")


def test_a_folder_is_replaced_in_two_steps_where_it_cannot_be_swapped(tmp_path, monkeypatch):
    monkeypatch.setattr(drafts, "exchange", lambda *names: False)
    for text in ("old", "new"):
        with drafts.drafted_folder(tmp_path / "out", tmp_path) as draft:
            (draft / "a").write_text(text)
    assert [(path.name, (path / "a").read_text()) for path in tmp_path.iterdir()] == [("out", "new")]


def test_what_is_made_from_a_private_warehouse_is_private(revised):
    revised.db.chmod(0o600)
    revised.sql("insert into audit.runs by name (select * replace (0 as run_id, 'failed' as status) from audit.runs)")
    for arguments in ([*QUERY, "--out", "a.csv"], ["backup", "--out", "b.duckdb"], ["prune", 0, "--yes"]):
        assert revised.command(*arguments).code == 0
    with drafts.drafted_folder(revised.folder / "filing", revised.db) as draft:
        (draft / "a").touch()
    found = {name: mode(revised.folder / name) for name in ("a.csv", "b.duckdb", "book.duckdb", "filing", "filing/a")}
    assert found == {"a.csv": 0o600, "b.duckdb": 0o600, "book.duckdb": 0o600, "filing": 0o700, "filing/a": 0o600}


@pytest.mark.parametrize("rights", [0o600, 0o660])
def test_a_file_that_is_written_again_keeps_its_rights(revised, rights):
    revised.command(*QUERY, "--out", path := revised.folder / "a.csv")
    path.chmod(rights)
    assert (revised.command(*QUERY, "--out", path).code, mode(path)) == (0, rights)


@pytest.mark.medium
def test_the_backup_of_an_upgrade_has_the_rights_of_its_warehouse(tmp_path):
    desk = Desk(tmp_path)
    desk.db.write_bytes(gzip.decompress((ROOT / "tests/releases/0.2.0/warehouse.duckdb.gz").read_bytes()))
    desk.db.chmod(0o600)
    assert desk.command("runs").code == 0
    assert [mode(path) for path in tmp_path.glob("book.duckdb*")] == [0o600, 0o600]
