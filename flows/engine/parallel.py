"""How a stage does the same work on many pieces, such as states or test years."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

from ratewright.log import log
from ratewright.machine import stopping

T = TypeVar("T")

# Python's own share of the work runs on one thread at a time, so more would only take memory.
_MOST_THREADS = 4
_SECONDS_BETWEEN_NEWS = 5


class Each(Protocol):
    """Calls a function with each piece as its arguments, and gives the results in order. The function may run in
    another process, so it stands at the top of a module, and changes nothing."""

    def __call__(self, function: Callable[..., T], pieces: Sequence[tuple[Any, ...]]) -> list[T]: ...


def in_turn(function: Callable[..., T], pieces: Sequence[tuple[Any, ...]]) -> list[T]:
    return [function(*piece) for piece in pieces]


def on_threads(function: Callable[..., T], pieces: Sequence[tuple[Any, ...]]) -> list[T]:
    if len(pieces) < 2:
        return in_turn(function, pieces)
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        done, told_at = [], time.monotonic()
        for result in pool.map(lambda piece: function(*piece), pieces):
            done.append(result)
            if time.monotonic() - told_at > _SECONDS_BETWEEN_NEWS:
                log.info("%d of this stage's %d fits or other pieces are done", len(done), len(pieces))
                told_at = time.monotonic()
        return done
    finally:
        pool.shutdown(wait=not stopping.is_asked(), cancel_futures=True)
