"""A later year's claims, limited again at the costs for which the filed excess ratios hold."""

import pandas as pd

from ratewright.book.parts import of_part
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.monitoring.years import LATER
from ratewright.flows.stages.claims.losses import ACCIDENT_COSTS, LIMITS
from ratewright.flows.stages.common_level.excess import at_new_costs
from ratewright.flows.stages.common_level.trend import FITTED
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import LOSS_BASES

# For each later year that has a limit, the share of its limited losses that is `kept` at the new policies' costs.
KEPT: Value[pd.DataFrame] = Value("kept_losses")


@stage(
    KEPT,
    reads=[
        *("claim_experience", "class_list", "factor_roles", "filed_triangles", "stored_year_factors"),
        *(ACCIDENT_COSTS, LATER, PLAN),
    ],
    settings=[*LIMITS, "trend.annual"],
    per=PLAN,
)
def kept_losses(context: Context) -> pd.DataFrame:
    later, limit = context[LATER], context.settings.claims.limit
    if limit is None:
        return later[keys.YEAR].drop_duplicates().assign(kept=1.0)
    triangles = context["filed_triangles"].loc[lambda rows: rows["basis"].isin(LOSS_BASES)]
    later = later.assign(
        given_development=later["development"].where(later["is_given"]),
        development=later["development"].mask(later["is_given"], 1),
        all_benefits=later["loss_factor"] / later["trend"],
    )
    # The oldest of the filed years shows which part of the development is the tail.
    years = pd.concat([context["stored_year_factors"], later], ignore_index=True)
    years = years.assign(
        given_trend=1.0,
        given_wage_level=1.0,
        on_triangles=years["state"].isin(triangles["state"]),
        is_fitted=[of_part(context.settings.trend.annual, part, 0.0) == FITTED for part in years["part"]],
    )
    rows = join.among(at_new_costs(context, years, limit), later, keys.YEAR)
    sums = rows[["limited", "grown"]].mul(rows["count"], axis="index").groupby([rows[name] for name in keys.YEAR]).sum()
    return (sums["limited"] / sums["grown"]).rename("kept").reset_index()
