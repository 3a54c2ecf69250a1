"""A procedure as a Prefect flow, with one task per stage. Only this module imports Prefect."""

import logging
import time
from collections.abc import Callable
from uuid import UUID

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.runtime import flow_run
from prefect.settings import get_current_settings

from ratewright.errors import InputError
from ratewright.flows.runner import Procedure, RunResult, execute
from ratewright.settings import Settings
from ratewright.warehouse.connection import Warehouse

log = logging.getLogger("ratewright")

_RECORDING_SECONDS = 30


def execute_as_flow(procedure: Procedure, warehouse: Warehouse, settings: Settings) -> RunResult:
    server = get_current_settings().api.url
    log.info("connecting to Prefect" if server else "starting Prefect's temporary server (--direct needs none)")
    _require_server(server)
    started: list[str] = []
    flow_run_ids: list[UUID] = []
    results: list[RunResult] = []

    def as_task(name: str, work: Callable[[], None]) -> None:
        started.append(name)
        # A cached task would return stale results after an input changed.
        task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)(work)()

    @flow(name=f"ratewright-{procedure.name}", flow_run_name=_as_template(settings.name), persist_result=False)
    def run_flow() -> None:
        flow_run_ids.append(UUID(flow_run.id))
        results.append(execute(procedure, warehouse, settings, as_task, flow_run.id))

    try:
        run_flow()
    finally:
        if not server and flow_run_ids:
            _await_task_records(flow_run_ids[0], len(started))
    return results[0]


def _as_template(name: str | None) -> str | None:
    return name and name.replace("{", "{{").replace("}", "}}")


def _require_server(url: str | None) -> None:
    cure = "Start it, unset PREFECT_API_URL, or use --direct" if url else "Try again, or use --direct"
    try:
        with get_client(sync_client=True) as client:
            failure = client.api_healthcheck()
    except Exception as error:
        failure = error
    if failure:
        raise InputError(f"Prefect's server {f'at {url} ' if url else ''}does not answer ({failure}). {cure}.")


def _await_task_records(flow_run_id: UUID, expected: int) -> None:
    """The temporary server records tasks in the background. Stopped early, it loses them and prints tracebacks."""
    deadline = time.monotonic() + _RECORDING_SECONDS
    of_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            tasks = client.read_task_runs(flow_run_filter=of_run)
            if sum(bool(record.state and record.state.is_final()) for record in tasks) >= expected:
                return
            time.sleep(0.2)
