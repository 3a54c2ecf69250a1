"""`serve`: keep a deployment, and carry out its runs as they fall due.

Prefect's own runner would carry out every missed firing, and would not make up one that was cut short.
"""

import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import httpx
import tzlocal
from cronsim import CronSim, CronSimError
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron, Schedule
from prefect.settings import get_current_settings
from prefect.states import Completed

from ratewright.errors import InputError, RatewrightError
from ratewright.flows.monitoring.filed import filed_run
from ratewright.flows.running.prefect_flow import outside_server, require_server, talking_to
from ratewright.flows.schedule.deployment import Deployment
from ratewright.flows.schedule.firing import check_places, monitoring_settings, scheduled_settings
from ratewright.flows.schedule.server import own_credential, own_server
from ratewright.log import log
from ratewright.machine.prefect_environment import without_password
from ratewright.machine.tether import tethered
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse

_POLL_SECONDS = 2


def serve(
    cron: str,
    db: str | Path | None = None,
    *,
    timezone: str | None = None,
    inbox: str | Path | None = None,
    reports: str | Path | None = None,
    port: int = 4200,
    config: str | Path | None = None,
    name: str | None = None,
    monitor: str | None = None,
    wait: float = DEFAULT_WAIT,
    say: Callable[[str], None] = print,
) -> None:
    """Run the revision, or `monitor` a run, on a schedule until interrupted, as `ratewright serve` does."""
    schedule = _schedule(cron, timezone)
    warehouse = open_warehouse(db, wait)
    paths = {"db": warehouse.path, "inbox": inbox, "reports": reports, "config": config}
    given = {key: path and str(Path(path).resolve()) for key, path in paths.items()}
    (monitoring_settings if monitor else scheduled_settings)(str(config) if config else None, name)
    check_places(warehouse, inbox, reports)
    if monitor:
        with warehouse.reading() as connection:
            filed_run(connection, monitor)

    with ExitStack() as stack:
        api, server, credential = outside_server(), None, None
        if not api:
            log.info("starting Prefect's server")
            credential, where = own_credential()
            api, server = stack.enter_context(own_server(port, credential))
            say(f"Prefect's UI asks for the password that is in {where}")
        stack.enter_context(talking_to(api, credential))
        require_server(api, "Start it, or unset PREFECT_API_URL")
        client = stack.enter_context(get_client(sync_client=True))
        deployment = Deployment.of(client, schedule, given | {"name": name, "wait": wait, "monitor": monitor})
        _recover(deployment, warehouse)
        ui = api.removesuffix("/api") if server else without_password(str(get_current_settings().ui_url))
        say(f"Prefect's UI is at {ui}/deployments/deployment/{deployment.id}")
        say(_next_run(deployment, schedule, required=True))

        while server is None or server.poll() is None:
            try:
                if due := deployment.take_due():
                    say(f"Starting the run that was due at {_local(due.expected_start_time, schedule)}.")
                    _carry_out(deployment, due, api, credential)
                    say(_next_run(deployment, schedule))
                else:
                    time.sleep(_POLL_SECONDS)
            except ObjectNotFound:
                raise RatewrightError(
                    "The deployment was deleted. Start `ratewright serve` again to restore it."
                ) from None
            except httpx.HTTPError as error:  # a team's server may be down for a while
                log.warning("Prefect's server does not answer (%s); trying again", error)
                time.sleep(10 * _POLL_SECONDS)
        raise RatewrightError("Prefect's server has stopped. Start `ratewright serve` again; it makes up a missed run.")


def _schedule(cron: str, timezone: str | None) -> Schedule:
    try:
        zone = ZoneInfo(timezone or tzlocal.get_localzone_name() or "UTC")
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f'--timezone "{timezone}" is not known. Give a name such as America/New_York.') from None
    cure = 'Give minute, hour, day, month and weekday, such as "0 6 1 7 *"'
    try:
        schedule = Cron(cron, timezone=zone.key)
    except ValueError:
        schedule = None
    if schedule is None or len(cron.split()) > 6:  # Prefect takes a sixth field, for seconds
        raise InputError(f'--cron "{cron}" is not a schedule. {cure}.')
    try:
        CronSim(" ".join(cron.split()[:5]), datetime.now(zone))
    except CronSimError as error:
        if "day-of-month" in str(error):  # Prefect would take 30 February, and its server fail on it
            raise InputError(f'--cron "{cron}" never fires: that month has no such day. {cure}.') from None
    return schedule


def _recover(deployment: Deployment, warehouse: Warehouse) -> None:
    """A run that was cut short is made up, unless it had published."""
    if run := deployment.cut_short():
        with warehouse.reading() as connection:
            query = "from audit.runs where prefect_flow_run_id = ? and status = 'succeeded'"
            published = connection.execute(query, [str(run.id)]).fetchall()
        if published:
            deployment.client.set_flow_run_state(run.id, Completed(), force=True)
        else:
            deployment.schedule_again(run)


def _carry_out(deployment: Deployment, due: FlowRun, api: str, credential: str | None) -> None:
    """In a process of its own, so that nothing of a run outlives it."""
    environment = {"PREFECT_API_URL": api, "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL"}
    environment |= {"PREFECT_API_AUTH_STRING": credential} if credential else {}
    cancelled = False
    with tethered("ratewright.flows.schedule.flow", str(due.id), environment=environment) as process:
        while process.poll() is None and not cancelled:
            with suppress(subprocess.TimeoutExpired, httpx.HTTPError):
                cancelled = deployment.is_cancelling(due)
                process.wait(_POLL_SECONDS)
    deployment.settle(due, cancelled)


def _local(moment: datetime | None, schedule: Schedule) -> str:
    return f"{(moment or datetime.now(UTC)).astimezone(ZoneInfo(str(schedule.timezone))):%Y-%m-%d %H:%M %Z}"


def _next_run(deployment: Deployment, schedule: Schedule, required: bool = False) -> str:
    if deployment.is_paused():
        return "The deployment or its schedule is paused, and nothing will fire until it is resumed in Prefect's UI."
    if moment := deployment.next_time():
        return f"The next run is at {_local(moment, schedule)}. Ctrl-C stops the schedule."
    if required:
        raise InputError(f'--cron "{schedule.cron}" never fires. Check its day and month.')
    return "No later run is scheduled yet."
