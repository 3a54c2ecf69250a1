"""The one runner of every flow: read and snapshot the inputs, run the stages, publish all or nothing."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from ratewright.errors import BusyError, DamageError, InputError, Question, QuestionError, RatewrightError
from ratewright.exhibits.terminal.questions import questions_text
from ratewright.findings import Finding
from ratewright.flows.engine.parallel import Each, on_threads
from ratewright.flows.engine.stage import Context, Stage, Tables, Value
from ratewright.flows.running import claim_listing, input_snapshots
from ratewright.flows.running.acceptance import Acceptances
from ratewright.flows.running.doubts import READING, StandingDoubt, bearing_on, standing_doubts
from ratewright.flows.running.listing_evidence import follow_evidence
from ratewright.flows.running.questions import ask, questions_in
from ratewright.flows.running.run import Executor, Run, directly
from ratewright.flows.running.strictness import refuse_standing
from ratewright.flows.stages.plan import METHOD
from ratewright.flows.stages.review.reasonableness import losses_concerned
from ratewright.machine import stopping
from ratewright.schemas.audit import Findings
from ratewright.schemas.frames import from_records
from ratewright.settings import Settings
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.connection import Warehouse

_DOUBTS: Value[list[StandingDoubt]] = Value("doubts")
_ACCEPTANCES: Value[Acceptances] = Value("acceptances", Acceptances())


@dataclass(frozen=True)
class RunResult:
    """A run's result tables by name, its findings, and its summary as text. A preview has the `run_id` 0.
    `unused_settings` were changed from their defaults, and `unused_inputs` were loaded, but no stage used them.
    Only a preview can have `questions`, and its figures are then provisional."""

    run_id: int
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    findings: pd.DataFrame = field(repr=False)
    summary: str = field(repr=False)
    unused_settings: Sequence[str] = ()
    unused_inputs: Sequence[str] = ()
    questions: Sequence[Question] = ()


@dataclass(frozen=True)
class Procedure:
    """A flow. `gather` reads what else it needs while the warehouse is open, and `prepare` does what must come before
    the inputs are read. `settle` comes between that and the stages. The warnings of the stages `priced` are told with
    the losses that they bear on. One that gives no rates to charge `asks` nothing, and has its questions as
    warnings. A preview leaves the stages that are `on_request` until their tables or the findings are asked for."""

    name: str
    stages: Sequence[Stage]
    summarise: Callable[[int, Settings, Tables, pd.DataFrame], str]
    gather: Callable[[Connection, Context], Mapping[Any, Any]] = lambda connection, context: {}
    prepare: Callable[[Warehouse, Run], None] = lambda warehouse, run: None
    priced: Sequence[Stage] = ()
    asks: bool = True
    settle: Callable[[Run], None] = Run.align_inputs
    on_request: Collection[Stage] = ()


def execute(
    procedure: Procedure,
    warehouse: Warehouse,
    settings: Settings,
    executor: Executor = directly,
    prefect_id: str | None = None,
    each: Each = on_threads,
) -> RunResult:
    run = Run(settings, executor, each)
    begin = partial(_begin, run, procedure, prefect_id)
    try:
        procedure.prepare(warehouse, run)
        run.step("read_inputs", lambda: _open(run, procedure, warehouse, begin))
        do(procedure, run)
        result = outcome(procedure, run)
        run.workbench.close()  # publishing needs its memory
        run.step("publish", lambda: _publish(run, procedure, warehouse))
    except BaseException as error:
        _record_failure(run, procedure, warehouse, begin, error)
        raise
    return result


def do(procedure: Procedure, run: Run, until: Collection[str] = (), but: Collection[Stage] = ()) -> None:
    """What stops a later stage may only follow from an earlier question, so it is told with those."""
    try:
        run.do([stage for stage in procedure.stages if stage not in but], until)
    except InputError as error:
        if questions := questions_in(_frame_of(run, _findings(procedure, run))):
            told = f"{error}\n\nThe cause may lie in what is asked here.\n\n{questions_text(questions)}"
            raise QuestionError(told, questions) from None
        raise


def _frame_of(run: Run, findings: list[runs.Record]) -> pd.DataFrame:
    return from_records(Findings, [{"run_id": run.run_id, "position": i, **row} for i, row in enumerate(findings, 1)])


def _findings(procedure: Procedure, run: Run) -> list[runs.Record]:
    money_in = losses_concerned(run.tables) if "levelled_experience" in run.tables else None
    found = run.trail.findings({stage.name for stage in procedure.priced}, money_in)
    as_warning: runs.Record = {"severity": "warning", "answers": None}
    found = [row | as_warning if row["severity"] == "question" and not procedure.asks else row for row in found]
    return list(map(run.tables.get(_ACCEPTANCES, _ACCEPTANCES.default).applied, found))


def findings_of(procedure: Procedure, run: Run) -> pd.DataFrame:
    """Once the stages are done, with the doubts about how the inputs that they used were read."""
    run.report(READING, bearing_on(run.context[_DOUBTS], run.kinds_used, run.plan.states))
    return _frame_of(run, _findings(procedure, run))


def outcome(procedure: Procedure, run: Run) -> RunResult:
    findings = findings_of(procedure, run)
    questions, run.current = questions_in(findings), "questions"
    if run.is_recorded or run.settings.strict:
        ask(questions)
    if run.settings.strict:
        run.step("strict", partial(refuse_standing, findings))
    summary = procedure.summarise(run.run_id, run.settings, run.results, findings)
    if questions:
        summary = f"A run would stop to ask this.\n\n{questions_text(questions)}\n\nPROVISIONAL: {summary}"
    return RunResult(run.run_id, run.results, findings, summary, run.unused_settings, run.unused_inputs, questions)


def current_inputs(procedure: Procedure, warehouse: Warehouse | None, connection: Connection, run: Run) -> None:
    """With the `warehouse` that the connection is to, a large listing's earlier answers are used again."""
    run.tables |= input_snapshots.pull(connection, run.workbench, run.settings, may_reuse=warehouse is not None)
    follow_evidence(run)
    if warehouse and run.workbench.answers:
        claim_listing.let_go(run.workbench, "claims", warehouse)
    run.tables[_DOUBTS] = standing_doubts(connection)
    run.tables[_ACCEPTANCES] = Acceptances.read(connection, procedure.name, run.settings)


def run_unpublished(
    procedure: Procedure,
    run: Run,
    opened: AbstractContextManager[Connection],
    read: Callable[[Connection, Run], None] | None = None,
    until: Collection[str] = (),
) -> None:
    """Run the stages, or those that the tables `until` need, and write nothing. The warehouse is `opened` only while
    `read` puts the inputs into the run."""

    def read_inputs() -> None:
        with opened as connection:
            (read or partial(current_inputs, procedure, None))(connection, run)
            run.tables |= procedure.gather(connection, run.context)
        procedure.settle(run)

    run.is_recorded = False
    run.step("read_inputs", read_inputs)
    do(procedure, run, until)


def rehearse(
    procedure: Procedure,
    settings: Settings,
    connection: Connection,
    found: Sequence[Finding],
    given: Mapping[str, Any] | None = None,
) -> None:
    """Run the stages on the inputs as this transaction sees them, for their errors and questions alone. Those among
    the findings already `found` are asked with them. `given` is what the flow's `prepare` has put in."""
    run = Run(settings)
    run.tables |= given or {}
    run.report("load_inbox", found)
    run_unpublished(procedure, run, nullcontext(connection))
    ask(questions_in(findings_of(procedure, run)), "loaded or published")


_Begin = Callable[[Connection, dict[str, str]], int]


def _begin(run: Run, procedure: Procedure, prefect_id: str | None, connection: Connection, ids: dict[str, str]) -> int:
    return runs.open_run(
        connection,
        name=run.settings.name,
        flow=procedure.name,
        settings=run.settings.model_dump_json(),
        snapshots=json.dumps(ids),
        prefect_flow_run_id=prefect_id,
    )


def _open(run: Run, procedure: Procedure, warehouse: Warehouse, begin: _Begin) -> None:
    with warehouse.writing() as connection:
        current_inputs(procedure, warehouse, connection, run)
        snapshots = input_snapshots.keep_snapshots(connection, run.workbench, run.tables)
        run.tables |= procedure.gather(connection, run.context)
        run_id = begin(connection, snapshots)
    run.run_id = run_id
    procedure.settle(run)


def _publish(run: Run, procedure: Procedure, warehouse: Warehouse) -> None:
    method = run.tables.get(METHOD) or None
    with warehouse.writing() as connection:
        runs.publish(connection, run.run_id, run.results, run.plan.states)
        if run.workbench.answers:
            run.workbench.answers.keep(connection, run.run_id)
        runs.close_run(
            connection,
            run.run_id,
            run.trail.stages,
            _findings(procedure, run),
            status="succeeded",
            method=method,
            through=run.plan.through if method else None,
            plan=run.decisions(),
        )


def _record_failure(run: Run, procedure: Procedure, warehouse: Warehouse, begin: _Begin, error: BaseException) -> None:
    if isinstance(error, DamageError):
        return
    is_stopped = stopping.is_a_stop(error)
    if is_stopped or isinstance(error, BusyError):  # it has no time to wait, or has waited once already
        warehouse = replace(warehouse, wait=0)
    # If the warehouse cannot be had, the first error is still the one to report.
    with suppress(RatewrightError), warehouse.writing() as connection:
        runs.close_run(
            connection,
            run.run_id or begin(connection, {}),
            run.trail.stages,
            _findings(procedure, run),
            status="interrupted" if is_stopped else "failed",
            failed_stage=run.current,
            error="It was told to stop." if is_stopped else str(error) or type(error).__name__,
        )
