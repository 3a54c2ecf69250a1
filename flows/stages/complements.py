"""The national and underlying pure premiums, and the expected losses that they give."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels, ratio
from ratewright.actuarial.credibility import priors
from ratewright.actuarial.credibility.national import marginal_total_levels
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.experience.exposure_bases import split
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.complements import ConversionFactors, ExpectedLosses, LoadedPurePremiums, NationalPurePremiums


@stage(LoadedPurePremiums, reads=["class_years", "input.national", "input.underlying", PLAN])
def loaded_pure_premiums(context: Context) -> pd.DataFrame:
    loaded = context.sql("loaded_pure_premiums", **context[PLAN].period)
    split = loaded.loc[loaded["basis"] == "split", ["state"]]
    context.report(findings.total_split(split))
    for source in ("national", "underlying"):
        given = context[f"input.{source}"]
        offered = given.loc[given["part"] != "total", keys.PART].drop_duplicates()
        used = loaded[loaded["source"] == source]
        summed = offered["state"].isin(used.loc[used["basis"] == "summed", "state"].unique())
        unused = join.without(offered[~summed], used, keys.PART)
        context.report(findings.unused_pure_premiums(unused, source=source))
    return loaded


@stage(
    ConversionFactors,
    reads=["levelled_experience", "loaded_pure_premiums", PART_FACTORS, "factor_roles", "class_list", PLAN],
)
def conversion_factors(context: Context) -> pd.DataFrame:
    years, _ = split(context["levelled_experience"], context["class_list"])
    cells = context.sql("loaded_conversion_factors", {"levelled_experience": years})
    loaded = cells["factor"].notna()
    cells["basis"] = np.where(
        loaded, "loaded", np.where(loaded.groupby(cells["part"]).transform("any"), "missing", "fitted")
    )
    cells["factor"] = cells["factor"].fillna(1.0)
    for part, fitted in cells[cells["basis"] == "fitted"].groupby("part"):
        rows = years[years["part"] == part]
        level, settled = marginal_total_levels(
            floats(rows["payroll"]),
            floats(rows["losses"]),
            classes=labels(rows, ("class_code",)),
            cells=labels(rows, ("state", "policy_year")),
        )
        cells.loc[fitted.index, "factor"] = ratio(1, level)
        if not settled:
            context.report(findings.conversion_unsettled(fitted[keys.PART]))
    missing = cells[cells["basis"] == "missing"]
    for state, rows in missing.groupby("state"):
        reached = rows[["policy_year"]].merge(pd.DataFrame({"state": context[PLAN].states}), how="cross")
        context.report(findings.missing_conversion_factor(reached, state=state))
    return cells


@stage(
    NationalPurePremiums,
    reads=["levelled_experience", "loaded_pure_premiums", "conversion_factors", "class_list"],
    settings=["national"],
    across=["national"],
)
def national_pure_premiums(context: Context) -> pd.DataFrame:
    years, _ = split(context["levelled_experience"], context["class_list"])
    return context.sql(
        "national_pure_premiums",
        {"levelled_experience": years},
        exclude_own_state=context.settings.national.exclude_own_state,
    )


@stage(
    ExpectedLosses,
    reads=["indications", "national_pure_premiums", "loaded_pure_premiums", "class_list", PLAN],
    settings=["trend.payroll"],
    per=PLAN,
)
def expected_losses(context: Context) -> pd.DataFrame:
    plan = context[PLAN]
    classes, apart = split(context.sql("priors", states=plan.states), context["class_list"])
    payroll = classes.groupby(keys.PART, as_index=False)[["payroll"]].sum()
    for state, part, _ in payroll[payroll["payroll"] == 0].itertuples(index=False):
        raise InputError(
            f"input.experience: {part}_payroll is 0 for all of state {state} in policy years {plan.first_year} to "
            f"{plan.through}. Give the part's payroll, or leave that column out."
        )
    pooled = priors.expected_losses(classes)
    if apart.empty:
        return pooled
    return pd.concat([pooled, priors.expected_apart(apart, classes, context.settings.trend.payroll or 0.0)])
