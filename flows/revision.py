"""The annual revision, step by step. A step has the same name in stages/, in sql/, in tests/steps/ and in the docs."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ratewright.exhibits.terminal.summary import revision_summary
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, Run, RunResult
from ratewright.flows.stages import complements, development
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.common_level import factors, levelled
from ratewright.flows.stages.credibility import chance, choice, premiums
from ratewright.flows.stages.credibility.book import book_of
from ratewright.flows.stages.experience import classes as experience
from ratewright.flows.stages.experience import input_checks
from ratewright.flows.stages.impact import pricing, totals
from ratewright.flows.stages.indication.outline import indicate_states
from ratewright.flows.stages.out_of_time import auto, losing, peters_test, refits
from ratewright.flows.stages.rates import final as rates
from ratewright.flows.stages.review import reasonableness
from ratewright.settings import read_settings
from ratewright.sql import Connection
from ratewright.warehouse.connection import DEFAULT_WAIT


def _steps(run: Run) -> None:
    # 1. claims: settle each year's source, and turn a claim listing into experience.
    book = claims.open_book(run)

    # 2. experience: choose the years, follow mergers, and line up each class's payroll and losses.
    run.plan = experience.plan_revision(book, run.plan.settings)
    run.report(*input_checks.review_inputs(run.plan, book, run.tables), *input_checks.review_period(run.plan, book))
    run.do(experience.class_list, experience.class_years)

    # 3. common_level: develop, trend and adjust each year, and add the years up into indicated pure premiums.
    run.do(factors.factor_roles, development.development_factors, factors.year_factors)
    run.do(levelled.levelled_experience, levelled.indications, levelled.claim_reconciliation)

    # 4. complements: find what a class leans on where its own experience is thin.
    run.do(complements.loaded_pure_premiums, complements.conversion_factors, complements.national_pure_premiums)
    run.do(complements.expected_losses)

    # 5. credibility: weigh each class's own experience against its complement, and select its pure premiums.
    run.do(premiums.standards, chance.chance_variances)
    run.plan, reasons = choice.choose_methods(run.plan, book_of(run.tables, run.plan))
    run.report(*reasons)
    run.do(auto.method_trials)
    if run.plan.method == choice.AUTO:
        run.plan = replace(run.plan, chosen=auto.choice_in(run.tables["method_trials"]))
    run.do(premiums.formula_pure_premiums, premiums.pure_premiums, premiums.credibility_report)
    run.do(chance.dependability_report, chance.equivalent_standards)

    # 6. rate_level, and 7. rates: meet the overall change, hold each class within the swing limits, and add expenses.
    is_indicated = run.plan.settings.rates.change == "indicated"
    if is_indicated or run.plan.settings.rate_level.beside_rates:
        indicate_states(run)
    run.do(rates.rates_as_indicated if is_indicated else rates.rates)

    # The review asks whether the rates are reasonable, and finds how much money each warning so far bears on.
    run.do(reasonableness.review)
    run.trail.price(reasonableness.losses_concerned(run.tables))

    # 8. out_of_time: fit the method on the earlier years, and test it on a later one.
    run.do(refits.tested_rates, *peters_test.PETERS_TEST)
    run.report(*losing.advice_on_method(run))

    # 9. impact: price each policy at the current and the proposed rates.
    run.do(pricing.rate_table_as_indicated if is_indicated else pricing.rate_table)
    run.do(pricing.impact, totals.impact_totals)


def _gather(connection: Connection, run: Run) -> None:
    claims.gather_book(connection, run)
    losing.gather_backtest(connection, run)


REVISION = Procedure("revision", _steps, revision_summary, _gather)


def revise(
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    preview: bool = False,
    dask: str | None = None,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Run the revision and publish it, as `ratewright run` does. Keywords override the settings in `config`.
    A `preview` gives the same tables, but publishes nothing and needs no Prefect."""
    chosen = read_settings(config, settings)
    choice.refuse_unknown_methods(chosen.method, chosen.against)
    return launch(REVISION, db, wait, chosen, direct, dask, preview)
