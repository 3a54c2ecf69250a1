"""Starts a flow, through Prefect or directly."""

import os
from pathlib import Path

from ratewright.flows.runner import Procedure, RunResult, execute
from ratewright.settings import Settings
from ratewright.warehouse.connection import open_warehouse

# Prefect reads these when it is imported, and hands them to its temporary server.
_PREFECT_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
}


def configure_prefect() -> None:
    """Call before Prefect is imported."""
    for name, value in _PREFECT_DEFAULTS.items():
        os.environ.setdefault(name, value)


def launch(procedure: Procedure, db: str | Path | None, wait: float, settings: Settings, direct: bool) -> RunResult:
    warehouse = open_warehouse(db, wait)
    if direct:
        return execute(procedure, warehouse, settings)
    warehouse.require()
    configure_prefect()
    from ratewright.flows.orchestration import execute_as_flow

    return execute_as_flow(procedure, warehouse, settings)
