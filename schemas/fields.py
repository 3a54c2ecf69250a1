"""The vocabulary of the pandera models: kinds of column, and how to read them back from a model."""

import inspect
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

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
}
MONEY_LIMIT = 1e18  # what the DECIMAL above holds


class Table(pa.DataFrameModel):
    """A table's docstring is its description, `Config.name` its name and `Config.unique` its key."""

    class Config:
        strict = True


def _field(type_: str, description: str, default: str | None = None, **options: Any) -> Any:
    return pa.Field(description=description, metadata={"type": type_, "default": default}, **options)


def text(description: str, **options: Any) -> Any:
    return _field("text", description, **options)


def integer(description: str, **options: Any) -> Any:
    return _field("integer", description, **options)


def number(description: str, **options: Any) -> Any:
    """A finite number. pandera's `ge` alone lets infinity through."""
    return _field("number", description, **{"gt": -math.inf, "lt": math.inf, **options})


def money(description: str, **options: Any) -> Any:
    """A loaded amount, stored as DECIMAL."""
    return _field("money", description, **{"gt": -MONEY_LIMIT, "lt": MONEY_LIMIT, **options})


def probability(description: str, **options: Any) -> Any:
    return _field("number", description, ge=0, le=1, **options)


def flag(description: str, **options: Any) -> Any:
    return _field("flag", description, **options)


def time(description: str, **options: Any) -> Any:
    return _field("time", description, **options)


@dataclass(frozen=True)
class Column:
    """What the warehouse, the reader and the docs need to know of a model's column."""

    name: str
    type: str
    dtype: Any
    description: str
    nullable: bool
    default: str | None
    is_pattern: bool

    @property
    def sql_type(self) -> str:
        return SQL_TYPES[self.type]

    @property
    def required(self) -> bool:
        return not self.nullable and self.default is None


@cache
def _declared(model: type[Table]) -> list[Column]:
    return [
        Column(
            name=name,
            type=column.metadata["type"],
            dtype="str" if column.metadata["type"] == "text" else column.dtype.type,
            description=column.description,
            nullable=column.nullable,
            default=column.metadata["default"],
            is_pattern=column.regex,
        )
        for name, column in model.to_schema().columns.items()
    ]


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
    return str(model.to_schema().name)


def key_of(model: type[Table]) -> list[str]:
    return list(model.to_schema().unique or [])


def description_of(model: type[Table]) -> str:
    return " ".join((inspect.getdoc(model) or "").split())
