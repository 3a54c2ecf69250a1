"""The years' projected loss ratios, the change that they indicate, and the one that is selected."""

import math
from typing import Any

import pandas as pd

from ratewright.actuarial.indication.change import LOSS_FACTORS, complement_of, experience_change, indicated_change
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.common_level.changes import BENEFIT, RATE, benefits_since, changes_of, effective_year
from ratewright.flows.stages.common_level.factors import LEVELS
from ratewright.flows.stages.common_level.trend import LEVEL_SETTINGS
from ratewright.flows.stages.development.bases import BASES, CLASSES, in_period, rated
from ratewright.flows.stages.indication import uncertainty
from ratewright.flows.stages.indication.amounts import claims_by_year
from ratewright.flows.stages.indication.collected import RATES
from ratewright.flows.stages.plan import IS_PROSPECTIVE
from ratewright.schemas import join, keys
from ratewright.schemas.indication import RateLevel, RateLevelLosses, RateLevelYears
from ratewright.schemas.inputs.indication import COUNT, EXPENSE


@stage(RateLevelLosses, RateLevelYears, reads=["latest_amounts", "premium_levels", "loss_levels", "ultimates", BASES])
def rate_level_years(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    amounts, premium = context["latest_amounts"], in_period(context, context["premium_levels"])
    chosen = context["ultimates"].loc[context["ultimates"]["selected"], [*keys.PART_YEAR, "ultimate"]]
    losses = join.among(join.inner(rated(context, amounts), chosen, keys.PART_YEAR), premium, keys.YEAR)
    losses = join.inner(losses, context["loss_levels"], keys.PART_YEAR)
    losses["projected_losses"] = losses[["ultimate", *LOSS_FACTORS]].prod(axis=1)

    expense = amounts[amounts["basis"] == EXPENSE]
    expense = expense.assign(allocated_expense=expense["latest"] * expense["to_ultimate"])
    by_year = losses.groupby(keys.YEAR, as_index=False)[["ultimate", "projected_losses"]].sum()
    years = join.inner(premium, by_year, keys.YEAR)
    years = join.left(years, expense.groupby(keys.YEAR, as_index=False)[["allocated_expense"]].sum(), keys.YEAR)
    counts = claims_by_year(amounts[amounts["basis"] == COUNT], "latest")
    years = join.left(years, counts.rename(columns={"latest": "claims"}), keys.YEAR)
    return losses, years.assign(loss_ratio=years["projected_losses"] / years["projected_premium"])


@stage(
    RateLevel,
    reads=[
        *("rate_level_years", "rate_level_losses", "rate_level_sources", "provisions", "premium_levels", "loss_levels"),
        *("input.changes", LEVELS, BASES, IS_PROSPECTIVE, *uncertainty.READS),
    ],
    settings=[
        *(*LEVEL_SETTINGS, *uncertainty.SETTINGS, "claims.expenses", "rates.change"),
        *("rate_level.expense_base", "rate_level.current_multiplier"),
    ],
)
def rate_level(context: Context) -> pd.DataFrame:
    states = join.inner(
        join.inner(context["rate_level_sources"], context["provisions"], keys.STATE),
        context[BASES],
        keys.STATE,
        "has_classes",
    )
    states["wage_trend"] = states["state"].map(context["premium_levels"].groupby("state")["wage_growth"].last())
    losses = join.inner(context["rate_level_losses"], context["loss_levels"], keys.PART_YEAR, "is_fitted")
    losses = join.inner(losses, context[LEVELS], keys.PART_YEAR, "given_new_law", "has_trend", "through")
    years, parts = (dict(list(rows.groupby("state"))) for rows in (context["rate_level_years"], losses))
    errors, changes = uncertainty.Errors(context, losses), {kind: changes_of(context, kind) for kind in (RATE, BENEFIT)}
    found = []
    for row in states.to_dict("records"):
        state, terms = row["state"], dict[Any, Any](row)
        terms |= _experience(context, terms, years[state])
        terms |= _complement(context, terms, parts[state], changes)
        terms |= errors.credibility(terms, years[state], parts[state])
        terms["indicated_change"] = indicated_change(terms)
        found.append(terms | errors.range(terms) | _selected(context, terms))
    return pd.DataFrame(found)


def _experience(context: Context, terms: dict[Any, Any], years: pd.DataFrame) -> dict[str, Any]:
    found = {name: years[name].sum() for name in ("projected_premium", "projected_losses")}
    if found["projected_losses"] <= 0:
        raise InputError(
            f"The losses of state {terms['state']} come to zero or less in the period, so indicate no rate level."
        )
    found["loss_ratio"] = found["projected_losses"] / found["projected_premium"]
    found["allocated_ratio"] = _allocated_ratio(context, terms, years)
    found["lae"] = terms["lae"] + found["allocated_ratio"]
    found["loss_cost_share"] = terms["unstated_load"] - terms["expense_ratio"] * (terms["premium_basis"] != RATES)
    return found | {"experience_change": experience_change(terms | found), "claims": _claims(years)}


def _claims(years: pd.DataFrame) -> float:
    counted = years.dropna(subset="claims")
    share = counted["projected_premium"].sum() / years["projected_premium"].sum()
    return float(counted["claims"].sum() / share) if len(counted) else math.nan


def _allocated_ratio(context: Context, terms: dict[Any, Any], years: pd.DataFrame) -> float:
    known = years.dropna(subset="allocated_expense")
    if known.empty:
        return 0.0
    if context.settings.claims.expenses and terms["losses_from"] == CLASSES:
        raise InputError(
            "claims.expenses puts allocated expenses in the losses, and an `expense` triangle adds them again."
        )
    if len(known) < len(years):
        lacking = listing(years.loc[years["allocated_expense"].isna(), "policy_year"])
        raise InputError(
            f"input.triangles: the expense of state {terms['state']} lacks {lacking}. Add it, with 0 for none."
        )
    base = known["ultimate" if context.settings.rate_level.expense_base == "ultimate" else "projected_losses"].sum()
    return float(max(known["allocated_expense"].sum() / base, 0) if base > 0 else 0)


def _complement(
    context: Context, terms: dict[Any, Any], losses: pd.DataFrame, changes: dict[str, pd.DataFrame]
) -> dict[str, float]:
    """What today's rates need with no experience. They date from the last rate change, or else from a year ago."""
    state, effective = terms["state"], effective_year(context) or losses["through"].max() + 2
    since = min(max(changes[RATE]["at"][changes[RATE]["state"] == state], default=effective - 1), effective)
    weights = losses["projected_losses"].clip(lower=0)
    benefits = {part: benefits_since(context, changes[BENEFIT], state, part, since) for part in losses["part"].unique()}
    law = losses["given_new_law"].groupby(losses["part"]).transform("last").fillna(1)
    if context[IS_PROSPECTIVE]:
        since, benefits, law = effective, dict.fromkeys(benefits, 1.0), law**0
    needed = 1 / (1 - terms["expense_ratio"]) / terms["current_multiplier"]
    found = {
        "net_trend": weights @ (1 + losses["annual_trend"]) / weights.sum() / (1 + terms["wage_trend"]) - 1,
        "rates_age": effective - since,
        "benefit_change": weights.sum() / (weights / losses["part"].map(benefits) / law).sum() - 1,
        "provision_change": needed - 1 if terms["premium_basis"] == RATES and needed > 0 else 0.0,
    }
    return found | {"complement": complement_of(found)}


def _selected(context: Context, terms: dict[Any, Any]) -> dict[str, float]:
    """The change in loss costs that the rates are to make, and the multiplier that goes with it. On a company's own
    payroll, that is the multiplier on the current loss costs. Otherwise the indication is a bureau's, of new ones."""
    stated, deviation = context.settings.rates.change, terms["loss_deviation"]
    change = (1 + terms["indicated_change"]) / (1 + terms["provision_change"]) - 1
    multiplier, has_deviation = 1 / (1 - terms["expense_ratio"]), pd.notna(deviation)
    if terms["has_classes"] and has_deviation:
        if stated not in (None, deviation):
            raise InputError(
                "rate_level.loss_deviation and rates.change both select how far the company's losses lie from the "
                "current loss costs. Keep one of the two."
            )
        stated = deviation
    elif has_deviation:
        multiplier *= 1 + deviation
    change = stated if isinstance(stated, float) else change
    is_on_current = terms["has_classes"] and (has_deviation or context.settings.rate_level.current_multiplier)
    return {
        "selected_change": math.nan if stated == "classes" else change,
        "multiplier": multiplier * (1 + change if is_on_current else 1),
        "company_change": (1 + change) * multiplier / terms["current_multiplier"] - 1,
    }
