"""Where a stage's SQL runs: in memory, on frames, away from the warehouse's file."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache

import duckdb
import pandas as pd

from ratewright.sql import arrow_of, frame_of, in_memory, statement

# Files of SQL that others read as if they were tables, each after those that it reads. Their rows never leave DuckDB.
_VIEWS = (
    *("claim_reports", "latest_claims", "full_reports", "claim_parts", "claim_amounts", "rated_parts"),
    *("given_factors", "factored_years", "weighed_years", "member_costs"),
)


class Workbench:
    def __init__(self) -> None:
        self._connection = in_memory()
        # On several threads a sum of doubles is added in a different order each time.
        self._connection.execute("set threads = 1")
        self._has_macros = False
        self._kept: dict[str, tuple[Sequence[object], pd.DataFrame]] = {}

    def once(self, name: str, sources: Sequence[object], work: Callable[[], pd.DataFrame]) -> pd.DataFrame:
        """An unpublished table that several stages need. It is made anew unless `sources` are the same objects."""
        if name not in self._kept or [*map(id, self._kept[name][0])] != [*map(id, sources)]:
            self._kept[name] = sources, work()
        return self._kept[name][1]

    def run(self, name: str, tables: Mapping[str, pd.DataFrame], **parameters: object) -> pd.DataFrame:
        """The rows of `sql/<step>/<name>.sql`, in which a table such as input.factors is called input_factors."""
        query = _with_views(name)
        return self.rows(query, tables, {key: value for key, value in parameters.items() if f"${key}" in query})

    def rows(self, query: str, tables: Mapping[str, pd.DataFrame], parameters: object = None) -> pd.DataFrame:
        if "size_band(" in query:
            self._define_macros()
        with self._connection.cursor() as cursor:
            for table, rows in tables.items():
                if (name := table.replace(".", "_")) in query:
                    cursor.register(name, arrow_of(rows))
            return frame_of(cursor.sql(query, params=parameters))

    @contextmanager
    def preparing(self) -> Iterator[duckdb.DuckDBPyConnection]:
        """A connection on every thread, for work that adds no doubles."""
        self._define_macros()
        with self._connection.cursor() as cursor:
            cursor.execute("reset threads")
            try:
                yield cursor
            finally:
                self._connection.execute("set threads = 1")

    def _define_macros(self) -> None:
        """Once for all cursors, which would not see each other's temporary ones."""
        if not self._has_macros:
            self._connection.execute(statement("macros").replace("temporary macro", "macro"))
            self._has_macros = True


@cache
def _with_views(name: str) -> str:
    query = statement(name)
    views: list[str] = []
    for view in reversed(_VIEWS):
        if re.search(rf"(from|join) {view}\b", "\n".join([query, *views])):
            views.insert(0, f"{view} as not materialized ({statement(view)})")
    return f"with {', '.join(views)} select * from ({query})" if views else query
