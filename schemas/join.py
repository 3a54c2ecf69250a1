"""Joins of frames on named keys, so that a new column cannot change one unseen.

`inner` and `left` fail if `other` has a key twice. They take its `columns`, or all of them if none is named.
"""

from collections.abc import Sequence

import pandas as pd


def inner(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str], *columns: str) -> pd.DataFrame:
    return rows.merge(other[[*on, *columns]] if columns else other, on=list(on), validate="m:1")


def left(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str], *columns: str) -> pd.DataFrame:
    return rows.merge(other[[*on, *columns]] if columns else other, how="left", on=list(on), validate="m:1")


def among(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str]) -> pd.DataFrame:
    """The rows whose key `other` has, however often."""
    return rows.merge(other[list(on)].drop_duplicates(), on=list(on), validate="m:1")


def without(rows: pd.DataFrame, other: pd.DataFrame, on: Sequence[str]) -> pd.DataFrame:
    """The rows whose key `other` lacks."""
    return rows.merge(other[list(on)], how="left_anti", on=list(on))
