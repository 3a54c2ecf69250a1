"""A run's result tables as the release that made it wrote them, and whether they still are so."""

import json
from dataclasses import dataclass
from importlib.metadata import version

import pandas as pd
from packaging.version import Version

from ratewright.flows.engine.stage import Tables
from ratewright.schemas.fields import columns_in
from ratewright.schemas.frames import content_hash
from ratewright.schemas.results import RESULTS
from ratewright.warehouse import runs
from ratewright.warehouse.connection import Connection

# A stored column may have been given NULLs, which these types of numpy's could not hold.
_WITH_NULLS = {"integer": "Int64", "flag": "boolean"}


@dataclass(frozen=True)
class Published:
    """`tables` has the run's rows of every result table, with all of today's columns. `hashes` and `stages` have what
    audit.stages records of each table that it wrote."""

    release: str
    tables: Tables
    hashes: dict[str, str]
    stages: dict[str, str]

    @classmethod
    def read(cls, connection: Connection, record: runs.Record, *names: str) -> "Published":
        """These tables, or else all."""
        stages = runs.read_audit(connection, "stages", record["run_id"])
        hashes, named = (dict(stages[["output_table", column]].to_numpy()) for column in ("content_hash", "stage"))
        tables = {name: runs.read_result(connection, record["run_id"], name) for name in names or RESULTS}
        return cls(str(Version(json.loads(str(record["versions"]))["ratewright"])), tables, hashes, named)

    @property
    def is_earlier(self) -> bool:
        return Version(self.release) < Version(version("ratewright"))

    def as_released(self, name: str) -> pd.DataFrame:
        """The table with the columns that its release knew, in their own types."""
        rows, known = self.tables[name], columns_in(self.release, RESULTS[name])
        types = {c.name: _WITH_NULLS.get(c.type, c.dtype) if rows[c.name].hasnans else c.dtype for c in known}
        return rows[list(types)].astype(types)

    def is_intact(self, name: str) -> bool:
        """Whether the table has its recorded hash, and nothing that the run cannot have written."""
        if name not in self.hashes:
            return self.tables[name].empty
        rows = self.as_released(name)
        added = self.tables[name].drop(columns=rows.columns)
        return content_hash(rows) == self.hashes[name] and not added.notna().any(axis=None)
