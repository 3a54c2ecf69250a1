"""Each year's latest amounts with their factors to ultimate, and the factors that take losses to the new policies."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.mack import standard_errors
from ratewright.actuarial.development.trend import exponential_fit
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.common_level.factors import LEVELS, TRENDED
from ratewright.flows.stages.development.bases import BASES, CLASSES, PAYROLL, SAME_BOOK, in_period, its, rated
from ratewright.flows.stages.development.factors import DIAGONAL, given_development
from ratewright.flows.stages.development.triangles import LINE
from ratewright.flows.stages.indication.book import BOOK_TOTALS, excess_factors
from ratewright.flows.stages.plan import INDICATED
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.indication import LatestAmounts, LossLevels
from ratewright.schemas.inputs.indication import COUNT, EXPENSE, MEDICAL_ONLY

_COLUMNS = [*LINE, "policy_year", "age", "report", "latest", "to_ultimate"]


def relative_variances(factors: pd.DataFrame) -> pd.DataFrame:
    """The factors, with the two terms of Mack's formula."""
    return factors.assign(
        process=(factors["sigma"] / factors["age_to_age"]) ** 2 * factors["to_ultimate"],
        estimation=(factors["standard_error"] / factors["age_to_age"]) ** 2,
    )


@stage(
    LatestAmounts,
    reads=[
        *("loss_triangles", "triangle_factors", BOOK_TOTALS, "rate_level_factors", "experience_sources"),
        *(DIAGONAL, LEVELS, BASES),
    ],
)
def latest_amounts(context: Context) -> pd.DataFrame:
    rows = context[DIAGONAL][context[DIAGONAL]["state"].isin(context[INDICATED])]
    rows = _with_book(context, rows[_COLUMNS].astype({"policy_year": "int64"}))
    is_rated, of_triangles = rows["basis"] == its(context, rows, "basis"), its(context, rows, "losses_from") != CLASSES
    named = rows.assign(part=rows["part"].where(is_rated, rows["basis"]))
    given = join.left(named, given_development(context), keys.PART_YEAR, "factor")["factor"]
    if (rows[(rows["basis"] == EXPENSE) & given.notna()]["part"].nunique()) > 1:
        raise InputError("input.factors: one factor cannot develop the expense of several parts. Load it as a total.")
    context.report(findings.development_replaced(rows[given.notna() & of_triangles & (rows["to_ultimate"] != 1)]))
    rows = rows.assign(to_ultimate=given.fillna(rows["to_ultimate"]), report=rows["report"].mask(given.notna()))
    if len(used := in_period(context, rows[of_triangles & is_rated])):
        _refuse_missing_parts(context, used)
        _refuse_other_book(context, used[its(context, used, "premium_from") == PAYROLL])

    errors = np.full(len(rows), np.nan)
    by_line = dict(list(relative_variances(context["triangle_factors"]).groupby(LINE)))
    for line, years in rows.dropna(subset="report").groupby(LINE):
        ultimates, terms = floats(years["latest"] * years["to_ultimate"]), by_line[line]
        errors[years.index] = standard_errors(
            ultimates, floats(years["report"] - 1), floats(terms["process"]), floats(terms["estimation"])
        )
    return rows.assign(standard_error=errors)


def _with_book(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """Where no triangle is input, the classes are the latest diagonal, of whose years only those from claims have
    reports. Their counts serve unless a triangle has those of every year."""
    book = context[BOOK_TOTALS].assign(basis=lambda years: its(context, years, "basis"))
    own = book[its(context, book, "losses_from") == CLASSES].rename(columns={"limited_losses": "latest"})
    own = join.inner(own, context[LEVELS].rename(columns={"development": "to_ultimate"}), keys.PART_YEAR, "to_ultimate")
    listed = join.among(rows, context["experience_sources"].query("source == 'claims'"), keys.YEAR)
    losses = join.left(own, listed, [*LINE, "policy_year"], "age", "report")
    counts = claims_by_year(own, "claims").rename(columns={"claims": "latest"})
    lacking = join.without(own[keys.YEAR], rows.loc[rows["basis"] == COUNT, keys.YEAR], keys.YEAR)["state"]
    counts = counts[counts["state"].isin(lacking)].assign(basis=COUNT, part=TOTAL, to_ultimate=1.0)
    ours = pd.concat([losses, counts])
    both = pd.concat([ours[_COLUMNS], join.without(rows, ours, ["state", "basis"])], ignore_index=True)
    return both.astype({"report": "Int64"})


def claims_by_year(counts: pd.DataFrame, name: str) -> pd.DataFrame:
    """A claim counts in several parts, so a year has as many as its widest part, or as its other parts together.
    Medical-only claims are no part of those with indemnity, and are added to them."""
    counts = counts.dropna(subset=name)
    group = counts["part"].where(counts["part"].isin([TOTAL, "medical", "indemnity"]), "others")
    counts = pd.concat([counts.assign(group=group), counts[counts["part"] == MEDICAL_ONLY].assign(group="indemnity")])
    return counts.groupby([*keys.YEAR, "group"])[[name]].sum().groupby(keys.YEAR).max().reset_index()


def _refuse_missing_parts(context: Context, years: pd.DataFrame) -> None:
    for state, rows in years.groupby("state"):
        wide = rows.pivot(index="policy_year", columns="part", values="latest")
        for year, missing in wide[wide.isna().any(axis=1)].isna().iterrows():
            raise InputError(
                f"input.triangles: state {state} has no {listing(wide.columns[missing])} losses for {year}, but has "
                "that year's other parts. Add them, with 0 if there are none."
            )
        parts = set(wide.columns)
        is_half = parts == {"medical"} or parts <= {"indemnity", "serious", "non_serious"}
        # Payroll is priced at the current loss costs, whose own parts the review holds against these.
        is_half &= its(context, rows, "premium_from").iloc[0] != PAYROLL
        context.report(findings.part_missing(rows[["state"]].head(int(is_half)), parts=listing(sorted(parts))))


def _refuse_other_book(context: Context, years: pd.DataFrame) -> None:
    """Triangles that are set against the classes' payroll must have the classes' losses."""
    book = join.inner(join.among(context[BOOK_TOTALS], years, keys.YEAR), context[LEVELS], keys.PART_YEAR)
    classes = book[["losses", "development", "given_development"]].prod(axis=1).groupby(book["state"]).sum()
    years = join.among(years, book, keys.YEAR)
    times = (years["latest"] * years["to_ultimate"]).groupby(years["state"]).sum() / classes[classes > 0]
    for state in times.index[(times < 1 / SAME_BOOK) | (times > SAME_BOOK)]:
        raise InputError(
            f"The triangles of state {state} have {times[state]:.2f} times the classes' ultimate losses, so they are "
            "of another book than the payroll. Load the premium that goes with them. Or unload them, and load only "
            "their factors to ultimate, as `factors`."
        )


@stage(LossLevels, reads=["latest_amounts", "book_years", TRENDED, BASES])
def loss_levels(context: Context) -> pd.DataFrame:
    """The rows of the year factors that the indication's losses have."""
    years = join.among(context[TRENDED], rated(context, context["latest_amounts"]), keys.PART_YEAR)
    for _, given in years[years["has_trend"]].groupby(keys.PART):
        shown = exponential_fit(floats(given["policy_year"]), 1 / floats(given["given_trend"])).annual
        years.loc[given.index, "annual_trend"], years.loc[given.index, "is_fitted"] = np.nan_to_num(shown), False
    return years.assign(
        trend=years["trend"] * years["given_trend"].fillna(1),
        benefit_level=years["all_benefits"],
        excess_factor=excess_factors(context, years, context["book_years"], "restored_losses"),
    )
