"""The same run through Prefect's temporary server, a running server, and none."""

import os
import socket
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest
from helpers import Desk, small_book
from indications import IN_A_FILE, load_small
from loopback import prefect_server
from servers import dead_proxy, eventually, ratewright

from ratewright.flows.revision import REVISION


def completed_tasks(api, flow_run_id):
    wanted = {"flow_runs": {"id": {"any_": [flow_run_id]}}}
    tasks = httpx.post(f"{api}/task_runs/filter", json=wanted).json()
    return {task["name"] for task in tasks if task["state_type"] == "COMPLETED"}


@pytest.mark.long
def test_all_three_ways_give_the_same_results(desk, tmp_path_factory):
    desk.load("experience", small_book().experience)
    desk.revise()
    # The user's other Prefect has a database, and names a server in every way but the one that chooses it.
    (desk.folder / "prefect").mkdir()
    theirs = desk.write("prefect/prefect.db", b"of another release")
    with answering(200) as (port, asked):
        url, database = f"http://127.0.0.1:{port}/api", f"sqlite+aiosqlite:///{theirs}"
        desk.write(".env", f"PREFECT_API_URL={url}\nPREFECT_API_DATABASE_CONNECTION_URL={database}")
        desk.write("prefect.toml", f'api.url = "{url}"')
        desk.write("prefect/profiles.toml", f'active = "a"\n[profiles.a]\nPREFECT_API_URL = "{url}"')
        others = {"PREFECT_SERVER_DATABASE_CONNECTION_URL": database, **dead_proxy()}
        assert ratewright(desk, "run", "--name", "{temporary}", **others).returncode == 0
    assert (asked, theirs.read_bytes()) == ([], b"of another release")
    for name in (".env", "prefect.toml"):
        (desk.folder / name).unlink()
    # This server opens the temporary one's database, and so shows what that one kept.
    with prefect_server(desk.folder / "prefect/ratewright-prefect") as api:
        chosen = ratewright(desk, "run", PREFECT_API_URL=api, **dead_proxy())
        assert (chosen.returncode, f"server at {api} will hold" in chosen.stderr) == (0, True)
        _, temporary, served = desk.sql("select prefect_flow_run_id from audit.runs order by run_id").iloc[:, 0]
        stages = completed_tasks(api, temporary)
        with_rows = desk.sql("select stage from audit.stages where rows_out > 0")["stage"]
        assert stages >= {"read_inputs", "review", "publish", *with_rows}
        assert stages - {stage.name for stage in REVISION.stages} == {"read_inputs", "publish"}
        assert "claim_experience" not in stages  # the book has no claims
        eventually(lambda: completed_tasks(api, served) == stages)

        refused = ratewright(desk, "run", "--state", "Nowhere", PREFECT_API_URL=api)
        assert (refused.returncode, refused.stdout) == (2, "")
        assert "Nowhere" in refused.stderr

        other = load_small(Desk(tmp_path_factory.mktemp("indication")))
        told = ratewright(
            other,
            "indicate",
            "--config",
            other.write("answers.toml", IN_A_FILE + '\nrates.change = "indicated"'),
            PREFECT_API_URL=api,
        )
        assert "-36.00%" in told.stdout  # 1,152 / 1,800 - 1
        flow_run = other.value("select prefect_flow_run_id from audit.runs")
        eventually(lambda: {"ultimates", "rate_level", "publish"} <= completed_tasks(api, flow_run))

    hashes = desk.sql(
        "select count(*), count(distinct content_hash) from audit.stages where run_id < 4 group by position"
    )
    assert hashes.drop_duplicates().to_numpy().tolist() == [[3, 1]]

    with closing(sqlite3.connect(desk.folder / "prefect/ratewright-prefect/prefect.db")) as database, database:
        database.execute("update alembic_version set version_num = 'from_the_future'")
    for command in (["run"], ["serve", "--cron", "0 6 1 7 *", "--port", 0]):
        refused = ratewright(desk, *command, PREFECT_UI_ENABLED="false")
        assert (refused.returncode, "has been used by a newer Prefect" in refused.stderr) == (2, True), refused.stderr


@contextmanager
def answering(status):
    """A server or a proxy that has one answer to everything but a check of health. It gives its port and its
    requests."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            asked.append(self.path)
            self.send_response(200 if self.path.endswith("/health") else status)
            self.send_header("Content-Length", "0")
            self.end_headers()

        def do_GET(self):
            self.do_POST()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_port, asked
        server.shutdown()


def test_wrong_credentials_are_named_and_a_teams_server_is_called_through_the_proxy(desk):
    desk.load("experience", small_book().experience)
    with answering(401) as (port, _):
        refused = ratewright(desk, "run", PREFECT_API_URL=f"http://127.0.0.1:{port}/api")
    assert (refused.returncode, "refuses the credentials" in refused.stderr) == (2, True)
    with answering(502) as (port, asked):
        refused = ratewright(desk, "run", PREFECT_API_URL="http://prefect.team.invalid/api", **dead_proxy(port))
    assert (refused.returncode, "(status 502) through the proxy" in refused.stderr) == (2, True)
    assert {path.partition("/api/")[0] for path in asked} == {"http://prefect.team.invalid"}
    assert desk.value("select count(*) from audit.runs") == 0


@pytest.mark.long
def test_the_temporary_server_needs_its_credential_and_keeps_out_of_the_users_home(tmp_path):
    script = """
import httpx
from ratewright.machine import temporary_server
url = temporary_server.address() + "/flows/filter"
print([httpx.post(url, auth=auth).status_code for auth in (None, tuple(temporary_server.CREDENTIAL.split(":")))])
"""
    environment = {name: value for name, value in os.environ.items() if name != "RATEWRIGHT_HOME"}
    assert (
        subprocess.check_output([sys.executable, "-c", script], env=environment | {"HOME": tmp_path}) == b"[401, 200]\n"
    )
    assert [(path.name, path.stat().st_mode & 0o777) for path in tmp_path.iterdir()] == [(".ratewright", 0o700)]


def test_a_server_that_does_not_answer_is_named(desk):
    desk.load("experience", small_book().experience)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{silent.getsockname()[1]}/api"
        done = ratewright(desk, "run", PREFECT_API_URL=url)
    assert done.returncode == 2
    assert url in done.stderr


def test_prefect_is_not_imported_before_telemetry_is_off():
    script = """
import sys
import ratewright.flows
assert "prefect" not in sys.modules
ratewright.machine.prefect_environment.configure_prefect()
from prefect.settings import get_current_settings
settings = get_current_settings()
print(settings.server.analytics_enabled, settings.cloud.enable_orchestration_telemetry)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "False False\n"
