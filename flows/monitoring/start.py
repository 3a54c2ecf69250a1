"""The watch on filed rates, step by step."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ratewright.book.parts import by_part
from ratewright.exhibits.terminal.monitoring import monitoring_summary
from ratewright.flows.engine.graph import unpublished
from ratewright.flows.monitoring import expected, filed, judging, limits, years
from ratewright.flows.multipliers.settling import align_to_pages
from ratewright.flows.running.launch import launch
from ratewright.flows.running.run import Run
from ratewright.flows.running.runner import Procedure, RunResult
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.common_level import roles
from ratewright.flows.stages.development.triangles import loss_triangles
from ratewright.flows.stages.experience import classes
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse

# The most that the probability of any false alarm may be, unless the user gives another.
LEVEL = 0.05
_STAGES = (
    # Count the losses as the filed run did. These tables are not published, so `latest` keeps the revision's.
    *unpublished(*claims.STAGES, filed.filed_basis, years.plan, classes.class_list, classes.class_years),
    *unpublished(claims.part_factors, roles.factor_roles, loss_triangles),
    # Find what the filed rates and the filed pattern expect of each later year, and judge the difference.
    *(years.later_years, limits.kept_losses, expected.monitored_cells),
    *(judging.monitoring, judging.monitoring_totals, judging.monitoring_emergence),
)


def _settle(run: Run) -> None:
    """The latest year that has losses counts, however young it is."""
    if len(run.tables["stored_multipliers"]):
        align_to_pages(run)
    else:
        run.align_inputs()
    summed, listed = run.tables["input.experience"], run.tables["input.claims"]["policy_year"]
    known = listed[listed.isin(run.tables["input.exposure"]["policy_year"])]
    known = pd.concat([known, by_part(summed).query("losses != 0")["policy_year"]]) if len(summed) else known
    run.settings = run.settings.model_copy(update={"through": int(known.max()) if len(known) else None})


MONITORING = Procedure("monitoring", _STAGES, monitoring_summary, filed.gather, asks=False, settle=_settle)


def monitoring_of(reference: str | int) -> Procedure:
    def prepare(warehouse: Warehouse, run: Run) -> None:
        with warehouse.reading() as connection:
            run.settings, sources = filed.start_from(connection, filed.filed_run(connection, reference), run.settings)
        run.tables |= sources

    return replace(MONITORING, prepare=prepare)


def monitor(
    run: str | int = "latest",
    db: str | Path | None = None,
    *,
    state: str | Sequence[str] | None = None,
    level: float = LEVEL,
    age: int | None = None,
    at_ultimate: bool = False,
    payroll: str | None = None,
    name: str | None = None,
    strict: bool = False,
    direct: bool = False,
    wait: float = DEFAULT_WAIT,
) -> RunResult:
    """Set the years after a run's experience period against its rates, and publish that, as `ratewright monitor`
    does. `level` is the most that the probability of any false alarm may be. `age` is that of the latest year in
    months, for losses that have no dates, and `at_ultimate` says that the later losses need no development. `payroll`
    says whether that of a year in progress is `whole`, or is `earned` or `written` to date."""
    states = state if state is None or isinstance(state, str) else list(state)
    given: dict[str, object] = {"state": states, "name": name, "strict": strict, "test": {"level": level}}
    given["development"] = {"first_age": age, "at_ultimate": at_ultimate or None}
    given["experience"] = {"latest_payroll": payroll}
    with open_warehouse(db, wait).reading() as connection:  # a slip in the name should leave no failed run
        run_id = filed.filed_run(connection, run)["run_id"]
    return launch(monitoring_of(str(run_id)), db, wait, read_settings(None, given), direct)
