"""A table's rows by state, part or band, as plain arrays. A frame for each group would cost more than its sums."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, Labels, floats, labels, ranks


def positions_by(rows: pd.DataFrame, *key: str) -> dict[tuple[Any, ...], Labels]:
    """Each distinct key in order, with the positions of its rows."""
    if rows.empty:
        return {}
    groups = labels(rows, key)
    members = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    firsts = rows[list(key)].take([positions[0] for positions in members])
    return dict(zip(firsts.itertuples(index=False, name=None), members, strict=True))


def grouped(rows: pd.DataFrame, key: list[str], *names: str) -> Iterator[tuple[dict[str, object], list[Floats]]]:
    """Each distinct key, with its rows' values in the columns `names`."""
    values = [floats(rows[name]) for name in names]
    for found, positions in positions_by(rows, *key).items():
        yield dict(zip(key, found, strict=True)), [column[positions] for column in values]


def renumbered(numbers: Labels) -> Labels:
    """From 0 up and without gaps, in the same order."""
    return ranks(pd.Series(numbers))[0]
