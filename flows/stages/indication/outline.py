"""The stages of the indication, which `indicate` and a revision both run."""

from ratewright.flows.running.runner import Run
from ratewright.flows.stages.indication import (
    book,
    change,
    development,
    factors,
    projection,
    review,
    sensitivity,
    sources,
    trend_fits,
    triangles,
    ultimates,
)


def indicate_states(run: Run) -> None:
    # What there is: the classes' totals, the triangles, each state's years, and the input factors.
    run.report(*review.unused_states(run.tables))
    book.total_book(run)
    run.do(triangles.loss_triangles, sources.rate_level_sources, factors.rate_level_factors)

    # Develop each triangle.
    run.do(development.triangle_factors, development.latest_amounts)

    # Take premium to today's rates, and both premium and losses to the date of the new policies.
    run.do(projection.premium_levels, projection.loss_levels, trend_fits.trend_fits)

    # Estimate and select the ultimate losses, and find the change.
    run.do(ultimates.ultimates, change.rate_level_years, change.rate_level)

    # Say how it responds to each selection, and whether it is believable.
    run.do(sensitivity.rate_level_sensitivity, review.rate_level_review)
