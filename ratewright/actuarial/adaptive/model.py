"""Edition 1 of the adaptive model, put together."""

from collections.abc import Mapping, Sequence

import numpy as np

from ratewright.actuarial.adaptive.borrowing import Borrowing
from ratewright.actuarial.adaptive.measures import MOST_UNCOUNTED, Layout, Measure, PartData, measures_of, settle
from ratewright.actuarial.adaptive.parts import MOST_DOUBT, PartFit, part_fit
from ratewright.actuarial.arrays import Floats, ratio, totals

__all__ = ["MOST_DOUBT", "MOST_UNCOUNTED", "PRECISION_OF_HINTS", "Layout", "PartData", "PartFit", "fit_adaptive"]

# A class's size or loaded rate is taken as known to 10%. Loaded rates often rest on the same years as the experience,
# and taken as exact they would seem to leave it nothing to add.
PRECISION_OF_HINTS = 100


def fit_adaptive(layout: Layout, parts: Mapping[str, PartData], hints: Sequence[Floats]) -> dict[str, PartFit]:
    """`hints` are further facts of each row that may bear on its hazard, above zero or else NaN."""
    measures = measures_of(layout, parts)
    borrowing = _borrow(layout, list(measures.values()), [_centred(layout, hint) for hint in hints])
    return {
        part: part_fit(layout, data, {n: m for (p, n), m in measures.items() if p == part}, borrowing)
        for part, data in parts.items()
    }


def _centred(layout: Layout, hint: Floats) -> Floats:
    """Over the geometric mean of its state, so that no unit matters."""
    known = hint > 0
    logs = np.log(np.where(known, hint, 1))
    centred: Floats = np.exp(logs - ratio(totals(logs, layout.state), totals(known, layout.state), 0.0))
    return np.where(known, centred, np.nan)


def _borrow(layout: Layout, measures: Sequence[Measure], hints: Sequence[Floats]) -> Borrowing:
    start = np.column_stack(
        [*(measure.start for measure in measures), *(np.nan_to_num(hint, nan=1.0) for hint in hints)]
    )
    borrowing = Borrowing(layout.state, layout.code, layout.group_of_code, start)
    counts, exposures = np.zeros((2, *start.shape))
    for column, hint in enumerate(hints, len(measures)):
        counts[:, column] = PRECISION_OF_HINTS * (hint > 0)
        exposures[:, column] = ratio(PRECISION_OF_HINTS, hint, 0.0)
    settle(borrowing, measures, counts, exposures)
    return borrowing
