"""Starts a flow, through Prefect, directly or as a preview, and on this machine or a Dask cluster."""

import os
from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec
from pathlib import Path

from ratewright.errors import InputError
from ratewright.flows.engine.parallel import Each, on_threads
from ratewright.flows.engine.runner import Procedure, RunResult, execute, preview_of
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


def launch(
    procedure: Procedure,
    db: str | Path | None,
    wait: float,
    settings: Settings,
    direct: bool,
    dask: str | None = None,
    preview: bool = False,
) -> RunResult:
    warehouse = open_warehouse(db, wait)
    warehouse.require()
    with nullcontext(on_threads) if dask is None else _on_cluster(dask) as each:
        if preview:
            return preview_of(procedure, warehouse, settings, each)
        if direct:
            return execute(procedure, warehouse, settings, each=each)
        configure_prefect()
        from ratewright.flows.engine.prefect_flow import execute_as_flow

        return execute_as_flow(procedure, warehouse, settings, each)


def _on_cluster(address: str) -> AbstractContextManager[Each]:
    if not address.strip():
        raise InputError("--dask is empty. Give a scheduler's address, or `local`.")
    if not find_spec("prefect_dask"):
        raise InputError(
            "--dask needs the optional extra, which is not installed. In a clone of Ratewright, "
            'run: pip install ".[dask]". Or add it to this environment with: pip install prefect-dask'
        )
    configure_prefect()
    from ratewright.flows.engine.dask_cluster import on_cluster

    return on_cluster(address)
