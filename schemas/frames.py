"""Frames in the canonical form of their model: its columns, its types and the order of its key."""

import hashlib
import json
from functools import cache

import numpy as np
import pandas as pd

from ratewright.schemas.fields import Table, columns, key_of

_TOTALLED = {"payroll", "losses", "claims", "actual", "expected", "indemnity", "medical"}


def conform(model: type[Table], frame: pd.DataFrame) -> pd.DataFrame:
    """The frame in canonical form, once it has passed its model. Other columns are dropped."""
    dtypes = {column.name: column.dtype for column in columns(model, frame.columns)}
    typed = frame[list(dtypes)]
    if mistyped := {name: dtype for name, dtype in dtypes.items() if typed.dtypes[name] != dtype}:
        typed = typed.astype(mistyped)
    if typed.empty:
        return typed.reset_index(drop=True)
    ordered = typed.sort_values(key_of(model), na_position="first", ignore_index=True)
    model.validate(ordered, inplace=True)
    return ordered


def from_records(model: type[Table], records: list[dict[str, object]]) -> pd.DataFrame:
    """A canonical frame of these rows, or of none. A column that a row omits is NULL."""
    if not records:
        return _empty(model).copy()
    return conform(model, pd.DataFrame(records, columns=[column.name for column in columns(model)]))


@cache
def _empty(model: type[Table]) -> pd.DataFrame:
    return pd.DataFrame({column.name: pd.Series(dtype=column.dtype) for column in columns(model)})


def content_hash(frame: pd.DataFrame) -> str:
    """SHA-256 of names and values. It does not depend on how pandas happens to store them."""
    digest = hashlib.sha256(json.dumps(list(frame.columns)).encode())
    for _, column in frame.items():
        if pd.api.types.is_numeric_dtype(column):
            values = column.to_numpy(dtype="<f8", na_value=np.nan) + 0.0  # -0.0 becomes 0.0
            digest.update(np.where(np.isnan(values), np.nan, values).tobytes())
        else:
            codes, distinct = pd.factorize(column)
            digest.update(codes.astype("<i8").tobytes())
            digest.update(json.dumps(distinct.tolist()).encode())
    return digest.hexdigest()


def control_totals(frame: pd.DataFrame) -> dict[str, float]:
    """The number of rows, and the sum of each column of money or claims."""
    totals: dict[str, float] = {"rows": len(frame)}
    for name in frame.columns:
        if name.rpartition("_")[2] in _TOTALLED and pd.api.types.is_float_dtype(frame[name]):
            totals[name] = float(frame[name].sum())
    return totals
