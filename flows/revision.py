"""The annual revision, step by step. A step has the same name in stages/, sql/, schemas/, tests/steps/ and the docs.

The stages run in the order that follows from what each reads and writes, and otherwise as they are listed here.
"""

from pathlib import Path
from typing import Any

from ratewright.exhibits.terminal.summary import revision_summary
from ratewright.flows.engine.stage import Context, Tables
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, RunResult
from ratewright.flows.stages import complements
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.common_level import levelled, roles
from ratewright.flows.stages.common_level import outline as common_level
from ratewright.flows.stages.credibility import carried, chance, choice, premiums
from ratewright.flows.stages.experience import classes, input_checks, period
from ratewright.flows.stages.impact import bridge, pricing, totals
from ratewright.flows.stages.indication import outline as indication
from ratewright.flows.stages.out_of_time import auto, losing, peters_test, refits
from ratewright.flows.stages.rates import final
from ratewright.flows.stages.review import reasonableness
from ratewright.settings import read_settings
from ratewright.sql import Connection
from ratewright.warehouse.connection import DEFAULT_WAIT

_MAKING_RATES = (
    # 1. claims: settle each year's source, and turn a claim listing into experience.
    *claims.STAGES,
    # 2. experience: choose the years, follow mergers, and line up each class's payroll and losses.
    *(period.plan, input_checks.parts_are_known, input_checks.review_inputs, classes.class_list, classes.class_years),
    # 3. development: make one triangle of the claims or of the input, and find its factors to ultimate.
    *(claims.part_factors, roles.factor_roles, *common_level.DEVELOPMENT),
    # 4. common_level: limit, develop, trend and adjust each year, and add the years up into indicated pure premiums.
    # The premium comes before the trend, which may be fitted against it.
    *(indication.states_with_a_level, *indication.PREMIUM, *common_level.FACTORS),
    *(*common_level.TOTALS, levelled.claim_reconciliation),
    # 5. indication: measure chance, and find the overall change wherever there are current loss costs or premium.
    *(chance.chance_variances, *indication.CHANGE),
    # 6. complements: find what a class leans on where its own experience is thin.
    *(complements.loaded_pure_premiums, complements.conversion_factors, complements.national_pure_premiums),
    complements.expected_losses,
    # 7. credibility: weigh each class's own experience against its complement, and select its pure premiums.
    *(premiums.standards, choice.choose_methods, auto.method_trials),
    *(premiums.formula_pure_premiums, premiums.pure_premiums, carried.carried_overrides),
    premiums.credibility_report,
    *(chance.dependability_report, chance.equivalent_standards),
    # 8. rates: meet the selected change, hold each class within the swing limits, and add expenses.
    final.rates,
    # 9. review: ask whether the rates are reasonable.
    *(*reasonableness.OF_THE_BOOK, reasonableness.review),
)
# 10. out_of_time: fit the method on the earlier years, and test it on a later one.
_TEST = (refits.tested_rates, *peters_test.PETERS_TEST, losing.advice_on_method)
# 11. impact: follow each class from its current rate to the proposed one, and price each policy at both.
_STAGES = (*_MAKING_RATES, *_TEST, pricing.rate_table, bridge.class_bridge, pricing.impact, totals.impact_totals)
# No rate and no question comes of these, so a preview leaves them until they are asked for.
_EVIDENCE = (
    *(*_TEST, *indication.EVIDENCE, bridge.class_bridge),
    *(premiums.credibility_report, chance.dependability_report, chance.equivalent_standards),
)


def _gather(connection: Connection, context: Context) -> Tables:
    gathered = (claims.gather_book, carried.gather_uses, losing.gather_backtest)
    return {name: rows for gather in gathered for name, rows in gather(connection, context).items()}


REVISION = Procedure("revision", _STAGES, revision_summary, _gather, priced=_MAKING_RATES, on_request=_EVIDENCE)


def revise(
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    preview: bool = False,
    dask: str | None = None,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Run the revision and publish it, as `ratewright run` does. Keywords override the settings in `config`.
    A `preview` gives the same tables, but publishes nothing and needs no Prefect."""
    chosen = read_settings(config, settings)
    choice.refuse_unknown_methods(chosen.method, chosen.against)
    return launch(REVISION, db, wait, chosen, direct, dask, preview)
