"""Starts a flow of `rate`."""

from pathlib import Path
from typing import Any

from ratewright.errors import InputError, suggest
from ratewright.flows.rating.excess import EXCESS
from ratewright.flows.rating.experience_rating import EXPERIENCE
from ratewright.flows.rating.prospective import PROSPECTIVE
from ratewright.flows.rating.schedule_rating import SCHEDULE
from ratewright.flows.running.launch import launch
from ratewright.flows.running.runner import RunResult
from ratewright.settings import read_settings
from ratewright.warehouse.connection import DEFAULT_WAIT

RATINGS = {procedure.name: procedure for procedure in (PROSPECTIVE, SCHEDULE, EXPERIENCE, EXCESS)}


def rate(
    what: str,
    db: str | Path | None = None,
    *,
    config: str | Path | None = None,
    direct: bool = False,
    wait: float = DEFAULT_WAIT,
    **settings: Any,
) -> RunResult:
    """Run `prospective`, `schedule`, `experience` or `excess`, as `ratewright rate` does."""
    if what not in RATINGS:
        raise InputError(f'"{what}" cannot be rated. {suggest(what, RATINGS)}')
    return launch(RATINGS[what], db, wait, read_settings(config, settings), direct)
