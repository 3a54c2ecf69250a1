"""A look over the inputs of a run, for what is valid but may not be what was meant."""

from collections.abc import Collection, Iterator

import pandas as pd

from ratewright.book.look_alikes import look_alikes
from ratewright.book.parts import holders
from ratewright.data import DEMO_STATES
from ratewright.errors import InputError, listing, suggest
from ratewright.findings.definition import Finding
from ratewright.flows.engine.plan import Plan
from ratewright.flows.engine.stage import Tables
from ratewright.flows.stages.experience.classes import years_with_payroll
from ratewright.schemas.fields import ALL, TOTAL
from ratewright.schemas.inputs import WITH_CLASSES, kinds_where, parts_in, traits
from ratewright.settings import Settings
from ratewright.settings.losses import DevelopmentSettings


def refuse_unknown_parts(settings: Settings, of_classes: Collection[str], of_triangles: Collection[str]) -> None:
    """A setting for a part that nothing has would be passed over unseen."""
    parts = {*of_classes, *of_triangles}
    wider = {holder for part in parts for holder in holders(part)} - ({TOTAL} - parts)
    exact = {"standards": set(of_classes), "development.selected": parts, "rate_level.expected_loss_ratio": parts}
    for setting, named in settings.by_part().items():
        for part in sorted(named.keys() - exact.get(setting, wider)):
            raise InputError(f'[{setting}]: the experience has no part "{part}". {suggest(part, sorted(parts))}')


def review_inputs(plan: Plan, experience: pd.DataFrame, tables: Tables) -> Iterator[Finding]:
    """Inputs that are valid, but may not be what was meant."""
    refuse_unknown_parts(plan.settings, parts_in(experience), set(tables["input.triangles"]["part"]))
    if plan.settings.development != DevelopmentSettings() and tables["input.triangles"].empty:
        sources = tables["experience_sources"]
        message = "[development] applies only to claims. For years that are loaded as experience, load factors"
        yield Finding("development_unused", message, sources[sources["source"] == "experience"])

    states = set(experience["state"].unique())
    # Rows for ALL have been copied to the states that only `rate` or `indicate` knows, too.
    elsewhere = {
        state
        for kind in kinds_where(lambda kind: (kind.for_rating or kind.for_rate_level) and kind.own_state)
        for state in tables[f"input.{kind}"]["state"].unique()
    }
    for kind in kinds_where(lambda kind: not kind.for_rating):
        if strays := sorted(set(tables[f"input.{kind}"]["state"].unique()) - states - elsewhere):
            yield Finding("unused_state", f"input.{kind} has rows for {listing(strays)}, which has no experience")
    codes = {
        kind: tables[f"input.{kind}"]["class_code"].unique() for kind in WITH_CLASSES if not traits(kind).for_rating
    }
    yield from (Finding("look_alike", told) for told in look_alikes(codes))
    if ALL in states and len(states) > 1:
        yield Finding("state_all", f"Experience loaded without a state counts as one more state, {ALL}")
    if states & set(DEMO_STATES) and states - set(DEMO_STATES):
        message = "The synthetic demo book is loaded beside other states, and feeds their complements"
        yield Finding("demo_mixed_in", f"{message}. Load real data into a warehouse of its own")


def review_period(plan: Plan, experience: pd.DataFrame) -> Iterator[Finding]:
    for state, years in years_with_payroll(experience, plan.settings).items():
        within = [year for year in years if plan.first_year <= year <= plan.through]
        if not within:
            yield Finding("state_not_rated", f"State {state} has no payroll in the period, and is not rated")
        elif len(within) <= plan.through - max(plan.first_year, years[0]):
            message = f"Some years of the period have no payroll. Those with payroll are {listing(within)}"
            yield Finding("missing_year", message, pd.DataFrame({"state": [state]}))
