"""The back-test: every method refitted before each test year, and ranked."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.ranking import backtest_summary
from ratewright.findings.definition import Finding
from ratewright.flows.engine.plan import Plan
from ratewright.flows.engine.stage import Context
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, Run, RunResult
from ratewright.flows.stages.claims.book import gather_book, open_book
from ratewright.flows.stages.common_level import factors
from ratewright.flows.stages.credibility.choice import refuse_unknown_methods
from ratewright.flows.stages.experience import classes as experience
from ratewright.flows.stages.experience.classes import years_with_payroll
from ratewright.flows.stages.experience.input_checks import review_inputs
from ratewright.flows.stages.out_of_time import backtest as stages
from ratewright.flows.stages.out_of_time.earlier_books import years_known_before
from ratewright.flows.stages.review.years import years_without_losses
from ratewright.settings import Settings, read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT

_NEEDED = "A back-test needs 2 policy years or more: one to fit on, and a later one to test"


def _plan(
    loaded_experience: pd.DataFrame, settings: Settings, earliest: Mapping[str, int]
) -> tuple[Plan, list[Finding]]:
    """`earliest` has, for a dated loss run, the first year that its valuations allow to be tested without hindsight."""
    loaded = years_with_payroll(loaded_experience, settings)
    testable = {
        state: [year for before, year in pairwise(years) if year - before <= settings.years]
        for state, years in loaded.items()
    }
    testable = {
        state: [year for year in years if year >= earliest.get(state, year)] or years
        for state, years in testable.items()
    }
    possible = sorted({year for years in testable.values() for year in years})
    if not possible:
        known = sorted({year for years in loaded.values() for year in years})
        raise InputError(
            f"{_NEEDED}, in one state and within --years of each other. The book has payroll in "
            f"{listing(known) or 'no year'}. Load more years."
        )
    first, last = settings.backtest.first_year, possible[-1] if settings.through is None else settings.through
    if first is not None and first not in possible:
        raise InputError(f"--from {first} cannot be a test year. {_NEEDED}. Choose from {listing(possible, 30)}.")
    within = [year for year in possible if year <= last]
    # Most methods need two years to measure chance, so the first possible year is taken only if it is the only one.
    chosen = (within[1:] or within) if first is None else [year for year in within if year >= first]
    if not chosen:
        raise InputError(f"--through {last} leaves no test year. Choose from {listing(possible, 30)}.")

    test_years = {state: found for state, years in testable.items() if (found := [y for y in years if y in chosen])}
    idle = [state for state in loaded if state not in test_years]
    if idle and settings.state:
        raise InputError(f"State {listing(idle)} has no test year among {listing(chosen)}. {_NEEDED}.")
    findings = [Finding("state_not_tested", f"State {state} has too few years, and is not tested") for state in idle]
    return Plan(settings, list(test_years), chosen[-1], chosen[-1], test_years), findings


def _steps(run: Run) -> None:
    book = open_book(run)
    known = years_known_before(Context(run.tables, run.plan, run.workbench, run.each))
    run.plan, findings = _plan(book, run.plan.settings, dict(known.groupby("state")["test_year"].min()))
    run.report(*findings, *review_inputs(run.plan, book, run.tables))
    revalued = run.tables["experience_sources"].query("source == 'claims' and report > 1 and age.isna()")
    message = "Earlier years' claims stand at their latest reports, which may be later than a test year"
    run.report(Finding("later_reports", message, revalued[["state"]]))
    run.do(experience.class_list, experience.class_years)
    run.report(years_without_losses(run.tables["class_years"], run.tables["experience_sources"]))
    run.do(factors.factor_roles, stages.backtest_predictions)
    run.plan = stages.with_pairs(run.plan, run.tables["backtest_methods"])
    run.do(stages.class_deviances, stages.backtest_lift, stages.backtest_scores, stages.comparison_report)


BACKTEST = Procedure("backtest", _steps, backtest_summary, gather_book)


def backtest(
    db: str | Path | None = None,
    *,
    methods: str | Sequence[str] | None = None,
    first_year: int | None = None,
    config: str | Path | None = None,
    direct: bool = False,
    dask: str | None = None,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Rank methods by their predictions of `first_year` and each later year, as `ratewright backtest` does."""
    given = {"method": [methods] if isinstance(methods, str) else methods and list(methods), "from": first_year}
    section = settings.pop("backtest", {}) | {name: value for name, value in given.items() if value is not None}
    chosen = read_settings(config, settings | ({"backtest": section} if section else {}))
    refuse_unknown_methods(chosen.method, *chosen.backtest.method)
    return launch(BACKTEST, db, wait, chosen, direct, dask)
