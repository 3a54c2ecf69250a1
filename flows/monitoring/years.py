"""The later years: how old each is, and what share of its losses should be known by now."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.chance.monitoring import share_at
from ratewright.book.factor_roles import DEVELOPMENT
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.monitoring.filed import LAST_YEAR, PATTERN, ages_of
from ratewright.flows.monitoring.levels import loaded, with_levels, years_named
from ratewright.flows.monitoring.payroll import payroll_shares
from ratewright.flows.stages.claims.book import EXPERIENCE, PART_FACTORS
from ratewright.flows.stages.claims.origins import ORIGINS, ULTIMATE, is_called, origins_of_year
from ratewright.flows.stages.common_level.trend import LEVEL_SETTINGS
from ratewright.flows.stages.plan import PLAN, Plan
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import LOSS_BASES

# For each later year and filed part: its `age`, the `share` that is known by then with its `error`, and the factors
# that would take its losses, its payroll and its hours or persons to the level of the filed rates. `development` is
# what its claims have yet to take, and it `is_given` if input factors measure it.
LATER: Value[pd.DataFrame] = Value("later_years")
_UNDEVELOPED, _SAME_AMOUNT = 0.02, 0.02
_IF_ULTIMATE = (
    "If they are at their ultimate already, answer with --at-ultimate, or for a scheduled firing with "
    "development.at_ultimate = true in the file of --config. That holds for every later year of every state."
)


def _after_period(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    last = context[LAST_YEAR].groupby("state")["policy_year"].max()
    return rows[rows["policy_year"] > rows["state"].map(last).astype(float)]


@stage(PLAN, reads=[EXPERIENCE, LAST_YEAR, "filed_costs"])
def plan(context: Context) -> Plan:
    years = _after_period(context, context[EXPERIENCE].query("payroll > 0"))
    if years.empty:
        raise InputError(
            f"Run {context['filed_costs']['filed_run'].iloc[0]} rests on the years to "
            f"{context[LAST_YEAR]['policy_year'].max()}, and no later year of its states has both payroll and "
            "losses. Load them, or name an earlier run."
        )
    return Plan(sorted(years["state"].unique()), int(years["policy_year"].min()), int(years["policy_year"].max()))


@stage(
    LATER,
    reads=[
        *("experience_sources", "class_years", "loss_triangles", "loss_run_triangles", "factor_roles", "filed_changes"),
        *("stored_rate_level_factors", "stored_factor_roles", "stored_year_factors", "stored_expected_excess"),
        *("outdated_factors", PART_FACTORS, EXPERIENCE, ORIGINS, LAST_YEAR, PATTERN, PLAN),
    ],
    settings=["development.first_age", "development.at_ultimate", "experience.latest_payroll", *LEVEL_SETTINGS],
    per=PLAN,
)
def later_years(context: Context) -> pd.DataFrame:
    youngest = dict.fromkeys(context[PLAN].states, context.settings.development.first_age or np.nan)
    ages = _after_period(context, ages_of(context["experience_sources"], _matching_cells(context), youngest))
    last = context[LAST_YEAR].rename(columns={"policy_year": "last_year"})
    years = ages.merge(last.fillna({"is_by_accident": False, "has_ages": False}), on=keys.STATE, validate="m:m")
    _refuse_unlimited(context, years)
    years[["share", "error"]] = floats([*_shares(context, years)]).reshape(-1, 2)
    developing = context[PATTERN].loc[lambda points: (points["share"] - 1).abs() > _UNDEVELOPED, "state"]
    years["is_developed"] = years["state"].isin(developing)

    stated = _stated_factors(context, years)
    is_ultimate = _is_ultimate(context, years, stated)
    stated = stated.mask(is_ultimate, 1)
    by_pattern = stated.isna()
    is_to_date = context.settings.experience.latest_payroll not in (None, "whole")
    _refuse_without_pattern(context, years[by_pattern])
    _refuse_undated(context, years[by_pattern | (~is_ultimate & is_to_date)])
    context.report(
        findings.pattern_between(join.without(years[by_pattern], context[PATTERN], [*keys.PART, "age"])[keys.YEAR])
    )
    youngest_share = years["state"].map(context[PATTERN].groupby("state")["share"].min()).astype(float)
    years["development"] = stated.fillna(1 / years["share"].clip(lower=youngest_share))
    years["is_given"] = stated.notna() | (years["given_development"] != 1)
    # Losses at their ultimate go with their payroll, whatever its months.
    share = (1 / stated).fillna(years["share"]) / payroll_shares(context, years[~is_ultimate]).reindex(years.index)
    years["share"], years["error"] = share.mask(is_ultimate, 1), years["error"].mask(is_ultimate, 0)
    return with_levels(context, years)


def _stated_factors(context: Context, years: pd.DataFrame) -> "pd.Series[float]":
    """An input factor for a later year is the user's own word on how far that year had come."""
    given = join.among(loaded(context, DEVELOPMENT), years, keys.YEAR)
    if len(outdated := join.among(given, context["outdated_factors"], [*keys.YEAR, "kind"])):
        raise InputError(
            f"The losses of {years_named(outdated)} have been loaded again since their factor to ultimate was, so "
            "it may be for a younger age. What is it now? Load it with `ratewright load factors FILE`, even if it is "
            "the same."
        )
    products = given.groupby(keys.PART_YEAR, as_index=False)[["factor"]].prod()
    return join.left(years, products, keys.PART_YEAR)["factor"]


def _matching_cells(context: Context) -> pd.DataFrame:
    """A triangle dates a year's losses only by a cell that has their amount, as it may be of another valuation."""
    cells = context["loss_triangles"].loc[lambda rows: rows["basis"].isin(LOSS_BASES)]
    cells = cells.groupby([*keys.YEAR, "basis", "age"], as_index=False)[["amount"]].sum()
    losses = context["class_years"].groupby(keys.YEAR, as_index=False)[["losses"]].sum()
    cells = join.inner(cells, losses, keys.YEAR)
    cells["gap"] = (cells["amount"] - cells["losses"]).abs()
    cells = cells[cells["gap"] <= _SAME_AMOUNT * cells["losses"].abs()]
    return cells.sort_values(["gap", "age"], ascending=[True, False]).drop_duplicates(keys.YEAR)


def _is_ultimate(context: Context, years: pd.DataFrame, stated: "pd.Series[float]") -> "pd.Series[bool]":
    """Only the user or a header can say so. That the filed years were at their ultimate says nothing of a young one."""
    called = [is_called(context, ULTIMATE, *place) for place in years[keys.YEAR].to_numpy()]
    is_headed = (years["source"] == "experience") & pd.Series(called, years.index, bool)
    is_ultimate = is_headed | bool(context.settings.development.at_ultimate)
    if len(factored := years[is_ultimate & ((stated - 1).abs() > _UNDEVELOPED)]):
        raise InputError(
            f"The losses of {years_named(factored)} have an input factor to ultimate, but their header or "
            "--at-ultimate says that they are there already. Which is right? Load a factor of 1 if they are, and "
            "otherwise rename the header or leave out --at-ultimate."
        )
    # The answer is for all states, and may have been meant for one whose losses the filed run did not develop.
    is_placed = (years["is_known"] & years["has_ages"].astype(bool)) | (not years["is_developed"].all())
    is_young = is_placed & years["is_developed"] & ((years["share"] - 1).abs() > _UNDEVELOPED) & stated.isna()
    if len(young := years[is_ultimate & ~is_headed & is_young]):
        raise InputError(
            f"By their age and the filed pattern, the losses of {years_named(young)} have yet to develop, but "
            "--at-ultimate says that they are at their ultimate. If it is meant for another state, add --state. If "
            "these are at their ultimate too, load a factor of 1 for them with `ratewright load factors FILE`."
        )
    return is_ultimate


def _refuse_unlimited(context: Context, years: pd.DataFrame) -> None:
    if len(summed := join.among(years[years["source"] == "experience"], context["stored_expected_excess"], keys.STATE)):
        raise InputError(
            f"The filed run limited each claim, but the losses of {years_named(summed)} are from `experience`, which "
            "has no claims to limit. Load their `claims` and `exposure` in its place."
        )


def _refuse_without_pattern(context: Context, years: pd.DataFrame) -> None:
    """A run that did not develop its claims speaks only for claims that are as old as those. If all of them have
    one age, it may be only that of a listing which names no report."""
    ages = context[PATTERN].groupby("state")["age"]
    youngest = years["state"].map(ages.min().where(ages.nunique() > 1)).astype(float)
    is_alike = (years["source"] == "claims") & (years["filed_source"] == "claims") & (years["age"] >= youngest)
    lacking = years[~years["has_ages"].astype(bool) | ~(years["is_developed"] | is_alike)]
    if len(lacking):
        why, other = "it did not develop its own", ""
        if lacking["is_developed"].iloc[0]:
            why = "its factors name no ages"
            other = " Or make the run again with development.first_age, the age of its latest year."
        raise InputError(
            f"The filed run has no pattern by which to develop the losses of {years_named(lacking)}, as {why}. What is "
            f"their factor to ultimate? Load it with `ratewright load factors FILE`, as the kind `development`."
            f"{other} {_IF_ULTIMATE}"
        )


def _refuse_undated(context: Context, years: pd.DataFrame) -> None:
    for state, rows in years[years["is_counted"]].groupby("state"):
        files = [origins_of_year(context, "experience", state, year)[-1:] for year in rows["policy_year"].unique()]
        if any(one != files[0] for one in files):
            raise InputError(
                f"The losses of {years_named(rows)} came from different files, which may have been valued on different "
                "days. Load them from one file, as they stood on one day, or load each year's factor to ultimate."
            )
    if len(undated := years[~years["is_known"]]):
        youngest = join.among(context[PATTERN], undated, keys.STATE)["age"].min()
        raise InputError(
            f"Nothing says when the losses of {years_named(undated)} were valued, and a young year has only a part "
            "of them. How many months old is the latest year? If it was valued in the same month of the year as the "
            f"filed run's youngest, answer with --age {youngest}, and otherwise add or take off the months between. A "
            f"loss run, or a triangle that has these amounts, would answer too. {_IF_ULTIMATE}"
        )


def _shares(context: Context, years: pd.DataFrame) -> Iterator[tuple[float, float]]:
    """Between the pattern's ages, the book's earlier years show the way, if they were valued at both."""
    patterns = dict(list(context[PATTERN].groupby(keys.PART)))
    history = context["loss_run_triangles"].dropna(subset="valuation_date")
    for row in years.to_dict("records"):
        points, age = patterns[row["state"], row["part"]], row["age"]
        ages, shares = floats(points["age"]), floats(points["share"])
        share, error = share_at(age, ages, shares, "accident" if row["is_by_accident"] else "policy")
        own = history[(history["state"] == row["state"]) & (history["policy_year"] < row["policy_year"])]
        at = min(int(np.searchsorted(ages, age)), len(ages) - 1)
        both = own.pivot(index="policy_year", columns="development", values="incurred").reindex(columns=[age, ages[at]])
        if error and len(both := both[(both > 0).all(axis=1)]) > 1:
            earlier, later = floats(both).T
            share, error = (
                shares[at] * earlier.sum() / later.sum(),
                np.log(earlier / later).std(ddof=1) / len(both) ** 0.5,
            )
        yield share, float(np.hypot(error, np.interp(age, ages, floats(points["error"]))))
