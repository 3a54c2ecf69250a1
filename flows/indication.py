"""The overall rate level indication: how much the rates should change in each state."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ratewright.book.align import book_states
from ratewright.errors import InputError, suggest
from ratewright.exhibits.terminal.indication import indication_summary
from ratewright.flows.engine.graph import when
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, RunResult
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.common_level import changes, factors
from ratewright.flows.stages.development import factors as development
from ratewright.flows.stages.experience import classes, input_checks, period
from ratewright.flows.stages.indication import outline
from ratewright.flows.stages.plan import INDICATED, PLAN, Plan
from ratewright.flows.stages.review import years
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.inputs.indication import LOSS_BASES, PREMIUM
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT

# The states whose classes are needed, in a run that needs any.
_OF_CLASSES: Value[Plan] = Value("of_classes")
_LOADED = (*claims.BOOK, "input.triangles", "input.premium", "input.factors")


def _states(context: Context) -> tuple[list[str], list[str]]:
    """Those to indicate, and those of them that need their classes: for losses, for premium, or to weigh factors."""
    triangles, asked = context["input.triangles"], sorted(set(context.settings.state))
    with_book = set(book_states({kind: context[f"input.{kind}"] for kind in BOOK_KINDS}))
    with_losses = set(triangles.loc[triangles["basis"].isin(LOSS_BASES), "state"])
    with_premium = {*context["input.premium"]["state"], *triangles.loc[triangles["basis"] == PREMIUM, "state"]}
    if not (known := sorted(with_book | with_losses)):
        raise InputError(
            "There are no losses to indicate from. Load reported or paid `triangles` and `premium`, or the classes' "
            "experience and their current loss costs."
        )
    for state in asked:
        if state not in known:
            raise InputError(f'No losses are loaded for the state "{state}". {suggest(state, known)}')
    complete = (with_losses & with_premium) - set(context["input.factors"]["state"])
    return asked or known, [state for state in asked or known if state in with_book - complete]


@stage(_OF_CLASSES, reads=_LOADED, settings=["state"])
def classes_needed(context: Context) -> Plan | None:
    states = _states(context)[1]
    return Plan(states if context.settings.state else []) if states else None


@stage(PLAN, reads=[claims.EXPERIENCE, _OF_CLASSES], settings=period.PERIOD)
def plan(context: Context) -> Plan:
    return replace(period.period_of(context, context[_OF_CLASSES].states), test_years={})


@stage(INDICATED, reads=[*_LOADED, PLAN], settings=["state"])
def states_to_indicate(context: Context) -> Plan:
    """One that needs its classes is left out if they have no payroll in the period."""
    (states, with_classes), rated = _states(context), context[PLAN]
    return replace(rated, states=[state for state in states if state in rated.states or state not in with_classes])


_STAGES = (
    # The first steps of a revision, as far as each year's factors.
    classes_needed,
    *when(_OF_CLASSES, *claims.STAGES, plan, input_checks.review_inputs, classes.class_list, classes.class_years),
    *(input_checks.parts_are_known, claims.part_factors, factors.factor_roles),
    *when(_OF_CLASSES, development.development_factors, changes.benefits_match, factors.year_factors, years.bare_years),
    *(states_to_indicate, *outline.STAGES),
)
INDICATION = Procedure("indication", _STAGES, indication_summary, claims.gather_book)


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
