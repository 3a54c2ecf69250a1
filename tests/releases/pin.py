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

ACCEPTED = {
    "far_from_current": "The synthetic claims were drawn apart from the current loss costs.",
    "means_for_cases": "The synthetic cases of each row are alike.",
}
SETTINGS = {
    "claims": {"claim_limit": 100_000, "accident_limit": 150_000},
    "development": {"tail": 1.05},
    "trend": {"annual": -0.01, "effective_date": "2026-01-01"},
    "rates": {"change": 0.03, "swing": 0.25, "expense_ratio": 0.3},
    "accepted": ACCEPTED,
}


def fill(db):
    for kind, rows in books.every_input().items():
        rows.to_csv(f"{kind}.csv", index=False)
        flows.load(kind, f"{kind}.csv", db)
    flows.revise(db, direct=True, name="classical", method="classical", **SETTINGS)
    flows.revise(db, direct=True, name="adaptive", method="adaptive", through=2023, **SETTINGS)
    flows.compare("adaptive", "bureau", 2024, db, direct=True)
    flows.backtest(db, direct=True, methods=["classical", "bailey", "flat"], first_year=2023, **SETTINGS)
    laws = {"law": {"weekly_maximum": 500}, "amended_law": {"weekly_maximum": 700}}
    flows.rate("prospective", db, direct=True, accepted=ACCEPTED, **laws)
    flows.rate("schedule", db, direct=True)
    flows.rate("experience", db, direct=True, experience_rating={"plan": "split", "loss_limit": 50_000})
    flows.rate("excess", db, direct=True, excess={"expected_claims": [4, 40]})
    flows.indicate(db, direct=True, **SETTINGS)
    flows.monitor("adaptive", db, direct=True, state="B", payroll="whole")
    flows.approve("classical", "The selections were checked.", db, by="Second reviewer")
    costs = books.every_input()["underlying"].groupby(["state", "class_code"]).agg(loss_cost=("pure_premium", "sum"))
    for year, level in ((2025, 1), (2026, 0.97)):
        (level * costs).round(2).assign(effective_date=f"{year}-01-01").to_csv(f"loss-costs-{year}.csv")
        flows.load("loss_costs", f"loss-costs-{year}.csv", db)
    company = {"Example Mutual": {"current_multiplier": 1.25, "multiplier": 1.3}}
    shared = {name: SETTINGS[name] for name in ("development", "trend", "accepted")}
    flows.lcm(db, direct=True, companies=company, **shared)


if __name__ == "__main__":
    folder = HERE / version("ratewright")
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        kept.keep(fill, Path(scratch), folder / "warehouse.duckdb.gz")
