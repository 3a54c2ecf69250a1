"""What `lcm` settles before its stages: the states, and in each the two editions and the companies that file."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

import pandas as pd

from ratewright import findings
from ratewright.book.align import book_states
from ratewright.book.states import identity
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.running.bureau_complement import edition_of
from ratewright.flows.running.run import Run
from ratewright.flows.stages.plan import IS_PROSPECTIVE
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.inputs.indication import PREMIUM
from ratewright.settings import Settings
from ratewright.settings.base import STORED
from ratewright.settings.companies import EXPENSE_LINES, Company
from ratewright.warehouse.workbench import LISTING

_OF_BUSINESS = (*BOOK_KINDS, "triangles", "premium", "policies")
# A company's own lines take the place of these, which the indication then goes without.
_OF_A_COMPANY = ("fixed_expense", "variable_expense", "profit", "loss_deviation", "current_multiplier")
_BY_STATE = (
    "claims",
    "experience",
    "factors",
    "development",
    "trend",
    "rate_level",
    "rates",
    "premium",
    "chance",
    "bureau",
)


def settle(run: Run) -> None:
    """The run goes on under settings that spell all of this out for each state. The indication sets the experience
    against the proposed loss costs, with no expenses."""
    align_to_pages(run)
    given, inputs = run.settings, {name.removeprefix("input."): rows for name, rows in run.tables.items()}
    pages, policies = inputs["loss_costs"], inputs["policies"]
    _refuse_two_spellings(book_states(inputs, _OF_BUSINESS))
    own = {state: given.of_state(state) for state in _states(given, book_states(inputs, ["loss_costs"]))}
    multiplied = {name for one in own.values() for name, company in one.companies.items() if _has_multiplier(company)}
    states = {}
    for state, settings in own.items():
        _refuse_unused(settings)
        if companies := _companies(settings, state, policies["company"][policies["state"] == state], multiplied):
            states[state] = _spelt_out(settings, companies, _editions(settings, state, pages, companies))
    if not states:
        raise InputError(
            "No company has a multiplier. In a settings file, write current_multiplier = 1.40 and multiplier = 1.45, "
            "or your own, under a heading such as [companies.Example]. Then give that file with --config. In the "
            "workbench, use the page Multipliers."
        )
    if not given.state:
        run.report("read_inputs", _not_filed(states, own, policies["state"].unique()))
    general = given.model_dump(mode="json", exclude_defaults=True, exclude={*_BY_STATE, "companies"})
    run.settings = Settings.model_validate(general | {"state": list(states), "states": states}, context=STORED)
    triangles = inputs["triangles"]
    run.tables["input.triangles"] = triangles[
        (triangles["basis"] != PREMIUM) | ~triangles["state"].isin(with_classes(inputs))
    ]
    run.tables[IS_PROSPECTIVE] = True


def align_to_pages(run: Run) -> None:
    """The bureau's pages say which state an unnamed book is in, and which classes are rated per person."""
    _name_the_one_state(run)
    run.align_inputs(is_by_book=False)


def _name_the_one_state(run: Run) -> None:
    """If the inputs name one state, a file that names none is of that state. If they name several, it is unclear."""
    held = {kind: set(run.tables[f"input.{kind}"]["state"].unique()) for kind in ("loss_costs", *_OF_BUSINESS)}
    named = {identity(state): state for states in held.values() for state in sorted(states - {ALL})}
    for kind in (kind for kind in _OF_BUSINESS if held[kind] == {ALL} and named):
        if len(named) > 1:
            raise InputError(
                f"input.{kind} names no state, and the other inputs have {listing(named.values())}. Load it with a "
                "column `state`, or with --set state=XX."
            )
        [state] = named.values()
        run.tables[f"input.{kind}"] = run.tables[f"input.{kind}"].assign(state=state)
        if kind == "claims":
            run.workbench.make(LISTING)
            run.workbench.answers = None  # they are of the listing as it was
            with run.workbench.preparing() as bench:
                bench.execute("update listing set state = ?", [state])


def with_classes(inputs: dict[str, pd.DataFrame]) -> set[str]:
    """The states that have both payroll and losses by class."""
    experience, exposure, claims = (
        set(inputs[kind]["state"].unique()) for kind in ("experience", "exposure", "claims")
    )
    return experience | (exposure & claims)


def _refuse_two_spellings(states: list[str]) -> None:
    for state in states:
        if len(alike := [other for other in states if identity(other) == identity(state)]) > 1:
            raise InputError(f"The inputs have one state as {listing(alike)}. Load them all under one of those names.")


def _states(settings: Settings, paged: list[str]) -> list[str]:
    if not paged:
        raise InputError("input.loss_costs is empty. Load the bureau's pages with `ratewright load loss_costs FILE`.")
    known = {identity(state): state for state in paged}
    with_companies = [state for state, own in settings.states.items() if own.keys() & {"companies", "bureau"}]
    for state in (state for state in settings.state or with_companies if identity(state) not in known):
        raise InputError(f'input.loss_costs has no edition for the state "{state}". {suggest(state, paged)}')
    return sorted({known[identity(state)] for state in settings.state}) or paged


def _not_filed(filed: Collection[str], paged: Collection[str], written: Collection[str]) -> Iterator[findings.Finding]:
    if states := sorted({*paged} - {*filed}):
        yield findings.state_not_filed(names=listing(states), has="loss costs", lacks="company with a multiplier")
    if states := sorted({*written} - {*paged}):
        yield findings.state_not_filed(names=listing(states), has="policies", lacks="loss costs")


def _refuse_unused(settings: Settings) -> None:
    idle = {
        "rates.change": settings.rates.change not in (None, "indicated"),
        "rates.swing": settings.rates.swing is not None,
    }
    idle["premium.current_rates"] = settings.premium.current_rates is not None
    for name in (name for name, is_set in idle.items() if is_set):
        raise InputError(
            f"{name} cannot be used by `lcm`, whose rates are the loss costs x a multiplier. Leave it out."
        )


def _has_multiplier(company: Company) -> bool:
    return bool(company.multiplier or company.current_multiplier)


def _companies(
    settings: Settings, state: str, written: "pd.Series[str]", multiplied: Collection[str]
) -> dict[str, Company]:
    """One that has multipliers only in other states does not file here, unless it has policies here."""
    named = {identity(name) for name in written.dropna().unique()}
    companies = {
        name: _with_general_lines(company, settings)
        for name, company in settings.companies.items()
        if _has_multiplier(company) or name not in multiplied or identity(name) in named
        if identity(name) == identity(settings.company or name)
    }
    for name in (name for name in written.dropna().unique() if identity(name) not in map(identity, companies)):
        raise InputError(
            f'The company "{name}" has policies in state {state}, and no multiplier. Write its current_multiplier and '
            f'multiplier under [companies."{name}"]. {suggest(name, companies) if companies else ""}'.strip()
        )
    if written.isna().any() and len(companies) > 1:
        raise InputError(
            f"Policies of state {state} name no company, and {listing(companies)} file there. Load them with a column "
            "`company`, or with --set company=NAME."
        )
    for name, company in companies.items():
        if company.current_multiplier is None and (identity(name) in named or written.isna().any()):
            raise InputError(
                f'The company "{name}" has policies in state {state}, and no current_multiplier to price them at.'
            )
    return companies


def _with_general_lines(company: Company, settings: Settings) -> Company:
    level, lines = settings.rate_level, dict[str, float | None]()
    if settings.expense_ratio and all(getattr(company, line) is None for line in (*EXPENSE_LINES, "profit")):
        lines |= dict.fromkeys(EXPENSE_LINES, 0.0)  # the general provision is for them all
        lines |= {"other_expense": settings.expense_ratio - level.profit, "profit": level.profit}
    if company.modification is None and level.loss_deviation is not None:
        lines["modification"] = 1 + level.loss_deviation
    return company.model_copy(
        update=lines | {"current_multiplier": company.current_multiplier or level.current_multiplier}
    )


def _editions(settings: Settings, state: str, pages: pd.DataFrame, companies: dict[str, Company]) -> dict[str, Any]:
    held = sorted(map(date.fromisoformat, pages["effective_date"][pages["state"] == state].unique()))
    proposed, current = settings.bureau.proposed or held[-1], settings.bureau.current
    for name, day in (("proposed", proposed), ("current", current or proposed)):
        edition_of(pages, state, day, name)
    earlier = [day for day in held if day < proposed]
    if current is None and len(earlier) == 1:
        [current] = earlier
    elif current is None and any(company.current_multiplier for company in companies.values()):
        cure = (
            f"Write its date, one of {listing(earlier, 20)},"
            if earlier
            else f"Load it. If only the multipliers change, write {proposed}"
        )
        raise InputError(
            f"It is not known which edition today's rates of state {state} are on. {cure} as `current` under [bureau], "
            f"or under [states.{state}.bureau]."
        )
    return {"current": current and current.isoformat(), "proposed": proposed.isoformat()}


def _spelt_out(settings: Settings, companies: dict[str, Company], editions: dict[str, Any]) -> dict[str, Any]:
    left_out = {
        "rate_level": {*_OF_A_COMPANY},
        "rates": {"expense_ratio"},
        "experience": {"same_class", "pool_coverages"},
    }
    values = settings.model_dump(mode="json", exclude_defaults=True, include={*_BY_STATE}, exclude=left_out)
    return values | {
        "bureau": values.get("bureau", {}) | editions,
        "trend": {"effective_date": editions["proposed"]} | values.get("trend", {}),
        "companies": {name: one.model_dump(mode="json", exclude_defaults=True) for name, one in companies.items()},
    }
