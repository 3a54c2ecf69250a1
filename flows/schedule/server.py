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
from ratewright.flows.schedule.tether import tethered

HOST = "127.0.0.1"
# Prefect schedules only 100 days ahead unless it is told otherwise. 29 February can be eight years off.
HORIZON_DAYS = 3000
_STARTING_SECONDS = 300


@contextmanager
def own_server(port: int) -> Iterator[tuple[str, "subprocess.Popen[bytes]"]]:
    """The address of its API, and its process."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise InputError(
                f"Port {port} cannot be used ({error.strerror}). Choose another with --port, or set PREFECT_API_URL "
                "to use a server that is running."
            ) from None
        port = probe.getsockname()[1]
    api = f"http://{HOST}:{port}/api"
    environment = {"PREFECT_API_URL": api, "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME": f"P{HORIZON_DAYS}D"}
    settings = get_current_settings()
    # Prefect would copy its UI into its own installation, which a service's user may not be able to write.
    environment["PREFECT_UI_STATIC_DIRECTORY"] = settings.server.ui.static_directory or str(settings.home / "ui")
    command = "prefect", "server", "start", "--host", HOST, "--port", str(port)
    with tempfile.TemporaryFile() as log, tethered(*command, environment=environment, output=log) as process:
        deadline = time.monotonic() + _STARTING_SECONDS
        while not _answers(api):
            if process.poll() is not None or time.monotonic() > deadline:
                log.seek(0)
                last = " ".join(log.read().decode(errors="replace").strip().splitlines()[-2:])
                raise InputError(f"Prefect's server did not start ({last}). Check PREFECT_HOME, and try again.")
            time.sleep(0.3)
        yield api, process


def _answers(api: str) -> bool:
    with suppress(httpx.TransportError):
        return httpx.get(f"{api}/health", trust_env=False).is_success
    return False
