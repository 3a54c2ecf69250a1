"""Keeps what the installed release writes: a small synthetic warehouse with a run of every flow.

Run it once, with the release's own code. Later releases are tested against what it writes.
"""

import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from ratewright import flows

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "support"))

import books  # noqa: E402
import kept  # noqa: E402

SETTINGS = {
    "claims": {"claim_limit": 100_000, "accident_limit": 150_000},
    "development": {"tail": 1.05},
    "trend": {"annual": -0.01, "effective_date": "2026-01-01"},
    "rates": {"change": 0.03, "swing": 0.25, "expense_ratio": 0.3},
}


def fill(db):
    for kind, rows in books.every_input().items():
        rows.to_csv(f"{kind}.csv", index=False)
        flows.load(kind, f"{kind}.csv", db)
    flows.revise(db, direct=True, name="classical", **SETTINGS)
    flows.revise(db, direct=True, name="adaptive", method="adaptive", through=2023, **SETTINGS)
    flows.compare("adaptive", "bureau", 2024, db, direct=True)
    flows.backtest(db, direct=True, methods=["classical", "bailey", "flat"], first_year=2023, **SETTINGS)
    flows.rate("prospective", db, direct=True, law={"weekly_maximum": 500}, amended_law={"weekly_maximum": 700})
    flows.rate("schedule", db, direct=True)
    flows.rate("experience", db, direct=True, experience_rating={"plan": "split", "loss_limit": 50_000})
    flows.rate("excess", db, direct=True, excess={"expected_claims": [4, 40]})


if __name__ == "__main__":
    folder = HERE / version("ratewright")
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        kept.keep(fill, Path(scratch), folder / "warehouse.duckdb.gz")
