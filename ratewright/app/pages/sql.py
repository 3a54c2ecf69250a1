"""A box for one read-only query."""

from numbers import Number

from ratewright.app.routing import Contents, Form, Reply, action, page, rendered
from ratewright.app.view import View
from ratewright.warehouse.query import first_rows

_MOST_ROWS, _SECONDS = 1000, 30


@page("/sql", "sql")
def _sql(view: View) -> Contents:
    yield {}


@action("/sql/query")
def _query(view: View, form: Form) -> Reply:
    names, rows = first_rows(view.desk.warehouse, form["sql"], _MOST_ROWS + 1, _SECONDS)
    cells = [[("" if one is None else str(one), isinstance(one, Number)) for one in row] for row in rows[:_MOST_ROWS]]
    return {"rows": rendered("rows", names=names, rows=cells, is_cut=len(rows) > _MOST_ROWS)}
