"""Servers on 127.0.0.1, for the benchmarks and the tests."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@contextmanager
def prefect_server(home: str | Path) -> Iterator[str]:
    port = free_port()
    api = f"http://127.0.0.1:{port}/api"
    quiet = {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", "DO_NOT_TRACK": "1", "PREFECT_UI_ENABLED": "false"}
    call = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    environment = os.environ | quiet | {"PREFECT_HOME": str(home)}
    with subprocess.Popen(call, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            _await(api)
            yield api
        finally:
            server.terminate()


def _await(api: str) -> None:
    for _ in range(600):
        with suppress(OSError), urllib.request.urlopen(f"{api}/health"):
            return
        time.sleep(0.3)
    raise TimeoutError("the Prefect server did not start")


@contextmanager
def dask_cluster(workers: int) -> Iterator[str]:
    """Its workers have imported Ratewright, as those of a standing cluster would."""
    import dask.config
    from distributed import Client, LocalCluster

    dask.config.set(
        {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}
    )  # as docs/development/speed.md advises
    os.environ.setdefault("DO_NOT_TRACK", "1")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=workers, threads_per_worker=1, **private) as cluster:
        with Client(cluster) as client:
            client.run(exec, "import ratewright.flows.engine.dask_cluster")
        yield cluster.scheduler_address
