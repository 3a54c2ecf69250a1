"""Losses and wages, carried to the same date, for the class rates and the indication alike.

The years come as rows with `state`, `part`, `policy_year`, `is_by_accident`, `in_period` and their state's `through`.
`has_trend` is whether an input factor trends the losses. `wage_factor` is the input factor for the wage level of
payroll, or NaN.
"""

from collections.abc import Callable
from typing import cast

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.trend import exponential_fit
from ratewright.book.parts import of_part
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.common_level.changes import WAGE, changes_of, effective_year, levels
from ratewright.settings.losses import YEAR_START

# The settings that this module and `changes` use.
LEVEL_SETTINGS = ("trend", "rate_level.term", "rate_level.later_changes", *YEAR_START)
FITTED = "fitted"
_USUAL_TREND = 0.15
_NOTICEABLE, _MATERIAL = 0.01, 0.02


def middles_and_spans(context: Context, years: pd.DataFrame) -> tuple[Floats, Floats]:
    """The average accident date of each year, and the years from there to that of a year of new policies. Dates are
    counted in the book's own years."""
    effective, half_term = effective_year(context) or years["through"] + 2, context.settings.rate_level.term / YEAR / 2
    middle = years["policy_year"] + 0.5 + half_term * ~years["is_by_accident"]
    return floats(middle), floats(effective - years["policy_year"] + half_term * years["is_by_accident"])


def _refuse_or_doubt_date(context: Context, trended: pd.DataFrame, spans: Floats) -> None:
    settings = context.settings
    if (np.abs(spans) > 100).any():
        raise InputError("trend.effective_date is over 100 years from a policy year. Correct it, or leave it out.")
    given = settings.trend.effective_date
    for through, rows in trended.groupby("through"):
        end = int(str(through)) + 1
        if not given:
            context.report(findings.effective_date(rows[["state"]], year=end + 1))
        elif (effective_year(context) or end) < end:
            context.report(findings.early_effective_date(rows[["state"]], date=given))


def with_loss_trend(context: Context, years: pd.DataFrame, fit: Callable[[pd.DataFrame], float]) -> pd.DataFrame:
    """With `annual_trend`, `trend_years`, `trend` and whether that `is_fitted`. `fit` gives the trend of one state's
    and part's rows."""
    settings, years = context.settings.trend, years.reset_index(drop=True)
    annual, historical, spans = np.zeros(len(years)), np.zeros(len(years)), middles_and_spans(context, years)[1]
    is_fitted = np.zeros(len(years), bool)
    for (state, part), rows in years.groupby(["state", "part"]):
        chosen = cast("float | str", of_part(settings.annual, str(part), 0.0))
        past: float | None = of_part(settings.historical, str(part), None)
        where = pd.DataFrame({"state": [state], "part": [part]})
        if (chosen or past) and rows["has_trend"][rows["in_period"]].any():
            context.report(findings.trend_replaced(where))
        else:
            annual[rows.index] = rate = _doubted(context, fit(rows), where) if chosen == FITTED else float(chosen)
            historical[rows.index] = rate if past is None else past
            is_fitted[rows.index] = chosen == FITTED
    is_trended = (annual != 0) | (historical != 0)
    is_dated = (is_trended | (years["annual_payroll_trend"] != 0).to_numpy()) & years["in_period"].to_numpy()
    _refuse_or_doubt_date(context, years[is_dated], spans[is_dated])
    spans = np.where(is_trended, spans, 0)
    to_latest = spans - floats(pd.Series(spans).groupby([years["state"], years["part"]]).transform("min"))
    trend = (1 + annual) ** np.minimum(spans, 100) * ((1 + historical) / (1 + annual)) ** np.minimum(to_latest, 100)
    return years.assign(annual_trend=annual, trend_years=spans, trend=trend, is_fitted=is_fitted)


def _doubted(context: Context, fitted: float, where: pd.DataFrame) -> float:
    if np.isnan(fitted):
        context.report(findings.trend_unknown(where))
        return 0.0
    if abs(fitted) > _USUAL_TREND:
        context.report(findings.trend_steep(where, trend=fitted))
    return fitted


def with_wages(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """With the `wage_level` of the input changes, and `annual_payroll_trend`, `payroll_trend_years` and
    `payroll_trend`. Wages are trended only over the time that no input factor or change has covered. `wage_growth`
    is their yearly growth, as stated or else as the levels show it."""
    settings, changes = context.settings, changes_of(context, WAGE)
    years = years.reset_index(drop=True).assign(
        wage_level=1.0, wage_growth=0.0, annual_payroll_trend=0.0, payroll_trend_years=0.0, payroll_trend=1.0
    )
    if changes.empty and years["wage_factor"].isna().all() and not settings.trend.payroll:
        return years
    middles, spans = middles_and_spans(context, years)
    for state, rows in years.groupby("state"):
        at, own = rows.index.to_numpy(), changes[changes["state"] == state]
        factors, latest = rows["wage_factor"].fillna(1), int(rows["policy_year"].argmax())
        left, ahead = spans[at], 1.0
        if factors.nunique() > 1 or (rows["wage_factor"].notna().any() and rows["policy_year"].nunique() == 1):
            # The factors set the years against the latest. Whatever they add to that one is part of the way ahead.
            left, ahead = np.full(len(at), spans[at].min()), float(factors.iloc[latest])
            context.report(findings.wages_replaced(own[["state"]]))
        elif len(own):
            # A change leads from the wages of the year before its date to those of the year after it.
            covered = np.minimum(middles[at] + left, own["at"].max() + 0.5) - np.maximum(
                middles[at], own["at"].min() - 0.5
            )
            left = left - np.maximum(covered, 0)
            years.loc[at, "wage_level"] = levels(context, WAGE, rows)
        growth = _growth(rows, factors * years.loc[at, "wage_level"])
        annual = _wage_trend(context, rows, growth, (1 + growth) ** left.min() / ahead, ahead)
        years.loc[at, "wage_growth"] = growth if annual is None else annual
        if annual is not None:
            years.loc[at, "annual_payroll_trend"], years.loc[at, "payroll_trend_years"] = annual, left
            years.loc[at, "payroll_trend"] = (1 + annual) ** np.clip(left, -100, 100) / ahead
        _ask_of_losses(context, years.loc[at])
    return years


def _growth(years: pd.DataFrame, factors: "pd.Series[float]") -> float:
    """The yearly growth that factors to one level make up for, in the period. They show none within one year."""
    years, factors = years[years["in_period"]], factors[years["in_period"]]
    if factors.nunique() < 2 or years["policy_year"].nunique() < 2:
        return 0.0
    return exponential_fit(floats(years["policy_year"]), 1 / floats(factors)).annual


def _ask_of_losses(context: Context, years: pd.DataFrame) -> None:
    """One state's payroll must not rise to later wages while its losses stay where they were."""
    settings, years = context.settings.trend, years[years["in_period"]]
    wages = years[["wage_factor", "wage_level", "payroll_trend"]].prod(axis=1)
    if settings.annual is None and settings.historical is None and not years["has_trend"].any():
        losses, rise = years["all_benefits"] * years["other_factor"], np.log(wages).mean()
        is_one_year = years["policy_year"].nunique() == 1
        kept_up = (
            np.log(losses).mean() > rise / 2 if is_one_year else _growth(years, losses) > _growth(years, wages) / 2
        )
        if abs(rise) > _MATERIAL and not kept_up:
            context.report(findings.wages_unmatched(years[["state"]].head(1), growth=years["wage_growth"].iloc[0]))


def _wage_trend(context: Context, years: pd.DataFrame, growth: float, shortfall: float, ahead: float) -> float | None:
    """Of one state, whose wage levels show this yearly `growth`, and at that rate end this factor short of the new
    policies' date."""
    settings, where = context.settings.trend, years[["state"]].head(1)
    chosen = years["part"].map(lambda part: of_part(settings.annual, str(part), 0.0))[~years["has_trend"]]
    if settings.payroll is not None or not growth or not chosen.astype(bool).any():
        return settings.payroll
    if (chosen == FITTED).any() and ahead <= 1:
        context.report(findings.payroll_trend_fitted(where, growth=growth))
        return growth
    if abs(shortfall - 1) > _NOTICEABLE:
        told = findings.payroll_not_trended(where, growth=growth, shortfall=shortfall)
        context.report(told if abs(shortfall - 1) > _MATERIAL else told.as_warning())
    return None
