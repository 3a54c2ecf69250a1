"""Times within one process, on the synthetic carrier: what_ifs.py WORK FOLDER. It prints the seconds that one takes.

The work `preview` uses only what release 0.2.0 has too.
"""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ratewright import flows

CONFIG = "revision.toml"
CHANGES: dict[str, Callable[[float], dict[str, Any]]] = {
    "swing": lambda step: {"rates": {"swing": 0.05 + step}},
    "override": lambda step: {"overrides": {"5551": 2.6 + step}},
    "trend": lambda step: {"trend": {"annual": 0.01 + step}},
    "development": lambda step: {"development": {"selected": {"medical": [1.25 + step]}}},
    "indication": lambda step: {"trend": {"annual": 0.01 + step}, "tables": ["rate_level"]},
}


def load() -> None:
    flows.load("classes", "book.xlsx", sheet="Classes")
    for kind, name in (("exposure", "book.xlsx"), ("claims", "loss-run.csv"), ("underlying", "current.csv")):
        flows.load(kind, name)
    flows.load("policies", "policies.csv")
    time.sleep(2)  # a session reads a file again for as long as it is new


def shortest(work: Callable[[float], object], tries: int, between: Callable[[], object] = lambda: None) -> float:
    """Each try is of another figure, and the first warms up."""
    times = []
    for number in range(tries + 1):
        start = time.perf_counter()
        work(number / 100 / tries)
        times.append(time.perf_counter() - start)
        between()
    return min(times[1:])


def main(work: str) -> float:
    if not Path("ratewright.duckdb").exists():
        load()
    if work == "preview":
        return shortest(lambda _: flows.revise(config=CONFIG, preview=True), 3)
    session = flows.Session(config=CONFIG)
    if work.isdigit():  # for the memory of so many tries, of which the first four and every fiftieth change the trend
        kinds = ("trend" if at < 4 or at % 50 == 0 else "swing" for at in range(int(work)))
        return shortest(lambda step: session.what_if(**CHANGES[next(kinds)](step)), int(work) - 1)
    return shortest(lambda step: session.what_if(**CHANGES[work](step)), 4)


if __name__ == "__main__":
    os.chdir(sys.argv[2])
    print(main(sys.argv[1]))
