"""Frames in the canonical form of their model: its columns, its types and the order of its key."""

import hashlib
import json
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ratewright.schemas.fields import RULES, Column, Table, columns, key_of

_TOTALLED = {"payroll", "losses", "claims", "actual", "expected", "indemnity", "medical"}


def conform(model: type[Table], frame: pd.DataFrame) -> pd.DataFrame:
    """The frame in canonical form, once it has passed its model. Other columns are dropped."""
    cells = {column: _typed(frame[column.name], column.dtype) for column in columns(model, frame.columns)}
    if frame.empty:
        return pd.DataFrame({column.name: values for column, values in cells.items()}, copy=False)
    named = {column.name: values for column, values in cells.items()}
    ranks = _key_order([named[name] for name in key_of(model)])
    order = np.argsort(ranks, kind="stable")
    in_order = (ranks[1:] >= ranks[:-1]).all()
    ordered = pd.DataFrame({name: v.copy() if in_order else v.take(order) for name, v in named.items()}, copy=False)
    # The model's own rules take a tenth of pandera's time here. It has the last word on a frame that breaks one.
    if not (np.diff(ranks[order]).all() and all(_obeys(column, values) for column, values in cells.items())):
        model.validate(ordered, inplace=True)
    return ordered


def _typed(values: "pd.Series[Any]", dtype: Any) -> Any:
    """An array of numpy's, or one of pandas's own."""
    return (values if values.dtype == dtype else values.astype(dtype)).values


def _key_order(key: list[Any]) -> NDArray[np.int64]:
    """Numbers that sort and repeat as the rows' keys do, with NULL first."""
    ranks, size = np.zeros(len(key[0]), np.int64), 1
    for values in key:
        codes, distinct = pd.factorize(values, sort=True)
        if size * (len(distinct) + 1) >= 2**63:
            ranks, size = np.unique(ranks, return_inverse=True)[1], len(ranks)
        ranks, size = ranks * (len(distinct) + 1) + codes + 1, size * (len(distinct) + 1)
    return ranks


def _obeys(column: Column, values: Any) -> bool:
    missing = np.asarray(pd.isna(values))
    if missing.any():
        if not column.nullable:
            return False
        values = values[~missing]
    return all(RULES[rule][1](values, bound).all() for rule, bound in column.rules)


def from_records(model: type[Table], records: list[dict[str, object]]) -> pd.DataFrame:
    """A canonical frame of these rows, or of none. A column that a row omits is NULL."""
    if not records:
        return _empty(model).copy(deep=False)
    return conform(model, pd.DataFrame(records, columns=[column.name for column in columns(model)]))


@cache
def _empty(model: type[Table]) -> pd.DataFrame:
    return pd.DataFrame({column.name: pd.array([], column.dtype) for column in columns(model)})


def content_hash(frame: pd.DataFrame) -> str:
    """SHA-256 of names and values. It does not depend on how pandas happens to store them."""
    return hash_of_columns(list(frame.columns), (column for _, column in frame.items()))


def hash_of_columns(names: list[str], values: Iterable["pd.Series[Any]"]) -> str:
    """The same, for a table that is at hand only a column at a time."""
    digest = hashlib.sha256(json.dumps(names).encode())
    for column in values:
        if pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(dtype="<f8", na_value=np.nan) + 0.0  # -0.0 becomes 0.0
            digest.update(np.where(np.isnan(values), np.nan, values).tobytes())
        else:
            codes, distinct = pd.factorize(_typed(column, column.dtype))
            digest.update(codes.astype("<i8").tobytes())
            digest.update(json.dumps(np.asarray(distinct, object).tolist()).encode())
    return digest.hexdigest()


def rows_in(frame: pd.DataFrame) -> int:
    """The cells of a claim listing stand for all of its rows."""
    return int(frame["claim_rows"].sum()) if "claim_rows" in frame else len(frame)


def control_totals(frame: pd.DataFrame) -> dict[str, float]:
    """The number of rows, and the sum of each column of money or claims."""
    totals: dict[str, float] = {"rows": rows_in(frame)}
    for name in frame.columns.tolist():
        if name.rpartition("_")[2] in _TOTALLED and pd.api.types.is_float_dtype(values := frame[name].to_numpy()):
            totals[name] = float(np.nansum(values))
    return totals
