"""The premium that today's rates would collect, at the wages of the new policies."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.common_level.changes import RATE, levels
from ratewright.flows.stages.common_level.factors import LEVELS, ON_PREMIUM
from ratewright.flows.stages.common_level.trend import LEVEL_SETTINGS
from ratewright.flows.stages.development.bases import BASES, PAYROLL, TRIANGLES, in_period, its, rated
from ratewright.flows.stages.indication import collected
from ratewright.flows.stages.indication.book import BOOK_TOTALS, excess_factors
from ratewright.flows.stages.plan import INDICATED, IS_PROSPECTIVE
from ratewright.schemas import join, keys
from ratewright.schemas.indication import PremiumLevels, RateLevelSources
from ratewright.schemas.inputs.indication import PREMIUM

_FACTORS = ["premium_development", "on_level_factor", "wage_level", "payroll_trend", "mod_factor"]


@stage(
    *(PremiumLevels, RateLevelSources, ON_PREMIUM),
    reads=[
        "latest_amounts",
        BOOK_TOTALS,
        "provisions",
        "input.premium",
        "input.changes",
        LEVELS,
        BASES,
        IS_PROSPECTIVE,
    ],
    settings=[*LEVEL_SETTINGS, *collected.SETTINGS],
)
def premium_levels(context: Context) -> tuple[pd.DataFrame, ...]:
    losses = join.inner(rated(context, context["latest_amounts"]), context[LEVELS], keys.PART_YEAR)
    factors = losses[["latest", "to_ultimate", "all_benefits", "other_factor"]].prod(axis=1)
    losses["losses"] = factors * excess_factors(context, losses, context[BOOK_TOTALS], "limited_losses")
    by_year = [losses[name] for name in keys.YEAR]
    years = losses.assign(losses=losses["losses"].groupby(by_year).transform("sum"))
    years["has_losses"] = losses["latest"].abs().groupby(by_year).transform("sum") > 0
    years = _with_premium(context, years.drop_duplicates(keys.YEAR).sort_values(keys.YEAR, ignore_index=True))

    on_payroll = years["premium_from"] == PAYROLL
    years["premium_development"] = years["premium_development"].mask(on_payroll, years["count_factor"])
    years["on_level_factor"] = np.where(on_payroll, 1, levels(context, RATE, years))
    # The premium from hours and persons is left where it was.
    share = years["counted_share"].groupby(years["state"]).bfill().fillna(0)
    wages = years["wage_level"] * years["wage_factor"].fillna(1)
    years["wage_level"] = (1 - share) * wages + share / years["payroll_trend"]
    years["mod_factor"], sources = collected.read_premium(context, years)
    years["projected_premium"] = years["premium"] * years[_FACTORS].prod(axis=1)

    fitted = join.inner(in_period(context, losses[losses["on_triangles"]]), years, keys.YEAR, "projected_premium")
    return years.assign(wage_growth=years["wage_growth"] * (1 - share)), sources, fitted


def _with_premium(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """The years that have premium. One of the period that has losses must."""
    latest, book = context["latest_amounts"], context[BOOK_TOTALS].drop_duplicates(keys.YEAR)
    developed = latest[latest["basis"] == PREMIUM]
    developed = developed.assign(premium_development=developed["to_ultimate"], in_triangle=developed["latest"])
    of_triangles = developed[keys.YEAR].assign(premium=developed["latest"], premium_from=TRIANGLES)
    of_payroll = book[keys.YEAR].assign(premium=book["loss_cost_premium"], premium_from=PAYROLL)
    offered = pd.concat([context["input.premium"].assign(premium_from=PREMIUM), of_triangles, of_payroll])
    offered = offered[offered["state"].isin(context[INDICATED])]
    offered = offered[offered["premium_from"] == its(context, offered, "premium_from")]
    for state in sorted(set(context[INDICATED]) - set(offered["state"][offered["premium"] > 0])):
        raise InputError(
            f"State {state} has no premium. Load it with `ratewright load premium FILE`, or load the classes' "
            "experience and their current loss costs as `underlying`. --state chooses the states to indicate."
        )
    years = join.left(join.left(years, offered, keys.YEAR), developed, keys.YEAR, "premium_development", "in_triangle")
    years = join.left(years, book, keys.YEAR, "loss_cost_premium", "unpriced_share", "counted_share")
    period = in_period(context, years)
    for name, rows in period[~(period["premium"] > 0) & period["has_losses"]].groupby("state"):
        raise InputError(
            f"State {name} has losses in {listing(rows['policy_year'])}, but no premium above zero. Load that "
            "premium or payroll, or choose other years with --through and --years."
        )
    for state in sorted(set(context[INDICATED]) - set(period.loc[period["has_losses"], "state"])):
        raise InputError(f"State {state} has no losses in the experience period. Choose other years, or other states.")
    idle = join.without(in_period(context, offered[offered["premium"] > 0]), years, keys.YEAR)
    context.report(findings.premium_without_losses(idle[keys.YEAR]))
    unpriced = period.loc[(period["unpriced_share"] > 0) & (period["premium_from"] == PAYROLL), keys.YEAR]
    context.report(findings.unpriced_classes(unpriced))
    is_other = (period["premium_development"] != 1) & ((period["premium"] / period["in_triangle"] - 1).abs() > 0.001)
    context.report(findings.premium_developed(period.loc[is_other, keys.YEAR]))
    return years[years["premium"] > 0].fillna({"premium_development": 1.0}).reset_index(drop=True)
