"""The stages of the indication, which `indicate` and a revision both run."""

from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.common_level import input_factors
from ratewright.flows.stages.development import bases, triangles
from ratewright.flows.stages.indication import (
    amounts,
    book,
    change,
    premium,
    review,
    sensitivity,
    trend_fits,
    ultimates,
)
from ratewright.flows.stages.plan import INDICATED, PLAN, Plan


@stage(INDICATED, reads=[PLAN], settings=["rates.change", "rate_level.beside_rates"])
def beside_the_rates(context: Context) -> Plan | None:
    """A revision makes the indication if its rates balance to that, or if it is asked to show it."""
    is_wanted = context.settings.rates.change == "indicated" or context.settings.rate_level.beside_rates
    return context[PLAN] if is_wanted else None


STAGES = (
    # What there is: the classes' totals, the triangles, each state's years, and the input factors.
    *(review.unused_states, book.book_years, book.book_triangles),
    *(triangles.loss_triangles, bases.rate_level_sources, input_factors.rate_level_factors),
    # Develop each triangle.
    *(amounts.triangle_factors, amounts.latest_amounts),
    # Take premium to today's rates, and both premium and losses to the date of the new policies.
    *(premium.premium_levels, premium.loss_levels, trend_fits.trend_fits),
    # Estimate and select the ultimate losses, and find the change.
    *(ultimates.ultimates, change.rate_level_years, change.rate_level),
    # Say how it responds to each selection, and whether it is believable.
    *(sensitivity.rate_level_sensitivity, review.rate_level_review),
)
