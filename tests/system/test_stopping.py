"""Ctrl-C, sent as a terminal sends it: to the command's whole process group."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from helpers import few_of, small_book
from servers import eventually, is_alive


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """The first test finds it empty, and the later ones must be able to use what that left."""
    return tmp_path_factory.mktemp("prefect")


def stopped(desk, home, arguments, is_due):
    """The command must print one line besides its progress, and leave nothing behind."""
    log, before = desk.write("log", b""), set(desk.folder.iterdir())
    call = [sys.executable, "-m", "ratewright", *map(str, arguments), "--db", desk.db]
    with log.open("w") as output:
        process = subprocess.Popen(
            call,
            env={**os.environ, "PREFECT_HOME": str(home)},
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        watched = psutil.Process(process.pid)
        while not is_due(log.read_text(), watched):
            assert process.poll() is None, log.read_text()
            time.sleep(0.01)
        family = watched.children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    finally:
        process.kill()
        process.wait()
    assert not any(map(is_alive, family))
    assert set(desk.folder.iterdir()) == before
    [line] = (line for line in log.read_text().splitlines() if not line.startswith("..."))
    assert line.startswith("Stopped.")


@pytest.mark.parametrize(
    ("flags", "moment", "statuses"),
    few_of(
        [
            ([], "starting Prefect", []),
            ([], "... bringing the years", ["interrupted"]),
            (["--direct"], "... lining up", ["interrupted"]),
            (["--direct"], "... testing the methods", ["interrupted"]),
        ],
        0,
        3,
    ),
)
def test_a_run_is_recorded_as_interrupted_and_publishes_nothing(desk, home, flags, moment, statuses):
    desk.load("experience", small_book(classes=400).experience)
    stopped(desk, home, ["run", *flags], lambda said, _: moment in said)
    assert desk.command("runs", "--format", "csv").frame["status"].tolist() == statuses
    assert desk.value("select count(*) from result.rates") == 0


def test_in_the_middle_of_a_query_and_of_the_imports(desk, home):
    desk.load("classes", "class_code\n1")
    endless = "select count(*) from range(10000000000000) where range % 7 = 3"
    stopped(desk, home, ["query", endless], lambda _, process: process.cpu_times().user > 3)
    stopped(desk, home, ["run"], lambda _, process: any("pandas" in one.path for one in process.memory_maps()))


def test_a_step_that_will_not_stop_is_not_waited_for(desk):
    script = """
import signal, sys, time
from ratewright.cli import main, reading

def deaf(*_):
    print("started", flush=True)
    while True:
        try:
            time.sleep(100)
        except BaseException:
            pass

reading.run_query, sys.argv = deaf, ["ratewright", "query", "select 1"]
signal.signal(signal.SIGINT, signal.default_int_handler)
main.main()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"started\n"
            process.send_signal(signal.SIGINT)
            eventually(lambda: process.poll() is not None)
        finally:
            process.kill()
        assert (process.returncode, process.stderr.read()[:8]) == (130, b"Stopped.")
