"""Rows as a table for the eye, or as CSV or JSON at full precision."""

import csv
import io
import json
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import pandas as pd

TRY_NEXT = "Try next"  # how a summary labels the command that it suggests

Rows = Sequence[Sequence[object]]
T = TypeVar("T")
# Text that already has apostrophes before such a sign gets one more, so that taking one off always restores it.
_LIKE_A_FORMULA = re.compile(r"\s*'*[=+@-]")


def cells_of(frame: "pd.DataFrame") -> tuple[list[str], Rows]:
    """A frame's names and rows, with None for NULL."""
    return list(frame.columns), frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


def as_text(names: Sequence[str], rows: Rows) -> str:
    """Aligned columns, with numbers to the right and shortened to six significant digits."""
    cells = [list(names), *([_short(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    align = [str.rjust if any(_is_number(row[i]) for row in rows) else str.ljust for i in range(len(names))]
    lines = ("  ".join(align[i](cell, widths[i]) for i, cell in enumerate(row)).rstrip() for row in cells)
    return "\n".join(lines) + "\n"


def as_csv(names: Sequence[str], rows: Rows) -> str:
    """Text that Excel would take for a formula gets an apostrophe in front, which the reader takes off again."""
    return as_raw_csv([_kept_as_text(name) for name in names], [list(map(_kept_as_text, row)) for row in rows])


def as_raw_csv(names: Sequence[str], rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *([exact(value) for value in row] for row in rows)])
    return text.getvalue()


def _kept_as_text(value: T) -> T | str:
    return f"'{value}" if isinstance(value, str) and _LIKE_A_FORMULA.match(value) else value


def as_json(names: Sequence[str], rows: Rows) -> str:
    """A list of row objects. A repeated column name gets a number, so that no value is lost."""
    keys = [json.dumps(f"{name}_{i}" if name in names[:i] else name) for i, name in enumerate(names)]
    objects = (", ".join(f"{key}: {_json(value)}" for key, value in zip(keys, row, strict=True)) for row in rows)
    return "[" + ",\n ".join(f"{{{fields}}}" for fields in objects) + "]\n"


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def exact(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        text = f"{value:f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    return "" if value is None else str(value)


def _short(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:.6g}"
    if isinstance(value, Decimal) and "." in f"{value}" and "E" not in f"{value}":
        return f"{value:,f}".rstrip("0").rstrip(".")
    return " ".join(exact(value).split())


def _json(value: object) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(str(value))  # JSON has no such numbers
    if isinstance(value, Decimal):
        return exact(value)
    return json.dumps(value, default=lambda inner: float(inner) if isinstance(inner, Decimal) else str(inner))
