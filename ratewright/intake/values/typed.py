"""Cells to typed rows that have passed their model. Files and rows put in by SQL both come this way."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from pandera.errors import SchemaError

from ratewright.book.names import CODES, code_identity, stored_name
from ratewright.errors import cut
from ratewright.intake.places import Place
from ratewright.intake.values.dates import date_of
from ratewright.schemas.fields import LARGEST_INTEGER, NAMES, Column, Table, columns, key_of
from ratewright.schemas.frames import from_records, validate
from ratewright.schemas.inputs import kind_of

FOR_BLANKS = "Write 0 where there are none, or give --empty-is-zero if no empty cell means unknown"
KEEP_ONE = "Keep one row for each"
NUMBER = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "1.0"), True) | dict.fromkeys(("false", "no", "n", "0", "0.0"), False)
_BOUNDS = {
    "greater_than_or_equal_to(0)": ("is negative", "Give zero or more"),
    "greater_than(0)": ("is zero or less", "Give a number above zero"),
    "greater_than(-1)": ("is a fall of 100% or more", "Write -5% as -0.05, or with its per cent sign"),
    "less_than(1)": ("is 100% or more", "Write 5% as 0.05, or with its per cent sign"),
    "less_than(10)": ("is no modification", "Write 97% as 0.97"),
    "less_than_or_equal_to(5)": ("is no factor", "Write a credit of 10% as 0.9, and a debit of 10% as 1.1"),
    "less_than_or_equal_to(1)": ("is above 1", "Give a share from 0 to 1"),
}


def typed_columns(model: type[Table], cells: pd.DataFrame, place: Place) -> pd.DataFrame:
    """The model's columns, typed, with the index of `cells`. An absent column is its default."""
    typed = {}
    for column in columns(model, cells.columns):
        if column.name not in cells and column.nullable and column.name != kind_of(model).numbered_by:
            typed[column.name] = pd.Series(None, cells.index, column.dtype)
            continue
        values = cells.get(column.name, pd.Series(column.default, index=cells.index, dtype="str"))
        if column.name == kind_of(model).numbered_by and values.isna().all():
            values = cells.index.to_series().astype("str")
        typed[column.name] = typed_values(column, values, place)
    return pd.DataFrame(typed)


def typed_rows(model: type[Table], cells: pd.DataFrame, place: Place, for_duplicates: str = KEEP_ONE) -> pd.DataFrame:
    """The same, once they have passed the model."""
    if cells.empty:
        return from_records(model, [])
    rows = typed_columns(model, cells, place)
    refuse_duplicates(model, rows, place, for_duplicates)
    return validated(model, rows, cells, place)


def validated(model: type[Table], rows: pd.DataFrame, cells: pd.DataFrame, place: Place) -> pd.DataFrame:
    try:
        validate(model, rows)
    except SchemaError as error:
        name, failed = error.schema.name, error.failure_cases["index"]
        cause, cure = _BOUNDS.get(error.check.error, ("is too large", "Correct it"))
        if name in kind_of(model).multipliers and error.check.error == "greater_than(0)":
            cure = "Write a credit of 10% as 0.9, and leave the cell empty where there is no factor"
        if allowed := error.check.statistics.get("allowed_values"):
            cause, cure = "is not known", f"Write one of {', '.join(allowed)}"
        raise place.error(failed, f"{name} {place.shown(cells[name][failed.iloc[0]])} {cause}", cure) from None
    return rows


def refuse_empty(values: "pd.Series[Any]", name: str, place: Place) -> None:
    if values.isna().any():
        cure = FOR_BLANKS if name.endswith(("losses", "indemnity", "medical")) else "Fill it in"
        raise place.error(values.index[values.isna()], f"{name} is empty", cure)


def typed_values(column: Column, values: "pd.Series[Any]", place: Place) -> "pd.Series[Any]":
    def refuse(bad: "pd.Series[bool]", cause: str, cure: str) -> None:
        if bad.any():
            raise place.error(values.index[bad], f"{column.name} {place.shown(values[bad].iloc[0])} {cause}", cure)

    if not pd.api.types.is_float_dtype(values):
        values = values.astype("str").str.strip()
        values = values.mask(values == "")
    if not column.nullable:
        refuse_empty(values, column.name, place)

    if column.type == "text":
        if column.name in NAMES:
            return values.map({name: stored_name(name) for name in values.dropna().unique()}).astype("str")
        return values
    if column.type == "date":
        known = [text for text in values.dropna().unique().tolist() if str(date_of(text)) == text]
        refuse(values.notna() & ~values.isin(known), "is not a date", "Write it like 2023-12-31")
        return values
    if column.type == "flag":
        flags = values.str.lower().map(_FLAGS)
        refuse(values.notna() & flags.isna(), "is not a flag", "Write true or false, yes or no, or 1 or 0")
        return flags.astype("boolean")

    if not pd.api.types.is_float_dtype(values):
        cure = "Correct it, or name the decimal mark with --decimal"
        if column.name == "policy_year":
            refuse(values.notna() & ~values.str.fullmatch(NUMBER), "is not one year", "Write it like 2021 or 2021-22")
        refuse(values.notna() & ~values.str.fullmatch(NUMBER), "is not a number", cure)
    numbers = values.astype("float64")
    refuse(numbers.abs() == np.inf, "is not a finite number", "Give a finite number")
    if column.type == "integer":
        refuse(numbers % 1 > 0, "is not a whole number", "Give a whole number")
        refuse(numbers.abs() >= LARGEST_INTEGER, "is too large", "Correct it")
        return numbers.astype("Int64" if column.nullable else "int64")
    return numbers


def identities(keys: pd.DataFrame) -> pd.DataFrame:
    """Keys in the one spelling by which they are compared."""
    keys = keys.assign(**{name: code_identity(keys[name]) for name in CODES if name in keys})
    return keys.assign(claim_id=keys["claim_id"].str.upper()) if "claim_id" in keys else keys


def identities_in_sql(key: Iterable[str]) -> str:
    """The same, as a list of columns."""
    macros = dict.fromkeys(CODES, "code_identity") | {"claim_id": "claim_identity"}
    return ", ".join(f"{macros[name]}({name}::varchar)" if name in macros else name for name in key)


def refuse_duplicates(model: type[Table], rows: pd.DataFrame, place: Place, cure: str = KEEP_ONE) -> None:
    keys = identities(rows[key_of(model)])
    repeated = keys.duplicated()
    if repeated.any():
        group = keys.groupby(list(keys.columns), dropna=False).ngroup()
        first = keys.index[group == group[repeated].iloc[0]][0]
        held = {name: cut(str(rows[name][first])) for name in keys.columns if pd.notna(rows[name][first])}
        key = ", ".join(f"the same {name}" if place.is_private else f"{name} {text}" for name, text in held.items())
        cause = f"a duplicate of {place.at(first, keys.index[repeated][0])} ({key})"
        raise place.error(keys.index[repeated], cause, cure)
