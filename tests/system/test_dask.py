"""Runs on real Dask clusters, which listen on 127.0.0.1 only."""

import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from helpers import ROOT, Desk, small_book
from loopback import free_port
from servers import eventually, ratewright

from ratewright.flows import InputError
from ratewright.machine.prefect_environment import configure_prefect

configure_prefect()

import distributed  # noqa: E402

from ratewright.flows.engine import dask_cluster as cluster  # noqa: E402

HASHES = "select list(content_hash order by position) from audit.stages where run_id = {}"
# A later run also knows what the back-test before it showed.
FINDINGS = (
    "select * exclude (run_id) from audit.findings where run_id = {} and code <> 'method_losing' order by position"
)


@contextmanager
def dask(*arguments):
    """Each of these commands would listen on every interface, were it not told where."""
    where = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    with subprocess.Popen([sys.executable, "-m", "dask", *arguments, *where], stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def scheduler():
    port = free_port()
    with dask("scheduler", "--port", str(port)) as process:
        address = f"tcp://127.0.0.1:{port}"
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            yield address, client, process


@pytest.fixture
def book(desk):
    loaded = small_book(states=("A", "B", "C"))
    desk.load("experience", loaded.experience)
    desk.load("underlying", loaded.underlying)
    return desk


def assert_identical(desk: Desk, first, second):
    hashes = [list(desk.value(HASHES.format(run))) for run in (first, second)]
    assert len(hashes[0]) > 10
    assert hashes[0] == hashes[1]
    assert desk.sql(FINDINGS.format(first)).equals(desk.sql(FINDINGS.format(second)))


@pytest.mark.long
def test_results_are_identical_even_when_a_worker_is_killed(book, scheduler):
    address, client, _ = scheduler
    book.revise(), book.backtest()
    with ExitStack() as stack:
        worker = ("worker", address, "--nthreads", "1", "--no-nanny")
        pids = {stack.enter_context(dask(*worker)).pid for _ in range(2)}
        client.wait_for_workers(2, timeout=120)
        with distributed.get_task_stream(client) as stream:
            book.revise(dask=address)
        assert len({task["worker"] for task in stream.data}) == 2
        assert_identical(book, 1, 3)

        pid_of, killed = client.run(os.getpid), []
        assert set(pid_of.values()) == pids
        # A stopped worker keeps the tasks that it is given, so it is sure to die with some.
        victim = min(pid_of)
        os.kill(pid_of[victim], signal.SIGSTOP)

        def kill():
            killed.extend(eventually(lambda: client.processing()[victim]))
            os.kill(pid_of[victim], signal.SIGKILL)

        killer = threading.Thread(target=kill)
        killer.start()
        book.backtest(dask=address)
        killer.join()
        assert killed
        assert len(client.nthreads()) == 1
        assert_identical(book, 2, 4)

        client.run(exec, "from ratewright.flows.engine.dask_cluster import _install; _install()['numpy'] = '1.0'", {})
        with pytest.raises(InputError, match="a worker has another numpy"):
            book.revise(dask=address)


def test_a_cluster_that_cannot_work_publishes_nothing(book, scheduler, monkeypatch):
    address, client, process = scheduler
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
    with pytest.raises(InputError, match=f"no worker for 1 seconds.*dask worker {address}"):
        book.revise(dask=address)

    monkeypatch.setattr(cluster, "WORKER_SECONDS", 300)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    real = cluster._await

    def lose_the_scheduler(*arguments):
        client.close()
        process.kill()
        real(*arguments)

    monkeypatch.setattr(cluster, "_await", lose_the_scheduler)
    with pytest.raises(InputError, match="the scheduler was lost"):
        book.revise(dask=address)
    assert book.sql("select status from audit.runs")["status"].tolist() == ["failed", "failed"]
    assert book.value("select count(*) from audit.publications") == 0


@pytest.mark.long
def test_a_local_cluster_under_prefect(book):
    book.revise()
    assert ratewright(book, "run", "--dask", "local").returncode == 0
    assert_identical(book, 1, 2)


def test_a_local_cluster_listens_on_loopback_and_ends():
    me = psutil.Process()
    with cluster.on_cluster("local") as each:
        workers = {psutil.Process(pid) for pid in each(os.getpid, [()] * 8)}
        assert me not in workers
        listening = [c for one in (me, *workers) for c in one.net_connections() if c.status == psutil.CONN_LISTEN]
        assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
        with pytest.raises(ValueError, match="invalid literal"):
            each(int, [("1",), ("x",)])
    assert not psutil.wait_procs(workers, timeout=60)[1]


def test_an_address_that_does_not_answer(book, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"127.0.0.1:{silent.getsockname()[1]}", "127.0.0.1:port"):
            done = book.command("run", "--direct", "--dask", address)
            assert (done.code, f"--dask {address}: no Dask scheduler answers" in done.err) == (2, True)
    assert book.value("select count(*) from audit.runs") == 0


def test_without_the_extra_it_says_how_to_install_it(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "prefect_dask", None)
    done = book.command("backtest", "--direct", "--dask", "local")
    assert (done.code, 'pip install ".[dask]"' in done.err) == (2, True)


def test_the_check_of_workers_covers_the_code_of_every_stage_and_setting():
    wanted = [ROOT.glob(pattern) for pattern in ("flows/**/*.py", "sql/**/*.sql", "ratewright/settings/*.py")]
    assert {path for paths in wanted for path in paths} <= set(cluster.source_files())
