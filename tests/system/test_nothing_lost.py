"""Kills, full disks, rival writers and older clients."""

import json
import os
import random
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import duckdb
import pytest
from helpers import Desk, few_of, small_book
from servers import eventually
from stored import contents, unversion

from ratewright.flows import InputError
from ratewright.warehouse import connection

# The imports come first, so that a kill lands in the work. The limit makes writes past it fail, as on a full disk.
CHILD = """
import resource, sys
import ratewright.flows
from ratewright.cli.main import main
limit = int(sys.argv[1])
if limit:
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
print(flush=True)
main(sys.argv[2:])
"""


def start(desk, *arguments, limit=0):
    call = [sys.executable, "-c", CHILD, str(limit), *map(str, arguments), "--db", desk.db]
    child = subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    child.stdout.readline()
    return child


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("template"))
    desk.load("experience", small_book().experience)
    desk.revise()
    desk.write("new.csv", small_book(seed=2, classes=900).experience)
    return desk


def fresh(template, folder):
    desk = Desk(folder)
    shutil.copy(template.db, desk.db)
    return desk


def assert_whole(desk, template):
    """Earlier results stand, and a load or run is there whole or not at all. Returns what became of the last."""
    statuses = desk.command("runs", "--format", "csv").frame["status"].tolist()
    now, before = contents(desk.db, "where run_id = 1"), contents(template.db)
    assert all(
        now[name] == rows for name, rows in before.items() if name.startswith("result.") and "pure_p" not in name
    )
    assert desk.value("select count(own_experience) from latest.pure_premiums") == 240
    loads = desk.value("select count(*) from audit.loads")
    assert (now["input.experience"] == before["input.experience"]) == (loads == 1)
    assert now["input.experience"][0][0] == (320 if loads == 1 else 7200)
    everything = contents(desk.db)
    for name in (name for name in before if name.startswith("result.")):
        assert everything[name][0][0] == before[name][0][0] * statuses.count("succeeded"), name
    assert "running" not in statuses
    return statuses[1] if statuses[1:] else "loaded" if loads == 2 else "nothing"


@pytest.mark.long
def test_kills_at_seeded_moments_lose_nothing(template, tmp_path):
    jobs = [["run", "--direct"], ["load", "experience", template.folder / "new.csv", "--replace"]]
    seconds = []
    for i, job in enumerate(jobs):
        with start(fresh(template, tmp_path / f"timing-{i}"), *job) as child:
            began = time.monotonic()
            child.stdout.readline()
            seconds.append(time.monotonic() - began)
    outcomes = []
    for seed in range(int(os.environ.get("RATEWRIGHT_KILLS", "4"))):
        desk = fresh(template, tmp_path / str(seed))
        if seed % 4 == 3:
            unversion(desk)
        with start(desk, *jobs[seed % 2]) as child:
            # The square root favours the end, which is when the file is written.
            time.sleep(seconds[seed % 2] * 1.05 * random.Random(seed).random() ** 0.5)
            child.kill()
        outcomes.append(assert_whole(desk, template))
        assert desk.load("classes", "class_code\n1\n").rows_loaded == 1
        shutil.rmtree(desk.folder)
    print({outcome: outcomes.count(outcome) for outcome in set(outcomes)})


@pytest.mark.long
@pytest.mark.parametrize(
    ("step", "left"),
    [("ratewright.flows.stored_runs.pruning.append", [1, 2]), ("ratewright.warehouse.formats.copy_to", [2])],
)
def test_a_kill_in_a_prune_loses_nothing(template, tmp_path, step, left):
    """It is killed once its rows are deleted but not committed, or once the smaller file is made but not in place."""
    desk = fresh(template, tmp_path / "killed")
    desk.revise()
    before = contents(desk.db, "where run_id = 2")
    module, _, name = step.rpartition(".")
    dying = f"import os, {module} as m; f = m.{name}; m.{name} = lambda *a: (f(*a), os.kill(os.getpid(), 9))"
    call = [sys.executable, "-c", f"{dying}\n{CHILD}", "0", "prune", "1", "--yes", "--db", desk.db]
    assert subprocess.run(call, capture_output=True, check=False).returncode == -9
    assert desk.command("runs", "--format", "csv").frame["run_id"].tolist() == left
    now = contents(desk.db, "where run_id = 2")
    assert all(now[table] == rows for table, rows in before.items() if not table.startswith("audit."))
    assert desk.value("select count(*) from result.rates") == 80 * len(left)
    assert desk.command("verify", 2).code == 0


@pytest.mark.parametrize(("moment", "loads"), [("before_header", 1), ("before_truncate", 2)])
def test_a_checkpoint_that_is_cut_short_leaves_nothing_to_ask_about(desk, monkeypatch, moment, loads):
    desk.load("classes", "class_code\n1\n")
    with monkeypatch.context() as patch, pytest.raises(InputError, match="could not be written"):
        patch.setattr(connection, "_KEEP", f"set debug_checkpoint_abort = '{moment}'; {connection._KEEP}")
        desk.load("life_table", "age,mortality\n0,0.1\n1,1\n")
    assert Path(f"{desk.db}.wal").stat().st_size
    desk.db.touch()
    assert len(desk.command("loads", "--format", "csv").frame) == loads
    assert desk.load("underlying", "class_code,pure_premium\n1,2\n").rows_loaded == 1
    assert desk.value("select count(*) from input.life_table") == 2 * (loads - 1)


@pytest.mark.long
def test_kills_in_an_unload_lose_nothing(template, tmp_path):
    loaded = fresh(template, tmp_path / "loaded")
    loaded.load("experience", template.folder / "new.csv", replace=True)
    before, after = (contents(desk.db)["input.experience"] for desk in (loaded, template))
    with start(fresh(loaded, tmp_path / "timing"), "unload", 2) as child:
        began = time.monotonic()
        child.stdout.readline()
        seconds = time.monotonic() - began
    outcomes = []
    for seed in range(int(os.environ.get("RATEWRIGHT_KILLS", "4"))):
        desk = fresh(loaded, tmp_path / str(seed))
        with start(desk, "unload", 2) as child:
            time.sleep(seconds * 1.05 * random.Random(seed).random() ** 0.5)
            child.kill()
        is_undone = desk.command("loads", "--format", "csv").frame["unloaded_at"].notna().any()
        assert contents(desk.db)["input.experience"] == (after if is_undone else before)
        assert desk.command("unload", 2).code == (2 if is_undone else 0)
        assert contents(desk.db)["input.experience"] == after
        outcomes.append("undone" if is_undone else "nothing")
        shutil.rmtree(desk.folder)
    print({outcome: outcomes.count(outcome) for outcome in set(outcomes)})


def test_a_killed_run_shows_as_interrupted_and_a_live_one_as_running(template, tmp_path):
    desk = fresh(template, tmp_path)
    with start(desk, "run", "--direct") as child:
        while "lining up the experience" not in child.stderr.readline():
            assert child.poll() is None
        child.send_signal(19)  # SIGSTOP
        assert desk.command("runs", "--format", "csv").frame["status"].tolist() == ["succeeded", "running"]
        child.kill()
        eventually(lambda: "interrupted" in desk.command("query", "select status from audit.runs").out)
    assert assert_whole(desk, template) == "interrupted"
    assert "INTERRUPTED: Its process ended" in desk.command("audit", 2).out


@pytest.mark.parametrize(
    ("job", "limit"),
    few_of([("load", 50_000), ("load", 2_000_000), ("run", 30_000), ("run", 2_000_000), ("migrate", 2_000_000)], 0, 2),
)
def test_a_full_disk_loses_nothing_and_the_exit_code_is_true(template, tmp_path, job, limit):
    desk = fresh(template, tmp_path)
    if job == "migrate":
        unversion(desk)
    arguments = (
        ["run", "--direct"] if job == "run" else ["load", "experience", template.folder / "new.csv", "--replace"]
    )
    with start(desk, *arguments, limit=limit) as child:
        said = child.stderr.read()
    assert "Traceback" not in said
    assert "too large" in said
    assert (child.returncode == 0) == (assert_whole(desk, template) in ("succeeded", "loaded")), said


@pytest.mark.long
def test_two_runs_started_together_both_publish(template, tmp_path):
    desk = fresh(template, tmp_path)
    children = [
        subprocess.Popen([sys.executable, "-m", "ratewright", "run", "--direct", "--db", desk.db]) for _ in "ab"
    ]
    assert [child.wait() for child in children] == [0, 0]
    assert desk.value("select count(distinct run_id) from result.rates") == 3


def test_a_command_waits_for_a_client_to_close(template, tmp_path):
    desk = fresh(template, tmp_path)
    connection = duckdb.connect(desk.db, read_only=True)
    with start(desk, "load", "experience", template.folder / "new.csv", "--replace") as child:
        with suppress(subprocess.TimeoutExpired):
            child.wait(3)
        assert child.poll() is None
        connection.close()
        child.communicate()
    assert assert_whole(desk, template) == "loaded"


def test_duckdb_1_1_reads_every_view(template):
    old = Path(sys.prefix, "duckdb-1.1")
    if not old.exists():
        pytest.skip("`make test` installs DuckDB 1.1")
    script = """
import duckdb, json, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
views = connection.execute("select view_name from duckdb_views() where schema_name = 'latest'").fetchall()
print(json.dumps([duckdb.__version__, {v: len(connection.execute(f"from latest.{v}").fetchall()) for (v,) in views}]))
"""
    done = subprocess.run([sys.executable, "-c", script, template.db], env={"PYTHONPATH": old}, capture_output=True)
    assert done.returncode == 0, done.stderr
    version, rows = json.loads(done.stdout)
    assert version.startswith("1.1.")
    assert rows == {name[7:]: found[0][0] for name, found in contents(template.db).items() if name[:7] == "result."}


BOOK = "class_code,policy_year,payroll,losses\n1,1,100,1\n1,2,100,3\n2,1,100,5\n2,2,100,7\n"


def test_a_busy_warehouse_exits_3_and_names_its_holder(desk):
    desk.load("experience", BOOK)
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    with subprocess.Popen(
        [sys.executable, "-c", hold, desk.db], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        outcome = desk.command("run", "--direct", "--wait", 0)
    assert outcome.code == 3
    assert f"PID {holder.pid}" in outcome.err
