"""Each year's factors: those of the input, development and trend."""

from functools import partial

import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.development.trend import fitted_trend
from ratewright.book.factor_roles import CONVERSION, role_of
from ratewright.book.names import stored_name
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.claims.losses import LIMITS
from ratewright.flows.stages.common_level.changes import benefit_levels
from ratewright.flows.stages.common_level.trend import LEVEL_SETTINGS, with_loss_trend, with_wages
from ratewright.flows.stages.experience.exposure_bases import without_wages
from ratewright.flows.stages.plan import PLAN
from ratewright.flows.stages.review.factors import doubtful_factors
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import FactorRoles, YearFactors
from ratewright.schemas.inputs.exposure_bases import COUNTED


@stage(FactorRoles, reads=[PART_FACTORS], settings=["factors"])
def factor_roles(context: Context) -> pd.DataFrame:
    kinds = context[PART_FACTORS][["state", "part", "kind"]].drop_duplicates()
    stated = {stored_name(kind): role for kind, role in context.settings.factors.roles.items()}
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
        context.report(findings.conversion_lookalike(rows, kind=kind, use=use))
    return kinds


@stage(
    YearFactors,
    reads=[
        *("class_years", PART_FACTORS, "factor_roles", "experience_sources", "claim_basis", "development_factors"),
        *("input.changes", PLAN),
    ],
    settings=[*LEVEL_SETTINGS, *LIMITS, "rate_level.basis"],
)
def year_factors(context: Context) -> pd.DataFrame:
    plan = context[PLAN]
    years = context.sql("year_factors", by_accident=context.settings.rate_level.basis == "accident", **plan.period)
    context.report(findings.development_replaced(years[years["development_replaced"]]))

    context.report(findings.year_interpolated(years.loc[years["is_between"], keys.YEAR]))

    years = with_wages(context, years.assign(through=plan.through))
    years["benefit_level"] = benefit_levels(context, years)
    years["payroll_factor"] *= years["wage_level"] * years["payroll_trend"]
    years["loaded_factor"] *= years["benefit_level"]
    years = with_loss_trend(context, years, partial(_fitted, context))
    context.report(*doubtful_factors(context, years), without_wages(context["class_years"], years))
    return years


def _fitted(context: Context, years: pd.DataFrame) -> float:
    rows = join.inner(context["class_years"], years, keys.PART_YEAR)
    return fitted_trend(
        floats(
            rows["payroll"] * rows["payroll_factor"].mask(rows["exposure_base"].isin(COUNTED), rows["count_factor"])
        ),
        floats(rows["losses"] * rows["loaded_factor"] * rows["development"]),
        labels(rows, ("class_code",)),
        floats(rows["policy_year"]),
    )
