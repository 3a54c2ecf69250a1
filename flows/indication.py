"""The overall rate level indication: how much the rates should change in each state."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ratewright.book.align import book_states
from ratewright.errors import InputError, suggest
from ratewright.exhibits.terminal.indication import indication_summary
from ratewright.flows.engine.graph import unpublished, when
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, RunResult
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.common_level import outline as common_level
from ratewright.flows.stages.common_level import roles
from ratewright.flows.stages.credibility import chance
from ratewright.flows.stages.experience import classes, input_checks, period
from ratewright.flows.stages.indication import outline
from ratewright.flows.stages.plan import INDICATED, ON_TRIANGLES, PLAN, Plan
from ratewright.flows.stages.review import reasonableness
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.inputs.indication import LOSS_BASES
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT

# The states that have classes, in a run where any has.
_OF_CLASSES: Value[Plan] = Value("of_classes")
# The plan that the run records, whose states need no classes.
_PUBLISHED: Value[Plan] = Value("published_plan")
_LOADED = (*claims.BOOK, "input.triangles")


def _states(context: Context) -> tuple[list[str], list[str]]:
    """Those to indicate, and those of them that have classes."""
    triangles, asked = context["input.triangles"], sorted(set(context.settings.state))
    with_book = set(book_states({kind: context[f"input.{kind}"] for kind in BOOK_KINDS}))
    with_losses = set(triangles.loc[triangles["basis"].isin(LOSS_BASES), "state"])
    if not (known := sorted(with_book | with_losses)):
        raise InputError(
            "There are no losses to indicate from. Load reported or paid `triangles` and `premium`, or the classes' "
            "experience and their current loss costs."
        )
    for state in asked:
        if state not in known:
            raise InputError(f'No losses are loaded for the state "{state}". {suggest(state, known)}')
    return asked or known, [state for state in asked or known if state in with_book]


@stage(_OF_CLASSES, reads=_LOADED, settings=["state"])
def classes_needed(context: Context) -> Plan | None:
    states = _states(context)[1]
    return Plan(states if context.settings.state else []) if states else None


@stage(PLAN, reads=[claims.EXPERIENCE, "input.triangles", _OF_CLASSES], settings=period.PERIOD)
def plan(context: Context) -> Plan:
    """Triangles may go on to later years than the classes have."""
    through, last = context.settings.through, context[claims.EXPERIENCE]["policy_year"].max()
    through = None if through and through > last and len(context["input.triangles"]) else through
    return replace(period.period_of(context, context[_OF_CLASSES].states, through), test_years={})


@stage(_PUBLISHED, INDICATED, ON_TRIANGLES, reads=[*_LOADED, PLAN], settings=["state"])
def states_to_indicate(context: Context) -> tuple[Plan, list[str], list[str]]:
    """One with no triangles is left out if its classes have no payroll in the period."""
    states, triangles = _states(context)[0], context["input.triangles"]
    with_losses = sorted(set(states) & set(triangles["state"][triangles["basis"].isin(LOSS_BASES)]))
    states = sorted({*with_losses, *context[PLAN].states} & set(states))
    return replace(context[PLAN], states=states), states, with_losses


_STAGES = (
    # The steps of a revision, as far as the indication.
    classes_needed,
    *when(_OF_CLASSES, *claims.STAGES, plan, input_checks.review_inputs, classes.class_list, classes.class_years),
    *(input_checks.parts_are_known, claims.part_factors, roles.factor_roles, states_to_indicate),
    *(*common_level.DEVELOPMENT, *outline.PREMIUM, *common_level.FACTORS),
    *when(_OF_CLASSES, *unpublished(*common_level.TOTALS, chance.chance_variances)),
    *when(_OF_CLASSES, *reasonableness.OF_THE_BOOK),
    *outline.CHANGE,
)
INDICATION = Procedure("indication", _STAGES, indication_summary, claims.gather_book, on_request=outline.EVIDENCE)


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
