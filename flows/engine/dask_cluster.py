"""Pieces of a stage's work on a Dask cluster. Workers never see the warehouse: they are sent arrays and frames, and
send back others. Import this only after `configure_prefect`."""

import hashlib
import logging
import os
import pickle
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import dask.config
import distributed
from prefect_dask.task_runners import DaskTaskRunner

from ratewright.errors import InputError, first_line
from ratewright.flows.engine.parallel import Each, T
from ratewright.log import log

CONNECT_SECONDS = 5
WORKER_SECONDS = 30  # how long a cluster may be without a worker
# By default Dask has its workers hand every freed array back to the system, which makes numpy's work far slower.
_KEEP_MEMORY = {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}
_WORKING_PACKAGES = ("actuarial", "flows", "intake", "schemas", "settings", "sql", "warehouse")
_SAME_INSTALL = "Install the same Ratewright, numpy, scipy, pandas and duckdb on its scheduler and workers as here"


@contextmanager
def on_cluster(address: str) -> Iterator[Each]:
    """`address` is that of a scheduler, or `local` for a process on each of this machine's cores."""
    log.info("starting a local Dask cluster" if address == "local" else "connecting to Dask")
    with _quietly(), dask.config.set(_KEEP_MEMORY), _runner(address) as runner:
        try:
            client = runner.client
        except (OSError, ValueError, RuntimeError) as error:
            if address == "local":
                raise InputError(
                    f"--dask local: the workers did not start ({first_line(error)}). "
                    'A script must run its flows under `if __name__ == "__main__":`.'
                ) from None
            raise InputError(
                f"--dask {address}: no Dask scheduler answers ({first_line(error)}). Give its address, such as "
                "tcp://10.0.0.5:8786, or `local`, or leave --dask out."
            ) from None
        yield partial(_each, client, address)


def _runner(address: str) -> DaskTaskRunner:
    if address != "local":
        return DaskTaskRunner(address=address, client_kwargs={"timeout": CONNECT_SECONDS})
    return DaskTaskRunner(
        cluster_kwargs={
            "host": "127.0.0.1",
            "n_workers": os.cpu_count(),
            "threads_per_worker": 1,
            "dashboard_address": "127.0.0.1:0",
            "scheduler_kwargs": {"dashboard": False},
            "silence_logs": logging.CRITICAL,
        }
    )


@contextmanager
def _quietly() -> Iterator[None]:
    """Whatever matters of these becomes one of our own errors."""
    theirs = logging.getLogger("distributed")
    level = theirs.level
    theirs.setLevel(logging.CRITICAL)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?s).*(large graph|Mismatched versions)")
        try:
            yield
        finally:
            theirs.setLevel(level)


def _each(client: Any, address: str, function: Callable[..., T], pieces: Sequence[tuple[Any, ...]]) -> list[T]:
    """Data goes inside the tasks, where the scheduler keeps it. What a lost worker held can so be made again."""
    uses = Counter(id(argument) for piece in pieces for argument in piece)
    sent: dict[int, Any] = {}

    def packed(argument: object) -> Any:
        if id(argument) not in sent:
            data = pickle.dumps(argument, pickle.HIGHEST_PROTOCOL)
            is_shared = uses[id(argument)] > 1 and len(data) > 1 << 16
            sent[id(argument)] = client.submit(bytes, data, pure=False) if is_shared else data
        return sent[id(argument)]

    try:
        futures = [client.submit(_work, _install(), function, *map(packed, piece), pure=False) for piece in pieces]
        _await(client, address, futures)
        return [pickle.loads(future.result()) for future in futures]
    except distributed.KilledWorker:
        cause, cure = "one piece of work ended every worker that took it", "Give the workers more memory"
    except (CancelledError, OSError, distributed.client.ClosedClientError) as error:
        cause, cure = f"the scheduler was lost ({first_line(error)})", "Start it, and run again"
    except (ImportError, RuntimeError, _OtherInstallError) as error:
        cause, cure = f"the cluster cannot run this release ({first_line(error)})", _SAME_INSTALL
    raise InputError(f"--dask {address}: {cause}. Nothing was published. {cure}, or leave --dask out.")


def _await(client: Any, address: str, futures: list[Any]) -> None:
    last_seen = time.monotonic()
    while not all(future.done() for future in futures):
        with suppress(TimeoutError), client.as_current():
            distributed.wait(futures, timeout=1)  # type: ignore[no-untyped-call]
        if client.nthreads():
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > WORKER_SECONDS:
            raise InputError(
                f"--dask {address}: the cluster has had no worker for {WORKER_SECONDS} seconds. Nothing was published. "
                f"Start one with `dask worker {address}`, or leave --dask out."
            )


class _OtherInstallError(Exception):
    pass


def _work(install: dict[str, str], function: Callable[..., object], *arguments: bytes) -> bytes:
    """On a worker. With other code it could give other rates, and nothing would show it."""
    if others := [name for name, mark in install.items() if _install().get(name) != mark]:
        raise _OtherInstallError(f"a worker has another {' and '.join(others)}")
    return pickle.dumps(function(*map(pickle.loads, arguments)), pickle.HIGHEST_PROTOCOL)


def source_files() -> list[Path]:
    """The code that a piece of work may run, in an order that does not depend on how Ratewright is installed."""
    folders = [Path(str(files(f"ratewright.{package}"))) for package in _WORKING_PACKAGES]
    return [
        path
        for folder in folders
        for path in sorted([*folder.rglob("*.py"), *folder.rglob("*.sql")], key=Path.as_posix)
    ]


@cache
def _install() -> dict[str, str]:
    digest = hashlib.sha256("".join(path.read_text(encoding="utf-8") for path in source_files()).encode())
    return {"Ratewright": digest.hexdigest()} | {name: version(name) for name in ("duckdb", "numpy", "pandas", "scipy")}
