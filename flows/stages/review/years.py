"""Is each year's loss level what the others would lead one to expect?"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd
import scipy

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.credibility.national import marginal_total_levels
from ratewright.actuarial.development.trend import exponential_fit
from ratewright.actuarial.indication.change import has_clear_trend
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims import unmatched
from ratewright.flows.stages.claims.origins import ORIGINS, REPORTED, is_called
from ratewright.flows.stages.common_level.factors import LEVELS
from ratewright.flows.stages.development.bases import BASES, CLASSES, of_state, rated
from ratewright.flows.stages.development.doubts import as_age_to_age
from ratewright.flows.stages.development.factors import DIAGONAL
from ratewright.flows.stages.plan import INDICATED, PLAN
from ratewright.schemas import join, keys

# A difference is more than chance if it is this many standard errors. A run asks of many states and parts.
STANDARD_ERRORS = 3.5
_UNDEVELOPED, _ODD, _IN_MOST_CLASSES, _OTHER_MONTHS = 0.9, 1.5, 4 / 3, 1.12
_MATERIAL, _UNLIKELY = 0.02, 0.2
# Losses that nothing develops are likelier to fall short, and so are asked about at fewer standard errors.
_IF_UNDEVELOPED, _IF_CALLED_REPORTED = 2.5, 1.0


def whole_years(rows: pd.DataFrame, *key: str) -> pd.DataFrame:
    """Payroll and losses by state, `key` and policy year, all parts together. `rows` has one row per part, or more."""
    by = ["state", *key, "policy_year"]
    parts = rows.groupby([*by, "part"], as_index=False)[["payroll", "losses"]].sum()
    return parts.groupby(by, as_index=False).agg({"payroll": "max", "losses": "sum"})


def chance_by_state(context: Context) -> "pd.Series[float]":
    """The variance of all parts' losses per unit of expected losses. Parts share their claims, so their standard
    deviations are added. Chance that could not be measured counts as none."""
    parts = context["levelled_experience"].groupby(keys.PART, as_index=False)[["losses"]].sum()
    parts = join.inner(parts, context["chance_variances"], keys.PART)
    errors = np.sqrt(parts["chance_variance"].fillna(0) * parts["losses"].clip(lower=0)).groupby(parts["state"]).sum()
    variances: pd.Series[float] = (errors**2 / parts.groupby("state")["losses"].sum()).fillna(0).clip(lower=0)
    return variances


def is_level_open(context: Context) -> bool:
    """Where a change is selected, no answer on the level would move the rates, and a warning is enough."""
    return context.settings.rates.change in (None, "indicated")


def unstated_trend(
    context: Context, where: pd.DataFrame, levels: "pd.Series[float]", error: float
) -> list[findings.Finding]:
    """`levels` are by year, and `error` is the relative standard error that chance gives their mean."""
    settings, years = context.settings.trend, floats(levels.index)
    if settings.annual is not None or settings.historical is not None or len(years) < 3:
        return []
    fit = exponential_fit(years, floats(levels))
    matters = abs(fit.annual) * (years.max() + 2 - years.mean()) > _MATERIAL
    return [findings.level_trends(where, annual=fit.annual)] if matters and has_clear_trend(fit, years, error) else []


@stage(reads=["class_years", PLAN])
def bare_years(context: Context) -> None:
    """Among the years that are rated or tested on."""
    plan, bare = context[PLAN], unmatched.bare_years(whole_years(context["class_years"], "class_code"))
    is_rated = bare["policy_year"].between(plan.first_year, plan.through)
    context.report(findings.year_without_losses(bare[is_rated & (bare["chance"] < _UNLIKELY)]))
    context.report(findings.year_without_losses(bare[~is_rated & (bare["chance"] < _UNLIKELY)]).as_warning())
    context.report(findings.year_without_losses(bare[bare["chance"] >= _UNLIKELY]).as_note())


@stage(
    reads=[
        *("levelled_experience", "chance_variances", "development_factors"),
        *(LEVELS, DIAGONAL, BASES, PLAN, INDICATED, ORIGINS),
    ],
    settings=["rates.change", "development.at_ultimate", "trend.annual", "trend.historical"],
)
def levels_by_year(context: Context) -> None:
    """Where triangles give the level, the classes' own moves only their relativities."""
    exposed, chance = context["levelled_experience"].query("payroll > 0"), chance_by_state(context)
    of_classes = set(context[BASES]["state"][context[BASES]["losses_from"] == CLASSES])
    for state, rows in exposed[exposed["state"].isin(context[PLAN].states)].groupby("state"):
        cells = _fitted(whole_years(rows, "class_code"))
        found = [*_undeveloped(context, rows, cells, chance[state])] or [*_odd_years(cells, chance[state])]
        found = found or [*_other_months(cells, chance[state]), *_developed_twice(context, cells, chance[state])]
        if state not in (context[INDICATED] or ()) and not of_state(context, LEVELS, state)["has_trend"].any():
            error = (chance[state] / max(cells["losses"].sum(), 1e-9)) ** 0.5 or np.nan
            found += unstated_trend(
                context, rows[["state"]].head(1), cells.groupby("policy_year")["level"].max(), error
            )
        is_open = state in of_classes and not isinstance(context.settings.rates.change, float)
        context.report(*(one.asked_if(is_open) for one in found))


def _fitted(rows: pd.DataFrame) -> pd.DataFrame:
    """With the `level` of each row's year. It is fitted beside class effects, so that their mix does not count."""
    years, classes = labels(rows, ("policy_year",)), labels(rows, ("class_code",))
    level, _ = marginal_total_levels(floats(rows["payroll"]), floats(rows["losses"]).clip(0), classes, years)
    return rows.assign(level=level[years], losses=rows["losses"].clip(lower=0))


def _against_others(cells: pd.DataFrame, variance: float, errors: float = STANDARD_ERRORS) -> pd.DataFrame:
    """The years that have losses, each with how many `times` the median level of the others it has, the `money` that
    lies between the two, and whether that `is_beyond_chance`."""
    years = cells.groupby(keys.YEAR, as_index=False).agg({"losses": "sum", "level": "max"}).query("level > 0")
    if len(years) < 2:
        return years.assign(times=1.0, money=0.0, is_beyond_chance=False)
    times = years["level"] / [years["level"].drop(at).median() for at in years.index]
    due = years["losses"] / times
    # The median of n years has about pi / 2n of one year's variance.
    error = np.sqrt(variance * due * (1 + np.pi / 2 / (len(years) - 1)))
    money = due - years["losses"]
    return years.assign(times=times, money=money, is_beyond_chance=money.abs() > errors * error)


def _undeveloped(
    context: Context, rows: pd.DataFrame, whole: pd.DataFrame, variance: float
) -> Iterator[findings.Finding]:
    """The latest year is the lowest, and is below the others by a margin and by more than chance: in the `whole` of a
    state's losses, or else in some part."""
    state, latest = rows["state"].iloc[0], rows["policy_year"].max()
    levels = of_state(context, LEVELS, state).loc[lambda years: years["policy_year"] == latest]
    errors = STANDARD_ERRORS
    if (levels["development"] == 1).all() and levels["given_development"].isna().all():
        errors = _IF_CALLED_REPORTED if is_called(context, REPORTED, state) else _IF_UNDEVELOPED
    chance = context["chance_variances"].set_index(keys.PART)["chance_variance"].fillna(0)
    parts = (
        _against_others(_fitted(own), chance.get((state, part), 0)).assign(part=str(part))
        for part, own in rows.groupby("part")
    )
    for years in chain([_against_others(whole, variance, errors)], parts):
        last = years[(years["policy_year"] == latest) & (years["level"] == years["level"].min())]
        if (last["is_beyond_chance"] & (last["times"] < _UNDEVELOPED)).any() and _is_below_swings(years, errors):
            shares = ", ".join(f"{share:.0%}" for share in years["level"] / years["level"].max())
            money = years["money"].clip(lower=0).sum()
            told = findings.undeveloped_level(last.assign(money=money, shares=shares), earlier=latest - 1)
            yield told.asked_if(
                money > _MATERIAL * rows["losses"].sum() and not context.settings.development.at_ultimate
            )
            return


def _is_below_swings(years: pd.DataFrame, errors: float) -> bool:
    """Whether the latest year is lower than the earlier years' own ups and downs would explain. Development only makes
    each year lower than the last, so their swings are measured about the nearest falling line."""
    earlier = np.log(floats(years["level"])[:-1])
    swings = earlier - scipy.optimize.isotonic_regression(earlier, increasing=False).x
    variance = swings @ swings / max(len(swings) - 1, 1) * (1 + np.pi / 2 / len(swings))
    return bool(-np.log(years["times"].iloc[-1]) > min(errors, _IF_UNDEVELOPED) * variance**0.5)


def _other_months(cells: pd.DataFrame, variance: float) -> Iterator[findings.Finding]:
    """A year's payroll is off the steady line of the others', and its losses have stayed where they were."""
    years = _against_others(cells, variance, _IF_UNDEVELOPED)
    payroll = np.log(floats(years["policy_year"].map(cells.groupby("policy_year")["payroll"].sum())))
    when = floats(years["policy_year"])
    for at in range(len(years) if len(years) > 3 else 0):
        line = np.polynomial.Polynomial.fit(np.delete(when, at), np.delete(payroll, at), 1)
        off, row = payroll - line(when), years.iloc[[at]]
        is_off = abs(off[at]) > max(np.log(_OTHER_MONTHS), 4 * np.abs(np.delete(off, at)).max())
        matters = row["is_beyond_chance"].item() and abs(row["money"].item()) > _MATERIAL * years["losses"].sum()
        if is_off and matters and 0.6 < -np.log(row["times"].item()) / off[at] < 1.6:
            yield findings.other_months(row.assign(months=12 * np.exp(off[at])))


def _developed_twice(context: Context, cells: pd.DataFrame, variance: float) -> Iterator[findings.Finding]:
    """With no development observed, only the years' levels can show that the selected factors are to ultimate."""
    factors = of_state(context, "development_factors", cells["state"].iloc[0])
    if factors["years"].any() or not (factors["basis"] == "selected").any():
        return
    latest = join.inner(rated(context, context[DIAGONAL]), factors, [*keys.PART, "report"], "age_to_age")
    amounts = latest[["age_to_age", "to_ultimate"]].mul(latest["latest"], axis="index").groupby(latest["policy_year"])
    years = cells.groupby("policy_year").agg({"losses": "sum", "level": "max"}).join(amounts.sum()).query("level > 0")
    once = (years["age_to_age"] / years["to_ultimate"]).fillna(1)
    as_typed, otherwise = (
        np.cov(np.log(levels), aweights=years["losses"], ddof=0) * years["losses"].sum()
        for levels in (years["level"], years["level"] * once)
    )
    if otherwise < as_typed / 4 and as_typed - otherwise > _IF_UNDEVELOPED**2 * variance:
        money = (years["losses"] * (1 - once)).sum()
        yield from as_age_to_age(factors[factors["basis"] == "selected"], money / years["losses"].sum())


def _odd_years(cells: pd.DataFrame, variance: float) -> Iterator[findings.Finding]:
    """One large claim lifts one class, but payroll or losses for other months than the rest move most of them."""
    years = _against_others(cells, variance)
    is_latest_low = (years["policy_year"] == cells["policy_year"].max()) & (years["times"] < 1)
    odd = years[years["is_beyond_chance"] & ~years["times"].between(1 / _ODD, _ODD) & ~is_latest_low]
    for at, year in odd["policy_year"].items() if len(years) > 2 else ():
        own = cells[cells["policy_year"] == year]
        others = cells.drop(own.index).groupby("class_code")[["losses", "payroll"]].sum()
        due = own["payroll"] * own["class_code"].map(others["losses"] / others["payroll"]).fillna(0)
        is_high = odd["times"][at] > 1
        moved = own["losses"] > _IN_MOST_CLASSES * due if is_high else own["losses"] < due / _IN_MOST_CLASSES
        if (moved & (due > 0)).sum() > 1 and due[moved].sum() > 2 / 3 * due.sum():
            yield findings.odd_year(odd.loc[[at]])
