"""A Prefect server of one's own, on this machine alone."""

import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx
from prefect.settings import get_current_settings

from ratewright.errors import InputError
from ratewright.machine.prefect_environment import HOST, bypass_proxy
from ratewright.machine.temporary_server import await_server
from ratewright.machine.tether import tethered

# Prefect schedules only 100 days ahead unless it is told otherwise. 29 February can be eight years off.
HORIZON_DAYS = 3000


@contextmanager
def own_server(port: int) -> Iterator[tuple[str, "subprocess.Popen[bytes]"]]:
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
    environment = {"PREFECT_API_URL": api, "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME": f"P{HORIZON_DAYS}D"}
    settings = get_current_settings()
    # Prefect would copy its UI into its own installation, which a service's user may not be able to write.
    environment["PREFECT_UI_STATIC_DIRECTORY"] = settings.server.ui.static_directory or str(settings.home / "ui")
    command = "prefect", "server", "start", "--host", HOST, "--port", str(port)
    with tempfile.TemporaryFile("a+b") as log, tethered(*command, environment=environment, output=log) as process:
        await_server(process, log, lambda: _answers(api), "or use --once with --direct")
        yield api, process


def _answers(api: str) -> bool:
    with suppress(httpx.TransportError):
        return httpx.get(f"{api}/health", trust_env=False).is_success
    time.sleep(0.2)
    return False
