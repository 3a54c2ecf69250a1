"""Where a stage's SQL runs: in memory, on frames, away from the warehouse's file."""

import copy
import re
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial

import duckdb
import pandas as pd
import pyarrow as pa

from ratewright.errors import UndeclaredError
from ratewright.schemas.frames import content_hash
from ratewright.sql import arrow_of, frame_of, in_memory, literal, statement
from ratewright.warehouse import batches
from ratewright.warehouse.answers import Answers, digest
from ratewright.warehouse.batches import ON_FRAMES, ON_LISTING, Batches

# Files of SQL that others read as if they were tables, each after those that it reads. Their rows never leave DuckDB.
_VIEWS = (
    *("claim_reports", "latest_claims", "full_reports", "claim_parts", "claim_amounts", "rated_parts"),
    *("given_factors", "factored_years", "weighed_years", "current_costs", "member_costs", "policy_lines"),
)
# The claims, which are too many for a frame. The workbench holds them, and a query must be given their name.
LISTING = "listing"
# The same claims before the settings shape them.
LOADED = "loaded_claims"
_READS_LISTING = re.compile(rf"(from|join) {LISTING}\b")


@dataclass
class _Held:
    """For each table of claims, a `version` that says how it is made, and the work that is still `owed` to make it."""

    versions: dict[str, str] = field(default_factory=dict)
    owed: dict[str, Callable[[], None]] = field(default_factory=dict)
    lock: threading.RLock = field(default_factory=threading.RLock)


class Workbench:
    """With `answers`, a query on the claims that was answered before is not run, and the claims are taken in only when
    one has to be."""

    def __init__(self) -> None:
        self._connection = in_memory()
        # On several threads a sum of doubles is added in a different order each time.
        self._connection.execute("set threads = 1")
        self._for_all_threads = "reset threads"
        self._has_macros = False
        self.batches = Batches()
        self.answers: Answers | None = None
        self._only, self._name, self._held = "", uuid.uuid4().hex, _Held()

    @property
    def identity(self) -> str:
        """It is the same only where the listing is."""
        return self._name + self._held.versions.get(LISTING, "") + self._only

    def owe(self, table: str, version: str, work: Callable[[], None]) -> None:
        """The work will make LOADED or LISTING, once a query needs that."""
        self._held.versions[table], self._held.owed[table] = version, work

    def is_made(self, table: str) -> bool:
        return table not in self._held.owed

    def make(self, table: str) -> None:
        with self._held.lock:
            for name in (LOADED, LISTING)[: 1 + (table == LISTING)]:
                if work := self._held.owed.pop(name, None):
                    try:
                        work()
                    except BaseException:
                        self._held.owed.setdefault(name, work)
                        raise

    def of_states(self, states: Iterable[str]) -> "Workbench":
        """The same, as it would be with only these states' claims."""
        self._define_macros()
        narrow = copy.copy(self)
        narrow._only = among(states)
        return narrow

    def run(self, name: str, tables: Mapping[str, object], **parameters: object) -> pd.DataFrame:
        """The rows of `sql/<step>/<name>.sql`, in which a table such as input.factors is called input_factors."""
        query = _with_views(name)
        parameters = {key: value for key, value in parameters.items() if f"${key}" in query}
        return self.rows(query, tables, parameters, name)

    def rows(self, query: str, tables: Mapping[str, object], parameters: object = None, name: str = "") -> pd.DataFrame:
        frames = self._needed(query, tables)
        read = LISTING if _READS_LISTING.search(query) else LOADED if f"from {LOADED}" in query else None

        def answer() -> pa.Table:
            if read:
                self.make(read)
            needed = {table: arrow_of(rows) for table, rows in frames.items()}
            split = self.batches if name in ON_LISTING else Batches()
            split = Batches.for_threads(needed.values()) if name in ON_FRAMES else split
            if not split.are_several:
                return self._answer(query, needed, parameters)
            return pa.concat_tables(split.each(partial(self._answer, query, needed, parameters)))

        if not (read and self.answers):
            return frame_of(answer())
        given = {table: content_hash(rows) for table, rows in frames.items()}
        question = digest(self.answers.fingerprint, self._held.versions[read], self._only, query, parameters, given)
        return frame_of(self.answers.get(question, answer))

    def expect(self, rows_by_state: Mapping[str, int]) -> None:
        """Make room for a claim listing."""
        self.batches = Batches.of(rows_by_state)
        if self.batches.are_several and sum(rows_by_state.values()) > batches.ROWS_IN_MEMORY:
            batches.limit_memory(self._connection, self.batches, owner=self)
            self._for_all_threads = f"set threads = {batches.THREADS}"

    def make_in_batches(self, table: str, query: Callable[[str], str]) -> None:
        """`query` gives the rows of the states that meet a condition. The rows of several batches are compressed."""
        first, *others = self.batches.conditions
        with self.preparing() as bench:
            if not others:
                bench.execute(f"create or replace table {table} as {query(first)}")
                return
            bench.execute("attach if not exists ':memory:' as packed (compress)")
            bench.execute(f"create or replace table packed.{table} as {query(first)}")
            for condition in others:
                bench.execute(f"checkpoint packed; insert into packed.{table} {query(condition)}")
            bench.execute(f"checkpoint packed; create or replace view {table} as from packed.{table}")

    def close(self) -> None:
        self._connection.close()

    def _needed(self, query: str, tables: Mapping[str, object]) -> dict[str, pd.DataFrame]:
        if "size_band(" in query:
            self._define_macros()
        if _READS_LISTING.search(query) and LISTING not in tables:
            raise UndeclaredError(f"the table {LISTING}")
        named = {table.replace(".", "_"): rows for table, rows in tables.items()}
        words = set(re.findall(r"\w+", re.sub(r"--.*", "", query)))
        return {name: rows for name, rows in named.items() if isinstance(rows, pd.DataFrame) and name in words}

    def _answer(self, query: str, tables: Mapping[str, pa.Table], parameters: object, states: str = "") -> pa.Table:
        """`states` is a condition, which hides the other states' rows of every table."""
        with self._connection.cursor() as cursor:
            if (states or self._only) and _READS_LISTING.search(query):
                held = f"({states or 'true'}) and {self._only or 'true'}"
                cursor.execute(f"create temporary view listing as from memory.main.listing where {held}")
            for name, rows in tables.items():
                if states and "state" in rows.column_names:
                    cursor.register(f"whole_{name}", rows)
                    cursor.execute(f"create temporary view {name} as from whole_{name} where {states}")
                else:
                    cursor.register(name, rows)
            return cursor.sql(query, params=parameters).to_arrow_table()

    @contextmanager
    def preparing(self) -> Iterator[duckdb.DuckDBPyConnection]:
        """A connection on every thread, for work that adds no doubles."""
        self._define_macros()
        with self._connection.cursor() as cursor:
            cursor.execute(self._for_all_threads)
            try:
                yield cursor
            finally:
                self._connection.execute("set threads = 1")

    def _define_macros(self) -> None:
        """Once for all cursors, which would not see each other's temporary ones."""
        if not self._has_macros:
            self._connection.execute(statement("macros").replace("temporary macro", "macro"))
            self._has_macros = True


def among(states: Iterable[str]) -> str:
    """As a condition of SQL."""
    return f"state in ({', '.join(map(literal, states))})"


@cache
def _with_views(name: str) -> str:
    query = statement(name)
    views: list[str] = []
    for view in reversed(_VIEWS):
        if re.search(rf"(from|join) {view}\b", "\n".join([query, *views])):
            views.insert(0, f"{view} as not materialized ({statement(view)})")
    return f"with {', '.join(views)} select * from ({query})" if views else query
