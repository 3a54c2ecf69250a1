"""A procedure as a Prefect flow, with one task per stage. Import it only after `configure_prefect`."""

import textwrap
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass
from uuid import UUID

import httpx
from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.runtime import flow_run
from prefect.settings import get_current_settings, temporary_settings

from ratewright.errors import BusyError, InputError, first_line
from ratewright.flows.engine.parallel import Each
from ratewright.flows.running.runner import Procedure, RunResult, execute
from ratewright.log import log
from ratewright.machine import stopping, temporary_server
from ratewright.machine.prefect_environment import bypass_proxy, chosen_server, without_password
from ratewright.settings import Settings
from ratewright.warehouse.connection import Warehouse

_RECORDING_SECONDS, _ANSWERING_SECONDS = 30, 15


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


def outside_server() -> str | None:
    """The one that the user has named, or that of their own flow, if that is what calls this."""
    server = chosen_server() or (get_current_settings().api.url if FlowRunContext.get() else None)
    if server:
        log.warning("Prefect's server at %s will hold the summary and any errors", without_password(server))
    return server


def talking_to(server: str, credential: str | None = None) -> AbstractContextManager[object]:
    """With no credential, it is an outside server, and has Prefect's own."""
    if credential:
        return temporary_settings({"api.url": server, "api.auth_string": credential})
    return temporary_settings({"api.url": server})


def execute_as_flow(procedure: Procedure, warehouse: Warehouse, settings: Settings, each: Each) -> RunResult:
    if server := outside_server():
        with talking_to(server):
            require_server(server, "Start it, unset PREFECT_API_URL, or use --direct")
            return _as_flow(procedure, warehouse, settings, each, is_temporary=False)
    log.info("starting Prefect's temporary server (--direct needs none)")
    import prefect.flow_engine  # noqa: F401  (it is slow to import, and the server is still starting)

    with talking_to(server := temporary_server.address(), temporary_server.CREDENTIAL):
        require_server(server, "Try again, or use --direct")
        return _as_flow(procedure, warehouse, settings, each, is_temporary=True)


def _as_flow(
    procedure: Procedure, warehouse: Warehouse, settings: Settings, each: Each, is_temporary: bool
) -> RunResult:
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
        if not is_temporary:
            show_summary(results[0])

    try:
        run_flow()
    finally:
        if is_temporary and flow_run_ids and not stopping.is_asked():
            _await_task_records(flow_run_ids[0], len(started))
    return results[0]


def _as_template(name: str | None) -> str | None:
    return name and name.replace("{", "{{").replace("}", "}}")


def require_server(url: str, cure: str) -> None:
    """It asks for something that needs credentials, as the check of health needs none, and it does not ask twice."""
    bypass_proxy(url)
    server = f"Prefect's server at {without_password(url)}"
    try:
        with (
            temporary_settings({"client.max_retries": 0}),
            get_client({"timeout": _ANSWERING_SECONDS}, sync_client=True) as client,
        ):
            client.read_flows(limit=1)
    except Exception as error:
        status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
        if status in (401, 403):
            raise InputError(
                f"{server} refuses the credentials ({status}). Check PREFECT_API_AUTH_STRING, or PREFECT_API_KEY."
            ) from None
        parts = urlsplit(url)
        is_proxied = parts.scheme in getproxies() and not proxy_bypass(parts.hostname or "")
        through = " through the proxy. If it needs none, add its host to NO_PROXY" * is_proxied
        cause = f"status {status}" if status else first_line(error) or type(error).__name__
        raise InputError(f"{server} does not answer ({cause}){through}. {cure}.") from None


def _await_task_records(flow_run_id: UUID, expected: int) -> None:
    """The temporary server records tasks in the background. Stopped early, it loses them and prints tracebacks."""
    deadline = time.monotonic() + _RECORDING_SECONDS
    of_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            tasks = client.read_task_runs(flow_run_filter=of_run)
            if sum(bool(record.state and record.state.is_final()) for record in tasks) >= expected:
                return
            time.sleep(0.05)
