"""The one runner of every flow: read and snapshot the inputs, run the stages, publish all or nothing."""

import json
import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from ratewright.book.align import align
from ratewright.errors import BusyError, RatewrightError
from ratewright.findings.definition import Finding
from ratewright.flows.engine.audit_trail import Trail
from ratewright.flows.engine.parallel import Each, on_threads
from ratewright.flows.engine.plan import Plan
from ratewright.flows.engine.stage import Context, Stage, Tables
from ratewright.flows.running import input_snapshots
from ratewright.flows.running.doubts import READING, StandingDoubt, bearing_on, standing_doubts
from ratewright.flows.running.strictness import refuse_standing, with_reasons
from ratewright.machine import stopping
from ratewright.schemas.audit import Findings
from ratewright.schemas.frames import from_records
from ratewright.schemas.results import RESULTS
from ratewright.settings import Settings
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.connection import Warehouse
from ratewright.warehouse.workbench import Workbench

log = logging.getLogger("ratewright")

# Runs a named piece of work: directly, or as a Prefect task.
Executor = Callable[[str, Callable[[], None]], None]


def directly(name: str, work: Callable[[], None]) -> None:
    work()


@dataclass(frozen=True)
class RunResult:
    """A run's result tables by name, its findings, and its summary as text. A preview has the `run_id` 0."""

    run_id: int
    tables: Tables = field(repr=False)
    findings: pd.DataFrame = field(repr=False)
    summary: str = field(repr=False)


@dataclass(frozen=True)
class Procedure:
    """A flow. `steps` orders its stages; `gather` reads what else it needs while the warehouse is open, and
    `prepare` does what must come before the inputs are read."""

    name: str
    steps: Callable[["Run"], None]
    summarise: Callable[[int, Settings, Tables, pd.DataFrame], str]
    gather: Callable[[Connection, "Run"], None] = lambda connection, run: None
    prepare: Callable[[Warehouse, "Run"], None] = lambda warehouse, run: None


class Run:
    """A run in progress. Inputs are in `tables` as input.<kind>, and results under their own names."""

    def __init__(
        self, settings: Settings, executor: Executor = directly, prefect_id: str | None = None, each: Each = on_threads
    ) -> None:
        self.run_id = 0
        self.prefect_id = prefect_id
        self.plan = Plan(settings)
        self.tables: Tables = {}
        self.trail = Trail()
        self.doubts: list[StandingDoubt] = []
        self.kinds_read: set[str] = set()
        self.current = ""
        self.as_of: object = None  # when the inputs were read, if that was not now
        self.is_recorded = True  # if not, its tables need no hashes or control totals
        self._executor = executor
        self.workbench = Workbench()
        self.each = each

    @property
    def findings(self) -> pd.DataFrame:
        found = with_reasons(self.trail.findings, self.plan.settings)
        rows = [{"run_id": self.run_id, "position": i, **row} for i, row in enumerate(found, 1)]
        return from_records(Findings, rows)

    @property
    def results(self) -> Tables:
        return {name: rows for name, rows in self.tables.items() if name in RESULTS}

    def align_inputs(self) -> None:
        """Make the inputs, and whatever was gathered beside them, agree with each other."""
        aligned = align({name.removeprefix("input."): rows for name, rows in self.tables.items()})
        self.tables = {name: aligned[name.removeprefix("input.")] for name in self.tables}

    def do(self, *stages: Stage) -> None:
        for stage in stages:
            self.step(stage.name, partial(self._apply, stage))

    def step(self, name: str, work: Callable[[], None]) -> None:
        stopping.check()
        log.info(name)
        self.current = name
        self._executor(name, work)
        self.current = "plan"

    def report(self, *findings: Finding) -> None:
        self.trail.add_findings(self.current, findings, self.plan.states)

    def _apply(self, stage: Stage) -> None:
        started_at = runs.now()
        written, done = stage.apply(Context(self.tables, self.plan, self.workbench, self.each))
        if self.is_recorded:
            self.trail.add_stage(stage.name, done.tables, written, done.checks, started_at)
        self.report(*done.findings)
        self.kinds_read |= {name.removeprefix("input.") for name in stage.reads if name.startswith("input.")}
        self.accept(stage.name, written)

    def accept(self, stage: str, written: Tables) -> None:
        """Hand a stage's tables on to the later stages."""
        self.tables |= written


def execute(
    procedure: Procedure,
    warehouse: Warehouse,
    settings: Settings,
    executor: Executor = directly,
    prefect_flow_run_id: str | None = None,
    each: Each = on_threads,
) -> RunResult:
    run = Run(settings, executor, prefect_flow_run_id, each)
    try:
        procedure.prepare(warehouse, run)
        run.step("read_inputs", lambda: _open(run, procedure, warehouse))
        procedure.steps(run)
        result = _outcome(procedure, run)
        run.workbench.close()  # publishing needs its memory
        run.step("publish", lambda: _publish(run, warehouse))
    except BaseException as error:
        _record_failure(run, procedure, warehouse, error)
        raise
    return result


def _outcome(procedure: Procedure, run: Run) -> RunResult:
    run.trail.add_findings(READING, bearing_on(run.doubts, run.kinds_read, run.plan.states), run.plan.states)
    findings, settings = run.findings, run.plan.settings
    if settings.strict:
        run.step("strict", partial(refuse_standing, findings))
    return RunResult(run.run_id, run.results, findings, procedure.summarise(run.run_id, settings, run.tables, findings))


def _current_inputs(connection: Connection, run: Run) -> None:
    run.tables = input_snapshots.pull(connection, run.workbench, run.plan.settings)
    run.doubts = standing_doubts(connection)


def run_unpublished(
    procedure: Procedure,
    run: Run,
    opened: AbstractContextManager[Connection],
    read: Callable[[Connection, Run], None] = _current_inputs,
) -> None:
    """Run the stages, and write nothing. The warehouse is `opened` only while `read` puts the inputs into the run."""

    def read_inputs() -> None:
        with opened as connection:
            read(connection, run)
            procedure.gather(connection, run)

    run.is_recorded = False
    run.step("read_inputs", read_inputs)
    run.align_inputs()
    procedure.steps(run)


def rehearse(procedure: Procedure, settings: Settings, connection: Connection) -> None:
    """Run the stages on the inputs as this transaction sees them, for their errors alone."""
    run_unpublished(procedure, Run(settings), nullcontext(connection))


def preview_of(procedure: Procedure, warehouse: Warehouse, settings: Settings, each: Each = on_threads) -> RunResult:
    """What the run would publish. Not a byte of the warehouse changes."""
    run = Run(settings, each=each)
    run_unpublished(procedure, run, warehouse.untouched())
    return _outcome(procedure, run)


def _begin(connection: Connection, run: Run, procedure: Procedure, snapshots: dict[str, str]) -> int:
    settings = run.plan.settings
    return runs.open_run(
        connection,
        name=settings.name,
        flow=procedure.name,
        settings=settings.model_dump_json(),
        snapshots=json.dumps(snapshots),
        prefect_flow_run_id=run.prefect_id,
    )


def _open(run: Run, procedure: Procedure, warehouse: Warehouse) -> None:
    with warehouse.writing() as connection:
        _current_inputs(connection, run)
        snapshots = input_snapshots.keep_snapshots(connection, run.workbench, run.tables)
        procedure.gather(connection, run)
        run_id = _begin(connection, run, procedure, snapshots)
    run.run_id = run_id
    run.align_inputs()


def _publish(run: Run, warehouse: Warehouse) -> None:
    plan = run.plan
    with warehouse.writing() as connection:
        runs.publish(connection, run.run_id, run.results, plan.states)
        runs.close_run(
            connection,
            run.run_id,
            run.trail.stages,
            with_reasons(run.trail.findings, run.plan.settings),
            status="succeeded",
            method=plan.method or None,
            through=plan.through if plan.method else None,
            plan=plan.as_json(),
        )


def _record_failure(run: Run, procedure: Procedure, warehouse: Warehouse, error: BaseException) -> None:
    is_stopped = stopping.is_a_stop(error)
    if is_stopped or isinstance(error, BusyError):  # it has no time to wait, or has waited once already
        warehouse = replace(warehouse, wait=0)
    # If the warehouse cannot be had, the first error is still the one to report.
    with suppress(RatewrightError), warehouse.writing() as connection:
        runs.close_run(
            connection,
            run.run_id or _begin(connection, run, procedure, {}),
            run.trail.stages,
            with_reasons(run.trail.findings, run.plan.settings),
            status="interrupted" if is_stopped else "failed",
            failed_stage=run.current,
            error="It was told to stop." if is_stopped else str(error) or type(error).__name__,
        )
