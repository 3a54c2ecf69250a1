"""Pins the installed release: its public surface, and a small synthetic warehouse with a run of every flow.

Run it once, with the release's own code. Later releases are tested against what it writes.
"""

import json
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from ratewright import flows
from ratewright.actuarial.synthetic import synthetic_book
from ratewright.actuarial.synthetic_claims import synthetic_listing, with_risks

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "support"))

import kept  # noqa: E402
import surface  # noqa: E402

YEARS = range(2020, 2025)
SETTINGS = {
    "claims": {"claim_limit": 100_000, "accident_limit": 150_000},
    "development": {"tail": 1.05},
    "trend": {"annual": -0.01, "effective_date": "2026-01-01"},
    "rates": {"change": 0.03, "swing": 0.25, "expense_ratio": 0.3},
}


def inputs():
    """State A has experience, and state B a claim listing by risk. One class is merged, and one is in A alone."""
    book = synthetic_book(13, states=["A", "B"], classes=12, years=YEARS)
    classes = book.experience[["class_code", "industry_group"]].drop_duplicates("class_code").iloc[:-1]
    listing = with_risks(13, synthetic_listing(13, classes.assign(hazard=np.linspace(0.5, 2, 11)), YEARS, "B"), 3)
    risks = listing.exposure.query("policy_year == 2024")[["state", "risk_id", "class_code", "payroll"]]
    first, second = classes["class_code"][:2]
    cases = {"outcome": ["death", "permanent", "temporary"], "cases": [1, 3, 40], "weeks": [None, None, 4]}
    return {
        "experience": book.experience.query("state == 'A'"),
        "exposure": listing.exposure,
        "claims": listing.claims,
        "underlying": book.underlying,
        "rates": book.underlying.assign(rate_set="bureau"),
        "classes": pd.DataFrame({"class_code": [first], "merged_into": second}),
        "factors": pd.DataFrame({"policy_year": YEARS, "part": "medical", "kind": "law", "factor": 1.02}),
        "risks": risks.assign(employees=risks["payroll"] // 50_000 + 1),
        "inspections": risks[["state", "risk_id"]].assign(
            cause="machines", danger_points=np.arange(len(risks)) % 4 + 1, exposed_per_point=2
        ),
        "workforce": pd.DataFrame({"state": ["A"], "class_code": second, "workers": 900, "payroll": 45_000_000}),
        "casualties": pd.DataFrame(cases).assign(state="A", class_code=second, weekly_wage=950, age=40, spouse_age=38),
    }


def fill(db):
    for kind, rows in inputs().items():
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
    (folder / "surface.json").write_text(json.dumps(surface.record(), indent=1) + "\n", encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        kept.keep(fill, Path(scratch), folder / "warehouse.duckdb.gz")
