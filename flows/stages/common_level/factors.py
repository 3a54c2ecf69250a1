"""Each year's factors, for the classes and the indication alike: those of the input, development, and trend."""

from functools import partial

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.development.trend import exponential_fit, fitted_trend
from ratewright.book.parts import holders, nearest_parts
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.claims.origins import ORIGINS, ULTIMATE, is_called, was_read_with
from ratewright.flows.stages.common_level.changes import refuse_stray_benefits, repeated_changes, with_benefit_levels
from ratewright.flows.stages.common_level.input_factors import ROLES, with_given
from ratewright.flows.stages.common_level.trend import LEVEL_SETTINGS, with_loss_trend, with_wages
from ratewright.flows.stages.development.bases import BASES, TRIANGLES, in_period, its, of_state, rated
from ratewright.flows.stages.development.classes import CLASS_DEVELOPMENT
from ratewright.flows.stages.development.factors import DIAGONAL
from ratewright.flows.stages.experience.exposure_bases import without_wages
from ratewright.flows.stages.plan import PLAN
from ratewright.flows.stages.review.factors import doubtful_factors
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import YearFactors
from ratewright.schemas.inputs.exposure_bases import COUNTED

# A row for each part and year up to `through`, of the classes or of the triangles: before the trend, and with it.
LEVELS: Value[pd.DataFrame] = Value("levels")
TRENDED: Value[pd.DataFrame] = Value("trended")
# Where triangles and premium give the indication: each part's and year's levelled `losses`, and `projected_premium`.
ON_PREMIUM: Value[pd.DataFrame] = Value("on_premium", pd.DataFrame(columns=["state"]))
_GIVEN = [f"given_{role}" for role in ROLES]
_MATERIAL = 1.02


@stage(
    LEVELS,
    reads=[
        *("class_years", "experience_sources", "claim_basis", "rate_level_factors", "input.changes"),
        *("factor_roles", CLASS_DEVELOPMENT, DIAGONAL, BASES, PLAN, ORIGINS),
    ],
    settings=[*LEVEL_SETTINGS, "development.at_ultimate"],
)
def common_levels(context: Context) -> pd.DataFrame:
    years = _with_every_factor(context, with_given(context, _years(context)))
    years = join.left(years, context[CLASS_DEVELOPMENT], keys.PART_YEAR).fillna({"development": 1.0})
    _ask_of_undeveloped(context, years)
    is_replaced = years["given_development"].notna() & (years["development"] != 1)
    context.report(findings.development_replaced(years[is_replaced & years["in_period"] & ~years["on_triangles"]]))
    is_between = years["is_between"].eq(True) & years["in_period"] & ~is_replaced
    context.report(findings.year_interpolated(years.loc[is_between, keys.YEAR]))
    years = years.assign(
        development=years["development"].mask(is_replaced, 1.0),
        has_trend=years["given_trend"].notna(),
        other_factor=years[["given_wage_level", "given_other"]].prod(axis=1),
        count_factor=years["count_factor"].fillna(1),
    )
    refuse_stray_benefits(context, years)
    context.report(repeated_changes(context))
    years = with_benefit_levels(context, years)
    years["loaded_factor"] = years[[*_GIVEN, "benefit_level"]].prod(axis=1)
    years["all_benefits"] = years[["benefit_level", "given_benefit_level", "given_new_law"]].prod(axis=1)
    years = with_wages(context, years)
    factors = ["count_factor", "wage_factor", "wage_level", "payroll_trend"]
    return years.assign(payroll_factor=years[factors].prod(axis=1))


def _ask_of_undeveloped(context: Context, years: pd.DataFrame) -> None:
    """Experience that nothing develops, where there are signs that something should."""
    sources = context["experience_sources"]
    summed = join.among(years[years["in_period"]], sources[sources["source"] == "experience"], keys.YEAR)
    is_bare = ((summed["development"] == 1) & summed["given_development"].isna()).groupby(summed["state"]).all()
    for state in is_bare.index[is_bare & (not context.settings.development.at_ultimate)]:
        where = pd.DataFrame({"state": [state]})
        if was_read_with(context, findings.paid_losses, "experience", state):
            context.report(findings.paid_undeveloped(where))
        elif summed["given_development"].mean() > _MATERIAL and not is_called(context, ULTIMATE, state):
            context.report(findings.state_undeveloped(where))


def _years(context: Context) -> pd.DataFrame:
    plan, sources = context[PLAN], context["experience_sources"]
    sources = sources[(sources["source"] != "nothing") & (sources["policy_year"] <= plan.through)]
    years = context["class_years"][keys.PART].drop_duplicates().merge(sources, on=keys.STATE, validate="m:m")
    by_accident = context["claim_basis"].query("year_basis == 'accident'")["state"]
    years = years[keys.PART_YEAR].assign(
        in_period=years["policy_year"] >= plan.first_year,
        is_by_accident=(years["source"] == "claims") & years["state"].isin(by_accident),
        of_classes=True,
    )
    if (context[BASES]["losses_from"] == TRIANGLES).any():
        cells = rated(context, context[DIAGONAL]).astype({"policy_year": "int64"})
        cells = cells.loc[its(context, cells, "losses_from") == TRIANGLES, keys.PART_YEAR]
        cells = cells.assign(in_period=cells.index.isin(in_period(context, cells).index), is_by_accident=False)
        both = pd.concat([years, cells.assign(of_classes=False)])
        years = both.groupby(keys.PART_YEAR, as_index=False).max()
    on_triangles = its(context, years, "losses_from") == TRIANGLES
    through = np.maximum(its(context, years, "through"), its(context, years, "has_classes") * plan.through)
    return years.assign(
        on_triangles=on_triangles,
        is_by_accident=(its(context, years, "year_basis") == "accident") | (years["is_by_accident"] & ~on_triangles),
        through=np.where(on_triangles, through, plan.through),
    )


def _with_every_factor(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """A year before the period is of no use if it lacks an input factor that others have."""
    if context["rate_level_factors"].empty:
        return years
    is_given = years[[*_GIVEN[1:], "wage_factor", "count_factor"]].notna()
    lacks = (is_given.groupby([years[name] for name in keys.PART]).transform("any") & ~is_given).any(axis=1)
    context.report(
        findings.missing_factor(years.loc[lacks & years["in_period"] & ~years["of_classes"], keys.PART_YEAR])
    )
    return years[years["in_period"] | ~lacks.groupby([years[name] for name in keys.YEAR]).transform("any")]


@stage(
    *(YearFactors, TRENDED),
    reads=[LEVELS, ON_PREMIUM, "class_years", PART_FACTORS, "factor_roles", "experience_sources", PLAN],
    settings=[*LEVEL_SETTINGS, "development.tail"],
)
def year_factors(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    _refuse_trend_of_other_parts(context, context[LEVELS])
    trended = with_loss_trend(context, context[LEVELS], partial(_fitted, context))
    years = join.among(trended, _rated_years(context), keys.PART_YEAR)
    if len(years):
        context.report(*doubtful_factors(context, years), *without_wages(context, years))
    return years, trended


def _rated_years(context: Context) -> pd.DataFrame:
    years = context["class_years"]
    return years[years["policy_year"].between(context[PLAN].first_year, context[PLAN].through)]


def _fitted(context: Context, years: pd.DataFrame) -> float:
    """Of one state and part. The classes' own fit allows for their mix, which a triangle cannot show."""
    if len(rows := of_state(context, ON_PREMIUM, years["state"].iloc[0])):
        rows = rows[rows["part"].isin(nearest_parts(years["part"].iloc[0], rows["part"].unique()))]
        ratios = (rows["losses"] / rows["projected_premium"]).groupby(rows["policy_year"]).sum()
        return exponential_fit(floats(ratios.index), floats(ratios)).annual
    if (rows := join.inner(_rated_years(context), years, keys.PART_YEAR)).empty:
        return 0.0  # the part is only a triangle's, which nothing but an indication uses
    return fitted_trend(
        floats(
            rows["payroll"] * rows["payroll_factor"].mask(rows["exposure_base"].isin(COUNTED), rows["count_factor"])
        ),
        floats((rows["losses"] - rows["excess_losses"].fillna(0)) * rows["loaded_factor"] * rows["development"]),
        labels(rows, ("class_code",)),
        floats(rows["policy_year"]),
    )


def _refuse_trend_of_other_parts(context: Context, years: pd.DataFrame) -> None:
    """A trend for narrower parts cannot be weighed for a wider one, and must not become 0 there."""
    trend = context.settings.trend
    for name, named in (("trend.annual", trend.annual), ("trend.historical", trend.historical)):
        given = set(named) if isinstance(named, dict) else set()
        for part, rows in years.groupby("part") if given else ():
            if not given & set(holders(str(part))) and any(part in holders(one) for one in given):
                whose = "classes" if rows["of_classes"].all() else "triangles"
                raise InputError(f'[{name}] names pieces of the {whose}\' part "{part}". Give that part a trend too.')
