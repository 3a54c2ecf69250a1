"""Every result table, by name. A model that has a name in one of these modules is a table."""

from ratewright.schemas import (
    claims,
    common_level,
    complements,
    credibility,
    development,
    experience,
    impact,
    indication,
    monitoring,
    multipliers,
    rates,
)
from ratewright.schemas.fields import tables_in
from ratewright.schemas.out_of_time import backtest, peters_test, significance
from ratewright.schemas.rating import prospective, risks

RESULTS = tables_in(
    *(claims, experience, development, common_level, indication, complements, credibility, rates),
    *(peters_test, significance, backtest, impact, prospective, risks, multipliers, monitoring),
)
