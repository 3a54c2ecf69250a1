"""The commands as processes of their own, and waiting on servers."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import httpx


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
