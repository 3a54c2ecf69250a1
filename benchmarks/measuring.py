"""The time and peak memory of whole processes. It imports no library, as a child's peak starts from its parent's."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    output: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:,.0f} MB"


def python(*arguments: object, **variables: str) -> Cost:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        call = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(call, env=os.environ | variables, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{call} failed:\n{errors.read()}")
        return Cost(seconds, usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024), output.read())


def in_turns(rounds: int, *sides: Callable[[], Cost]) -> list[Cost]:
    """Each side's shortest time and highest peak. They take turns, so that a busy spell falls on all."""
    costs = [[side() for side in sides] for _ in range(rounds)]
    return [Cost(min(c.seconds for c in side), max(c.megabytes for c in side)) for side in zip(*costs, strict=True)]
