"""A large claim listing is worked on a few whole states at a time, and what is not in use waits on disk."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import duckdb

from ratewright.machine import files, stopping
from ratewright.sql import literal

T = TypeVar("T")

MOST_ROWS = 500_000
_THREADS = 2
_BYTES_A_ROW = 1_400  # ample for the work on a batch, on both threads

# Files of SQL on the listing in which no state's rows depend on another's. All of their tables have a column `state`.
BY_STATE = (
    *("claim_cells", "report_counts", "listing_traits", "claim_triangles", "claim_oddities", "claim_experience"),
    *("claim_sizes", "accident_sizes", "loss_run_triangles", "loss_run_review", "largest_claims"),
    "claim_reconciliation",
)


@dataclass(frozen=True)
class Batches:
    """Every state, even one with no claims, meets exactly one of the `conditions`. They are in the states' order."""

    conditions: tuple[str, ...] = ("true",)
    most_rows: int = 0

    @classmethod
    def of(cls, rows_by_state: Mapping[str, int]) -> "Batches":
        starts, sizes = [], [0]
        for state, rows in sorted(rows_by_state.items()):
            if sizes[-1] and sizes[-1] + rows > MOST_ROWS:
                starts.append(literal(state))
                sizes.append(0)
            sizes[-1] += rows
        if not starts:
            return cls()
        middle = (f"state >= {start} and state < {end}" for start, end in pairwise(starts))
        return cls((f"state < {starts[0]}", *middle, f"state >= {starts[-1]}"), max(sizes))

    @property
    def are_several(self) -> bool:
        return len(self.conditions) > 1

    def each(self, work: Callable[[str], T]) -> list[T]:
        """The work is given each condition. A batch stays on one thread, so its sums keep their order."""
        pool = ThreadPoolExecutor(_THREADS)
        try:
            return list(pool.map(work, self.conditions))
        finally:
            pool.shutdown(wait=not stopping.is_asked(), cancel_futures=True)


def limit_memory(connection: duckdb.DuckDBPyConnection, batches: Batches, owner: object) -> None:
    """The rest goes to a private temporary folder, which lasts as long as `owner`."""
    folder = Path(tempfile.mkdtemp(prefix="ratewright-"))
    files.in_use.add(folder)
    weakref.finalize(owner, _release, connection, folder)
    limit = max(batches.most_rows, 500_000) * _BYTES_A_ROW
    [(usual,)] = connection.execute("select parse_formatted_bytes(current_setting('memory_limit'))").fetchall()
    connection.execute(f"set temp_directory = {literal(str(folder))}; set memory_limit = '{min(limit, usual)} bytes'")


def _release(connection: duckdb.DuckDBPyConnection, folder: Path) -> None:
    connection.close()
    shutil.rmtree(folder, ignore_errors=True)
    files.in_use.discard(folder)
