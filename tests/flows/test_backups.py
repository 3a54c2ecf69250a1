"""Backups, and the logs that a killed program leaves."""

import shutil
import subprocess
import sys
import time

import duckdb
import pytest
from stored import contents

from ratewright import flows
from ratewright.warehouse.connection import Warehouse

pytestmark = pytest.mark.medium
CLASSES = "class_code\n1\n"


def killed_after(desk, sql="delete from input.experience where policy_year = 2020"):
    """As an SQL client is, or an earlier release."""
    script = "import duckdb, os, sys; c = duckdb.connect(sys.argv[1]); c.execute(sys.argv[2]); os._exit(9)"
    subprocess.run([sys.executable, "-c", script, desk.db, sql], check=False)
    assert desk.db.with_name("book.duckdb.wal").stat().st_size
    time.sleep(0.02)


def rows(desk):
    return desk.command("query", "select count(*) as n from input.experience", "--format", "csv")


def test_a_backup_that_is_restored_after_a_kill_equals_the_original_and_verifies(revised):
    revised.sql("create table mine as select 1 as a; create view my_view as from mine")
    original = contents(revised.db)
    assert revised.command("backup", "--out", "safe.duckdb").code == 0
    revised.load("classes", CLASSES)
    killed_after(revised)
    assert revised.command("restore", "safe.duckdb").code == 0
    assert contents(revised.db) == original == contents(revised.folder / "safe.duckdb")
    assert (revised.value("from my_view"), revised.command("verify").code) == (1, 0)
    replaced = contents(revised.folder / "book.duckdb.before-restore.bak")
    assert (replaced["input.classes"][0][0], replaced["input.experience"][0][0]) == (1, 18)
    assert revised.command("backup", "--out", "safe.duckdb").code == 2
    assert revised.command("backup", "--out", "safe.duckdb", "--overwrite").code == 0


def test_a_log_is_not_replayed_into_a_file_that_was_copied_over_its_own(revised):
    shutil.copy(revised.db, "copy.duckdb")
    killed_after(revised)
    shutil.copy2("copy.duckdb", revised.db)
    before = revised.db.read_bytes()
    for refused in (rows(revised), revised.command("load", "classes", revised.write("c.csv", CLASSES))):
        assert (refused.code, "another file's log" in refused.err, refused.out) == (2, True, "")
    assert revised.db.read_bytes() == before
    (revised.folder / "book.duckdb.wal").unlink()
    assert rows(revised).out == "n\n24\n"


def test_a_warehouses_own_log_is_kept(revised):
    killed_after(revised)
    assert rows(revised).out == "n\n18\n"
    revised.db.chmod(0o640)  # now nothing shows that the log is its own
    assert "--with-log" in rows(revised).err
    assert revised.command("restore", revised.db, "--with-log").code == 0
    assert rows(revised).out == "n\n18\n"


def test_a_log_without_its_file_does_not_stop_a_new_warehouse(revised):
    killed_after(revised)
    revised.db.unlink()
    revised.load("classes", CLASSES)
    assert (rows(revised).out, (revised.folder / "book.duckdb.wal.orphan").exists()) == ("n\n0\n", True)


def test_we_write_no_log(revised):
    with Warehouse(revised.db).held() as connection:
        connection.execute("delete from input.experience")
        assert not list(revised.folder.glob("*.wal"))
    assert rows(revised).out == "n\n24\n"


def test_a_copy_in_duckdbs_newest_format_can_be_written(revised):
    with duckdb.connect() as connection:
        connection.execute("attach 'book.duckdb' as a; attach 'new.duckdb' as b; copy from database a to b")
    assert flows.load("classes", revised.write("c.csv", CLASSES), "new.duckdb").rows_loaded == 1


def test_what_is_no_sound_backup_is_not_restored_and_a_damaged_warehouse_is_replaced(revised):
    flows.backup("safe.duckdb", revised.db)
    whole, original = (revised.folder / "safe.duckdb").read_bytes(), contents(revised.db)
    duckdb.connect("empty.duckdb").close()
    for name in (revised.write("cut", whole[:-300_000]), revised.write("a.csv", CLASSES), "empty.duckdb", "absent"):
        assert revised.command("restore", name).code == 2
    with duckdb.connect(revised.db):
        assert revised.command("restore", "safe.duckdb", "--wait", 0).code == 3
    assert (contents(revised.db), list(revised.folder.glob("*.bak"))) == (original, [])
    revised.db.write_bytes(whole[:100_000])
    assert (revised.command("restore", "safe.duckdb").code, contents(revised.db)) == (0, original)
