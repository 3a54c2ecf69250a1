"""The factors that would take a later year's losses and payroll to the level of the filed rates.

The years come as rows with `policy_year`, and with their part's row of the filed run's last year, which is `last_year`.
"""

import pandas as pd

from ratewright.actuarial.arrays import ratio
from ratewright.book.factor_roles import BENEFIT_LEVEL, OTHER, TREND, UNKNOWN, WAGE_LEVEL
from ratewright.book.parts import by_part
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.flows.monitoring.filed import LAST_YEAR
from ratewright.flows.stages.claims.book import EXPERIENCE, PART_FACTORS
from ratewright.flows.stages.common_level.changes import BENEFIT, effective_year, levels
from ratewright.flows.stages.common_level.input_factors import NEW_LAW
from ratewright.flows.stages.common_level.trend import middles_and_spans
from ratewright.flows.stages.development.bases import PAYROLL
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL

_MATERIAL = 0.02


def with_levels(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """With `loss_factor`, the `trend` that is in it, and `payroll_factor`."""
    # The filed run's last year took its whole trend. A later one has had some of that already, or more.
    _, spans = middles_and_spans(context, years.assign(policy_year=years["last_year"], through=years["last_year"]))
    span = years["trend_years"].where(years["trend_years"] != 0, spans)
    left = 1 - ratio(years["policy_year"] - years["last_year"], span.astype(float), 1.0)
    filed = context["stored_rate_level_factors"]

    def carried(rows: pd.DataFrame, role: str) -> "pd.Series[float]":
        """The year's own input factor, where the filed run had it. Otherwise the last year's is used up by the
        effective date, or without such a date at the pace at which the factors were falling."""
        factors = filed[filed["role"] == role]
        last, before = (_of_year(rows, factors, rows["last_year"] - back) for back in (0, 1))
        paced = last * (last / before) ** (rows["policy_year"] - rows["last_year"])
        paced = paced.where((last != 1) & (effective_year(context) is None))
        return _of_year(rows, factors, rows["policy_year"]).fillna(paced).fillna(last**left).fillna(1)

    benefits = levels(context.having({"input.changes": context["filed_changes"]}), BENEFIT, years)
    years = years.assign(trend=years["trend"] ** left)
    losses = years["trend"] * carried(years, TREND) * carried(years, WAGE_LEVEL) * _others(context, years)
    wages, of_payroll = years["payroll_factor"] / years["count_factor"], years.assign(part=PAYROLL)
    is_input = (wages / _of_year(of_payroll, filed[filed["role"] == WAGE_LEVEL], years["last_year"]) - 1).abs() < 1e-9
    is_in_force = years["policy_year"] >= (effective_year(context) or years["last_year"] + 2)
    counts = _others(context, of_payroll)
    return years.assign(
        loss_factor=losses * benefits * _input_benefits(context, years, is_in_force),
        payroll_factor=(wages**left).mask(is_input, carried(of_payroll, WAGE_LEVEL)) * counts,
        count_factor=counts,
    )


def years_named(years: pd.DataFrame) -> str:
    states = sorted(set(years["state"]) - {ALL})
    return listing(sorted(years["policy_year"].unique())) + f" in {listing(states)}" * bool(states)


def _of_year(rows: pd.DataFrame, factors: pd.DataFrame, year: "pd.Series[int]") -> "pd.Series[float]":
    """The product of the factors that each row's part has in that year, or NaN."""
    products = factors.groupby(keys.PART_YEAR, as_index=False)[["factor"]].prod()
    found = join.left(rows[keys.PART].assign(policy_year=year), products, keys.PART_YEAR)
    return found["factor"].astype(float).set_axis(rows.index)


def loaded(context: Context, *roles: str) -> pd.DataFrame:
    """Today's input factors of these roles. A filed part that a year's losses are not split into takes the mean of
    that year's factors, weighted by losses."""
    kinds = context["factor_roles"].loc[lambda rows: rows["role"].isin(roles)]
    given, key = join.among(context[PART_FACTORS], kinds, [*keys.PART, "kind"]), [*keys.YEAR, "kind"]
    losses = by_part(context[EXPERIENCE]).groupby(keys.PART_YEAR, as_index=False)[["losses"]].sum()
    rows = losses.merge(join.among(given, losses, keys.PART_YEAR)[key].drop_duplicates(), on=keys.YEAR, validate="m:m")
    rows["levelled"] = rows["losses"] * join.left(rows, given, [*key, "part"], "factor")["factor"].fillna(1)
    means = rows.groupby(key, as_index=False)[["levelled", "losses"]].sum().query("losses > 0")
    means = means[key].assign(factor=means["levelled"] / means["losses"])
    means = means.merge(context[LAST_YEAR][keys.PART], on=keys.STATE, validate="m:m")
    means = join.without(join.without(means, losses, keys.PART_YEAR), given, [*key, "part"])
    return pd.concat([given, means], ignore_index=True)


def _others(context: Context, years: pd.DataFrame) -> "pd.Series[float]":
    """An input factor of no known role may be carried to a later year only if it had stood still."""
    filed = context["stored_rate_level_factors"].loc[lambda rows: rows["role"] == OTHER]
    last, before = (_of_year(years, filed, years["last_year"] - back).fillna(1) for back in (0, 1))
    given = loaded(context, OTHER, UNKNOWN)
    outdated = join.among(given, context["outdated_factors"], [*keys.YEAR, "kind"])
    own = _of_year(years, join.without(given, outdated, keys.PART_YEAR), years["policy_year"]).where(last != 1)
    first = years["state"].map(context["stored_year_factors"].groupby("state")["policy_year"].min())
    is_level = (own / _of_year(years, given, years["last_year"]) - 1).abs() < 1e-9
    has_moved = ((last / before - 1).abs() > _MATERIAL) & (last != 1) & (first < years["last_year"])
    if len(lacking := years[own.isna() & has_moved]):
        kinds = join.among(context["stored_factor_roles"], lacking, keys.PART)
        kinds = kinds[kinds["role"].isin([OTHER, UNKNOWN])]
        raise InputError(
            f"The filed run took an input factor that differs from year to year ({listing(kinds['kind'].unique())}), "
            f"and {years_named(lacking)} has none that is as new as its losses. What is "
            "it now? Load it with `ratewright load factors FILE`."
        )
    # One that is restated for all years alike is a new selection, and says nothing of the later year.
    return own.mask(is_level & ~has_moved).fillna(last)


def _input_benefits(context: Context, years: pd.DataFrame, is_in_force: "pd.Series[bool]") -> "pd.Series[float]":
    """A factor does not say when its law took effect, so a year before the filed rates needs one of its own."""
    others = ["given_development", "given_trend", "given_wage_level", "given_other", "benefit_level"]
    used = years["loaded_factor"] / years[others].prod(axis=1)  # without any that only repeated the input changes

    def moved(factors: pd.DataFrame) -> "pd.Series[float]":
        return _of_year(years, factors, years["policy_year"]) / _of_year(years, factors, years["last_year"])

    filed = context["stored_rate_level_factors"].loc[lambda rows: rows["role"].isin([BENEFIT_LEVEL, NEW_LAW])]
    found = (used * moved(filed)).mask((used - 1).abs() < 1e-9, 1.0)
    found = found.fillna((used * moved(loaded(context, BENEFIT_LEVEL))).mask(is_in_force, 1.0))
    if len(lacking := years[found.isna() & ((used - 1).abs() > _MATERIAL)]):
        raise InputError(
            f"The filed run took the losses of {lacking['last_year'].iloc[0]} to new benefits by an input factor, and "
            f"{years_named(lacking)} has no such factor. Which benefits did it have? Load "
            "its factor with `ratewright load factors FILE`. It is 1 for a year that had the new benefits throughout."
        )
    return found.fillna(1)
