"""Starts a flow, through Prefect, directly or as a preview, and on this machine or a Dask cluster."""

from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec
from pathlib import Path

from ratewright.errors import InputError
from ratewright.flows.engine.parallel import Each, on_threads
from ratewright.flows.running.preview import preview_of
from ratewright.flows.running.runner import Procedure, RunResult, execute
from ratewright.machine.prefect_environment import configure_prefect
from ratewright.machine.temporary_server import start_early
from ratewright.settings import Settings
from ratewright.warehouse.connection import open_warehouse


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
        start_early()
        from ratewright.flows.running.prefect_flow import execute_as_flow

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
