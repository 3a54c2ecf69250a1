"""Loading files into the warehouse."""

import logging
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace as with_fields
from functools import partial
from os import PathLike
from pathlib import Path

from ratewright.errors import InputError
from ratewright.flows.inputs import review_round
from ratewright.flows.inputs.memory import read_remembering, recall
from ratewright.flows.inputs.storing import LoadResult, store_together
from ratewright.flows.running.questions import ask
from ratewright.intake.deliveries import Delivery
from ratewright.intake.forms import Form
from ratewright.log import log
from ratewright.machine import stopping
from ratewright.schemas.inputs import INPUTS
from ratewright.sql import Connection, in_memory
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse
from ratewright.warehouse.inputs import filled_kinds
from ratewright.warehouse.layout import complete_layout

_LONG_LOAD = 20_000_000  # bytes, above which a load shows its progress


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
    replace: bool = False,
    accept: str | None = None,
    memory: bool = True,
    dry_run: bool = False,
    by_name: bool = False,
    wait: float = DEFAULT_WAIT,
) -> LoadResult:
    """Validate one file or several, and load all or none, as `ratewright load` does. `mapping` gives the header for
    each of our columns, and `values` is --set. `accept` is a reason to go on in spite of this load's questions.
    With `by_name`, the record has each file's name without its folder, as suits a temporary copy."""
    if append and replace:
        raise InputError("--append adds the rows, and --replace puts them in place of the earlier ones. Give one.")
    if accept is not None and not any(letter.isalnum() for letter in accept):
        raise InputError("--accept needs your reason, in words.")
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
    is_long = sum(path.stat().st_size for path in paths if path.is_file()) > _LONG_LOAD
    progress = partial(log.log, logging.INFO if is_long else logging.DEBUG)

    def read(path: Path) -> Delivery:
        progress("reading %s", path)
        delivery = with_fields(read_remembering(kind, path, form, remembered), replaces=replace, accepted=accept)
        return with_fields(delivery, file_name=path.name) if by_name else delivery

    try:
        deliveries = [read(path) for path in paths]
    except InputError as error:
        raise InputError(f"{error} Nothing was loaded.") from None
    others = review_round.READS if any(one.reviewed is not None for one in deliveries) else ()
    with _copy_of_inputs(warehouse, others) if dry_run else warehouse.writing(create=True) as connection:
        progress("storing and reviewing the rows")
        result = store_together(connection, deliveries, append)
        if not dry_run:  # within the transaction, so that a question leaves everything as it was
            ask(result.questions, "loaded")
        stopping.check()
    return with_fields(result, load_ids=()) if dry_run else result


@contextmanager
def _copy_of_inputs(warehouse: Warehouse, others: Sequence[str] = ()) -> Iterator[Connection]:
    """A warehouse in memory, so that a dry run does all that a load does. It has these `others` tables too."""
    with in_memory() as copy:
        copy.execute("attach ':memory:' as warehouse; use warehouse")
        complete_layout(copy)
        if warehouse.path.exists():
            with warehouse.untouched() as connection:
                for table in (*(f"input.{kind}" for kind in filled_kinds(connection) & INPUTS.keys()), *others):
                    copy.register("stored", connection.sql(f"from {table}").to_arrow_reader())
                    copy.execute(f"create or replace table {table} as from stored")
                    copy.unregister("stored")
        yield copy
