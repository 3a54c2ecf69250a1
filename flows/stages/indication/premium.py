"""Premium and losses, each taken to the rates, benefits, wages and costs of the new policies."""

from functools import partial

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.trend import exponential_fit
from ratewright.book.factor_roles import BENEFIT_LEVEL, OTHER, TREND, WAGE_LEVEL
from ratewright.book.parts import holders, of_part
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.common_level.changes import RATE, benefit_levels, changes_of, levels, refuse_stray_benefits
from ratewright.flows.stages.common_level.input_factors import NEW_LAW, factor_of
from ratewright.flows.stages.common_level.trend import FITTED, LEVEL_SETTINGS, with_loss_trend, with_wages
from ratewright.flows.stages.development.bases import PAYROLL, in_period, rated
from ratewright.flows.stages.plan import INDICATED
from ratewright.schemas import join, keys
from ratewright.schemas.indication import LossLevels, PremiumLevels
from ratewright.schemas.inputs.indication import PREMIUM

PREMIUM_FACTORS = ["premium_development", "on_level_factor", "wage_level", "payroll_trend", "mod_factor"]
_READS = ["latest_amounts", "rate_level_sources", "rate_level_factors", "book_years", "input.changes"]


def _years(context: Context) -> pd.DataFrame:
    """A row for each rated part and year, in the form that the common level takes."""
    rows = join.inner(rated(context, context["latest_amounts"]), context["rate_level_sources"], ["state", "basis"])
    rows = join.left(rows, context["book_years"], keys.PART_YEAR, "is_by_accident")
    given = {role: factor_of(context, rows, role) for role in (TREND, BENEFIT_LEVEL, NEW_LAW, WAGE_LEVEL, OTHER)}
    stated = rows["year_basis"] == "accident"
    return rows.assign(
        is_by_accident=stated.where(rows["losses_from"] == "triangles", rows["is_by_accident"].eq(True)),
        has_trend=given[TREND].notna(),
        has_benefit_factor=given[BENEFIT_LEVEL].notna(),
        has_cost_factor=pd.DataFrame(given).notna().any(axis=1),
        wage_factor=factor_of(context, rows.assign(part=PAYROLL), WAGE_LEVEL),
        given_trend=given[TREND].fillna(1),
        given_benefits=given[BENEFIT_LEVEL].fillna(1) * given[NEW_LAW].fillna(1),
        other_factor=given[WAGE_LEVEL].fillna(1) * given[OTHER].fillna(1),
    )


def _told_once(context: Context) -> None:
    """Where the classes give the losses, their own stages have reported the same findings."""
    sources = context["rate_level_sources"]
    told = sources.loc[sources["losses_from"] == "classes", "state"]
    context.findings[:] = [
        finding for finding in context.findings if finding.rows is None or not finding.rows["state"].isin(told).all()
    ]


@stage(
    PremiumLevels, reads=[*_READS, "input.premium", INDICATED], settings=[*LEVEL_SETTINGS, "rate_level.expected_mod"]
)
def premium_levels(context: Context) -> pd.DataFrame:
    years = with_wages(context, _years(context))
    _told_once(context)
    years["has_losses"] = years["latest"].abs().groupby([years[name] for name in keys.YEAR]).transform("sum") > 0
    years = _with_premium(context, years.drop_duplicates(keys.YEAR).sort_values(keys.YEAR, ignore_index=True))
    on_payroll = years["premium_from"] == PAYROLL
    years["premium_development"] = years["premium_development"].mask(
        on_payroll, factor_of(context, years.assign(part=PAYROLL), OTHER).fillna(1)
    )
    years["on_level_factor"] = np.where(on_payroll, 1, levels(context, RATE, years))
    years["wage_level"] *= years["wage_factor"].fillna(1)
    years["wage_level"] = _for_counts(context, years)
    years["mod_factor"] = _mod_factors(context, years)
    _doubt_rate_changes(context, years)
    return years.assign(projected_premium=years["premium"] * years[PREMIUM_FACTORS].prod(axis=1))


def _with_premium(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """The years that have premium. One of the period that has losses must."""
    latest, book = context["latest_amounts"], context["book_years"].drop_duplicates(keys.YEAR)
    developed = latest[latest["basis"] == PREMIUM]
    developed = developed.assign(premium_development=developed["to_ultimate"], in_triangle=developed["latest"])
    of_triangles = developed[keys.YEAR].assign(premium=developed["latest"], premium_from="triangles")
    of_payroll = book[keys.YEAR].assign(premium=book["loss_cost_premium"], premium_from=PAYROLL)
    offered = pd.concat([context["input.premium"].assign(premium_from=PREMIUM), of_triangles, of_payroll])
    offered = join.among(offered, context["rate_level_sources"], ["state", "premium_from"])
    years = join.left(years, offered, [*keys.YEAR, "premium_from"])
    years = join.left(years, developed, keys.YEAR, "premium_development", "in_triangle")
    period = in_period(context, years)
    for state, rows in period[~(period["premium"] > 0) & period["has_losses"]].groupby("state"):
        raise InputError(
            f"State {state} has losses in {listing(rows['policy_year'])}, but no premium above zero. Load that "
            "premium or payroll, or choose other years with --through and --years."
        )
    for state in sorted(set(context[INDICATED].states) - set(period.loc[period["has_losses"], "state"])):
        raise InputError(f"State {state} has no losses in the experience period. Choose other years, or other states.")
    idle = join.without(in_period(context, offered[offered["premium"] > 0]), years, keys.YEAR)
    context.report(findings.premium_without_losses(idle[keys.YEAR]))
    context.report(findings.empty_year(period.loc[~(period["premium"] > 0), keys.YEAR]))
    unpriced = join.inner(
        in_period(context, book[book["unpriced_share"] > 0]), years, keys.YEAR, "premium_from", "losses_from"
    )
    for source, rows in unpriced[unpriced["premium_from"] == PAYROLL].groupby("losses_from"):
        if source == "classes":
            context.report(findings.unpriced_classes(rows[keys.YEAR]))
        else:
            context.report(findings.unpriced_in_triangles(rows[keys.YEAR]))
    is_other = (period["premium_development"] != 1) & ((period["premium"] / period["in_triangle"] - 1).abs() > 0.001)
    context.report(findings.premium_developed(period.loc[is_other, keys.YEAR]))
    return years[years["premium"] > 0].fillna({"premium_development": 1.0}).reset_index(drop=True)


def _for_counts(context: Context, years: pd.DataFrame) -> "pd.Series[float]":
    """The wage level at which the premium from hours and persons is left where it was."""
    shares = join.left(years[keys.YEAR], context["book_years"].drop_duplicates(keys.YEAR), keys.YEAR)["counted_share"]
    share = shares.astype(float).groupby(years["state"]).bfill().fillna(0)
    return (1 - share) * years["wage_level"] + share / years["payroll_trend"]


def _mod_factors(context: Context, years: pd.DataFrame) -> "pd.Series[float]":
    expected, mods = context.settings.rate_level.expected_mod, years["average_mod"].astype(float)
    period = in_period(context, years)
    for state, rows in period.groupby("state"):
        if rows["average_mod"].isna().any() and (expected or rows["average_mod"].notna().any()):
            lacking = listing(rows.loc[rows["average_mod"].isna(), "policy_year"])
            raise InputError(
                f"input.premium: state {state} has no average_mod for {lacking}. Give one for every year of the "
                "period, or give none and leave out rate_level.expected_mod."
            )
    factors: pd.Series[float] = (expected or mods.groupby(years["state"]).transform("last")) / mods
    return factors.groupby(years["state"]).bfill().fillna(1)


def _doubt_rate_changes(context: Context, years: pd.DataFrame) -> None:
    changes, effective = changes_of(context, RATE), context.settings.trend.effective_date
    loaded = years.loc[years["premium_from"] != PAYROLL, ["state"]].drop_duplicates()
    context.report(findings.no_rate_changes(loaded[~loaded["state"].isin(changes["state"])]))
    late = join.inner(changes[changes["date"] >= str(effective or "9999")], loaded, keys.STATE)
    context.report(findings.late_rate_change(late[["state"]]))


@stage(LossLevels, reads=[*_READS, "premium_levels"], settings=LEVEL_SETTINGS)
def loss_levels(context: Context) -> pd.DataFrame:
    trend, premium = context.settings.trend, context["premium_levels"]
    years = join.left(_years(context), premium, keys.YEAR, "projected_premium", "annual_payroll_trend")
    years = years.fillna({"annual_payroll_trend": 0})
    _refuse_trend_of_other_parts(context, years)
    refuse_stray_benefits(context, years)
    years["benefit_level"] = benefit_levels(context, years) * years["given_benefits"]
    years = with_loss_trend(context, years, partial(_fitted, context))
    _told_once(context)
    years["is_fitted"] = years["part"].map(lambda part: of_part(trend.annual, str(part), 0.0) == FITTED)
    for _, rows in years.groupby(keys.PART):
        if len(given := rows[rows["has_trend"]]):
            shown = exponential_fit(floats(given["policy_year"]), 1 / floats(given["given_trend"])).annual
            years.loc[rows.index, "annual_trend"], years.loc[rows.index, "is_fitted"] = np.nan_to_num(shown), False
    _doubt_missing_factors(context, in_period(context, years.query("losses_from == 'triangles'")))
    return years.assign(trend=years["trend"] * years["given_trend"])


def _fitted(context: Context, years: pd.DataFrame) -> float:
    """The classes' own fit allows for their mix, which a triangle cannot show."""
    if (years["losses_from"] == "classes").all():
        return float(join.among(context["book_years"], years, keys.PART)["annual_trend"].iloc[0])
    rows = in_period(context, years).dropna(subset="projected_premium")
    losses = rows[["latest", "to_ultimate", "benefit_level", "other_factor"]].prod(axis=1)
    return exponential_fit(floats(rows["policy_year"]), floats(losses / rows["projected_premium"])).annual


def _refuse_trend_of_other_parts(context: Context, years: pd.DataFrame) -> None:
    """A trend for the classes' narrower parts cannot be weighed for a triangle, and must not become 0 there."""
    trend = context.settings.trend
    for name, named in (("trend.annual", trend.annual), ("trend.historical", trend.historical)):
        given = set(named) if isinstance(named, dict) else set()
        for part in years["part"].unique():
            if not given & set(holders(part)) and any(part in holders(one) for one in given):
                raise InputError(f'[{name}] names pieces of the triangles\' part "{part}". Give that part a trend too.')


def _doubt_missing_factors(context: Context, years: pd.DataFrame) -> None:
    factors = context["rate_level_factors"]
    parts = pd.concat([years[keys.PART_YEAR], years[keys.YEAR].drop_duplicates().assign(part=PAYROLL)])
    roles = factors.loc[factors["role"] != "development", [*keys.PART, "role"]].drop_duplicates()
    wanted = parts.merge(roles, on=keys.PART, validate="m:m")
    missing = join.without(wanted, factors, list(wanted.columns))
    context.report(findings.missing_factor(missing))
