"""Where a stage's SQL runs: in memory, on frames, away from the warehouse's file."""

from collections.abc import Mapping

import pandas as pd
import pyarrow as pa

from ratewright.sql import statement
from ratewright.warehouse.connection import in_memory


class Workbench:
    def __init__(self) -> None:
        self._connection = in_memory()
        # On several threads a sum of doubles is added in a different order each time.
        self._connection.execute("set threads = 1")

    def run(self, name: str, tables: Mapping[str, pd.DataFrame], **parameters: object) -> pd.DataFrame:
        """The rows of `sql/<name>.sql`, in which a table such as input.factors is called input_factors."""
        with self._connection.cursor() as cursor:
            for table, rows in tables.items():
                cursor.register(table.replace(".", "_"), pa.Table.from_pandas(rows, preserve_index=False))
            result: pd.DataFrame = cursor.sql(statement(name), params=parameters).to_arrow_table().to_pandas()
        return result
