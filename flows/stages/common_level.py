"""Step 3, the common level: each year's losses are developed, trended and adjusted, and the years added up.

Nothing here reads a policy year after the last of the experience period.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.ages import YEAR
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.development import age_to_age, to_ultimate
from ratewright.actuarial.factor_roles import CONVERSION, role_of
from ratewright.actuarial.findings import Finding
from ratewright.actuarial.trend import as_year, fitted_trend
from ratewright.errors import CheckError, InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.losses import LISTING_TABLES, with_listing
from ratewright.flows.stages.review.factors import doubtful_factors
from ratewright.intake.names import stored_name
from ratewright.schemas import claims, revision
from ratewright.schemas.frames import from_records

_USUAL_TREND = 0.15


@stage(claims.DevelopmentFactors, reads=["claim_triangles", "claim_basis"])
def development_factors(context: Context) -> pd.DataFrame:
    settings = context.plan.settings.development
    tables = [from_records(claims.DevelopmentFactors, [])]
    if context["claim_triangles"].empty:
        return tables[0]
    observed = context.sql("observed_development", through=context.plan.through)
    first_ages = context["claim_basis"].set_index("state")["first_age"]
    for (state, part), seen in observed.groupby(["state", "part"]):
        first_age = first_ages[str(state)]
        selected = _from_first_report(settings.selected.get(str(part), []), settings.first_age, first_age)
        reports = pd.RangeIndex(1, max(seen["report"].max(), len(selected) + 1) + 1, name="report")
        rows = seen.set_index("report").reindex(reports).fillna({"years": 0}).assign(state=str(state), part=str(part))
        tail = settings.tail.get(str(part), 1) if isinstance(settings.tail, Mapping) else settings.tail
        factor, basis = age_to_age(rows["observed"], selected, tail)
        if (factor <= 0).any():
            raise InputError(
                f"input.claims: {part} losses of state {state} develop by a factor of zero or less after report "
                f"{np.argmax(factor <= 0) + 1}. Correct the claims, or give factors under [development.selected]."
            )
        rows = rows.assign(age_to_age=factor, to_ultimate=to_ultimate(factor), basis=basis).reset_index()
        tables.append(rows.assign(age=first_age + YEAR * (rows["report"].astype("Int64") - 1)))
    found = pd.concat(tables, ignore_index=True)
    _tell_of_ages(context, found, observed)

    lone = found.groupby("state").filter(lambda rows: (rows["years"] == 0).all() and "selected" not in {*rows["basis"]})
    message = "No claim is in two successive reports, so development is unknown. Give [development] factors or a tail"
    context.warn("single_report", message, lone[["state"]])
    unknown = found[found["basis"] == "unknown"].drop(index=lone.index, errors="ignore")
    context.warn("development_unknown", "A report has no losses to develop from, so its factor is 1", unknown)

    ages = (
        context["claim_triangles"]
        .groupby(["state", "policy_year"])["report"]
        .max()
        .groupby("state")
        .agg(["size", "max"])
    )
    alike = found[found["state"].isin(ages.query("size > 1 and max == 1").index) & (found["basis"] == "selected")]
    message = "Every policy year is at report 1, so old years are developed as far as new ones. Give each its report"
    context.warn("same_report", message, alike[["state"]])
    return found


def _from_first_report(selected: list[float], given_age: int | None, first_age: Any) -> list[float]:
    """The selected factors, with NaN at any reports before the age at which they start."""
    if given_age is None or pd.isna(first_age):
        return selected
    reports, months = divmod(given_age - int(first_age), YEAR)
    if months:
        raise InputError(
            f"development.first_age is {given_age}, but the loss run's ages are {first_age}, {first_age + YEAR} and so "
            "on. Give factors for those ages, or choose another valuation with claims.valued."
        )
    return [math.nan] * reports * bool(selected) + selected[max(-reports, 0) :]


def _tell_of_ages(context: Context, factors: pd.DataFrame, observed: pd.DataFrame) -> None:
    used = observed[observed["interpolated"]].merge(factors.query("basis == 'observed'")[["state", "part", "report"]])
    context.warn(
        "interpolated_development",
        "No earlier valuations fall in the month of the latest, so development is interpolated between those around it",
        used[["state"]],
        "Load valuations of that month, or rate an earlier one with claims.valued",
    )
    if context.plan.settings.development.first_age is None:
        for age, rows in factors.query("report == 1 and basis == 'selected'").dropna(subset="age").groupby("age"):
            message = f"The selected factors are taken to start at the age of {age} months"
            advice = "Confirm or change that with development.first_age"
            finding = Finding("first_age", message, rows[["state"]], advice=advice)
            context.findings.append(finding if int(str(age)) < YEAR else replace(finding, severity="note"))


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


@stage(
    revision.LevelledExperience, reads=["class_years", "year_factors", "class_list", "input.factors", "factor_roles"]
)
def levelled_experience(context: Context) -> pd.DataFrame:
    years = context.sql(
        "levelled_experience", by_year=context.plan.settings.claims.spread == "year", **context.plan.period
    )
    missing = context.sql("missing_factors", {"levelled_experience": years})
    context.warn("missing_factor", "A factor that other years have is missing, and is taken as 1", missing)
    unexposed = years[(years["payroll"] == 0) & (years["losses"] != 0)]
    context.warn("losses_without_payroll", "A year has losses but no payroll", unexposed)
    context.warn("negative_losses", "A year has negative losses", years[years["losses"] < 0])

    present = years.loc[years["payroll"] > 0, ["state", "class_code", "policy_year"]].drop_duplicates()
    own = present.groupby(["state", "class_code"])["policy_year"].transform("size")
    gappy = present[own < present.groupby("state")["policy_year"].transform("nunique")]
    context.note("class_missing_years", "A class has payroll in only some of the years", gappy)
    return years


@stage(revision.Indications, reads=["levelled_experience"], keeps=["payroll", "losses"])
def indications(context: Context) -> pd.DataFrame:
    classes = context.sql("indications")
    context.warn("no_payroll", "With no payroll, a class is rated by its complement", classes[classes["payroll"] == 0])
    groups = classes.groupby(["state", "part", "industry_group"], as_index=False)[["losses"]].sum()
    context.note("group_without_losses", "An industry group has no losses", groups[groups["losses"] <= 0])
    parts = groups.groupby(["state", "part"], as_index=False)[["losses"]].sum()
    context.warn("part_without_losses", "A part has no losses, so its pure premiums are 0", parts[parts["losses"] <= 0])
    return classes


@stage(
    claims.ClaimReconciliation,
    reads=[*LISTING_TABLES, "year_factors", "levelled_experience"],
)
def claim_reconciliation(context: Context) -> pd.DataFrame:
    if context["input.claims"].empty:
        return from_records(claims.ClaimReconciliation, [])
    years = with_listing(context, "claim_reconciliation")
    steps = years.loc[:, "loaded":"trend"].drop(columns=["not_standing", "is_rated"])
    size = steps.abs().sum(axis=1) + years["largest_claim"].max()
    for _, year in years[~((steps.sum(axis=1) - years["levelled"]).abs() <= 1e-11 * size)].iterrows():
        raise CheckError(f"The claims of state {year['state']}, policy year {year['policy_year']}, do not reconcile.")
    levelled = context["levelled_experience"]
    moved = levelled[["excess_losses", "spread_losses"]].mul(levelled["loss_factor"], axis="index")
    for state, (excess, spread) in moved.groupby(levelled["state"]).sum().iterrows():
        if not math.isclose(excess, spread, rel_tol=1e-9, abs_tol=1e-6):
            raise CheckError(f"The claims of state {state} do not reconcile: their excess is not all spread back.")
    context.checks.append("reconciles to the listing")
    return years
