"""Peters's test of any two runs or loaded rate sets."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ratewright.actuarial.credibility.methods import METHODS
from ratewright.errors import InputError, listing, suggest
from ratewright.exhibits.terminal.summary import comparison_summary
from ratewright.flows.engine.stage import Context, Stage, stage
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, RunResult
from ratewright.flows.stages.claims.book import EXPERIENCE, STAGES, gather_book
from ratewright.flows.stages.experience import classes
from ratewright.flows.stages.experience.period import years_with_payroll
from ratewright.flows.stages.out_of_time.compared import compared_rates
from ratewright.flows.stages.out_of_time.lineage import adoptions
from ratewright.flows.stages.out_of_time.peters_test import PETERS_TEST
from ratewright.flows.stages.plan import COMPARED, PAIRS, PLAN, Plan
from ratewright.schemas import keys
from ratewright.settings import read_settings
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT

_RUN_RATES: dict[str, Any] = dict.fromkeys(keys.CLASS_PART, "str") | {"selected": float, "credibility": float}
_FITTED = {"rate_set": "str", "first_year": "int64", "fitted_through": "int64", "seen_through": "float64"}


def _gather(references: Sequence[str], settled: bool, connection: Connection, context: Context) -> dict[str, Any]:
    """The table run_rates has the selected pure premiums of the references that are runs."""
    loaded = set(context["input.rates"]["rate_set"].unique())
    found = [None if settled and name in loaded else runs.find_run(connection, name, "revision") for name in references]
    for reference, record in zip(references, found, strict=True):
        if record and reference in loaded:
            raise InputError(f'"{reference}" is both a run and a set of rates. Load the rates under another name.')
        if not record and reference not in loaded:
            known = [*sorted(loaded), *runs.references(connection, "revision")]
            raise InputError(
                f'"{reference}" is not a successful revision or a set of rates. {suggest(reference, known)}'
            )
    sides = [record["run_id"] if record else name for record, name in zip(found, references, strict=True)]
    if sides[0] == sides[1]:
        raise InputError(f'"{references[0]}" and "{references[1]}" are the same rates. Name two different sets.')

    names = [str(record["method"]) if record else name for record, name in zip(found, references, strict=True)]
    if names[0] == names[1]:
        names = [
            f"{name} (run {record['run_id']})" if record else name for record, name in zip(found, names, strict=True)
        ]
    frames = [pd.DataFrame(columns=[*_RUN_RATES, *_FITTED])]
    for name, record in zip(names, found, strict=True):
        if record:
            period = json.loads(str(record["plan"]))
            rates = runs.read_result(connection, record["run_id"], "pure_premiums")[list(_RUN_RATES)]
            adopted = adoptions(connection, record["started_at"]).set_index("state")["seen_through"]
            method = METHODS.get(str(record["method"]))
            is_middle = json.loads(str(record["settings"])).get("selection") == "middle"
            seen = rates["state"].map(adopted) if method is None or method.uses_loaded or is_middle else None
            fitted = {"first_year": period["first_year"], "fitted_through": period["through"], "seen_through": seen}
            frames.append(rates.assign(rate_set=name, **fitted))
    run_rates = pd.concat(frames, ignore_index=True).astype(_RUN_RATES | _FITTED)
    tables = gather_book(connection, context) | {"run_rates": run_rates}
    return {**tables, PAIRS: [(names[0], names[1])], COMPARED: [str(side) for side in sides]}


def _plan(years: Sequence[int], context: Context) -> Plan:
    """The states that both sets rate and that have payroll in a test year."""
    asked = context.settings.state
    loaded = years_with_payroll(context[EXPERIENCE], asked)
    known = sorted({year for found in loaded.values() for year in found})
    for year in sorted(set(years) - set(known)):
        raise InputError(f"--year {year}: that policy year has no payroll. Choose from {listing(known, 30)}.")
    test_years = {state: found for state in loaded if (found := sorted(set(years) & set(loaded[state])))}
    for name in context[PAIRS][0]:
        table = "run_rates" if (context["run_rates"]["rate_set"] == name).any() else "input.rates"
        rated = set(context[table].loc[context[table]["rate_set"] == name, "state"].unique())
        lacking = [state for state in asked or test_years if state not in rated & test_years.keys()]
        test_years = {state: found for state, found in test_years.items() if state in rated}
        if not test_years or (lacking and asked):
            raise InputError(f"{name} has no rates to test in state {listing(lacking)}. Choose other rates or states.")
    return Plan(list(test_years), max(years), max(years), test_years)


@stage(reads=["comparison_report"])
def some_are_shared(context: Context) -> None:
    if context["comparison_report"].empty:
        raise InputError(
            "The two sets share no class and part that has payroll in the test years. "
            "Check the class codes and the parts of the loaded rates."
        )


def comparison(references: Sequence[str], years: Sequence[int], settled: bool = False) -> Procedure:
    """`settled` references are those of an earlier comparison, where a name was a loaded set and a number a run."""
    plan = Stage("plan", partial(_plan, years), [PLAN], [EXPERIENCE, "run_rates", "input.rates", PAIRS], ["state"])
    stages = (*STAGES, plan, classes.class_list, classes.class_years, compared_rates, *PETERS_TEST, some_are_shared)
    return Procedure("comparison", stages, comparison_summary, partial(_gather, references, settled), asks=False)


def compare(
    first: str | int,
    second: str | int,
    year: int | Sequence[int],
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    dask: str | None = None,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Test two runs or loaded rate sets against the losses of one or more years, as `ratewright compare` does."""
    years = [year] if isinstance(year, int) else list(year)
    if not years:
        raise InputError("compare needs a test year. Give --year.")
    return launch(comparison([str(first), str(second)], years), db, wait, read_settings(config, settings), direct, dask)
