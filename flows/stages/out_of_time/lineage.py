"""Follows adopted loss costs back to the years that they were fitted on, so that no test passes them as foresight."""

import json
import math

import pandas as pd

from ratewright import findings
from ratewright.errors import listing
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.credibility.choice import method_named
from ratewright.sql import Connection
from ratewright.warehouse import load_history, runs
from ratewright.warehouse.load_history import cleared_by

_TYPES = dict.fromkeys(["state", "method", "coverage"], "str") | dict.fromkeys(
    ["run_id", "through", "seen_through"], "int64"
)


def adoptions(connection: Connection, moment: object, before: float = math.inf) -> pd.DataFrame:
    """A row for each state whose underlying pure premiums were adopted ones at that moment: the adopted run, and its
    method, coverage and last year. `seen_through` is the last year of that run, or of any adopted run behind it."""
    # Were the clock ever set back, a run could otherwise seem to build on its own adoption.
    loads = (
        load_history.loads_before(connection, moment)
        .query("kind == 'underlying' and load_id < @before")
        .to_dict("records")
    )
    newest = {state: load for load in loads for (state,) in cleared_by(load)}
    rows = []
    for load in {load["load_id"]: load for load in newest.values() if pd.notna(load["adopted_run_id"])}.values():
        if record := runs.find_run(connection, str(int(load["adopted_run_id"])), "revision"):
            older = adoptions(connection, record["started_at"], load["load_id"]).set_index("state")["seen_through"]
            last = int(str(record["through"]))
            states = (state for state in newest if newest[state] is load)
            record["coverage"] = json.loads(str(record["settings"])).get("coverage")
            rows += [record | {"state": s, "seen_through": max(last, older.get(s, last))} for s in states]
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)


def saw_test_year(context: Context, rates: pd.DataFrame, method: str) -> "pd.Series[bool]":
    """Which rows, by state and test_year, rest on adopted loss costs that were fitted on that year or a later one.
    The column `method` names each row's method. The run is warned of them."""
    adopted = context["adoptions"].set_index("state")
    uses_them = (
        rates[method].map({name: method_named(name).uses_loaded for name in rates[method].unique()}).astype(bool)
    )
    in_sample = uses_them & (rates["state"].map(adopted["seen_through"]).astype(float) >= rates["test_year"])
    for state, rows in rates[in_sample].groupby("state"):
        run_id, year = adopted.loc[str(state), ["run_id", "seen_through"]]
        methods = listing(rows[method].unique(), 12)
        context.report(findings.adopted_in_sample(rows[["state"]], run_id=run_id, year=year, methods=methods))
    return in_sample
