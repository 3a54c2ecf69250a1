"""The share of each class's losses that is expected above the loss limit, and the losses with that share put back.

The limit and the excess ratios are for ultimate losses at the costs of the new policies.
"""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels, ratio, totals
from ratewright.actuarial.development.excess import expected_loads
from ratewright.book.factor_roles import DEVELOPMENT, is_of_limited_losses
from ratewright.errors import InputError, listing
from ratewright.flows.engine.declared import of_state
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims.losses import ACCIDENT_COSTS, LIMITS
from ratewright.flows.stages.common_level.factors import TRENDED
from ratewright.flows.stages.common_level.roles import excess_loads
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import ExpectedExcess
from ratewright.schemas.frames import from_records

_CELL = [*keys.CLASS_PART, "policy_year"]
_TYPES = dict.fromkeys(keys.CLASS_PART, "str") | {"policy_year": "int64", "limited": "float", "restored": "float"}
# For each rated class, part and year from claims, the `limited` losses, and the `restored` ones that stand for
# unlimited losses. Both are before the year's factors.
RESTORED: Value[pd.DataFrame] = Value("restored_losses", pd.DataFrame(columns=list(_TYPES)).astype(_TYPES))
_FEWEST_TO_JUDGE, _MOST_ABOVE = 20, 0.8


@stage(
    *(ExpectedExcess, RESTORED),
    reads=[ACCIDENT_COSTS, "class_list", "claim_experience", "input.excess_ratios", "factor_roles", TRENDED],
    settings=LIMITS,
    idle_without=ACCIDENT_COSTS,
    across=LIMITS,
)
def expected_excess(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    limit = context.settings.claims.limit
    if limit is None or (accidents := at_new_costs(context, context[TRENDED], limit)).empty:
        return from_records(ExpectedExcess, []), RESTORED.default
    if (
        accidents["count"].sum() >= _FEWEST_TO_JUDGE
        and np.average(accidents["excess"] > 0, weights=accidents["count"]) > _MOST_ABOVE
    ):
        raise InputError(f"The loss limit of {limit:,g} is below most of the claims. Give it in the claims' own units.")
    amounts = ("limited", "excess", "grown")
    own = accidents.assign(**{name: accidents[name] * accidents["count"] * limit for name in amounts})
    classes = own.groupby(keys.CLASS, as_index=False).agg(
        limited_losses=("limited", "sum"), excess_losses=("excess", "sum")
    )
    classes = join.inner(classes, context["class_list"], keys.CLASS, "hazard_group", "industry_group")
    classes = classes.assign(loss_limit=limit, excess_ratio=_input_ratios(context, classes, limit), source="input")
    classes["credibility"] = np.nan
    if (is_open := classes["excess_ratio"].isna()).any():
        groups = labels(classes.assign(of=classes["hazard_group"].fillna(classes["industry_group"])), ("state", "of"))
        loads, credibility = expected_loads(accidents, labels(accidents, tuple(keys.CLASS)), groups)
        estimated = classes.assign(excess_ratio=loads / (1 + loads), source="claims", credibility=credibility)
        classes = pd.concat([classes[~is_open], estimated[is_open]])
        context.report(findings.excess_estimated(estimated.loc[is_open, ["state"]]))
    return classes, _restored(context, own, classes)


def _growth(context: Context, factors: pd.DataFrame) -> pd.DataFrame:
    """For each year, the factors that its claims have yet to take. Those `within` the limit are measured on limited
    losses: the claims' own triangle, and a fitted trend. Those `beyond` it are for unlimited ones, such as a tail."""
    years = join.inner(context["claim_experience"], factors, keys.PART_YEAR).sort_values("policy_year")
    kinds = context["factor_roles"].loc[lambda rows: rows["role"] == DEVELOPMENT]
    of_limited = years["state"].isin(kinds["state"][kinds["kind"].map(is_of_limited_losses).astype(bool)])
    development = years["development"] * years["given_development"].fillna(1)
    is_within = np.where(years["given_development"].isna(), ~years["on_triangles"], of_limited)
    oldest = development.groupby([years[name] for name in keys.PART]).transform("first")
    within = (development / oldest).where(is_within, 1) * years["trend"].where(years["is_fitted"], 1)
    costs = years[["trend", "given_trend", "all_benefits", "given_wage_level"]].prod(axis=1)
    weights = years["losses"].abs()
    years = years.assign(weight=weights, within=weights * within, whole=weights * development * costs)
    years = years.groupby(keys.YEAR, as_index=False)[["weight", "within", "whole"]].sum().query("weight > 0")
    return years.assign(within=years["within"] / years["weight"], beyond=years["whole"] / years["within"])


def at_new_costs(context: Context, factors: pd.DataFrame, limit: float) -> pd.DataFrame:
    """By rated class, in units of the limit, at ultimate and at the new policies' costs. `grown` is what the year's
    `factors`, which have the columns of TRENDED, make of an accident that was limited as it was reported."""
    rows = join.inner(context[ACCIDENT_COSTS].query("limited > 0"), _growth(context, factors), keys.YEAR)
    # States that have the same limit lend each other their claims.
    rows = rows[
        rows["state"].isin(
            [one for one in rows["state"].unique() if of_state(context.settings, one).claims.limit == limit]
        )
    ]
    rows = join.inner(rows, context["class_list"], keys.CLASS, "rated_as")
    # An accident of several claims may keep more than the limit of one.
    whole, most = rows["reported"] * rows["within"] / limit, np.maximum(rows["limited"] / limit, 1)
    limited = np.minimum(whole * rows["beyond"], most)
    return rows.assign(
        class_code=rows["rated_as"],
        limited=limited,
        excess=(whole * rows["beyond"] - limited).round(12),
        grown=np.minimum(whole, most) * rows["beyond"],
    )


def _restored(context: Context, accidents: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """A class's year is limited again at its new costs, and divided by 1 - its ratio. Each part takes that excess by
    its limited losses, times the excess that a unit of them has in the state."""
    years = accidents.groupby(keys.CLASS_YEAR, as_index=False)[["limited", "grown"]].sum()
    years = join.inner(years.assign(kept=years["limited"] / years["grown"]), classes, keys.CLASS, "excess_ratio")
    rows = join.inner(context["claim_experience"], context["class_list"], keys.CLASS, "rated_as")
    rows = rows.assign(class_code=rows["rated_as"], limited=rows["losses"] - rows["excess_losses"])
    rows = rows.groupby(_CELL, as_index=False)[["limited", "excess_losses"]].sum()
    rows = join.inner(rows, years, keys.CLASS_YEAR, "kept", "excess_ratio")
    factors = join.inner(rows, context[TRENDED], keys.PART_YEAR)[["loaded_factor", "development", "trend"]].prod(axis=1)

    part, state, year = (labels(rows, tuple(key)) for key in (keys.PART, keys.STATE, keys.CLASS_YEAR))
    limited, excess = floats(rows["limited"]).clip(0), floats(rows["excess_losses"]).clip(0)
    # One more limit's worth of excess, shared as the limited losses are, steadies a state that has little.
    steady = ratio(classes["loss_limit"].iloc[0], totals(limited, state), 0.0)
    weights = limited * (ratio(totals(excess, part), totals(limited, part), 0.0) + steady)
    due = totals(limited * factors, year) * rows["excess_ratio"] / (1 - rows["excess_ratio"])
    restored = rows["kept"] * (rows["limited"] + due * ratio(weights, totals(weights * factors, year), 0.0))
    return rows.assign(restored=restored)[list(_TYPES)]


def _input_ratios(context: Context, classes: pd.DataFrame, limit: float) -> "pd.Series[float]":
    """NaN in a state that has none, and 0 where an input factor puts the excess back. Between two limits of the input,
    a ratio is straight in the logarithms."""
    given, loaded = context["input.excess_ratios"], excess_loads(context["factor_roles"])["state"]
    found = pd.Series(np.where(classes["state"].isin(loaded), 0, np.nan), classes.index)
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
