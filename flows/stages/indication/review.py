"""Is the indication believable? Do its losses and its premium share a basis, and does each expense enter it once?"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.book.align import book_states
from ratewright.book.changes import is_later
from ratewright.book.factor_roles import UNKNOWN, loads_expenses
from ratewright.book.parts import covered_parts
from ratewright.book.years import CALENDAR, POLICY
from ratewright.findings import Finding
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.origins import ORIGINS, kinds_of_year, load_again, origins_of
from ratewright.flows.stages.common_level.changes import RATE, changes_of
from ratewright.flows.stages.common_level.trend import LEVEL_SETTINGS
from ratewright.flows.stages.development.bases import CLASSES, PAYROLL, of_state
from ratewright.flows.stages.experience.input_checks import EVERY_INPUT, stray_states
from ratewright.flows.stages.indication.collected import RATES
from ratewright.flows.stages.plan import IS_PROSPECTIVE
from ratewright.flows.stages.review.level import far_level
from ratewright.flows.stages.review.years import STANDARD_ERRORS
from ratewright.schemas import join, keys
from ratewright.schemas.inputs import BOOK_KINDS, kinds_where

Row = dict[Any, Any]
_MATERIAL, _DRIFT, _SAME, _OTHER_UNIT = 0.02, 0.03, 0.07, 30
_OF_RATES = re.compile(r"(?i)^(?!.*(cost|pure|loss)).*rate")


@stage(
    reads=[
        *("rate_level", "rate_level_sources", "rate_level_years", "rate_level_losses", "premium_levels", "provisions"),
        *("experience_sources", "factor_roles", "book_years", "input.changes", "input.underlying", ORIGINS),
        IS_PROSPECTIVE,
    ],
    settings=[*LEVEL_SETTINGS, "rates.change", "rate_level.basis", "rate_level.loss_deviation", "claims.year_basis"],
)
def rate_level_review(context: Context) -> None:
    states = join.inner(context["rate_level"], context["rate_level_sources"], keys.STATE)
    states = join.inner(states, context["provisions"], keys.STATE, "expense_ratio", "current_multiplier")
    for row in states.to_dict("records"):
        where, years = pd.DataFrame({"state": [row["state"]]}), of_state(context, "rate_level_years", row["state"])
        for review in (_of_the_level, _of_the_years, _of_the_losses, _of_the_premium):
            context.report(*review(context, row, where, years))


@stage(reads=EVERY_INPUT)
def unused_states(context: Context) -> None:
    """A state that is spelt in two ways would lose its premium or its changes unseen."""
    inputs = {name.removeprefix("input."): rows for name, rows in context.tables.items()}
    # Rows for ALL have been copied to every state that any input has of its own.
    copied = kinds_where(lambda kind: kind.own_state)
    for kind, owners in (("premium", [*BOOK_KINDS, "triangles"]), ("changes", copied), ("factors", copied)):
        states = set(book_states(inputs, owners))
        if strays := sorted(set(inputs[kind]["state"]) - states):
            context.report(stray_states(context, kind, strays, states))


def _of_the_level(context: Context, row: Row, where: pd.DataFrame, years: pd.DataFrame) -> Iterator[Finding]:
    times, kept = (1 + row["experience_change"]) / (1 + row["complement"]), 1 - row["expense_ratio"]
    error, where = np.nan_to_num(row["standard_error"]), where.assign(money=row["projected_losses"] * (1 - 1 / times))
    loads = origins_of(context[ORIGINS], "underlying", row["state"])
    is_stated = row["current_multiplier"] > 0 or context.settings.rate_level.loss_deviation is not None
    if (
        loads
        and not context[IS_PROSPECTIVE]
        and row["premium_basis"] != RATES
        and not is_stated
        and "pure_premium" not in loads[-1].scaled
    ):
        gap, is_named = abs(math.log(times / kept)), any(map(_OF_RATES.match, loads[-1].headers.values()))
        is_plain = gap < _SAME and abs(math.log(times)) > STANDARD_ERRORS * error
        # A thin book cannot show that figures which are called rates have no expenses in them.
        is_likely = is_named and gap < max(abs(math.log(times)), 2 * error)
        if loads[-1].headers and kept < 1 - _MATERIAL and gap < math.log(2) and (is_likely or is_plain):
            load = load_again(context, "underlying", row["state"])
            yield findings.current_has_expenses(where, times=times, expenses=1 - kept, kept=kept, load=load)
            return
    yield from far_level(context, where, times, error)


def _of_the_years(context: Context, row: Row, where: pd.DataFrame, years: pd.DataFrame) -> Iterator[Finding]:
    yield findings.year_missing_from_indication(years.loc[years["policy_year"].diff() > 1, keys.YEAR])
    ratios = years["loss_ratio"].where(years["loss_ratio"] > 0)
    if ratios.count() > 2 and (row["losses_from"], row["premium_from"]) != (CLASSES, PAYROLL):
        times = ratios / ratios.median()
        yield findings.odd_loss_ratio(years.loc[(times > _OTHER_UNIT) | (times < 1 / _OTHER_UNIT), keys.YEAR])


def _of_the_losses(context: Context, row: Row, where: pd.DataFrame, years: pd.DataFrame) -> Iterator[Finding]:
    state = row["state"]
    losses, kinds = (of_state(context, name, state) for name in ("rate_level_losses", "factor_roles"))
    sources = join.among(context["experience_sources"], losses, keys.YEAR)["source"]
    if row["losses_from"] == CLASSES and "experience" in set(sources) and losses["ultimate"].equals(losses["latest"]):
        yield findings.taken_as_ultimate(where)
    for kind in kinds["kind"][(kinds["role"] == UNKNOWN) & (kinds["part"] != "expense") & (row["lae"] > 0)].unique():
        yield findings.expenses_twice(where.head(int(loads_expenses(kind))), kind=kind)
    if row["premium_from"] == PAYROLL:
        costs = of_state(context, "input.underlying", state).groupby("part")["pure_premium"].sum()
        parts = set(losses["part"][losses["latest"] != 0])
        # A thin book may have had no serious claim.
        held = [*covered_parts(list(costs.index), parts), *{"serious"} & {*losses["part"]}]
        lacking = costs[~costs.index.isin(held) & (costs > _MATERIAL * costs.sum())]
        yield findings.part_not_in_experience(lacking.reset_index().assign(state=state))
        sums = losses.groupby("part")["projected_losses"].sum()
        extra = sums[~sums.index.isin(covered_parts(parts, list(costs.index))) & (sums > _MATERIAL * sums.sum())]
        yield findings.part_not_in_costs(extra.rename("money").reset_index().assign(state=state))


def _of_the_premium(context: Context, row: Row, where: pd.DataFrame, years: pd.DataFrame) -> Iterator[Finding]:
    settings, changes = context.settings, changes_of(context, RATE).loc[lambda rows: rows["state"] == row["state"]]
    if is_later(changes, settings.trend.effective_date).any() and not settings.rate_level.later_changes:
        yield findings.late_rate_change(where)
    if row["premium_from"] == PAYROLL:
        return
    if changes.empty:
        book = of_state(context, "book_years", row["state"]).query("unpriced_share < @_MATERIAL")
        costs = years["policy_year"].map(book.groupby("policy_year")["loss_cost_premium"].first()).astype(float)
        premium = (years["premium"] * years["premium_development"] * years["mod_factor"])[costs > 0]
        gap = premium.sum() / costs.sum() / (premium / costs).dropna().iloc[-1] - 1 if len(premium) else 0
        yield findings.premium_drifts(where, gap=gap) if abs(gap) > _DRIFT else findings.no_rate_changes(where)
    loads = origins_of(context[ORIGINS], "premium", row["state"])
    other = POLICY if row["year_basis"] == "accident" else CALENDAR
    # Our own column's name says nothing of the kind. A policy year lies half a year after its calendar year.
    is_named = any(one.headers.get("policy_year") != "policy_year" for one in loads)
    shift = abs(np.nan_to_num(years["premium"].pct_change().median())) / 2
    if is_named and other in kinds_of_year(context[ORIGINS], "premium", row["state"]) and shift > _MATERIAL:
        told = findings.premium_years_differ(where, losses=row["year_basis"], premium=other)
        yield told.asked_if(not (settings.rate_level.basis or settings.claims.year_basis))
