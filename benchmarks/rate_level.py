"""The error of the indicated change on thin synthetic books, and how often its range holds the true one.

Usage: python benchmarks/rate_level.py [BOOKS]. Each book is a state, with one class and five years at ultimate.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from scipy.stats import norm, qmc
from workshop import markdown, scratch_warehouse

from ratewright import flows
from ratewright.actuarial.arrays import Floats

YEARS, PRIOR_ERROR, LIMIT = np.arange(2020, 2025), 0.1, 200_000
# The share of claims, their mean and their lognormal sigma: with lost time, and medical only.
KINDS = ((0.25, 35_000, 1.5), (0.75, 1_200, 1.0))
MEAN_CLAIM = sum(share * mean for share, mean, _ in KINDS)
ROWS_AT_ONCE, BOOKS_AT_ONCE = 1_500_000, 160
RULES: dict[str, dict[str, dict[str, float]]] = {
    "the default": {},
    "limited": {"claims": {"claim_limit": LIMIT}},
}


def books(claims: int, errors: Floats, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """`errors` has each book's true frequency and severity, over those of its current loss cost."""
    states = np.array([f"S{number:04d}" for number in range(len(errors))])
    book = np.repeat(np.arange(len(errors)), random.poisson(claims * errors[:, 0]))
    _, mean, sigma = np.array(KINDS)[random.choice(len(KINDS), len(book), p=[kind[0] for kind in KINDS])].T
    amounts = errors[book, 1] * mean * random.lognormal(-(sigma**2) / 2, sigma)
    listing = {"state": states[book], "policy_year": random.choice(YEARS, len(book)), "incurred": amounts.round(2)}
    excess = np.zeros(len(errors))
    for share, usual, spread in KINDS:
        z = np.log(LIMIT / (usual * errors[:, 1])) / spread + spread / 2
        excess += share * (usual * norm.sf(z - spread) - LIMIT / errors[:, 1] * norm.sf(z)) / MEAN_CLAIM
    years = pd.DataFrame({"state": states}).merge(pd.DataFrame({"policy_year": YEARS}), how="cross")
    return {
        "claims": pd.DataFrame(listing).assign(class_code="1", claim_id=np.arange(len(book)).astype(str)),
        "exposure": years.assign(class_code="1", payroll=100 * claims * MEAN_CLAIM / len(YEARS)),
        "underlying": pd.DataFrame({"class_code": ["1"], "pure_premium": 1.0}),
        "excess_ratios": pd.DataFrame({"state": states, "loss_limit": LIMIT, "excess_ratio": excess}),
    }


def row(claims: int, count: int) -> dict[str, str]:
    random, spread = np.random.default_rng(claims), PRIOR_ERROR / 2**0.5
    errors = np.exp(spread * norm.ppf(qmc.Halton(2, seed=claims).random(count)) - spread**2 / 2)
    true, found = errors.prod(axis=1) - 1, dict[str, list[pd.DataFrame]]()
    for some in np.array_split(errors, 1 + max(claims * count // ROWS_AT_ONCE, count // BOOKS_AT_ONCE)):
        with scratch_warehouse() as scratch:
            for kind, rows in books(claims, some, random).items():
                scratch.load(kind, rows)
            for name, settings in RULES.items():
                given = {"trend": {"annual": 0}} | settings
                run = flows.indicate(scratch.db, config=None, direct=True, preview=True, wait=0, **given)
                found.setdefault(name, []).append(run.tables["rate_level"])
    cells = {"claims": f"{claims:,}", "no change": f"{np.mean(true**2) ** 0.5:.3f}"}
    levels = {name: pd.concat(tables) for name, tables in found.items()}
    by_counts = (
        levels["the default"]["experience_change"] * (levels["the default"]["claims"] / 1082).clip(upper=1) ** 0.5
    )
    cells["1,082 claims"] = f"{np.mean((by_counts - true) ** 2) ** 0.5:.3f}"
    for name, level in levels.items():
        missed, covered = level["indicated_change"] - true, (level["low"] <= true) & (true <= level["high"])
        cells[name] = f"{np.mean(missed**2) ** 0.5:.3f} ({missed.mean():+.3f}, {covered.mean():.0%})"
    return cells


if __name__ == "__main__":
    number = int(sys.argv[1]) if sys.argv[1:] else 1500
    print(f"Root mean square error on {number:,} books a row, with the bias and the range's coverage in brackets.\n")
    with ProcessPoolExecutor(2) as pool:
        lines = list(pool.map(row, (10_000, 1_000, 200), [number] * 3))
    print(markdown(pd.DataFrame(lines[::-1])))
