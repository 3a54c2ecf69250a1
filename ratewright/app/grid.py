"""A long table, which is sorted and filtered here so that the page holds only the rows in view."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ratewright.app.view import View
from ratewright.exhibits.report.content import Column, Table

ROWS = 100


@dataclass(frozen=True)
class Grid:
    """`table` has the rows in view, from the `first` of the `count` that pass the filter. `sort` is a column's name,
    after a minus if it falls. `link` gives the address of the same rows under other terms."""

    table: Table
    columns: list[Column]
    first: int
    count: int
    find: str
    sort: str
    link: Callable[..., str]
    hidden: dict[str, str]

    @property
    def rows(self) -> list[tuple[dict[Any, Any], list[str]]]:
        return list(zip(self.table.rows.to_dict("records"), self.table.shown(self.columns), strict=True))

    @property
    def before(self) -> int:
        return max(self.first - ROWS, 0)

    @property
    def last(self) -> int:
        return min(self.first + ROWS, self.count)


def grid_of(view: View, path: str, table: Table, **terms: str) -> Grid:
    """`terms` are those of the page's address that chose these rows."""
    rows, columns = table.rows, table.filled()
    find, sort, start = (view.query.get(name, "").strip() for name in ("find", "sort", "from"))
    if find:
        is_found = pd.Series(False, rows.index)
        for column in (column for column in columns if not column.style.is_number):
            is_found |= rows[column.name].astype("str").str.contains(find, case=False, regex=False, na=False)
        rows = rows[is_found]
    if (name := sort.removeprefix("-")) in (column.name for column in columns):
        rows = rows.sort_values(name, ascending=name == sort, kind="stable")
    first = min(int(start) if start.isdecimal() else 0, max(len(rows) - 1, 0) // ROWS * ROWS)

    def link(**more: object) -> str:
        return view.link(path, **{"find": find, "sort": sort, **terms, **more})

    hidden = view.kept | terms | {"sort": sort}
    return Grid(
        replace(table, rows=rows.iloc[first : first + ROWS]), columns, first, len(rows), find, sort, link, hidden
    )
