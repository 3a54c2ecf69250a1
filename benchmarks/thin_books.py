"""Thin books with a known answer: a carrier's share of the French claims, scored on the next year's claims in full."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from runpy import run_path

import numpy as np
import pandas as pd
import panels

from ratewright.actuarial.arrays import floats
from ratewright.actuarial.chance.scores import deviance_shares

# The design of adaptive was settled on draws below 300.
TEST_YEAR = 2024
DRAWS = range(300, 312)
NATIONAL_YEARS = 3


@dataclass(frozen=True)
class ThinBook:
    """The inputs by kind. The experience has the test year whole, and the earlier years thinned."""

    inputs: dict[str, pd.DataFrame]
    test_year: int

    def deviance(self, pure_premiums: pd.DataFrame) -> float:
        rows = self.inputs["experience"].query(f"policy_year == {self.test_year}").merge(pure_premiums)
        rows = rows[rows["pure_premium"] > 0]
        payroll = floats(rows["payroll"])
        return float(deviance_shares(payroll, floats(rows["losses"]) / payroll, floats(rows["pure_premium"])).sum())

    def by_peer(self, peer: Path) -> float:
        """`peer` is a Python file whose predict(past, future, groupings) gives a relativity for each future row."""
        rows, groupings = self.inputs["experience"].merge(self.inputs["classes"]), list(self.inputs["classes"])[1:]
        past = rows[rows["policy_year"] < self.test_year]
        future = rows[(rows["policy_year"] == self.test_year) & rows["class_code"].isin(past["class_code"])]
        predict: Callable[..., object] = run_path(str(peer))["predict"]
        return self.deviance(future[["class_code"]].assign(pure_premium=floats(predict(past, future, groupings))))


def thin_book(
    folder: Path, draw: int, share: float = 0.002, national: str | None = None, test_year: int = TEST_YEAR
) -> ThinBook:
    """Each claim is kept with the probability `share`. `national` may be `good`, for the full book's pure premiums of
    the years just before, or `shuffled`, for the same dealt out among the classes at random."""
    random, full = np.random.default_rng(draw), panels.france(folder).query(f"policy_year <= {test_year}")
    kept = random.binomial(full["losses"].astype(int), share)
    experience = full.assign(losses=np.where(full["policy_year"] < test_year, kept, full["losses"]))
    inputs = {"experience": experience, "classes": panels.french_groupings(folder)}
    if national:
        earlier = full[full["policy_year"].between(test_year - NATIONAL_YEARS, test_year - 1)]
        sums = earlier.groupby("class_code", as_index=False)[["losses", "payroll"]].sum()
        rates = floats(100 * sums["losses"] / sums["payroll"])
        rates = random.permutation(rates) if national == "shuffled" else rates
        inputs["national"] = sums[["class_code"]].assign(pure_premium=rates)
    return ThinBook(inputs, test_year)
