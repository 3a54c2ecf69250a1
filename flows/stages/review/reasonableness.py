"""The review's stage, and the money that every other warning bears on."""

from collections.abc import Callable, Mapping
from functools import cache

import pandas as pd

from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.losses import LISTING_SETTINGS, LISTING_TABLES
from ratewright.flows.stages.plan import IS_PROSPECTIVE, PLAN
from ratewright.flows.stages.review import cells, classes, level, units, years

_PLACE = ["state", "part", "industry_group", "class_code", "policy_year"]
# These need no rates, so the indication runs them too.
OF_THE_BOOK = (units.units_of_the_book, years.bare_years, cells.cells_of_the_book, years.levels_by_year)


@stage(
    reads=[
        *("year_factors", "levelled_experience", "national_pure_premiums", "provisions", "rate_level"),
        *("rate_level_sources", "class_list", IS_PROSPECTIVE),
        *("chance_variances", "pure_premiums", "rates", "claim_sizes", "adoptions", *LISTING_TABLES, PLAN),
    ],
    settings=[*LISTING_SETTINGS, "national", "rates.change", "rate_level.loss_deviation", "coverage"],
    per=PLAN,
    across=[*LISTING_SETTINGS, "national", "rates.change", "rate_level.loss_deviation"],
)
def review(context: Context) -> None:
    """It writes no table, only findings. Factors are reviewed by year_factors, and so in each refit too."""
    context.report(
        *level.far_classes(context),
        level.other_coverage(context),
        *classes.dominant_losses(context),
        *classes.far_moves(context),
        *classes.own_complements(context),
    )


def losses_concerned(tables: Mapping[str, pd.DataFrame]) -> Callable[[pd.DataFrame], float]:
    """Gives the levelled losses of the places that a finding's rows name."""

    @cache
    def by(key: tuple[str, ...]) -> dict[object, float]:
        return tables["levelled_experience"].groupby([*key, "state"])["losses"].sum().abs().to_dict()

    def money_in(rows: pd.DataFrame) -> float:
        key = tuple(name for name in _PLACE if name in rows)
        places = set(zip(*(rows[name] for name in (*key, "state")), strict=True))
        return sum(sorted(by(key).get(place, 0.0) for place in places))

    return money_in
