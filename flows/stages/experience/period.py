"""The years and the states to rate."""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from ratewright import findings
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import EXPERIENCE
from ratewright.flows.stages.plan import PLAN, Plan

PERIOD = ("state", "through", "years")


@stage(PLAN, reads=[EXPERIENCE], settings=PERIOD)
def plan(context: Context) -> Plan:
    return period_of(context, context.settings.state, context.settings.through)


def years_with_payroll(experience: pd.DataFrame, asked: Collection[str]) -> dict[str, list[int]]:
    """The policy years of each state that is asked for, or else of all."""
    loaded = sorted(experience["state"].unique())
    for state in asked:
        if state not in loaded:
            raise InputError(f'No experience is loaded for the state "{state}". {suggest(state, loaded)}')
    years = experience[experience["payroll"] > 0].groupby("state")["policy_year"].unique().to_dict()
    return {state: sorted(map(int, years.get(state, []))) for state in sorted(set(asked)) or loaded}


def period_of(context: Context, asked: Collection[str], through: int | None) -> Plan:
    """The experience period, the states that have payroll in it, and the year that tests each."""
    experience, settings = context[EXPERIENCE], context.settings
    loaded = sorted(map(int, experience["policy_year"].unique()))
    through = loaded[-1] if through is None else through
    if through not in loaded:
        raise InputError(f"--through {through}: that policy year is not loaded. Choose from {listing(loaded, 30)}.")
    plan = Plan([], through - settings.years + 1, through)

    years = years_with_payroll(experience, asked)
    states = [state for state in years if any(plan.first_year <= year <= through for year in years[state])]
    if idle := [state for state in years if state not in states and (asked or not states)]:
        raise InputError(
            f"State {listing(idle)} has no payroll in policy years {plan.first_year} to {through}. "
            "Load its experience, or choose other years with --through and --years."
        )
    for state, held in years.items():
        if not (within := [year for year in held if plan.first_year <= year <= through]):
            context.report(findings.state_not_rated(state=state))
        elif len(within) <= through - max(plan.first_year, held[0]):
            context.report(findings.missing_year(pd.DataFrame({"state": [state]}), years=listing(within)))
    test_years = {}
    for state in states:
        test_year = max(year for year in years[state] if year <= through + 1)
        if any(test_year - settings.years <= year < test_year for year in years[state]):
            test_years[state] = [test_year]
    return replace(plan, states=states, test_years=test_years)
