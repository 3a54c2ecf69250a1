"""Adopting a bureau's loss costs, step by step."""

from pathlib import Path
from typing import Any

from ratewright.exhibits.terminal.multipliers import multiplier_summary
from ratewright.flows.multipliers import books, editions, expenses, lines, pricing, support
from ratewright.flows.multipliers.settling import settle
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import Procedure, RunResult
from ratewright.flows.stages.claims.book import gather_book
from ratewright.flows.stages.indication.outline import EVIDENCE
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT

_STAGES = (
    # Set the two editions side by side, and weigh them by each company's business.
    *(editions.states_to_file, editions.editions, editions.bureau_costs, books.company_books, books.proposed_level),
    # Where there are losses, make the indication against the proposed loss costs, and find each company's modification.
    *support.STAGES,
    # Add expenses and profit, less investment income, and select the multiplier.
    *(expenses.expense_ratios, expenses.paid_patterns, lines.multipliers),
    # Make the rates, price the policies, and split the change.
    *(pricing.company_rates, pricing.company_impact, pricing.company_changes),
)
LCM = Procedure("lcm", _STAGES, multiplier_summary, gather_book, settle=settle, on_request=EVIDENCE)


def lcm(
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    preview: bool = False,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Make each company's rates from a bureau's loss costs and publish them, as `ratewright lcm` does. Keywords
    override the settings in `config`. A `preview` gives the same tables, but publishes nothing and needs no Prefect."""
    return launch(LCM, db, wait, read_settings(config, settings), direct, preview=preview)
