"""The commands as processes of their own, and Prefect servers on 127.0.0.1."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import httpx


def ratewright(desk, *arguments, **variables):
    environment = {**os.environ, "PREFECT_HOME": str(desk.folder / "prefect"), **variables}
    call = [sys.executable, "-m", "ratewright", *map(str, arguments), "--db", desk.db]
    done = subprocess.run(call, env=environment, capture_output=True, text=True, timeout=400, check=False)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(check):
    for _ in range(600):
        with suppress(httpx.TransportError):
            if found := check():
                return found
        time.sleep(0.3)
    raise AssertionError("the server did not get there")


@contextmanager
def prefect_server(home):
    port = free_port()
    quiet = {"PREFECT_SERVER_ANALYTICS_ENABLED": "false", "DO_NOT_TRACK": "1", "PREFECT_UI_ENABLED": "false"}
    call = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    environment = {**os.environ, **quiet, "PREFECT_HOME": str(home)}
    with subprocess.Popen(call, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            eventually(lambda: httpx.get(f"http://127.0.0.1:{port}/api/health").is_success)
            yield f"http://127.0.0.1:{port}/api"
        finally:
            server.terminate()
