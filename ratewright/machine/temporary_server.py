"""The Prefect server that records a run where no other is set. It can start while the libraries are still importing.

Prefect would start one by itself, but only once it is needed, with every service, and within the reach of Ctrl-C.
"""

import atexit
import re
import secrets
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from typing import IO, TypeVar

from ratewright.errors import InputError
from ratewright.machine.prefect_environment import (
    HOST,
    chosen_server,
    configure_prefect,
    server_environment,
    server_home,
)
from ratewright.machine.tether import tethered

T = TypeVar("T")

CREDENTIAL = f"ratewright:{secrets.token_urlsafe()}"
_STARTING_SECONDS = 300
_READY = re.compile(r"(?m)^ready on port (\d+)\s")


def start_early() -> None:
    """For a run through Prefect, before Prefect is imported."""
    configure_prefect()
    if not chosen_server():
        _start()


@cache
def _start() -> tuple["subprocess.Popen[bytes]", IO[bytes]]:
    """It lasts as long as this process. It has nothing to finish, as a run waits for its records to be stored."""
    configure_prefect()
    stack = ExitStack()
    atexit.register(stack.close)
    log = stack.enter_context(tempfile.TemporaryFile("a+b"))  # noqa: SIM115
    environment, program = server_environment(CREDENTIAL), "ratewright.machine.server_process"
    return stack.enter_context(
        tethered(program, environment=environment, folder=server_home(), output=log, grace=0)
    ), log


def address() -> str:
    """That of its API, once it is ready."""
    process, log = _start()
    if process.poll() is not None and _READY.search(_text_of(log)):  # it has served this program before, and has gone
        _start.cache_clear()
        process, log = _start()
    try:
        ready = await_server(process, log, lambda: _READY.search(_text_of(log)), "or use --direct")
    except InputError:
        _start.cache_clear()
        raise
    return f"http://{HOST}:{ready[1]}/api"


def await_server(process: "subprocess.Popen[bytes]", log: IO[bytes], ready: Callable[[], T | None], cure: str) -> T:
    deadline = time.monotonic() + _STARTING_SECONDS
    while not (found := ready()):
        if "Can't locate revision" in (said := _text_of(log)):
            raise InputError(
                f"Prefect's database, in {server_home()}, has been used by a newer Prefect than this one. Upgrade "
                f"Prefect, delete that folder, {cure}."
            )
        if (process.poll() is not None and said == _text_of(log)) or time.monotonic() > deadline:
            last = " ".join(said.strip().splitlines()[-2:])
            raise InputError(f"Prefect's server did not start ({last}). Check {server_home()}, {cure}.")
        time.sleep(0.05)
    return found


def _text_of(log: IO[bytes]) -> str:
    log.seek(0)
    return log.read().decode(errors="replace")
