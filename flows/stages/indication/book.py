"""The class experience as the indication sees it."""

import pandas as pd

from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.running.runner import Run
from ratewright.schemas.frames import from_records
from ratewright.schemas.indication import BookYears, LossTriangles

# The claims' triangles in the form of loss_triangles. They are published only as part of that table.
BOOK_TRIANGLES = "book_triangles"


@stage(BookYears, reads=["class_years", "year_factors", "input.underlying", "experience_sources", "claim_basis"])
def book_years(context: Context) -> pd.DataFrame:
    years = context.sql("book_years", latest=False)
    return years[years["state"].isin(context.plan.states)]


@stage(BookYears, reads=[])
def no_book_years(context: Context) -> pd.DataFrame:
    return from_records(BookYears, [])


def total_book(run: Run) -> None:
    """Once the class experience is on the common level, or is known not to be needed."""
    has_book = "year_factors" in run.tables
    run.do(book_years if has_book else no_book_years)
    run.tables[BOOK_TRIANGLES] = (
        run.workbench.run("book_triangles", run.tables) if has_book else from_records(LossTriangles, [])
    )
