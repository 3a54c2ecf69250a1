"""Where a stage's SQL runs: in memory, on frames, away from the warehouse's file."""

from collections.abc import Mapping, Sequence

import pandas as pd
import pyarrow as pa

from ratewright.sql import frame_of, in_memory, statement


class Workbench:
    def __init__(self) -> None:
        self._connection = in_memory()
        # On several threads a sum of doubles is added in a different order each time.
        self._connection.execute("set threads = 1")

    def run(self, name: str, tables: Mapping[str, pd.DataFrame], **parameters: object) -> pd.DataFrame:
        """The rows of `sql/<name>.sql`, in which a table such as input.factors is called input_factors."""
        return self._rows(statement(name), tables, parameters)

    def run_over(
        self, name: str, views: Sequence[str], tables: Mapping[str, pd.DataFrame], **parameters: object
    ) -> pd.DataFrame:
        """The same, where it reads other files of SQL as views. Their rows never leave DuckDB."""
        named = ", ".join(f"{view} as ({statement(view)})" for view in views)
        return self._rows(f"with {named} select * from ({statement(name)})", tables, parameters)

    def _rows(self, query: str, tables: Mapping[str, pd.DataFrame], parameters: Mapping[str, object]) -> pd.DataFrame:
        with self._connection.cursor() as cursor:
            for table, rows in tables.items():
                cursor.register(table.replace(".", "_"), pa.Table.from_pandas(rows, preserve_index=False))
            return frame_of(cursor.sql(query, params=parameters))
