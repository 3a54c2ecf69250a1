"""Frames in the canonical form of their model: its columns, its types and the order of its key."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandera.config import ValidationDepth, config_context

from ratewright.schemas.fields import Table, columns, key_of

_HASHED_AT_ONCE = 100_000
_TOTALLED = {"payroll", "losses", "claims", "actual", "expected", "indemnity", "medical"}


def canonical(model: type[Table], frame: pd.DataFrame) -> pd.DataFrame:
    """Other columns are dropped."""
    typed = {column.name: _typed(frame[column.name], column.dtype) for column in columns(model, frame.columns)}
    rows = pd.DataFrame(typed, copy=False)
    return rows if rows.empty else in_key_order(model, rows)


def conform(model: type[Table], frame: pd.DataFrame) -> pd.DataFrame:
    """The frame in canonical form, once pandera has validated it."""
    # With no rows, no check could fail, and pandera would still spend as long as on a thousand.
    if (rows := canonical(model, frame)).empty:
        return rows
    # pandera looks each column up many times, which is slow where pandas holds the names in Arrow.
    validate(model, rows.set_axis(rows.columns.astype(object), axis="columns"))
    return rows


def validate(model: type[Table], rows: pd.DataFrame) -> None:
    """With every check, though the environment or the calling program may have turned pandera off."""
    with config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA):
        model.validate(rows, inplace=True)


def in_key_order(model: type[Table], frame: pd.DataFrame) -> pd.DataFrame:
    """An empty cell comes first, and rows with the same key keep their order."""
    places = [pd.factorize(_typed(frame[name], frame[name].dtype), sort=True)[0] for name in reversed(key_of(model))]
    order = np.lexsort(places) if places else np.arange(0)
    is_in_order = (order[1:] > order[:-1]).all()
    return (frame if is_in_order else frame.take(order)).reset_index(drop=True)


def _typed(values: "pd.Series[Any]", dtype: Any) -> Any:
    """An array of numpy's, or one of pandas's own."""
    return (values if values.dtype == dtype else values.astype(dtype)).values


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
    for pieces in map(_as_bytes, values):
        for piece in pieces:
            digest.update(piece)
    return digest.hexdigest()


def _as_bytes(column: "pd.Series[Any]") -> Iterator[bytes]:
    """One column is converted at a time, to bound memory."""
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(dtype="<f8", na_value=np.nan) + 0.0  # -0.0 becomes 0.0
        yield from _in_pieces(np.where(np.isnan(values), np.nan, values))
    else:
        codes, distinct = pd.factorize(_typed(column, column.dtype))
        yield from _in_pieces(codes.astype("<i8", copy=False))
        yield from map(str.encode, _as_json(distinct))


def _in_pieces(numbers: NDArray[Any]) -> Iterator[bytes]:
    return (numbers[start : start + _HASHED_AT_ONCE].tobytes() for start in range(0, len(numbers), _HASHED_AT_ONCE))


def _as_json(values: Any) -> Iterator[str]:
    """The list, in pieces, as millions of claim numbers would take a gigabyte in Python's own form."""
    yield "["
    for start in range(0, len(values), _HASHED_AT_ONCE):
        piece = np.asarray(values[start : start + _HASHED_AT_ONCE], object)
        yield (", " if start else "") + json.dumps(piece.tolist())[1:-1]
    yield "]"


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
