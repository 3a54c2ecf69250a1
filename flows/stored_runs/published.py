"""A run's result tables as they are stored, and whether they still have the hashes that it recorded."""

from dataclasses import dataclass

from ratewright.flows.engine.stage import Tables
from ratewright.schemas.fields import columns
from ratewright.schemas.frames import content_hash
from ratewright.schemas.results import RESULTS
from ratewright.sql import Connection
from ratewright.warehouse import runs

# A stored column may have NULLs, which these types of numpy's could not hold.
_WITH_NULLS = {"integer": "Int64", "flag": "boolean"}


@dataclass(frozen=True)
class Published:
    """`tables` has the run's rows of each result table. `hashes` and `stages` have what audit.stages records of each
    table that it wrote, in the order of writing."""

    tables: Tables
    hashes: dict[str, str]
    stages: dict[str, str]

    @classmethod
    def read(cls, connection: Connection, run_id: object, *names: str) -> "Published":
        """These tables, or else all."""
        stages = runs.read_audit(connection, "stages", run_id)
        hashes, named = (dict(stages[["output_table", column]].to_numpy()) for column in ("content_hash", "stage"))
        tables = {}
        for name in names or RESULTS:
            rows, model = runs.stored_rows(connection, run_id, name), columns(RESULTS[name])
            types = {c.name: _WITH_NULLS.get(c.type, c.dtype) if rows[c.name].hasnans else c.dtype for c in model}
            tables[name] = rows[list(types)].astype(types) if len(rows) or name in hashes else rows
        return cls(tables, hashes, named)

    def is_intact(self, name: str) -> bool:
        """The hash covers the columns that the table had when the run wrote it. Any that were added later come last,
        and must be empty."""
        rows = self.tables[name]
        if name not in self.hashes:
            return rows.empty
        filled = max((i for i, column in enumerate(rows, 1) if rows[column].notna().any()), default=1)
        widths = range(len(rows.columns), filled - 1, -1)
        return any(content_hash(rows.iloc[:, :width]) == self.hashes[name] for width in widths)
