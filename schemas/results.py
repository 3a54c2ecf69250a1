"""Every result table, by name. A model that sets `Config.name` in one of these modules is a table."""

from ratewright.schemas import (
    backtest,
    chance,
    claims,
    impact,
    loss_runs,
    peters_test,
    prospective,
    rate_level,
    rates,
    revision,
    risks,
)
from ratewright.schemas.fields import tables_in

RESULTS = tables_in(
    claims, loss_runs, revision, rate_level, rates, impact, peters_test, chance, backtest, prospective, risks
)
