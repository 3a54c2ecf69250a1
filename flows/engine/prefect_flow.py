"""A procedure as a Prefect flow, with one task per stage. Import it only after `configure_prefect`."""

import logging
import textwrap
import time
from collections.abc import Callable, Sequence
from typing import Any
from uuid import UUID

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.client.schemas.objects import State
from prefect.runtime import flow_run
from prefect.settings import get_current_settings

from ratewright.errors import BusyError, InputError
from ratewright.flows.engine.parallel import Each
from ratewright.flows.engine.runner import Procedure, RunResult, execute
from ratewright.settings import Settings
from ratewright.warehouse.connection import Warehouse

log = logging.getLogger("ratewright")

_RECORDING_SECONDS = 30


def as_task(name: str, work: Callable[[], None], delays: Sequence[float] = ()) -> None:
    """While the warehouse is busy, the task is tried again after each of `delays`. Bad input would only fail again."""
    task(
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,  # a cached task would return stale results after an input changed
        persist_result=False,
        retries=len(delays),
        retry_delay_seconds=list(delays) or None,
        retry_condition_fn=_was_busy,
    )(work)()


def _was_busy(task: Any, task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.result(raise_on_failure=False), BusyError)


def show_summary(result: RunResult) -> None:
    """In Prefect's UI. Indented text is shown as it is, whatever a user's names hold."""
    create_markdown_artifact(textwrap.indent(result.summary, "    "), "ratewright-summary", f"Run {result.run_id}")


def execute_as_flow(procedure: Procedure, warehouse: Warehouse, settings: Settings, each: Each) -> RunResult:
    server = get_current_settings().api.url
    log.info("connecting to Prefect" if server else "starting Prefect's temporary server (--direct needs none)")
    require_server(server, f"{'Start it, unset PREFECT_API_URL' if server else 'Try again'}, or use --direct")
    started: list[str] = []
    flow_run_ids: list[UUID] = []
    results: list[RunResult] = []

    def counted(name: str, work: Callable[[], None]) -> None:
        started.append(name)
        as_task(name, work)

    @flow(name=f"ratewright-{procedure.name}", flow_run_name=_as_template(settings.name), persist_result=False)
    def run_flow() -> None:
        flow_run_ids.append(UUID(flow_run.id))
        results.append(execute(procedure, warehouse, settings, counted, flow_run.id, each))
        if server:
            show_summary(results[0])

    try:
        run_flow()
    finally:
        if not server and flow_run_ids:
            _await_task_records(flow_run_ids[0], len(started))
    return results[0]


def _as_template(name: str | None) -> str | None:
    return name and name.replace("{", "{{").replace("}", "}}")


def require_server(url: str | None, cure: str) -> None:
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
