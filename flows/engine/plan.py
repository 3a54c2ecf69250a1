"""What a run has decided, where the settings leave it open."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace

import pandas as pd

from ratewright.actuarial.methods import METHODS
from ratewright.errors import InputError, listing, suggest
from ratewright.settings import Settings


@dataclass(frozen=True)
class Plan:
    """`first_year` to `through` is the experience period. `test_years` lists each state's, and `pairs` the rate
    sets to set against each other. `compared` has the run id or the name that each side of `compare` stood for.
    `sources` has, for each stored table that the run builds on, the run that each state's rows came from."""

    settings: Settings
    states: list[str] = field(default_factory=list)
    first_year: int = 0
    through: int = 0
    test_years: dict[str, list[int]] = field(default_factory=dict)
    method: str = ""
    pairs: list[tuple[str, str]] = field(default_factory=list)
    compared: list[str] = field(default_factory=list)
    sources: dict[str, dict[str, int]] = field(default_factory=dict)

    @property
    def period(self) -> dict[str, int]:
        return {"first_year": self.first_year, "through": self.through}

    def ending(self, through: int, states: Sequence[str]) -> "Plan":
        """The same plan for the experience period that ends with another year."""
        return replace(self, states=list(states), first_year=through - self.settings.years + 1, through=through)

    def as_json(self) -> str:
        return json.dumps({f.name: getattr(self, f.name) for f in fields(self) if f.name != "settings"})


def refuse_unknown_methods(*names: str | None) -> None:
    for name in names:
        if name is not None and name not in METHODS:
            raise InputError(f'"{name}" is not a method. {suggest(name, METHODS)}')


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
