"""The classes' losses and payroll, added up for every year. There are none where triangles and premium are all."""

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import ratio
from ratewright.book.parts import by_part
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.claims.book import EXPERIENCE
from ratewright.flows.stages.common_level.excess import RESTORED
from ratewright.flows.stages.common_level.factors import LEVELS
from ratewright.flows.stages.development.bases import BASES, CLASSES, its
from ratewright.flows.stages.plan import INDICATED, PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.frames import from_records
from ratewright.schemas.indication import BookYears

# The rows of book_years, before the trend that `restored_losses` depends on.
BOOK_TOTALS: Value[pd.DataFrame] = Value("book_totals", from_records(BookYears, []))


@stage(
    BOOK_TOTALS,
    reads=["class_years", EXPERIENCE, "claim_experience", "class_list", "input.underlying", LEVELS, BASES, PLAN],
    idle_without="class_years",
)
def book_totals(context: Context) -> pd.DataFrame:
    plan, years = context[PLAN], context["class_years"]
    years = years[years["policy_year"].between(plan.first_year, plan.through)]
    if len(older := context[EXPERIENCE].query("policy_year < @plan.first_year")):
        years = pd.concat([context.sql("class_years", {"experience_by_part": by_part(older)}), years])
    on_payroll = ["", *context[BASES].query("premium_from == 'payroll'")["state"]]
    years = years[years["state"].isin(context[INDICATED])]
    return join.among(
        context.sql("book_years", {"every_year": years}, on_payroll=on_payroll), context[LEVELS], keys.PART_YEAR
    )


@stage(BookYears, reads=[BOOK_TOTALS, RESTORED], idle_without=BOOK_TOTALS)
def book_years(context: Context) -> pd.DataFrame:
    book, sums = context[BOOK_TOTALS], context[RESTORED].groupby(keys.PART_YEAR, as_index=False).sum(numeric_only=True)
    sums = join.left(book[keys.PART_YEAR], sums, keys.PART_YEAR)
    return book.assign(restored_losses=book["limited_losses"] * ratio(sums["restored"], sums["limited"], 1.0))


def excess_factors(context: Context, rows: pd.DataFrame, book: pd.DataFrame, to: str) -> "pd.Series[float]":
    """What takes each row's losses to the book's column `to`. The claims' own are limited already. An input triangle
    is not, and has the classes with no current loss cost too. Its parts share the year's factor."""
    whole = book.groupby(keys.YEAR, as_index=False)[["losses", to]].sum()
    own, whole = join.left(rows[keys.PART_YEAR], book, keys.PART_YEAR), join.left(rows[keys.YEAR], whole, keys.YEAR)
    of_claims, of_input = ratio(own[to], own["limited_losses"], 1.0), ratio(whole[to], whole["losses"], 1.0).clip(1e-9)
    return pd.Series(np.where(its(context, rows, "losses_from") == CLASSES, of_claims, of_input), rows.index)
