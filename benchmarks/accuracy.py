"""`adaptive` and `auto` against the other methods, on real panels, on thin books and on synthetic ones.

Usage: accuracy.py [real | thin | synthetic] [DATA_FOLDER] [PEER_FILE]
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import panels
from thin_books import DRAWS, ThinBook, thin_book
from workshop import markdown, scratch_warehouse

from ratewright import flows
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.chance.scores import deviance_shares
from ratewright.actuarial.credibility.methods import METHODS as EVERY_METHOD
from ratewright.actuarial.synthetic.books import PARTS, synthetic_book

METHODS = ["adaptive", "buhlmann-straub"]
ALL_METHODS = [*EVERY_METHOD, "auto"]
BOOKS = 10
_SHOWN = ("buhlmann-straub", "hierarchical", "the mixed model", "the national rates")


def backtest_of(inputs: Mapping[str, pd.DataFrame], first_year: int, **settings: Any) -> dict[str, pd.DataFrame]:
    with scratch_warehouse() as scratch:
        for kind, rows in inputs.items():
            scratch.load(kind, rows)
        return flows.backtest(scratch.db, first_year=first_year, direct=True, **{"methods": METHODS} | settings).tables


def scores_on(inputs: Mapping[str, pd.DataFrame], first_year: int, years: int = 10, **more: Any) -> dict[str, float]:
    """Each method's deviance, as a mean over the test years and parts."""
    scores = backtest_of(inputs, first_year, years=years, **more)["backtest_scores"]
    return {str(name): float(mean) for name, mean in scores.groupby("method")["deviance"].mean().items()}


def on_real(experience: pd.DataFrame, first_year: int, years: int = 10) -> dict[str, float]:
    return scores_on({"experience": experience}, first_year, years)


def on_synthetic(seed: int, years: int = 5, counts: bool = True, **options: Any) -> dict[str, float]:
    """Deviance from the next year's true rates, and how often the intervals hold them."""
    book = synthetic_book(seed, years=range(years + 1), trend=0, **options)
    experience = (
        book.experience if counts else book.experience.drop(columns=list(book.experience.filter(like="_claims")))
    )
    predicted = backtest_of({"experience": experience}, years)["backtest_predictions"]
    truth = book.truth.rename(columns={"pure_premium": "truth"}).merge(experience[experience["policy_year"] == years])
    rows = predicted.merge(truth[["state", "class_code", "part", "payroll", "truth"]])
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
    held, is_thin = own["truth"].between(own["lower"], own["upper"]), own["payroll"].rank(pct=True) <= 0.2
    return found | {"coverage": float(held.mean()), "thinnest fifth": float(held[is_thin].mean())}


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


THIN: dict[str, dict[str, Any]] = {
    "1 claim in 500": {},
    "1 claim in 2,000": {"share": 0.0005},
    "1 claim in 100": {"share": 0.01},
    "1 in 500, with good national rates": {"national": "good"},
    "1 in 500, with those rates shuffled": {"national": "shuffled"},
}


def _line(book: str, scores: Mapping[str, float]) -> dict[str, object]:
    """The deviance of adaptive, and its ratio to each of the others."""
    best = min((name for name in scores if name in EVERY_METHOD and name != "adaptive"), key=lambda n: scores[n])
    others = {name: scores[name] for name in _SHOWN if name in scores}
    ratios = {f"to {name}": f"{scores['adaptive'] / score:.3f}" for name, score in others.items()}
    line = {"book": book, "adaptive": f"{scores['adaptive']:.5f}", **ratios}
    if "auto" not in scores:
        return line | {name: f"{scores[name]:.1%}" for name in ("coverage", "thinnest fifth")}
    return line | {"auto to the best": f"{scores['auto'] / min(scores[best], scores['adaptive']):.3f}"}


def real_lines(folder: Path) -> Iterator[dict[str, object]]:
    days, classes = panels.france(folder, "days_lost"), panels.french_groupings(folder)
    books = [
        ("NCCI classes, years 4 to 7", {"experience": panels.ncci(folder)}, 4, 10),
        ("NCCI classes, fitted on two years", {"experience": panels.ncci(folder)}, 4, 2),
        ("French industries, days lost, 2021 to 2024", {"experience": days, "classes": classes}, 2021, 10),
        ("Canadian industries, three parts, 2011 to 2020", {"experience": panels.canada(folder)}, 2011, 10),
        *(
            (
                f"Canadian industries, {injury} injuries alone",
                {"experience": panels.canada(folder, (injury,))},
                2011,
                10,
            )
            for injury in ("fatal", "disabling", "minor")
        ),
        ("CAS insurers, 1991 to 1997", {"experience": panels.cas(folder)}, 1991, 10),
    ]
    for name, *book in books:
        yield _line(name, scores_on(*book, methods=ALL_METHODS))


def on_thin(book: ThinBook, peer: Path | None) -> dict[str, float]:
    scores = scores_on(book.inputs, book.test_year, methods=ALL_METHODS)
    scores |= {"the national rates": book.deviance(book.inputs["national"])} if "national" in book.inputs else {}
    return scores | ({"the mixed model": book.by_peer(peer)} if peer else {})


def thin_lines(folder: Path, peer: Path | None = None) -> Iterator[dict[str, object]]:
    for name, options in THIN.items():
        scores = pd.DataFrame(on_thin(thin_book(folder, draw, **options), peer) for draw in DRAWS).mean()
        yield _line(name, {str(method): score for method, score in scores.items()})


def synthetic_lines() -> Iterator[dict[str, object]]:
    for name, options in SYNTHETIC.items():
        seeds = range(100, 100 + BOOKS * (10 if options.get("classes") == 15 else 1))
        means = pd.DataFrame(on_synthetic(seed, **options) for seed in seeds).mean()
        yield _line(name, {str(column): mean for column, mean in means.items()})


if __name__ == "__main__":
    which, *paths = sys.argv[1:] or ["synthetic"]
    if which not in ("real", "thin", "synthetic") or (which == "synthetic") == bool(paths):
        sys.exit(__doc__)
    tables: dict[str, Callable[..., Iterator[dict[str, object]]]] = {
        "real": real_lines,
        "thin": thin_lines,
        "synthetic": synthetic_lines,
    }
    print(markdown(pd.DataFrame(tables[which](*map(Path, paths))).fillna("")))
