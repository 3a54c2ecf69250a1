"""The class experience as the indication sees it. There is none where triangles and premium are all that it needs."""

import pandas as pd

from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.plan import INDICATED
from ratewright.schemas.frames import from_records
from ratewright.schemas.indication import BookYears, LossTriangles

# The claims' triangles in the form of loss_triangles. They are published only as part of that table.
BOOK_TRIANGLES: Value[pd.DataFrame] = Value("book_triangles", from_records(LossTriangles, []))


@stage(
    BookYears,
    reads=["class_years", "year_factors", "input.underlying", "experience_sources", "claim_basis", INDICATED],
    idle_without="year_factors",
)
def book_years(context: Context) -> pd.DataFrame:
    years = context.sql("book_years", latest=False)
    return years[years["state"].isin(context[INDICATED].states)]


@stage(BOOK_TRIANGLES, reads=["claim_basis", "claim_triangles", "loss_run_triangles"], idle_without="claim_basis")
def book_triangles(context: Context) -> pd.DataFrame:
    return context.sql("book_triangles")
