"""Bailey's tables of the normal sampling range (Bailey 1942, part II), recomputed."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats
from ratewright.actuarial.chance import curves, moments
from ratewright.actuarial.chance.moments import Moments

SIZES = (1, 4, 10, 40, 90, 160, 250, 640, 1000, 1440, 4000, 10_000, 40_000)
_EXACT_COUNTS = 40


def sampling_ranges(claim: Moments, sizes: Sequence[int] = SIZES) -> pd.DataFrame:
    """Ratios of actual to expected, by his own procedures: a row per statistic and size, a column per probability."""
    points = curves.PROBABILITIES
    tables: dict[tuple[int, str], Callable[[int], Floats]] = {
        (5, "claim count"): lambda c: (curves.poisson_range if c <= _EXACT_COUNTS else curves.type_iii_count_range)(c),
        (10, "losses"): lambda c: curves.BaileyLosses(c, claim).quantile(points),
        (11, "average of so many claims"): lambda n: curves.curve_for(moments.average_claim_ratio(n, claim)).quantile(
            points
        ),
        (12, "average with so many expected"): lambda c: curves.curve_for(
            moments.average_claim_ratio_expecting(c, claim)
        ).quantile(points),
    }
    rows = [(*table, size, *np.maximum(ratios(size), 0)) for table, ratios in tables.items() for size in sizes]
    return pd.DataFrame(rows, columns=["recomputed_table", "statistic", "claims", *(f"p_{p}" for p in points)])
