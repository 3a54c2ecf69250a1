"""The vocabulary of the pandera models: kinds of column, and how to read them back from a model."""

import inspect
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

ALL = "ALL"
TOTAL = "total"

SQL_TYPES = {
    "text": "VARCHAR",
    "integer": "BIGINT",
    "number": "DOUBLE",
    "money": "DECIMAL(30, 12)",
    "flag": "BOOLEAN",
    "time": "TIMESTAMP",
    "date": "DATE",
    "bytes": "BLOB",
}
# The checks of pandera that the models use, as SQL writes them.
_OPERATORS = {
    "greater_than": ">",
    "greater_than_or_equal_to": ">=",
    "less_than": "<",
    "less_than_or_equal_to": "<=",
    "isin": "in",
}
MONEY_LIMIT = 1e18  # what the DECIMAL above holds
LARGEST_INTEGER = 1e15  # a double holds every whole number below it
# Text in these columns is kept in lower case, with underscores between its words.
NAMES = ("part", "kind", "cause", "outcome")
_DTYPES: dict[object, Any] = {
    str: pd.api.types.pandas_dtype("str"),
    str | None: pd.api.types.pandas_dtype("str"),
    int: np.dtype("int64"),
    float: np.dtype("float64"),
    float | None: np.dtype("float64"),
    bool: np.dtype("bool"),
    pd.BooleanDtype: pd.BooleanDtype(),
    pd.Int64Dtype: pd.Int64Dtype(),
    bytes: np.dtype("object"),
    pd.Timestamp: np.dtype("datetime64[ns]"),
}


class Table(pa.DataFrameModel):
    """A model that has a `name` is a table, and its docstring is the table's description. Its `key` may be inherited.
    A new column goes after the others, as an earlier run's hash covers the columns that were there then."""

    class Config:
        strict = True

    def __init_subclass__(cls, name: str | None = None, key: Sequence[str] = ()) -> None:
        config = {"name": name or cls.__name__} | ({"unique": list(key)} if key else {})
        setattr(cls, "Config", type("Config", (), config))  # noqa: B010
        super().__init_subclass__()  # type: ignore[no-untyped-call]


def _field(type_: str, description: str, default: str | None = None, unwritten: Any = None, **options: Any) -> Any:
    """`unwritten` is what a run that never wrote the column is read with: a value, or a function of its rows."""
    return pa.Field(
        description=description, metadata={"type": type_, "default": default, "unwritten": unwritten}, **options
    )


def _within(limit: float, options: dict[str, Any]) -> dict[str, Any]:
    """Bounds on either side that has none. A needless check would cost pandera as much as any other."""
    below = {} if options.keys() & {"gt", "ge"} else {"gt": -limit}
    return below | ({} if options.keys() & {"lt", "le"} else {"lt": limit}) | options


def text(description: str, **options: Any) -> Any:
    return _field("text", description, **options)


def integer(description: str, **options: Any) -> Any:
    return _field("integer", description, **options)


def number(description: str, **options: Any) -> Any:
    """A finite number. pandera's `ge` alone lets infinity through."""
    return _field("number", description, **_within(math.inf, options))


def money(description: str, **options: Any) -> Any:
    """An input amount, stored as DECIMAL."""
    return _field("money", description, **_within(MONEY_LIMIT, options))


def probability(description: str, **options: Any) -> Any:
    return _field("number", description, ge=0, le=1, **options)


def flag(description: str, **options: Any) -> Any:
    return _field("flag", description, **options)


def time(description: str, **options: Any) -> Any:
    return _field("time", description, **options)


def packed(description: str) -> Any:
    return _field("bytes", description)


def day(description: str, **options: Any) -> Any:
    """A date. A frame holds it as text, such as 2023-12-31."""
    return _field("date", description, **options)


@dataclass(frozen=True)
class Column:
    """What the warehouse, the reader and the docs need to know of a model's column. Each of its `rules` is one of
    the model's checks, as an operator and a bound, such as (">=", 0)."""

    name: str
    type: str
    dtype: Any
    description: str
    nullable: bool
    default: str | None
    is_pattern: bool
    rules: tuple[tuple[str, Any], ...] = ()
    unwritten: Any = None

    @property
    def sql_type(self) -> str:
        return SQL_TYPES[self.type]

    @property
    def sql_type_in_frames(self) -> str:
        return "varchar" if self.type in ("text", "flag", "date") else "double"

    @property
    def required(self) -> bool:
        return not self.nullable and self.default is None


@cache
def _declared(model: type[Table]) -> list[Column]:
    """Read from the class itself, as pandera takes a third of a second to build the schemas of all the models."""
    hints = {
        name: hint
        for base in reversed(model.__mro__)
        if issubclass(base, Table)
        for name, hint in inspect.get_annotations(base).items()
    }
    return [
        Column(
            name=field.name,
            type=field.metadata["type"],
            dtype=_DTYPES[hint],
            description=field.description,
            nullable=field.nullable,
            default=field.metadata["default"],
            is_pattern=field.regex,
            rules=tuple(_rule(check) for check in field.checks),
            unwritten=field.metadata["unwritten"],
        )
        for name, hint in hints.items()
        for field in [inspect.getattr_static(model, name)]
    ]


def _rule(check: pa.Check) -> tuple[str, Any]:
    [bound] = (check.statistics or {}).values()
    return _OPERATORS[str(check.name)], tuple(bound) if isinstance(bound, Iterable) else bound


def columns(model: type[Table], names: Iterable[str] = ()) -> list[Column]:
    """The model's fixed columns, then those of `names` that match one of its patterns."""
    fixed = [column for column in _declared(model) if not column.is_pattern]
    patterns = [column for column in _declared(model) if column.is_pattern]
    return fixed + [
        replace(pattern, name=name)
        for name in sorted(set(names))
        for pattern in patterns
        if re.fullmatch(pattern.name, name)
    ]


def name_of(model: type[Table]) -> str:
    return str(vars(model.Config)["name"])


def key_of(model: type[Table]) -> list[str]:
    configs = (vars(base.Config) for base in model.__mro__ if issubclass(base, Table))
    return next((list(config["unique"]) for config in configs if "unique" in config), [])


def description_of(model: type[Table]) -> str:
    return " ".join((inspect.getdoc(model) or "").split())


def tables_in(*modules: ModuleType) -> dict[str, type[Table]]:
    """The models that these modules define and give a name, by that name."""
    return {
        name_of(model): model
        for module in modules
        for model in vars(module).values()
        if isinstance(model, type) and issubclass(model, Table) and model.__module__ == module.__name__
        if name_of(model) != model.__name__
    }
