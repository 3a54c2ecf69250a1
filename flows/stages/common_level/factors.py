"""Each year's factors: those of the input, development and trend."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ratewright.actuarial.ages import YEAR
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.factor_roles import CONVERSION, role_of
from ratewright.actuarial.trend import as_year, fitted_trend
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.review.factors import doubtful_factors
from ratewright.intake.names import stored_name
from ratewright.schemas import claims

_USUAL_TREND = 0.15


@stage(claims.FactorRoles, reads=["input.factors"])
def factor_roles(context: Context) -> pd.DataFrame:
    kinds = context["input.factors"][["state", "part", "kind"]].drop_duplicates()
    stated = {stored_name(kind): role for kind, role in context.plan.settings.factors.roles.items()}
    if stray := min(stated.keys() - set(kinds["kind"]), default=None):
        raise InputError(f'factors.roles: no input factor has the kind "{stray}". {suggest(stray, set(kinds["kind"]))}')
    roles = [stated.get(kind) or role_of(kind, part) for part, kind in kinds[["part", "kind"]].to_numpy()]
    kinds = kinds.assign(role=pd.array(roles, "str"), stated=kinds["kind"].isin(stated))
    if ((kinds["part"] == "payroll") & ((kinds["role"] == CONVERSION) | (kinds["kind"] == CONVERSION))).any():
        raise InputError("input.factors: conversion factors apply to losses. Give them a part, not payroll.")
    # The word is also used of a load for loss adjustment expenses.
    alike = kinds[kinds["kind"].str.contains("conver") & (kinds["kind"] != CONVERSION) & ~kinds["stated"]]
    for (kind, role), rows in alike.groupby(["kind", "role"]):
        use = "serve only to build national pure premiums" if role == CONVERSION else "scale the losses"
        advice = "Confirm or change that under [factors.roles], with `conversion` or `other`"
        context.warn("conversion_lookalike", f"Factors of the kind {kind} {use}", rows, advice)
    return kinds


@stage(
    claims.YearFactors,
    reads=["class_years", "input.factors", "factor_roles", "experience_sources", "claim_basis", "development_factors"],
)
def year_factors(context: Context) -> pd.DataFrame:
    plan, settings = context.plan, context.plan.settings.trend
    years = context.sql("year_factors", **plan.period)
    message = "An input development factor is used in place of the one from the claims"
    context.warn("development_replaced", message, years[years["development_replaced"]])

    message = "A year was last valued in another month than the rest, so its factor to ultimate is interpolated"
    context.warn("interpolated_development", message, years.loc[years["is_between"], ["state", "policy_year"]])

    annual = np.zeros(len(years))
    for (state, part), rows in years.groupby(["state", "part"]):
        chosen = settings.annual.get(str(part), 0.0) if isinstance(settings.annual, Mapping) else settings.annual
        if chosen and rows["has_trend"].any():
            message = "The input has trend factors, so [trend] is not applied on top of them"
            context.warn("trend_replaced", message, pd.DataFrame({"state": [state], "part": [part]}))
        else:
            annual[rows.index] = _fitted(context, rows) if chosen == "fitted" else chosen or 0

    # Dates are counted in the book's own years. A year of policies has its average accident half a year after that of
    # an accident year.
    start = plan.settings.claims.months_to_start / YEAR
    effective = as_year(settings.effective_date) - start if settings.effective_date else plan.through + 2
    span = np.where(annual == 0, 0, effective - years["policy_year"] + years["is_by_accident"] / 2)
    if (np.abs(span) > 100).any():
        raise InputError("trend.effective_date is over 100 years from a policy year. Correct it, or leave it out.")
    if not settings.effective_date:
        message = f"No trend.effective_date is set, so losses are trended to the start of {effective}"
        context.warn("effective_date", message, years.loc[annual != 0, ["state"]])
    elif effective < plan.through + 1:
        message = f"trend.effective_date is {settings.effective_date}, before the experience period ends"
        context.warn("effective_date", message, years.loc[annual != 0, ["state"]])
    years = years.assign(annual_trend=annual, trend_years=span, trend=(1 + annual) ** span)
    context.findings.extend(doubtful_factors(context, years))
    return years


def _fitted(context: Context, years: pd.DataFrame) -> float:
    rows = context["class_years"].merge(years)
    trend = fitted_trend(
        floats(rows["payroll"] * rows["payroll_factor"]),
        floats(rows["losses"] * rows["loaded_factor"] * rows["development"]),
        labels(rows, ("class_code",)),
        floats(rows["policy_year"]),
    )
    where = years[["state", "part"]].head(1)
    if np.isnan(trend):
        context.warn("trend_unknown", "Trend cannot be fitted to under two years with losses, and is 0", where)
        return 0.0
    if abs(trend) > _USUAL_TREND:
        context.warn("trend_steep", f"The fitted trend is {trend:+.0%} a year. Consider selecting one", where)
    return trend
