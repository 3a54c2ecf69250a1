"""Joins of frames on named keys, so that a new column cannot change one unseen.

`inner` and `left` fail if `other` has a key twice. They take its `columns`, or all of them if none is named.
"""

from collections.abc import Sequence

import pandas as pd


def inner(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str], *columns: str) -> pd.DataFrame:
    return rows.merge(_lookup(other, on, columns), on=list(on))


def left(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str], *columns: str) -> pd.DataFrame:
    return rows.merge(_lookup(other, on, columns), how="left", on=list(on))


def among(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str]) -> pd.DataFrame:
    """The rows whose key `other` has, however often."""
    return rows.merge(other[list(on)].drop_duplicates(), on=list(on))


def without(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str]) -> pd.DataFrame:
    """The rows whose key `other` lacks."""
    return rows.merge(other[list(on)], how="left_anti", on=list(on))


def _lookup(table: pd.DataFrame, on: Sequence[str], columns: Sequence[str]) -> pd.DataFrame:
    """The `validate` of pandas would check the same, but takes longer than the join."""
    if table.duplicated(list(on)).any():
        raise pd.errors.MergeError(f"A table has several rows for one {', '.join(on)}.")
    return table[[*on, *columns]] if columns else table
