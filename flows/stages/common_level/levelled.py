"""The years on the common level, and their totals."""

import pandas as pd

from ratewright import findings
from ratewright.errors import CheckError
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.claims.losses import LISTING_SETTINGS, LISTING_TABLES, with_listing
from ratewright.flows.stages.common_level.excess import RESTORED
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import ClaimReconciliation, Indications, LevelledExperience

_MATERIAL = 0.01


@stage(
    LevelledExperience,
    reads=["class_years", "year_factors", RESTORED, PART_FACTORS, "factor_roles", "experience_sources"],
    settings=["experience.without_payroll"],
)
def levelled_experience(context: Context) -> pd.DataFrame:
    years = context.sql("levelled_experience")
    missing = context.sql("missing_factors", {"levelled_experience": years})
    context.report(findings.missing_factor(missing))
    for state, rows in years[(years["payroll"] == 0) & (years["losses"] != 0)].groupby("state"):
        is_listed = "claims" in set(join.among(context["experience_sources"], rows, keys.YEAR)["source"])
        is_much = rows["losses"].abs().sum() > _MATERIAL * years["losses"][years["state"] == state].sum()
        where = rows[keys.CLASS_YEAR].assign(money=rows["losses"])
        told = findings.losses_without_payroll(where, kind="exposure" if is_listed else "experience")
        context.report(told.asked_if(is_much and not context.settings.experience.without_payroll))
    context.report(findings.negative_losses(years[years["losses"] < 0]))
    return years


@stage(Indications, reads=["levelled_experience"], keeps=["payroll", "losses"])
def indications(context: Context) -> pd.DataFrame:
    classes = context.sql("indications")
    context.report(findings.no_payroll(classes[classes["payroll"] == 0]))
    groups = classes.groupby(["state", "part", "industry_group"], as_index=False)[["losses"]].sum()
    context.report(findings.group_without_losses(groups[groups["losses"] <= 0]))
    parts = groups.groupby(["state", "part"], as_index=False)[["losses"]].sum()
    context.report(findings.part_without_losses(parts[parts["losses"] <= 0]))
    return classes


@stage(
    ClaimReconciliation,
    reads=[*LISTING_TABLES, "year_factors", "levelled_experience", PLAN],
    settings=[*LISTING_SETTINGS, "claims.expenses", "claims.recoveries"],
    idle_without="input.claims",
)
def claim_reconciliation(context: Context) -> pd.DataFrame:
    counted = {"expenses": context.settings.claims.expenses, "recoveries": context.settings.claims.recoveries}
    listed = {"listed_amounts": with_listing(context, "listed_amounts", None, **counted)}
    years = context.sql("claim_reconciliation", listed, **context[PLAN].period)
    steps = years.loc[:, "loaded":"trend"].drop(columns=["not_standing", "is_rated"])
    size = steps.abs().sum(axis=1) + years["largest_claim"].max()
    for _, year in years[~((steps.sum(axis=1) - years["levelled"]).abs() <= 1e-11 * size)].iterrows():
        raise CheckError(f"The claims of state {year['state']}, policy year {year['policy_year']}, do not reconcile.")
    context.checks.append("reconciles to the listing")
    return years
