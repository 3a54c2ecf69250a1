"""How a stage does the same work on many pieces, such as states or test years."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar

T = TypeVar("T")

# Python's own share of the work runs on one thread at a time, so more would only take memory.
_MOST_THREADS = 4


class Each(Protocol):
    """Calls a function with each piece as its arguments, and gives the results in order. The function may run in
    another process, so it stands at the top of a module, and changes nothing."""

    def __call__(self, function: Callable[..., T], pieces: Sequence[tuple[Any, ...]]) -> list[T]: ...


def in_turn(function: Callable[..., T], pieces: Sequence[tuple[Any, ...]]) -> list[T]:
    return [function(*piece) for piece in pieces]


def on_threads(function: Callable[..., T], pieces: Sequence[tuple[Any, ...]]) -> list[T]:
    if len(pieces) < 2:
        return in_turn(function, pieces)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        return list(pool.map(lambda piece: function(*piece), pieces))
