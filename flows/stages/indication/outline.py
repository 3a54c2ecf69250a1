"""The stages of the indication, which `indicate` and a revision both run."""

import pandas as pd

from ratewright.flows.engine.graph import when
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.development.bases import BASES
from ratewright.flows.stages.indication import (
    amounts,
    book,
    change,
    premium,
    review,
    sensitivity,
    trend_fits,
    ultimates,
)
from ratewright.flows.stages.indication.provisions import provisions
from ratewright.flows.stages.plan import INDICATED, PLAN
from ratewright.schemas import join, keys


@stage(INDICATED, reads=[PLAN, BASES, "class_years", "input.underlying"])
def states_with_a_level(context: Context) -> list[str] | None:
    """A revision makes the indication wherever it has losses, and either premium or current loss costs."""
    plan, years, costs = context[PLAN], context["class_years"], context["input.underlying"].query("pure_premium > 0")
    loaded = context[BASES].query("premium_from != 'payroll'")["state"]
    if costs.empty and loaded.empty:
        return None
    years = years[years["policy_year"].between(plan.first_year, plan.through) & years["state"].isin(plan.states)]
    own = join.among(years, costs.assign(loaded_class=costs["class_code"]), ["state", "loaded_class"])
    priced = pd.concat([own, join.among(years, costs, keys.CLASS), years[years["state"].isin(loaded)]])
    states = priced.groupby("state")[["payroll", "losses"]].sum().query("payroll > 0 and losses > 0").index
    return list(states) or None


# The classes' totals, the provisions, each year's latest losses, and its premium at today's rates.
PREMIUM = (
    *(*when(INDICATED, review.unused_states, book.book_totals), provisions),
    *when(INDICATED, amounts.latest_amounts, premium.premium_levels),
)
CHANGE = when(
    INDICATED,
    # Take the losses to the date of the new policies, estimate and select their ultimates, and find the change.
    *(book.book_years, amounts.loss_levels, trend_fits.trend_fits, ultimates.ultimates),
    *(change.rate_level_years, change.rate_level),
    # Say how it responds to each selection, and whether it is believable.
    *(sensitivity.rate_level_sensitivity, review.rate_level_review),
)
# Nothing else rests on these.
EVIDENCE = [one for one in CHANGE if one.name in (trend_fits.trend_fits.name, sensitivity.rate_level_sensitivity.name)]
