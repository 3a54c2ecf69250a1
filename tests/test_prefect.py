"""The same run through Prefect's temporary server, a running server, and none."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import httpx
from helpers import small_book


def ratewright(desk, *arguments, **variables):
    environment = {**os.environ, "PREFECT_HOME": str(desk.folder / "prefect"), **variables}
    call = [sys.executable, "-m", "ratewright", *map(str, arguments), "--db", desk.db]
    done = subprocess.run(call, env=environment, capture_output=True, text=True, timeout=400, check=False)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(check):
    for _ in range(600):
        with suppress(httpx.TransportError):
            if found := check():
                return found
        time.sleep(0.3)
    raise AssertionError("the server did not get there")


@contextmanager
def prefect_server(home):
    port = free_port()
    quiet = {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", "DO_NOT_TRACK": "1", "PREFECT_UI_ENABLED": "false"}
    call = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    environment = {**os.environ, **quiet, "PREFECT_HOME": str(home)}
    with subprocess.Popen(call, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            eventually(lambda: httpx.get(f"http://127.0.0.1:{port}/api/health").is_success)
            yield f"http://127.0.0.1:{port}/api"
        finally:
            server.terminate()


def completed_tasks(api, flow_run_id):
    wanted = {"flow_runs": {"id": {"any_": [flow_run_id]}}}
    tasks = httpx.post(f"{api}/task_runs/filter", json=wanted).json()
    return {task["name"] for task in tasks if task["state_type"] == "COMPLETED"}


def test_all_three_ways_give_the_same_results(desk):
    desk.load("experience", small_book().experience)
    desk.revise()
    assert ratewright(desk, "run", "--name", "{temporary}").returncode == 0
    # This server opens the temporary one's database, and so shows what that one kept.
    with prefect_server(desk.folder / "prefect") as api:
        assert ratewright(desk, "run", PREFECT_API_URL=api).returncode == 0
        stages = {"read_inputs", *desk.sql("select stage from audit.stages")["stage"], "publish"}
        _, temporary, served = desk.sql("select prefect_flow_run_id from audit.runs order by run_id").iloc[:, 0]
        assert completed_tasks(api, temporary) == stages
        eventually(lambda: completed_tasks(api, served) == stages)

        refused = ratewright(desk, "run", "--state", "Nowhere", PREFECT_API_URL=api)
        assert (refused.returncode, refused.stdout) == (2, "")
        assert "Nowhere" in refused.stderr

    hashes = desk.sql(
        "select count(*), count(distinct content_hash) from audit.stages where run_id < 4 group by position"
    )
    assert hashes.drop_duplicates().to_numpy().tolist() == [[3, 1]]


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
ratewright.flows.launch.configure_prefect()
from prefect.settings import get_current_settings
settings = get_current_settings()
print(settings.server.analytics_enabled, settings.cloud.enable_orchestration_telemetry)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "False False\n"
