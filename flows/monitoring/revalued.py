"""The input factors that are older than the latest valuation of their year's losses."""

import pandas as pd

from ratewright.schemas.fields import ALL
from ratewright.sql import Connection
from ratewright.warehouse.load_history import loads_before, still_held, written_by

_OF_LOSSES = ("experience", "claims")


def outdated_factors(connection: Connection, moment: object, states: list[str]) -> pd.DataFrame:
    """By state, year and kind. The year's losses were loaded more than once, and the last time after the factor."""
    loads = loads_before(connection, moment).to_dict("records")
    losses = [(load["load_id"], {one[:2] for one in written_by(load)}) for load in loads if load["kind"] in _OF_LOSSES]
    found = [
        (state, year, kind)
        for load in loads
        if load["kind"] == "factors"
        for named, year, _, kind in still_held(load, loads)
        for state in (states if named == ALL else [named])
        for numbers in [[number for number, years in losses if {(state, year), (ALL, year)} & years]]
        if len(numbers) > 1 and numbers[-1] > load["load_id"]
    ]
    types = {"state": "str", "policy_year": "int64", "kind": "str"}
    return pd.DataFrame(sorted(set(found)), columns=list(types)).astype(types)
