"""What a premium has in it: expenses, and the policies' modifications. Payroll at the current loss costs tells."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.development.bases import BASES, CLASSES, PAYROLL, in_period, its
from ratewright.flows.stages.plan import INDICATED, IS_PROSPECTIVE
from ratewright.settings.model import EXPENSES

SETTINGS = (*EXPENSES, *(f"rate_level.{name}" for name in ("premium", "expected_mod", "current_multiplier")))
RATES, LOSS_COSTS = "rates", "loss_costs"
# In logarithms: so near as to be the same, and so far that discounts and credits would not explain it.
_SAME, _OTHER = 0.07, 0.16
_MOSTLY_PRICED = 0.05


def read_premium(context: Context, years: pd.DataFrame) -> tuple["pd.Series[float]", pd.DataFrame]:
    """Each year's factor to the expected modification, and the rows of rate_level_sources."""
    provisions, bases = context["provisions"].set_index("state"), dict.fromkeys(context[INDICATED], LOSS_COSTS)
    factors = years["state"].map(provisions["modification"]).astype(float).fillna(1)
    loads = dict.fromkeys(bases, 1.0)
    for state, rows in years[years["premium_from"] != PAYROLL].groupby("state"):
        own, period = provisions.loc[str(state)].to_dict(), in_period(context, rows)
        mods = _average_mods(context, rows, period)
        on_level = period["premium"] * period["premium_development"] * period["on_level_factor"]
        manual = on_level / mods.fillna(1)[period.index]
        priced = (period["loss_cost_premium"] * period["count_factor"]).where(period["unpriced_share"] < _MOSTLY_PRICED)
        times = manual[priced > 0].sum() / priced.sum() if priced.sum() > 0 else math.nan
        # The modifications that the premium may have in it, though it does not state them.
        unstated = np.nan_to_num(own["modification"] / (own["experience_mod"] if mods.notna().any() else 1), nan=1)
        losses = (period["losses"] / period["wage_level"]).sum() * (1 + own["lae"]) / on_level.sum()
        where, over = period[["state"]].head(1), times / unstated
        is_open = not (own["expense_ratio"] or context.settings.rate_level.premium)
        if context[IS_PROSPECTIVE]:  # its premium has been brought to the loss costs
            due = 1.0
        elif is_open and its(context, where, "losses_from").iloc[0] == CLASSES and math.log(min(times, over)) > _SAME:
            context.report(findings.expenses_unstated(where, times=over))
            loads[str(state)] = due = over
        else:
            bases[str(state)] = _basis(context, where, own, times, unstated, losses)
            due = _multiplier(own) if bases[str(state)] == RATES else 1
        is_manual = abs(math.log(times / due)) < abs(math.log(times / due / unstated))
        expected = own["experience_mod"] if own["experience_mod"] > 0 else mods.dropna().tail(1).sum()
        factors[rows.index] = (expected / mods).bfill().fillna(1) * (unstated if is_manual else 1)
    sources = context[BASES][context[BASES]["state"].isin(list(bases))]
    return factors, sources.assign(premium_basis=sources["state"].map(bases), unstated_load=sources["state"].map(loads))


def _multiplier(provisions: dict[Any, Any]) -> float:
    return float(np.nan_to_num(provisions["current_multiplier"], nan=1 / (1 - provisions["expense_ratio"])))


def _average_mods(context: Context, years: pd.DataFrame, period: pd.DataFrame) -> "pd.Series[float]":
    is_lacking = period["average_mod"].isna()
    if is_lacking.any() and (context.settings.rate_level.expected_mod or not is_lacking.all()):
        raise InputError(
            f"input.premium: state {period['state'].iloc[0]} has no average_mod for "
            f"{listing(period.loc[is_lacking, 'policy_year'])}. Give one for every year of the period, or give none "
            "and leave out rate_level.expected_mod."
        )
    return years["average_mod"].astype(float).where(pd.Series(not is_lacking.any(), years.index))


def _basis(
    context: Context, where: pd.DataFrame, provisions: dict[Any, Any], times: float, mods: float, loss_ratio: float
) -> str:
    """Of an input premium that is so many `times` the payroll at the current loss costs, or NaN without payroll."""
    settings, multiplier = context.settings.rate_level, _multiplier(provisions)

    def off(level: float) -> float:
        return min(math.log(times / level), math.log(times / level / mods), key=abs)

    if settings.premium:
        return settings.premium
    if not provisions["expense_ratio"]:
        if off(1) > _SAME:
            context.report(findings.expenses_missing(where, times=times, share=1 - mods / times))
        context.report(findings.no_expenses(where))
        return LOSS_COSTS
    if math.isnan(times):
        if settings.expenses:
            return RATES
        if settings.current_multiplier or pd.notna(provisions["loss_deviation"]):  # as a bureau's indication is
            return LOSS_COSTS
        is_unclear, seen = loss_ratio > multiplier**-0.5, f"Losses are {loss_ratio:.0%} of it"
    elif abs(off(1)) < min(_SAME, abs(off(multiplier))):
        context.report(findings.premium_at_loss_costs(where, times=times))
        return LOSS_COSTS
    else:
        is_unclear = off(multiplier) < -_OTHER and off(1) > -_OTHER
        seen = (
            f"It is {times:.2f} times the payroll at the current loss costs, and rates would be {multiplier:.2f} times"
        )
    context.report(findings.premium_basis(where.head(int(is_unclear)), seen=seen))
    return RATES
