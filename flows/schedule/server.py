"""A Prefect server of one's own, on this machine alone."""

import os
import secrets
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx

from ratewright.errors import InputError
from ratewright.machine.prefect_environment import HOST, bypass_proxy, server_environment, server_home
from ratewright.machine.temporary_server import await_server
from ratewright.machine.tether import tethered

# Prefect schedules only 100 days ahead unless it is told otherwise. 29 February can be eight years off.
HORIZON_DAYS = 3000
_VARIABLE = "PREFECT_SERVER_API_AUTH_STRING"


def own_credential() -> tuple[str, str]:
    """It outlasts a restart, so that a browser stays signed in. The second text says where the user finds it."""
    if given := os.environ.get(_VARIABLE):
        return given, _VARIABLE
    path = server_home() / "password.txt"
    path.touch(0o600)
    if not path.read_text(encoding="utf-8").strip():
        path.write_text(f"ratewright:{secrets.token_urlsafe()}\n", encoding="utf-8")
    return path.read_text(encoding="utf-8").strip(), str(path)


@contextmanager
def own_server(port: int, credential: str) -> Iterator[tuple[str, "subprocess.Popen[bytes]"]]:
    """The address of its API, and its process."""
    with socket.socket() as probe:
        # On Windows, the option to use an address again would make a busy port look free.
        probe.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({error.strerror}). Choose another with --port, or set PREFECT_API_URL "
                "to use a server that is running."
            ) from None
        port = probe.getsockname()[1]
    api = f"http://{HOST}:{port}/api"
    bypass_proxy(api)
    home = server_home()
    environment = server_environment(credential) | {
        "PREFECT_API_URL": api,
        "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME": f"P{HORIZON_DAYS}D",
        # Prefect would copy its UI into its own installation, which a service's user may not be able to write.
        "PREFECT_UI_STATIC_DIRECTORY": str(home / "ui"),
    }
    command = "prefect", "server", "start", "--host", HOST, "--port", str(port)
    with (
        tempfile.TemporaryFile("a+b") as log,
        tethered(*command, environment=environment, folder=home, output=log) as process,
    ):
        await_server(process, log, lambda: _answers(api), "or use --once with --direct")
        yield api, process


def _answers(api: str) -> bool:
    with suppress(httpx.TransportError):
        return httpx.get(f"{api}/health", trust_env=False).is_success
    time.sleep(0.2)
    return False
