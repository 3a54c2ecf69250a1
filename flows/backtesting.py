"""The back-test: every method refitted before each test year, and ranked."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from ratewright import findings
from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.ranking import backtest_summary
from ratewright.flows.engine.graph import unpublished
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, RunResult
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.claims.ages import VALUATIONS
from ratewright.flows.stages.common_level import roles
from ratewright.flows.stages.credibility.choice import refuse_unknown_methods
from ratewright.flows.stages.experience import classes, input_checks, period
from ratewright.flows.stages.out_of_time import backtest as stages
from ratewright.flows.stages.out_of_time import peters_test, verdicts
from ratewright.flows.stages.out_of_time.earlier_books import years_known_before
from ratewright.flows.stages.plan import PLAN, Plan
from ratewright.flows.stages.review.years import bare_years
from ratewright.settings import read_settings
from ratewright.settings.losses import YEAR_START
from ratewright.warehouse.connection import DEFAULT_WAIT

_NEEDED = "A back-test needs 2 policy years or more: one to fit on, and a later one to test"


@stage(
    PLAN,
    reads=[claims.EXPERIENCE, "claim_basis", "experience_sources", VALUATIONS],
    settings=[*period.PERIOD, "backtest.first_year", *YEAR_START],
    across=[],
)
def plan(context: Context) -> Plan:
    settings = context.settings
    # In a dated loss run, the first year that the valuations allow to be tested without hindsight.
    earliest = dict(years_known_before(context).groupby("state")["test_year"].min())
    loaded = period.years_with_payroll(context[claims.EXPERIENCE], settings.state)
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
    for state in idle:
        context.report(findings.state_not_tested(state=state))
    revalued = context["experience_sources"].query("source == 'claims' and report > 1 and age.isna()")
    context.report(findings.later_reports(revalued[["state"]]))
    return Plan(list(test_years), chosen[-1], chosen[-1], test_years)


_STAGES = (
    *(*claims.STAGES, plan, input_checks.parts_are_known, input_checks.review_inputs),
    *(classes.class_list, classes.class_years, bare_years),
    *(claims.part_factors, roles.factor_roles, stages.backtest_predictions, stages.predicted_rates),
    *(stages.pairs_of_methods, verdicts.scored_years, verdicts.class_deviances, stages.some_are_scored),
    *(stages.backtest_lift, stages.backtest_scores),
    # Peters's table B, with no change to what `latest` shows of the revision's own test.
    *unpublished(peters_test.tested_experience, peters_test.adjustment_factors, peters_test.deviations),
    *(*unpublished(peters_test.paired_deviations), peters_test.comparison_report),
)
BACKTEST = Procedure("backtest", _STAGES, backtest_summary, claims.gather_book, asks=False)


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
