"""Ultimate losses by the chain ladder, by Bornhuetter and Ferguson (1972) and by Cape Cod (Friedland 2010)."""

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import floats, labels, ratio, totals

CHAIN_LADDER, BORNHUETTER_FERGUSON, CAPE_COD = METHODS = ("chain_ladder", "bornhuetter_ferguson", "cape_cod")
JUDGMENT = "judgment"


def estimates(years: pd.DataFrame) -> pd.DataFrame:
    """The rows of `years`, once for each method, with their `expected` losses and their `ultimate`.

    A row has its `latest` amount and its factor `to_ultimate`. The last two methods need its `projected_premium`, and
    the `level` that takes its losses to the same date. They find their loss ratio at that date, and take it back to
    each year's own. `expected_loss_ratio` is NaN where it is left to the chain ladder.
    """
    ladder = years.assign(method=CHAIN_LADDER, expected=np.nan, ultimate=years["latest"] * years["to_ultimate"])
    rows = ladder[(years["projected_premium"] > 0) & years["level"].notna()]
    line = labels(rows, ("state", "basis", "part"))
    premium, level, developed = (floats(rows[name]) for name in ("projected_premium", "level", "to_ultimate"))
    of_ladder = ratio(totals(rows["ultimate"] * level, line), totals(premium, line))
    loss_ratios = {
        BORNHUETTER_FERGUSON: np.where(rows["expected_loss_ratio"].isna(), of_ladder, rows["expected_loss_ratio"]),
        CAPE_COD: ratio(totals(rows["latest"] * level, line), totals(premium / developed, line)),
    }
    others = [
        rows.assign(method=method, expected=expected, ultimate=rows["latest"] + expected * (1 - 1 / developed))
        for method, loss_ratio in loss_ratios.items()
        for expected in [loss_ratio * premium / level]
    ]
    return pd.concat([ladder, *others], ignore_index=True)
