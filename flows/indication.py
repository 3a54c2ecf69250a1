"""The overall rate level indication: how much the rates should change in each state."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ratewright.book.align import book_states
from ratewright.errors import InputError, suggest
from ratewright.exhibits.terminal.indication import indication_summary
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, Run, RunResult
from ratewright.flows.stages import development
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.common_level import factors
from ratewright.flows.stages.experience import classes as experience
from ratewright.flows.stages.experience import input_checks
from ratewright.flows.stages.indication.outline import indicate_states
from ratewright.flows.stages.review.years import years_without_losses
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.inputs.indication import LOSS_BASES, PREMIUM
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT


def _steps(run: Run) -> None:
    states, with_classes = _states(run)
    if with_classes:
        rated = _open_classes(run, with_classes)
        states = [state for state in states if state in rated or state not in with_classes]
    run.plan = replace(run.plan, states=states)
    if not with_classes:
        input_checks.refuse_unknown_parts(run.plan.settings, (), set(run.tables["input.triangles"]["part"]))
        run.do(factors.factor_roles)
    indicate_states(run)


def _states(run: Run) -> tuple[list[str], list[str]]:
    """Those to indicate, and those of them that need their classes: for losses, for premium, or to weigh factors."""
    triangles, asked = run.tables["input.triangles"], sorted(set(run.plan.settings.state))
    with_book = set(book_states({kind: run.tables[f"input.{kind}"] for kind in BOOK_KINDS}))
    with_losses = set(triangles.loc[triangles["basis"].isin(LOSS_BASES), "state"])
    with_premium = {*run.tables["input.premium"]["state"], *triangles.loc[triangles["basis"] == PREMIUM, "state"]}
    if not (known := sorted(with_book | with_losses)):
        raise InputError(
            "There are no losses to indicate from. Load reported or paid `triangles` and `premium`, or the classes' "
            "experience and their current loss costs."
        )
    for state in asked:
        if state not in known:
            raise InputError(f'No losses are loaded for the state "{state}". {suggest(state, known)}')
    complete = (with_losses & with_premium) - set(run.tables["input.factors"]["state"])
    return asked or known, [state for state in asked or known if state in with_book - complete]


def _open_classes(run: Run, states: list[str]) -> list[str]:
    """The first steps of a revision, as far as each year's factors. It gives the states that have payroll."""
    settings = run.plan.settings
    narrowed = settings.model_copy(update={"state": states if settings.state else []})
    run.plan = replace(run.plan, settings=narrowed)
    book = claims.open_book(run)
    run.plan = replace(experience.plan_revision(book, narrowed), settings=settings, test_years={})
    run.report(*input_checks.review_inputs(run.plan, book, run.tables))
    run.report(*input_checks.review_period(replace(run.plan, settings=narrowed), book))
    run.do(experience.class_list, experience.class_years)
    run.do(factors.factor_roles, development.development_factors, factors.year_factors)
    run.report(years_without_losses(run.tables["class_years"], run.tables["experience_sources"]))
    return run.plan.states


INDICATION = Procedure("indication", _steps, indication_summary, claims.gather_book)


def indicate(
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    preview: bool = False,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Make the indication and publish it, as `ratewright indicate` does. Keywords override the settings in `config`.
    A `preview` gives the same tables, but publishes nothing and needs no Prefect."""
    return launch(INDICATION, db, wait, read_settings(config, settings), direct, preview=preview)
