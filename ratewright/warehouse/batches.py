"""A large book is worked on a few whole states at a time. What a large listing does not need waits on disk."""

import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import duckdb
import pyarrow as pa

from ratewright.machine import files, stopping
from ratewright.sql import literal

T = TypeVar("T")

MOST_ROWS = 500_000
FEW_ROWS = 100_000  # in frames, for which a second thread would gain nothing
ROWS_IN_MEMORY = 2_000_000  # a listing of no more is held whole
THREADS = 2  # each takes memory of its own
_BYTES_A_ROW = 1_200  # ample for the work on a batch, on both threads

# The files of SQL that take longest, of those in which no state's rows depend on another's.
ON_LISTING = (
    *("claim_cells", "report_counts", "listing_traits", "claim_triangles", "claim_oddities", "claim_experience"),
    *("claim_sizes", "accident_sizes", "loss_run_triangles", "loss_run_review", "largest_claims"),
    *("listed_amounts", "accident_costs", "accident_months", "renumbered_claims"),
)
ON_FRAMES = (
    *("class_years", "levelled_experience", "loaded_pure_premiums", "scored_years", "class_deviances"),
    *("deviance_differences", "tested_experience", "deviations", "paired_deviations", "chance_years"),
    "adjusted_expected",
)


@dataclass(frozen=True)
class Batches:
    """Every state, even one with no claims, meets exactly one of the `conditions`. They are in the states' order."""

    conditions: tuple[str, ...] = ("true",)
    most_rows: int = 0

    @classmethod
    def of(cls, rows_by_state: Mapping[str, int], most_rows: int | None = None) -> "Batches":
        starts, sizes = [], [0]
        for state, rows in sorted(rows_by_state.items()):
            if sizes[-1] and sizes[-1] + rows > (most_rows or MOST_ROWS):
                starts.append(literal(state))
                sizes.append(0)
            sizes[-1] += rows
        if not starts:
            return cls()
        middle = (f"state >= {start} and state < {end}" for start, end in pairwise(starts))
        return cls((f"state < {starts[0]}", *middle, f"state >= {starts[-1]}"), max(sizes))

    @classmethod
    def for_threads(cls, tables: Iterable[pa.Table]) -> "Batches":
        """A batch for each thread, by the states of the longest of these tables."""
        longest = max(tables, key=len)
        if len(longest) <= FEW_ROWS or "state" not in longest.column_names:
            return cls()
        counts = {row["values"]: row["counts"] for row in longest["state"].value_counts().to_pylist()}
        return cls.of(counts, len(longest) // THREADS + max(counts.values()) - 1)

    @property
    def are_several(self) -> bool:
        return len(self.conditions) > 1

    def each(self, work: Callable[[str], T]) -> list[T]:
        """The work is given each condition. A batch stays on one thread, so its sums keep their order."""
        pool = ThreadPoolExecutor(THREADS)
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
