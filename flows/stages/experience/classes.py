"""Step 2, experience: the years and states to rate, the class that each is rated as, and its payroll and losses."""

from dataclasses import replace

import pandas as pd

from ratewright.book.parts import by_part
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.plan import Plan
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import EXPERIENCE_TABLES, experience_in_use
from ratewright.flows.stages.experience import exposure_bases
from ratewright.schemas.experience import ClassList, ClassYears
from ratewright.settings import Settings


@stage(ClassList, reads=[*EXPERIENCE_TABLES, "input.classes"])
def class_list(context: Context) -> pd.DataFrame:
    experience = experience_in_use(context.tables, context.plan.settings.coverage)
    classes = context.sql("class_list", {"experience": experience}, through=context.plan.through)
    classes = exposure_bases.set_apart(context, classes)
    key = ["state", "class_code"]
    groups = experience.groupby(key, as_index=False)[["industry_group"]].nunique()
    settled = context["input.classes"].dropna(subset="industry_group")[key]
    moving = groups[groups["industry_group"] > 1].merge(settled, how="left_anti")
    context.warn("group_changed", "A class is in several industry groups, and its latest one is used", moving)
    merged = classes[classes["rated_as"] != classes["class_code"]]
    context.note(
        "merged",
        "A class is merged into another, and is rated with it",
        merged,
    )
    return classes


@stage(ClassYears, reads=[*EXPERIENCE_TABLES, "class_list"])
def class_years(context: Context) -> pd.DataFrame:
    plan, experience = context.plan, experience_in_use(context.tables, context.plan.settings.coverage)
    needed = experience["policy_year"].between(plan.first_year, plan.through)
    for year in {year for years in plan.test_years.values() for year in years}:
        needed |= experience["policy_year"].between(year - plan.settings.years, year)
    return context.sql("class_years", {"experience_by_part": by_part(experience[needed])})


def years_with_payroll(experience: pd.DataFrame, settings: Settings) -> dict[str, list[int]]:
    """The policy years of each state that the settings choose."""
    loaded = sorted(experience["state"].unique())
    for state in settings.state:
        if state not in loaded:
            raise InputError(f'No experience is loaded for the state "{state}". {suggest(state, loaded)}')
    years = experience[experience["payroll"] > 0].groupby("state")["policy_year"].unique().to_dict()
    return {state: sorted(map(int, years.get(state, []))) for state in sorted(set(settings.state)) or loaded}


def plan_revision(experience: pd.DataFrame, settings: Settings) -> Plan:
    """The experience period, the states that have payroll in it, and the year that tests each."""
    loaded = sorted(map(int, experience["policy_year"].unique()))
    through = loaded[-1] if settings.through is None else settings.through
    if through not in loaded:
        raise InputError(f"--through {through}: that policy year is not loaded. Choose from {listing(loaded, 30)}.")
    plan = Plan(settings).ending(through, [])

    years = years_with_payroll(experience, settings)
    states = [state for state in years if any(plan.first_year <= year <= through for year in years[state])]
    if idle := [state for state in years if state not in states and (settings.state or not states)]:
        raise InputError(
            f"State {listing(idle)} has no payroll in policy years {plan.first_year} to {through}. "
            "Load its experience, or choose other years with --through and --years."
        )
    test_years = {}
    for state in states:
        test_year = max(year for year in years[state] if year <= through + 1)
        if any(test_year - settings.years <= year < test_year for year in years[state]):
            test_years[state] = [test_year]
    return replace(plan, states=states, test_years=test_years)
