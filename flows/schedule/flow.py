"""The flow that `serve` deploys. As a program, this carries out one of its runs: flow.py FLOW_RUN_ID."""

import sys
from functools import partial
from pathlib import Path
from uuid import UUID

from prefect import flow, get_run_logger
from prefect.client.orchestration import get_client
from prefect.flow_engine import run_flow
from prefect.runtime import flow_run

from ratewright.errors import RatewrightError
from ratewright.flows.running.prefect_flow import as_task, show_summary
from ratewright.flows.running.runner import execute
from ratewright.flows.schedule.firing import firing_of, noting_failure, write_reports
from ratewright.machine.terminal import screened
from ratewright.settings import Settings
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse

# About a day in all, for a client that was left open overnight.
BUSY_DELAYS = (5, 10, 15, 30, 60, 120, 300, 600, *[1800] * 42)


@flow(name="ratewright-scheduled-revision", persist_result=False)
def scheduled_revision(
    db: str,
    inbox: str | None = None,
    config: str | None = None,
    name: str | None = None,
    wait: float = DEFAULT_WAIT,
    reports: str | None = None,
    monitor: str | None = None,
) -> None:
    """Load the inbox's new files, revise through the newest year or `monitor` a run, and write any reports."""
    procedure, executor = firing_of(inbox, config, name, monitor), partial(as_task, delays=BUSY_DELAYS)
    with noting_failure(reports, db):
        result = execute(procedure, open_warehouse(db, wait), Settings(), executor, flow_run.id)
        print(result.summary, flush=True)
        get_run_logger().info("%s", result.summary)
        show_summary(result)
        if reports:
            executor("report", partial(write_reports, Path(reports), result.run_id, db, wait))


if __name__ == "__main__":
    with get_client(sync_client=True) as client:
        due = client.read_flow_run(UUID(sys.argv[1]))
    with screened():
        try:
            run_flow(scheduled_revision, due, scheduled_revision.validate_parameters(due.parameters))
        except RatewrightError as error:
            print(f"The scheduled run failed. {error}", file=sys.stderr)
            sys.exit(error.exit_code)
