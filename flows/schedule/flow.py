"""The flow that `serve` deploys. As a program, this carries out one of its runs: flow.py FLOW_RUN_ID."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from uuid import UUID

from prefect import flow, get_run_logger
from prefect.client.orchestration import get_client
from prefect.flow_engine import run_flow
from prefect.runtime import flow_run

from ratewright.errors import InputError, RatewrightError
from ratewright.flows.engine.plan import Plan
from ratewright.flows.engine.prefect_flow import as_task, show_summary
from ratewright.flows.engine.runner import Run, execute, rehearse
from ratewright.flows.revision import REVISION
from ratewright.flows.schedule.inbox import load_inbox
from ratewright.flows.stages.credibility.choice import refuse_unknown_methods
from ratewright.flows.stored_runs.reporting import SUFFIXES, report
from ratewright.settings import Settings, read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse

# About a day in all, for a client that was left open overnight.
BUSY_DELAYS = (5, 10, 15, 30, 60, 120, 300, 600, *[1800] * 42)


def scheduled_settings(config: str | None, name: str | None) -> Settings:
    """The file's settings, but always through the newest policy year."""
    settings = read_settings(config, {"name": name}).model_copy(update={"through": None})
    refuse_unknown_methods(settings.method, settings.against)
    return settings


@flow(name="ratewright-scheduled-revision", persist_result=False)
def scheduled_revision(
    db: str,
    inbox: str | None = None,
    config: str | None = None,
    name: str | None = None,
    wait: float = DEFAULT_WAIT,
    reports: str | None = None,
) -> None:
    """Load any new files from the inbox, revise through the newest policy year, and write any reports."""

    def prepare(warehouse: Warehouse, run: Run) -> None:
        # The settings are read afresh at each firing, and a fault in them is a failed run like any other.
        run.step("read_settings", lambda: setattr(run, "plan", Plan(scheduled_settings(config, name))))
        if inbox:
            trial = partial(rehearse, REVISION, run.plan.settings)
            run.step("load_inbox", lambda: run.report(*load_inbox(warehouse, Path(inbox), trial)))

    executor = partial(as_task, delays=BUSY_DELAYS)
    result = execute(replace(REVISION, prepare=prepare), open_warehouse(db, wait), Settings(), executor, flow_run.id)
    print(result.summary, flush=True)
    get_run_logger().info("%s", result.summary)
    show_summary(result)
    if reports:
        executor("report", partial(write_reports, Path(reports), result.run_id, db, wait))


def write_reports(folder: Path, run_id: int, db: str, wait: float) -> None:
    try:
        written = report([folder / f"run-{run_id}{suffix}" for suffix in SUFFIXES], run_id, db, wait=wait)
    except InputError as error:
        raise InputError(f"Run {run_id} is published, but has no report. {error}") from None
    print(f"The report is in {' and '.join(map(str, written))}", flush=True)


if __name__ == "__main__":
    with get_client(sync_client=True) as client:
        due = client.read_flow_run(UUID(sys.argv[1]))
    try:
        run_flow(scheduled_revision, due, scheduled_revision.validate_parameters(due.parameters))
    except RatewrightError as error:
        print(f"The scheduled run failed. {error}", file=sys.stderr)
        sys.exit(error.exit_code)
