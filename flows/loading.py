"""Loading files into the warehouse."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ratewright.errors import InputError
from ratewright.intake.reader import Delivery, read_input
from ratewright.schemas.inputs import parts_in
from ratewright.warehouse.connection import DEFAULT_WAIT, Connection, open_warehouse
from ratewright.warehouse.inputs import replace_slices
from ratewright.warehouse.layout import complete_layout


@dataclass(frozen=True)
class LoadResult:
    """`parts` are those of a file of experience; `ignored` are the headers that were not loaded."""

    kind: str
    rows_loaded: int
    rows_replaced: int
    parts: Sequence[str]
    ignored: Sequence[str]


def load(
    kind: str,
    file: str | Path,
    db: str | Path | None = None,
    *,
    mapping: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    name: str | None = None,
    wait: float = DEFAULT_WAIT,
) -> LoadResult:
    """Validate a file and load it, as `ratewright load` does. `mapping` gives the header for each of our columns."""
    try:
        delivery = read_input(kind, Path(file), mapping, ignore, name)
    except InputError as error:
        raise InputError(f"{error} Nothing was loaded.") from None
    with open_warehouse(db, wait).writing(create=True) as connection:
        complete_layout(connection)
        return store(connection, delivery)


def store(connection: Connection, delivery: Delivery) -> LoadResult:
    replaced = replace_slices(
        connection, delivery.kind, delivery.rows, delivery.file_name, delivery.file_hash, delivery.column_map
    )
    return LoadResult(delivery.kind, len(delivery.rows), replaced, parts_in(delivery.rows), delivery.ignored)
