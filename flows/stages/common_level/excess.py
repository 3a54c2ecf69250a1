"""The share of each class's losses that is expected above the loss limit."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.development.excess import expected_loads
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.losses import ACCIDENT_COSTS, LIMITS
from ratewright.flows.stages.common_level.factors import LEVELS
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import ExpectedExcess
from ratewright.schemas.frames import from_records

_FEWEST_TO_JUDGE, _MOST_ABOVE = 20, 0.8


@stage(
    ExpectedExcess,
    reads=[ACCIDENT_COSTS, "class_list", "claim_experience", "input.excess_ratios", LEVELS],
    settings=LIMITS,
    idle_without=ACCIDENT_COSTS,
)
def expected_excess(context: Context) -> pd.DataFrame:
    limit, none = context.settings.claims.limit, from_records(ExpectedExcess, [])
    if limit is None or (accidents := _accidents(context, limit)).empty:
        return none
    if (
        accidents["count"].sum() >= _FEWEST_TO_JUDGE
        and np.average(accidents["excess"] > 0, weights=accidents["count"]) > _MOST_ABOVE
    ):
        raise InputError(f"The loss limit of {limit:,g} is below most of the claims. Give it in the claims' own units.")
    own = accidents.assign(**{name: accidents[name] * accidents["count"] * limit for name in ("limited", "excess")})
    classes = own.groupby(keys.CLASS, as_index=False).agg(
        limited_losses=("limited", "sum"), excess_losses=("excess", "sum")
    )
    classes = join.inner(classes, context["class_list"], keys.CLASS, "hazard_group", "industry_group")
    grouped = classes.assign(group=classes["hazard_group"].fillna(classes["industry_group"]))
    loads, credibility = expected_loads(
        accidents, labels(accidents, tuple(keys.CLASS)), labels(grouped, ("state", "group"))
    )
    given = _input_ratios(context, classes, limit)
    context.report(findings.excess_estimated(classes.loc[given.isna(), ["state"]]))
    return classes.assign(
        loss_limit=limit,
        excess_ratio=given.fillna(pd.Series(loads / (1 + loads))),
        source=np.where(given.isna(), "claims", "input"),
        credibility=np.where(given.isna(), credibility, np.nan),
    )


def _accidents(context: Context, limit: float) -> pd.DataFrame:
    """By rated class, in units of the limit. Each year's are grown to the age of the oldest, as limited losses are
    developed that far by their own triangle. An input triangle is not limited, and so develops the excess itself."""
    years = join.inner(context["claim_experience"], context[LEVELS], keys.PART_YEAR, "development", "on_triangles")
    grown = years["development"] / years.sort_values("policy_year").groupby(keys.PART)["development"].transform("first")
    years = years.assign(now=years["losses"].abs(), then=years["losses"].abs() * grown.mask(years["on_triangles"], 1))
    years = years.groupby(keys.YEAR, as_index=False)[["now", "then"]].sum().query("now > 0")
    rows = join.inner(context[ACCIDENT_COSTS].query("limited > 0"), years, keys.YEAR)
    rows = join.inner(rows, context["class_list"], keys.CLASS, "rated_as")
    scale = rows["then"] / rows["now"] / limit
    limited = np.minimum(rows["limited"] * scale, np.maximum(rows["limited"] / limit, 1))
    return rows.assign(
        class_code=rows["rated_as"], limited=limited, excess=(rows["reported"] * scale - limited).round(12)
    )


def _input_ratios(context: Context, classes: pd.DataFrame, limit: float) -> "pd.Series[float]":
    """NaN in a state that has none. Between two limits of the input, a ratio is straight in the logarithms."""
    given, found = context["input.excess_ratios"], pd.Series(np.nan, classes.index)
    given = given.assign(group=given["hazard_group"].fillna("").str.casefold()).sort_values("loss_limit")
    rated = classes[classes["state"].isin(given["state"])]
    for (state, group), members in rated.groupby(["state", rated["hazard_group"].fillna("").str.casefold()]):
        own = given[given["state"] == state]
        own = own[own["group"] == (group if (own["group"] == group).any() else "")]
        if own.empty:
            raise InputError(
                f"input.excess_ratios has no ratio for class {listing(members['class_code'])} of state {state}. Give "
                "each class a hazard group that has one, in the input `classes`, or add a row with no hazard group."
            )
        if not own["loss_limit"].min() <= limit <= own["loss_limit"].max():
            raise InputError(
                f"input.excess_ratios has the limits {listing(f'{one:,.0f}' for one in own['loss_limit'])} for state "
                f"{state}, and the loss limit is {limit:,.0f}. Add its ratio, or choose a limit within those."
            )
        ratios = np.log(np.maximum(floats(own["excess_ratio"]), 1e-300))
        found[members.index] = np.exp(np.interp(np.log(limit), np.log(floats(own["loss_limit"])), ratios)).round(14)
    return found
