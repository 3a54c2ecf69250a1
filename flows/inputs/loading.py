"""Loading files into the warehouse."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ratewright.errors import InputError
from ratewright.flows.engine.audit_trail import Trail
from ratewright.flows.inputs.data_review import review
from ratewright.intake.forms import Form
from ratewright.intake.reader import Delivery, read_input
from ratewright.schemas.audit import LoadFindings, Loads
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs import parts_in
from ratewright.warehouse import inputs, runs
from ratewright.warehouse.connection import DEFAULT_WAIT, Connection, open_warehouse
from ratewright.warehouse.layout import add_part_columns, append, input_table


@dataclass(frozen=True)
class LoadResult:
    """`parts` are those of a file of experience; `ignored` are the headers that were not loaded; `detected` says how
    the file was read. `totals` has the control totals of the rows as stored, and `findings` the data review."""

    kind: str
    rows_loaded: int
    rows_replaced: int
    parts: Sequence[str]
    ignored: Sequence[str]
    detected: Sequence[str]
    totals: pd.DataFrame = field(repr=False)
    findings: pd.DataFrame = field(repr=False)


def load(
    kind: str,
    file: str | Path,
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
    wait: float = DEFAULT_WAIT,
) -> LoadResult:
    """Validate a file and load it, as `ratewright load` does. `mapping` gives the header for each of our columns."""
    form = Form(sheet, table, encoding, delimiter, decimal, header_row, total_row)
    try:
        delivery = read_input(
            kind, Path(file), form, mapping=mapping or {}, ignore=ignore, rate_set=name, sum_duplicates=sum_duplicates
        )
    except InputError as error:
        raise InputError(f"{error} Nothing was loaded.") from None
    with open_warehouse(db, wait).writing(create=True) as connection:
        return store(connection, delivery)


def store(connection: Connection, delivery: Delivery) -> LoadResult:
    kind, rows = delivery.kind, delivery.rows
    table = input_table(kind, rows.columns)
    add_part_columns(connection, table)
    replaced = inputs.clear_slices(connection, kind, delivery.slices)
    append(connection, str(table), rows)
    if delivery.aside:
        append(connection, str(table), delivery.aside.rows())
    totals = inputs.slice_totals(connection, kind, delivery.slices, rows.columns)
    load_id = runs.next_id(connection, "loads", "load_id")
    record = {
        "load_id": load_id,
        "loaded_at": runs.now(),
        "kind": kind,
        "file_name": delivery.file_name,
        "file_hash": delivery.file_hash,
        "column_map": json.dumps(delivery.column_map),
        "detected": json.dumps(delivery.detected),
        "adopted_run_id": delivery.adopted_run_id,
        "rows_loaded": delivery.count,
        "rows_replaced": replaced,
        "control_totals": json.dumps(totals.astype(object).where(totals.notna(), None).to_dict("records"), default=str),
    }
    append(connection, "audit.loads", from_records(Loads, [record]))

    trail = Trail()
    trail.add_findings("load", review(connection, delivery), set(delivery.slices["state"]))
    findings = from_records(
        LoadFindings, [{"load_id": load_id, "position": i, **row} for i, row in enumerate(trail.findings, 1)]
    )
    append(connection, "audit.load_findings", findings)
    told = parts_in(rows), delivery.ignored, delivery.detected
    return LoadResult(kind, delivery.count, replaced, *told, totals, findings)
