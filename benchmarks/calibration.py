"""How often the tests reject true rates, and find a planted bias. Usage: calibration.py [BOOKS]"""

import sys
from collections.abc import Sequence

import pandas as pd
from workshop import markdown, scratch_warehouse

from ratewright import flows
from ratewright.actuarial.synthetic.books import PARTS, SyntheticPart, synthetic_book

BATCH = 25
TEST_YEAR = 2024
BIAS = 1.25


def trial(seed: int, books: int, counts: bool = True, parts: Sequence[SyntheticPart] = PARTS) -> pd.DataFrame:
    """A row per book, part and band. Each book is made from its own seed, and loaded as a state."""
    made = [synthetic_book(seed + i, states=[f"book {i}"], classes=580, parts=parts) for i in range(books)]
    experience = pd.concat(book.experience for book in made)
    truth = pd.concat(book.truth for book in made).query(f"policy_year == {TEST_YEAR}").drop(columns="policy_year")
    with scratch_warehouse() as scratch:
        scratch.load("experience", experience)
        scratch.load("underlying", pd.concat(book.underlying for book in made))
        run = flows.revise(
            scratch.db,
            direct=True,
            through=TEST_YEAR - 1,
            method="classical",
            trend={"annual": 0},
            chance={"trials": 200},
        )
        rates = truth.merge(run.tables["pure_premiums"][["state", "class_code", "part", "credibility"]])
        rates["band"] = (rates["credibility"] >= 0.5).map({True: "high", False: "low"})
        if not counts:
            scratch.load("experience", experience.drop(columns=list(experience.filter(like="_claims"))))
        # Losses of the low band run 25% above these rates, or the rates 25% above the losses.
        for name, factor in (("true", 1), ("too low", 1 / BIAS), ("too high", BIAS)):
            planted = rates["pure_premium"].where(rates["band"] == "high", rates["pure_premium"] * factor)
            scratch.load("rates", truth.assign(pure_premium=planted.to_numpy()), name)
        results = [
            flows.compare(name, "latest", TEST_YEAR, scratch.db, direct=True)
            for name in ("true", "too low", "too high")
        ]

    key = ["state", "part", "band"]
    true, too_low, too_high = (
        result.tables["significance_report"].query("rate_set != 'classical'").set_index(key) for result in results
    )
    classes = results[0].tables["class_significance"].merge(rates)
    columns = {
        "Peters's Table A": true["significant"],
        "calibrated": true["calibrated_significant"],
        "class p-values": (classes["p_value"] < 0.02).groupby([classes[name] for name in key]).mean(),
        "finds rates too low": too_low["calibrated_significant"],
        "finds rates too high": too_high["calibrated_significant"],
    }
    return pd.DataFrame(columns).astype(float)


def rates_of(trials: pd.DataFrame) -> pd.DataFrame:
    return trials.groupby(["part", "band"]).mean()


if __name__ == "__main__":
    total = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    for with_counts in (True, False):
        found = rates_of(pd.concat(trial(seed, BATCH, with_counts) for seed in range(1000, 1000 + total, BATCH)))
        print(f"{total} synthetic books {'with' if with_counts else 'without'} claim counts:\n")
        print(markdown(found.map("{:.1%}".format).reset_index()), flush=True)
