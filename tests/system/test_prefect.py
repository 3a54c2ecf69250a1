"""The same run through Prefect's temporary server, a running server, and none."""

import socket
import subprocess
import sys

import httpx
from helpers import Desk, small_book
from indications import load_small
from loopback import prefect_server
from servers import eventually, ratewright


def completed_tasks(api, flow_run_id):
    wanted = {"flow_runs": {"id": {"any_": [flow_run_id]}}}
    tasks = httpx.post(f"{api}/task_runs/filter", json=wanted).json()
    return {task["name"] for task in tasks if task["state_type"] == "COMPLETED"}


def test_all_three_ways_give_the_same_results(desk, tmp_path_factory):
    desk.load("experience", small_book().experience)
    desk.revise()
    assert ratewright(desk, "run", "--name", "{temporary}").returncode == 0
    # This server opens the temporary one's database, and so shows what that one kept.
    with prefect_server(desk.folder / "prefect") as api:
        assert ratewright(desk, "run", PREFECT_API_URL=api).returncode == 0
        stages = {"read_inputs", *desk.sql("select stage from audit.stages")["stage"], "review", "publish"}
        _, temporary, served = desk.sql("select prefect_flow_run_id from audit.runs order by run_id").iloc[:, 0]
        assert completed_tasks(api, temporary) == stages
        eventually(lambda: completed_tasks(api, served) == stages)

        refused = ratewright(desk, "run", "--state", "Nowhere", PREFECT_API_URL=api)
        assert (refused.returncode, refused.stdout) == (2, "")
        assert "Nowhere" in refused.stderr

        other = load_small(Desk(tmp_path_factory.mktemp("indication")))
        assert "-36.00%" in ratewright(other, "indicate", PREFECT_API_URL=api).stdout  # 1,152 / 1,800 - 1
        flow_run = other.value("select prefect_flow_run_id from audit.runs")
        eventually(lambda: {"ultimates", "rate_level", "publish"} <= completed_tasks(api, flow_run))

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
ratewright.flows.engine.launch.configure_prefect()
from prefect.settings import get_current_settings
settings = get_current_settings()
print(settings.server.analytics_enabled, settings.cloud.enable_orchestration_telemetry)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "False False\n"
