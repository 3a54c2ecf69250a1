"""What the benchmarks share: a scratch warehouse, and tables printed as Markdown."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ratewright import flows


@dataclass(frozen=True)
class Scratch:
    db: Path

    def load(self, kind: str, rows: pd.DataFrame, name: str | None = None) -> None:
        path = self.db.with_name(f"{kind}.parquet")
        rows.to_parquet(path, index=False)
        flows.load(kind, path, self.db, name=name)


@contextmanager
def scratch_warehouse() -> Iterator[Scratch]:
    with tempfile.TemporaryDirectory() as folder:
        yield Scratch(Path(folder, "scratch.duckdb"))


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows) + "\n"
