"""The commands as processes of their own, and waiting on servers."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import httpx
import psutil
from loopback import free_port


def ratewright(desk, *arguments, **variables):
    environment = {**os.environ, "PREFECT_HOME": str(desk.folder / "prefect"), **variables}
    call = [sys.executable, "-m", "ratewright", *map(str, arguments), "--db", desk.db]
    done = subprocess.run(call, env=environment, capture_output=True, text=True, timeout=400, check=False)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def eventually(check):
    for _ in range(600):
        with suppress(httpx.TransportError):
            if found := check():
                return found
        time.sleep(0.3)
    raise AssertionError("the server did not get there")


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def dead_proxy(port=None):
    """The variables of a company's proxy, at a port of this machine where by default nothing listens."""
    address = f"http://127.0.0.1:{port or free_port()}"
    proxies = {f"{scheme}_proxy": address for scheme in ("http", "https", "all")} | {"no_proxy": "intranet.invalid"}
    return proxies | {name.upper(): value for name, value in proxies.items()}
