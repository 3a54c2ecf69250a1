"""`adaptive` against `buhlmann-straub`, on real panels and on synthetic books. Usage: accuracy.py [DATA_FOLDER]"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import panels
from workshop import markdown, scratch_warehouse

from ratewright import flows
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.scores import deviance_shares
from ratewright.actuarial.synthetic import PARTS, synthetic_book

METHODS = ["adaptive", "buhlmann-straub"]
BOOKS = 10


def on_real(experience: pd.DataFrame, first_year: int, years: int = 10) -> dict[str, float]:
    with scratch_warehouse() as scratch:
        scratch.load("experience", experience)
        run = flows.backtest(scratch.db, methods=METHODS, first_year=first_year, years=years, direct=True)
    scores = run.tables["backtest_scores"].groupby("method")["deviance"].mean()
    return {**dict(zip(METHODS, scores, strict=True)), "p": run.tables["comparison_report"]["overall_p_value"][0]}


def on_synthetic(seed: int, years: int = 5, counts: bool = True, **options: Any) -> dict[str, float]:
    """Deviance from the next year's true rates, and how often the intervals hold them."""
    book = synthetic_book(seed, years=range(years + 1), trend=0, **options)
    experience = (
        book.experience if counts else book.experience.drop(columns=list(book.experience.filter(like="_claims")))
    )
    with scratch_warehouse() as scratch:
        scratch.load("experience", experience)
        run = flows.backtest(scratch.db, methods=METHODS, first_year=years, direct=True)
    truth = book.truth.rename(columns={"pure_premium": "truth"}).merge(experience[experience["policy_year"] == years])
    rows = run.tables["backtest_predictions"].merge(truth[["state", "class_code", "part", "payroll", "truth"]])
    found = {
        name: float(
            np.mean(
                [
                    deviance_shares(*(floats(cell[column]) for column in ("payroll", "truth", "pure_premium"))).sum()
                    for _, cell in rows[rows["method"] == name].groupby(["state", "part"])
                ]
            )
        )
        for name in METHODS
    }
    own = rows[rows["method"] == "adaptive"]
    return found | {"coverage": float(own["truth"].between(own["lower"], own["upper"]).mean())}


SYNTHETIC: dict[str, dict[str, Any]] = {
    "six states, three parts": {"states": list("ABCDEF")},
    "the same without claim counts": {"states": list("ABCDEF"), "counts": False},
    "the same with counts and three times the drift": {"states": list("ABCDEF"), "drift": 0.12},
    "one state, three parts": {"states": ["A"]},
    "one part, no counts, two years": {"states": ["A"], "parts": PARTS[1:2], "counts": False, "years": 2},
    "4,000 thin classes, one part, no counts": {
        "states": ["A"],
        "parts": PARTS[:1],
        "counts": False,
        "classes": 4000,
        "median_payroll": 1e5,
    },
    "15 classes, one part, no counts": {"states": ["A"], "parts": PARTS[1:2], "counts": False, "classes": 15},
}


def lines(folder: Path | None) -> Iterator[dict[str, object]]:
    if folder:
        yield {"book": "NCCI classes, years 4 to 7", **on_real(panels.ncci(folder), 4)}
        yield {"book": "the same, fitted on two years", **on_real(panels.ncci(folder), 4, years=2)}
        yield {"book": "Canadian industries, three parts, 2011 to 2020", **on_real(panels.canada(folder), 2011)}
        for injury in ("fatal", "disabling", "minor"):
            yield {"book": f"the same, {injury} injuries alone", **on_real(panels.canada(folder, (injury,)), 2011)}
        yield {"book": "CAS insurers, 1991 to 1997", **on_real(panels.cas(folder), 1991)}
    for name, options in SYNTHETIC.items():
        trials = pd.DataFrame(on_synthetic(seed, **options) for seed in range(100, 100 + BOOKS))
        yield {"book": f"synthetic: {name}", **{str(column): mean for column, mean in trials.mean().items()}}


if __name__ == "__main__":
    table = pd.DataFrame(lines(Path(sys.argv[1]) if len(sys.argv) > 1 else None))
    table.insert(3, "ratio", table["adaptive"] / table["buhlmann-straub"])
    formats = {"ratio": "{:.3f}", "p": "{:.2g}", "coverage": "{:.0%}"}
    for column in table.columns[1:]:
        table[column] = table[column].map(formats.get(column, "{:.5f}").format, na_action="ignore").fillna("")
    print(markdown(table))
