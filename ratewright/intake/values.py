"""Cells to typed rows that have passed their model. Files and rows put in by SQL both come this way."""

from typing import Any

import numpy as np
import pandas as pd
from pandera.errors import SchemaError

from ratewright.intake.names import class_identity, plain_name
from ratewright.intake.places import Place
from ratewright.schemas.fields import Column, Table, columns, key_of

_NUMBER = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_LARGEST_INTEGER = 1e15
_BOUNDS = {
    "greater_than_or_equal_to(0)": ("is negative", "Give zero or more"),
    "greater_than(0)": ("is zero or less", "Give a number above zero"),
}


def typed_rows(model: type[Table], cells: pd.DataFrame, place: Place) -> pd.DataFrame:
    """The model's columns, typed and validated, with the index of `cells`. An absent column is its default."""
    typed = {}
    for column in columns(model, cells.columns):
        values = cells.get(column.name, pd.Series(column.default, index=cells.index, dtype="str"))
        typed[column.name] = typed_values(column, values, place)
    rows = pd.DataFrame(typed)
    _refuse_duplicates(model, rows, place)
    try:
        model.validate(rows, inplace=True)
    except SchemaError as error:
        name, failed = error.schema.name, error.failure_cases["index"]
        cause, cure = _BOUNDS.get(error.check.error, ("is too large", "Correct it"))
        raise place.error(failed, f'{name} "{cells[name][failed.iloc[0]]}" {cause}', cure) from None
    return rows


def refuse_empty(values: "pd.Series[Any]", name: str, place: Place) -> None:
    if values.isna().any():
        cure = "Write 0 where there are none" if name.endswith("losses") else "Fill it in"
        raise place.error(values.index[values.isna()], f"{name} is empty", cure)


def typed_values(column: Column, values: "pd.Series[Any]", place: Place) -> "pd.Series[Any]":
    def refuse(bad: "pd.Series[bool]", cause: str, cure: str) -> None:
        if bad.any():
            raise place.error(values.index[bad], f'{column.name} "{values[bad].iloc[0]}" {cause}', cure)

    if not pd.api.types.is_float_dtype(values):
        values = values.astype("str").str.strip()
        values = values.mask(values == "")
    if not column.nullable:
        refuse_empty(values, column.name, place)

    if column.type == "text":
        if column.name in ("part", "kind"):
            return values.map({name: plain_name(name) for name in values.unique()}).astype("str")
        return values
    if column.type == "flag":
        flags = values.str.lower().map(_FLAGS)
        refuse(values.notna() & flags.isna(), "is not a flag", "Write true or false, yes or no, or 1 or 0")
        return flags.astype("boolean")

    if not pd.api.types.is_float_dtype(values):
        cure = "Write digits and a decimal point, without separators or units"
        refuse(values.notna() & ~values.str.fullmatch(_NUMBER), "is not a number", cure)
    numbers = values.astype("float64")
    refuse(numbers.abs() == np.inf, "is not a finite number", "Give a finite number")
    if column.type == "integer":
        refuse(numbers % 1 != 0, "is not a whole number", "Give a whole number")
        refuse(numbers.abs() >= _LARGEST_INTEGER, "is too large", "Correct it")
        return numbers.astype("int64")
    return numbers


def _refuse_duplicates(model: type[Table], rows: pd.DataFrame, place: Place) -> None:
    keys = rows[key_of(model)]
    if "class_code" in keys:
        keys = keys.assign(class_code=class_identity(keys["class_code"]))
    repeated = keys.duplicated()
    if repeated.any():
        first = keys.index[(keys == keys[repeated].iloc[0]).all(axis=1)][0]
        key = ", ".join(f"{name} {rows[name][first]}" for name in keys.columns)
        cause = f"a duplicate of {place.unit} {first} ({key})"
        raise place.error(keys.index[repeated], cause, "Keep one row for each")
