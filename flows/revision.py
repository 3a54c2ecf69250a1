"""The annual revision, with its out-of-time test."""

from pathlib import Path
from typing import Any

from ratewright.exhibits.summary import revision_summary
from ratewright.flows.engine.launch import launch
from ratewright.flows.engine.runner import Procedure, Run, RunResult
from ratewright.flows.stages import common_level, experience, rates
from ratewright.flows.stages.claims import open_book
from ratewright.flows.stages.credibility import chance, premiums
from ratewright.flows.stages.credibility.choice import choose_methods, refuse_unknown_methods
from ratewright.flows.stages.experience import plan_revision
from ratewright.flows.stages.input_checks import review_inputs, review_period
from ratewright.flows.stages.out_of_time import refits
from ratewright.flows.stages.out_of_time.peters_test import PETERS_TEST
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT


def _steps(run: Run) -> None:
    book = open_book(run)
    run.plan = plan_revision(book, run.plan.settings)
    run.report(*review_inputs(run.plan, book, run.tables), *review_period(run.plan, book))
    run.do(experience.class_list, experience.class_years, *refits.PERIOD_STAGES, common_level.claim_reconciliation)

    run.plan, reasons = choose_methods(run.plan, premiums.book_of(run.tables, run.plan))
    run.report(*reasons)
    run.do(premiums.formula_pure_premiums, premiums.pure_premiums, premiums.credibility_report, rates.rates)
    run.do(chance.dependability_report, chance.equivalent_standards)

    run.do(refits.tested_rates, *PETERS_TEST)


REVISION = Procedure("revision", _steps, revision_summary)


def revise(
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    dask: str | None = None,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Run the revision and publish it, as `ratewright run` does. Keywords override the settings in `config`."""
    chosen = read_settings(config, settings)
    refuse_unknown_methods(chosen.method, chosen.against)
    return launch(REVISION, db, wait, chosen, direct, dask)
