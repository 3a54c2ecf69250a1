"""The years' projected loss ratios, and the change that they indicate."""

from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.indication.change import LOSS_FACTORS, credibility_of, experience_change, indicated_change
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.development.bases import PAYROLL, in_period, of_state, rated
from ratewright.flows.stages.indication.amounts import claims_by_year
from ratewright.flows.stages.indication.ultimates import EVIDENCE
from ratewright.flows.stages.indication.uncertainty import errors_and_range
from ratewright.schemas import join, keys
from ratewright.schemas.indication import RateLevel, RateLevelLosses, RateLevelYears
from ratewright.schemas.inputs.indication import COUNT, EXPENSE

EXPENSES = ("fixed_expense", "variable_expense", "profit")
_TERMS = (
    "lae",
    "expense_base",
    "full_credibility",
    "confidence",
    "trend_error",
    "loss_deviation",
    "current_multiplier",
)
_SETTINGS = [f"rate_level.{name}" for name in (*EXPENSES, *_TERMS)]


@stage(RateLevelLosses, RateLevelYears, reads=[*EVIDENCE, "ultimates"])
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


def net_trend(losses: pd.DataFrame, wages: float) -> float:
    """One year's, of one state's rows of rate_level_losses."""
    weights = losses["projected_losses"].clip(lower=0)
    return float((weights @ (1 + losses["annual_trend"])) / weights.sum() / (1 + wages) - 1) if weights.any() else 0.0


@stage(
    RateLevel,
    reads=[*EVIDENCE, "rate_level_years", "rate_level_losses", "ultimates", "triangle_factors"],
    settings=[*_SETTINGS, "claims.expenses", "rates.expense_ratio", "trend.historical"],
)
def rate_level(context: Context) -> pd.DataFrame:
    return pd.DataFrame([_of_state(context, source) for source in context["rate_level_sources"].to_dict("records")])


def _of_state(context: Context, source: dict[Any, Any]) -> dict[str, Any]:
    settings, state = context.settings.rate_level, source["state"]
    years, losses = of_state(context, "rate_level_years", state), of_state(context, "rate_level_losses", state)
    terms: dict[str, Any] = {name: years[name].sum() for name in ("projected_premium", "projected_losses")}
    terms["state"] = state
    if terms["projected_losses"] <= 0:
        raise InputError(f"The losses of state {state} come to zero or less in the period, so indicate no rate level.")
    terms["loss_ratio"] = terms["projected_losses"] / terms["projected_premium"]
    terms["allocated_ratio"] = _allocated_ratio(context, years)
    terms["lae"] = settings.lae + terms["allocated_ratio"]
    # Payroll at loss costs has no expenses in it, so neither has the change to those costs.
    terms |= {name: 0.0 if source["premium_from"] == PAYROLL else getattr(settings, name) for name in EXPENSES}

    terms["claims"] = years["claims"].sum(min_count=1)
    uncounted = years[years["claims"].isna() & bool(years["claims"].notna().any())]
    context.report(findings.counts_missing(uncounted[keys.YEAR]))
    terms["credibility"] = float(credibility_of(terms["claims"], settings.full_credibility))
    terms["complement"] = net_trend(losses, of_state(context, "premium_levels", state)["annual_payroll_trend"].iloc[0])
    terms |= {"experience_change": experience_change(terms), "indicated_change": indicated_change(terms)}
    return terms | errors_and_range(context, terms) | _company(context, terms)


def _allocated_ratio(context: Context, years: pd.DataFrame) -> float:
    known = years.dropna(subset="allocated_expense")
    if known.empty:
        return 0.0
    settings, state = context.settings, years["state"].iloc[0]
    if settings.claims.expenses and of_state(context, "rate_level_sources", state)["losses_from"].iloc[0] == "classes":
        raise InputError(
            "claims.expenses puts allocated expenses in the losses, and an `expense` triangle adds them again."
        )
    if len(known) < len(years):
        lacking = listing(years.loc[years["allocated_expense"].isna(), "policy_year"])
        raise InputError(f"input.triangles: the expense of state {state} lacks {lacking}. Add it, with 0 for none.")
    base = known["ultimate" if settings.rate_level.expense_base == "ultimate" else "projected_losses"].sum()
    return float(max(known["allocated_expense"].sum() / base, 0) if base > 0 else 0)


def _company(context: Context, terms: dict[str, Any]) -> dict[str, float]:
    settings = context.settings
    current = settings.rate_level.current_multiplier
    if current and any(terms[name] for name in EXPENSES):
        raise InputError(
            "rate_level.current_multiplier is for an indication of loss costs, but this one has expenses or profit in "
            f"it already. Take {listing(name for name in EXPENSES if terms[name])} out of [rate_level], and give the "
            "company's expenses and profit as rates.expense_ratio. Or leave the multiplier out."
        )
    expenses = settings.rates.expense_ratio or settings.rate_level.expenses
    multiplier = (1 + settings.rate_level.loss_deviation) / (1 - expenses)
    return {
        "multiplier": multiplier,
        "company_change": (1 + terms["indicated_change"]) * multiplier / (current or np.nan) - 1,
    }
