"""`serve`, with a real server."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import duckdb
import httpx
import openpyxl
import psutil
import pytest
from helpers import small_book
from loopback import free_port
from servers import dead_proxy, eventually, is_alive

BOOK = small_book(states=["A"], classes=8).experience


class Service:
    def __init__(self, process, log, api):
        self.process, self.log, self.api = process, log, api

    def said(self, words):
        def check():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(words, self.log.read_text())

        return eventually(check)

    def post(self, path, **body):
        return httpx.post(f"{self.api}/{path}", json=body, auth=self.auth()).raise_for_status().json()

    def auth(self):
        path = Path(self.said("password that is in (.*)")[1])
        assert path.stat().st_mode & 0o777 == 0o600
        return tuple(path.read_text().strip().split(":"))


@contextmanager
def serving(desk, cron, *flags, stop=signal.SIGINT, ready="The next run is at"):
    port, log = free_port(), desk.folder / "serve.log"
    call = [sys.executable, "-m", "ratewright", "serve", "--cron", cron, "--port", port, "--db", desk.db, *flags]
    environment = {
        **os.environ,
        **dead_proxy(),
        "PREFECT_HOME": str(desk.folder / "prefect"),
        "PREFECT_UI_ENABLED": "false",
    }
    with log.open("w") as output:
        process = subprocess.Popen(list(map(str, call)), env=environment, stdout=output, stderr=output)
    try:
        service = Service(process, log, f"http://127.0.0.1:{port}/api")
        service.said(ready)
        yield service
        family = psutil.Process(process.pid).children(recursive=True)
        assert family
        process.send_signal(stop)
        assert process.wait(60) == (-9 if stop == signal.SIGKILL else 0)
        if stop == signal.SIGKILL:
            eventually(lambda: not any(map(is_alive, family)))
        assert not any(map(is_alive, family))
        assert "Traceback" not in log.read_text(), log.read_text()
    finally:
        process.kill()
        process.wait()


def statuses(desk):
    return desk.command("runs", "--format", "csv").frame["status"].tolist()


def test_a_scheduled_run_loads_the_inbox_and_publishes(desk):
    desk.load("experience", BOOK.query("policy_year < 2023"))
    (desk.folder / "in").mkdir()
    desk.write("in/experience 2023.csv", BOOK.query("policy_year == 2023"))
    config = desk.write("r.toml", "through = 2021\nyears = 3\n")
    with serving(desk, "* * * * * */5", "--inbox", "in", "--config", config, "--reports", "out") as service:
        service.said("(?s)Revision published as run 1.*The report is in")
        assert "policy years 2021 to 2023" in (desk.folder / "out/run-1.html").read_text()
        assert "Rates" in openpyxl.load_workbook(desk.folder / "out/run-1.xlsx").sheetnames
        [artifact, *_] = eventually(lambda: service.post("artifacts/filter"))
        assert "policy years 2021 to 2023" in artifact["data"]
        wanted = {"load_inbox", "indications", "rates", "publish"}
        eventually(lambda: wanted <= {task["name"] for task in service.post("task_runs/filter")})
        assert httpx.post(f"{service.api}/artifacts/filter").status_code == 401
    assert desk.sql("select through, status from audit.runs order by run_id").iloc[0].tolist() == [2023, "succeeded"]
    assert desk.value("select count(*) from audit.loads") == 2
    assert "running" not in statuses(desk)


@pytest.mark.long
def test_it_starts_again_when_its_schedule_was_made_inactive(desk):
    desk.load("experience", BOOK)
    with serving(desk, "0 6 1 7 *") as service:
        [deployment] = service.post("deployments/filter")
        url = f"{service.api}/deployments/{deployment['id']}/schedules/{deployment['schedules'][0]['id']}"
        httpx.patch(url, json={"active": False}, auth=service.auth()).raise_for_status()
    with serving(desk, "0 6 1 7 *", ready="schedule is paused") as service:
        assert [one["active"] for one in service.post("deployments/filter")[0]["schedules"]] == [False]


@pytest.mark.long
def test_missed_runs_are_made_up_once_and_a_busy_warehouse_is_retried(desk):
    desk.load("experience", BOOK)
    with serving(desk, "0 6 29 2 *", "--timezone", "Asia/Tokyo", stop=signal.SIGKILL) as service:
        service.said(r"next run is at \d{4}-02-29 06:00 JST")
        # Move the clock instead of waiting: the next two firings fell due while the machine was off.
        firings = service.post("flow_runs/filter", sort="EXPECTED_START_TIME_ASC")[:2]
        assert len(firings) == 2
        service.process.send_signal(signal.SIGSTOP)
        for days, firing in zip((400, 35), firings, strict=True):
            due = {"scheduled_time": (datetime.now(UTC) - timedelta(days=days)).isoformat()}
            service.post(
                f"flow_runs/{firing['id']}/set_state", state={"type": "SCHEDULED", "state_details": due}, force=True
            )
    assert statuses(desk) == []

    client = duckdb.connect(desk.db, read_only=True)
    with serving(
        desk, "0 6 29 2 *", "--timezone", "Asia/Tokyo", "--wait", 0, "--name", "new", stop=signal.SIGTERM
    ) as service:
        eventually(lambda: any(task["state_name"] == "AwaitingRetry" for task in service.post("task_runs/filter")))
        client.close()
        service.said("(?s)Revision published as run 1 ..new.*The next run")
        ended = service.post("flow_runs/filter", flow_runs={"id": {"any_": [firing["id"] for firing in firings]}})
        assert sorted(firing["state_type"] for firing in ended) == ["CANCELLED", "COMPLETED"]
        assert statuses(desk) == ["succeeded"]

        # Bad input fails at once, with its reason, and the schedule goes on.
        desk.sql("update input.experience set payroll = -1")
        service.post(f"deployments/{firings[0]['deployment_id']}/create_flow_run")
        service.said("(?s)The scheduled run failed.*is negative.*The next run")
        assert statuses(desk) == ["succeeded", "failed"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--cron", "0 6 30 2 *"], "never fires"),
        (["--cron", "* * * * * * *"], "is not a schedule"),
        (["--cron", "yearly"], "is not a schedule"),
        (["--cron", "0 6 1 7 *", "--timezone", "Mars/Olympus"], "--timezone"),
        (["--cron", "0 6 1 7 *", "--config", "absent.toml"], "absent.toml"),
        (["--cron", "0 6 1 7 *"], "cannot be used"),
    ],
)
def test_what_is_wrong_is_refused_at_the_start(desk, flags, words):
    desk.load("experience", BOOK)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = desk.command("serve", *flags, "--port", taken.getsockname()[1])
    assert (outcome.code, words in outcome.err) == (2, True)
