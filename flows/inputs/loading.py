"""Loading files into the warehouse."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ratewright.errors import InputError
from ratewright.flows.inputs.memory import read_remembering, recall
from ratewright.flows.inputs.storing import LoadResult, store, store_together
from ratewright.intake.forms import Form
from ratewright.schemas.inputs import INPUTS
from ratewright.sql import in_memory
from ratewright.warehouse.connection import DEFAULT_WAIT, Connection, Warehouse, open_warehouse
from ratewright.warehouse.inputs import filled_kinds
from ratewright.warehouse.layout import complete_layout

__all__ = ["LoadResult", "load", "store"]


def load(
    kind: str,
    file: str | Path | Sequence[str | Path],
    db: str | Path | None = None,
    *,
    mapping: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    name: str | None = None,
    sheet: str | None = None,
    table: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    total_row: bool = True,
    sum_duplicates: bool = False,
    columns: Sequence[str] = (),
    all_sheets: bool = False,
    values: Mapping[str, object] | None = None,
    scale: Mapping[str, object] | None = None,
    empty_is_zero: bool = False,
    dates: str | None = None,
    incremental: bool | None = None,
    append: bool = False,
    memory: bool = True,
    dry_run: bool = False,
    wait: float = DEFAULT_WAIT,
) -> LoadResult:
    """Validate one file or several, and load all or none, as `ratewright load` does. `mapping` gives the header for
    each of our columns, and `values` is --set."""
    form = Form(
        *(sheet, table, encoding, delimiter, decimal, header_row, total_row, tuple(columns), all_sheets),
        mapping=dict(mapping or {}),
        ignore=tuple(ignore),
        values={column: str(value) for column, value in (values or {}).items()},
        scale={column: str(value) for column, value in (scale or {}).items()},
        empty_is_zero=empty_is_zero,
        sum_duplicates=sum_duplicates,
        rate_set=name,
        dates=dates,
        incremental=incremental,
    )
    paths = [Path(one) for one in ([file] if isinstance(file, str | PathLike) else file)]
    if not paths:
        raise InputError("Name at least one file to load.")
    warehouse = open_warehouse(db, wait)
    remembered = recall(warehouse) if memory else []
    try:
        deliveries = [read_remembering(kind, path, form, remembered) for path in paths]
    except InputError as error:
        raise InputError(f"{error} Nothing was loaded.") from None
    with _copy_of_inputs(warehouse) if dry_run else warehouse.writing(create=True) as connection:
        result = store_together(connection, deliveries, append)
    return replace(result, load_ids=()) if dry_run else result


@contextmanager
def _copy_of_inputs(warehouse: Warehouse) -> Iterator[Connection]:
    """A warehouse in memory, so that a dry run does all that a load does."""
    with in_memory() as copy:
        copy.execute("attach ':memory:' as warehouse; use warehouse")
        complete_layout(copy)
        if warehouse.path.exists():
            with warehouse.untouched() as connection:
                for kind in filled_kinds(connection) & INPUTS.keys():
                    copy.register("stored", connection.sql(f"from input.{kind}").to_arrow_reader())
                    copy.execute(f"create or replace table input.{kind} as from stored")
                    copy.unregister("stored")
        yield copy
