"""What a report is made of, whichever kind of file shows it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, localcontext
from enum import Enum
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

_TRUSTED_PLACES = 12


class Style(Enum):
    """How a value is shown: its format in Python, and in Excel."""

    TEXT = ("", "@")
    PROSE = ("", "General")  # Excel shows long text as #### in a cell that is formatted as text
    FIGURE = ("s", "@")  # a number that is text already
    FLAG = ("flag", "General")
    WHOLE = (".0f", "0")
    AMOUNT = (",.0f", "#,##0")
    CENTS = (",.2f", "#,##0.00")
    RATIO = (",.3f", "#,##0.000")
    FINE = (",.4f", "#,##0.0000")
    TINY = (".6f", "0.000000")
    SHARE = (".1%", "0.0%")
    CHANGE = ("+.1%", "+0.0%;-0.0%;0.0%")
    FINE_SHARE = (".2%", "0.00%")
    FINE_CHANGE = ("+.2%", "+0.00%;-0.00%;0.00%")
    EXACT_SHARE = (".4%", "0.0000%")
    EXACT_CHANGE = ("+.4%", "+0.0000%;-0.0000%;0.0000%")
    PROBABILITY = (".4f", '[<0.0001]"<0.0001";0.0000')

    @property
    def is_number(self) -> bool:
        return self not in (Style.TEXT, Style.PROSE, Style.FLAG)

    @classmethod
    def with_decimals(cls, decimals: int) -> "Style":
        """The shortest that shows them all."""
        return (cls.AMOUNT, cls.CENTS, cls.CENTS, cls.RATIO, cls.FINE, cls.TINY, cls.TINY)[decimals]

    def show(self, value: Any) -> str:
        """A half goes away from zero, as in Excel, so that a memorandum and its exhibits agree.

        >>> Style.CHANGE.show(-0.0001), Style.AMOUNT.show(1234.5678), Style.PROBABILITY.show(1e-9)
        ('0.0%', '1,235', '<0.0001')
        >>> Style.CHANGE.show(2.25 / 2.4 - 1), Style.CENTS.show(1.005), Style.AMOUNT.show(2.5)
        ('-6.3%', '1.01', '3')
        """
        if pd.isna(value):
            return ""
        if self is Style.FLAG:
            return "yes" if value else "no"
        if self is Style.PROBABILITY and value < 1e-4:
            return "<0.0001"
        if self is Style.FIGURE or not self.is_number:
            return str(value)
        with localcontext(rounding=ROUND_HALF_UP):
            text = format(Decimal(repr(round(float(value), _TRUSTED_PLACES))), self.value[0])
        return text if text.strip("+-0.%") else text.lstrip("+-")


@dataclass(frozen=True)
class Column:
    """In a workbook, `formula` stands in each cell that has a value. In it, {name} is that column's cell in the same
    row, and {key!name} the whole column of the table that has that key. Where the rows differ, the table's column named
    by `formulas` has each row's own, or none. A reviewer may change a cell that `is_input`.
    """

    name: str
    label: str
    style: Style = Style.TEXT
    formula: str | None = None
    is_input: bool = False
    formulas: str | None = None


STATE = Column("state", "State")
CLASS = Column("class_code", "Class")
DESCRIPTION = Column("description", "Description", Style.PROSE)
GROUP = Column("industry_group", "Industry group")
PART = Column("part", "Part")
YEAR = Column("policy_year", "Year", Style.WHOLE)  # it may be an accident year
PAYROLL = Column("payroll", "Payroll", Style.AMOUNT)
LOSSES = Column("losses", "Losses", Style.AMOUNT)


@dataclass(frozen=True)
class Table:
    """`if_empty` says why there are no rows. On a page, a table that is `turned` has its columns as rows, and the
    first cell of one that `opens_classes` opens the class's sheet. An `upright` one is turned in a workbook too.
    A workbook shows no charts but a table's `pictures`, which it puts on the next sheet."""

    title: str
    rows: pd.DataFrame
    columns: Sequence[Column]
    note: str = ""
    if_empty: str = "There are none."
    key: str = ""
    turned: bool = False
    opens_classes: bool = False
    upright: bool = False
    pictures: "Sequence[Chart]" = ()

    def shown(self, columns: Sequence[Column]) -> list[list[str]]:
        cells = [[column.style.show(value) for value in self.rows[column.name].tolist()] for column in columns]
        return [list(row) for row in zip(*cells, strict=True)]

    def filled(self) -> list[Column]:
        """The columns that say something. The page's heading names a lone state."""
        return [
            column
            for column in self.columns
            if self.rows[column.name].notna().any()
            and (column is not STATE or self.rows["state"].nunique(dropna=False) > 1)
            and (column is not GROUP or (self.rows[column.name] != "ALL").any())
        ]


@dataclass(frozen=True)
class Chart:
    """`height` is in inches."""

    title: str
    draw: Callable[[Figure], None]
    note: str = ""
    height: float = 2.9


@dataclass(frozen=True)
class Points:
    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Figures:
    """The few numbers that a reader takes away, by label."""

    values: dict[str, str]


Block = str | Table | Chart | Points | Figures


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
