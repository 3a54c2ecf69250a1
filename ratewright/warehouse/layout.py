"""The warehouse's tables and views, made from the pandera models."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import pandas as pd
import pyarrow as pa

from ratewright.schemas.audit import AUDIT, PerRun, Snapshots
from ratewright.schemas.fields import Column, columns, description_of, name_of
from ratewright.schemas.inputs import INPUTS
from ratewright.schemas.inputs.revision import USUAL_PART_COLUMNS
from ratewright.schemas.results import RESULTS
from ratewright.sql import Connection, arrow_of, literal, quoted

SCHEMAS = ("input", "result", "latest", "audit")


@dataclass(frozen=True)
class StoredTable:
    schema: str
    name: str
    description: str
    columns: list[Column]

    def __str__(self) -> str:
        return f"{self.schema}.{self.name}"


def input_table(kind: str, names: Iterable[str] = USUAL_PART_COLUMNS) -> StoredTable:
    return StoredTable("input", kind, description_of(INPUTS[kind]), columns(INPUTS[kind], names))


def snapshot_table(kind: str, names: Iterable[str] = USUAL_PART_COLUMNS) -> StoredTable:
    """A snapshot holds exactly the numbers that the run worked with, so its money is DOUBLE."""
    held = [replace(c, type="number") if c.type == "money" else c for c in columns(INPUTS[kind], names)]
    description = f"Each distinct content of input.{kind} that a run has read."
    return StoredTable("audit", f"snapshot_{kind}", description, [columns(Snapshots)[0], *held])


def stored_tables() -> Iterator[StoredTable]:
    yield from (input_table(kind) for kind in INPUTS)
    yield from (StoredTable("audit", name_of(model), description_of(model), columns(model)) for model in AUDIT)
    yield from (snapshot_table(kind) for kind in INPUTS)
    for name, model in RESULTS.items():
        yield StoredTable("result", name, description_of(model), [*columns(PerRun), *columns(model)])


def complete_layout(connection: Connection, tables: Iterable[StoredTable] | None = None) -> None:
    """Add the tables, columns and views that the warehouse lacks. Nothing is ever removed."""
    if script := additions(connection, tables):
        connection.execute(";\n".join([*(f"create schema if not exists {name}" for name in SCHEMAS), *script]))


def additions(connection: Connection, tables: Iterable[StoredTable] | None = None) -> list[str]:
    """The statements that would do so."""
    present: dict[str, set[str]] = {}
    for table_name, column_name in connection.execute(
        "select schema_name || '.' || table_name, lower(column_name) from duckdb_columns() "
        "where database_name = 'warehouse'"
    ).fetchall():
        present.setdefault(table_name, set()).add(column_name)

    script = []
    for table in stored_tables() if tables is None else tables:
        missing = [column for column in table.columns if column.name not in present.get(str(table), ())]
        if not missing:
            continue
        if str(table) in present:
            script += [f"alter table {table} add column {_definition(column)}" for column in missing]
        else:
            script.append(f"create table {table} ({', '.join(map(_definition, missing))})")
        script += _comments("table", table, missing)
        if table.schema == "result":
            script += _latest_view(table)
    return script


def renew_comments(connection: Connection) -> None:
    """Give an upgraded warehouse today's descriptions. Inputs keep theirs, as users may have rebuilt those tables."""
    for table in stored_tables():
        if table.schema != "input":
            views = _latest_view(table) if table.schema == "result" else []
            connection.execute(";\n".join([*_comments("table", table, table.columns), *views]))


def add_part_columns(connection: Connection, table: StoredTable) -> None:
    """Every warehouse has columns for the usual parts. Experience may have others, and classes may have groupings."""
    if any(column.is_pattern and column.name not in USUAL_PART_COLUMNS for column in table.columns):
        complete_layout(connection, [table])


def append(connection: Connection, table: str, rows: pd.DataFrame | pa.RecordBatchReader, **alike: object) -> None:
    """`alike` are further columns, which have one value in all of the rows."""
    if isinstance(rows, pd.DataFrame):
        if rows.empty:
            return
        rows = arrow_of(rows)
    connection.register("arriving", rows)
    constants = "".join(f", ${name} as {name}" for name in alike)
    connection.execute(f"insert into {table} by name select *{constants} from arriving", alike)
    connection.unregister("arriving")


def _definition(column: Column) -> str:
    default = "" if column.default is None else f" default {literal(column.default)}"
    return f"{quoted(column.name)} {column.sql_type}{default}"


def _comments(noun: str, table: StoredTable, of_columns: list[Column]) -> list[str]:
    return [
        f"comment on {noun} {table} is {literal(table.description)}",
        *(f"comment on column {table}.{quoted(c.name)} is {literal(c.description)}" for c in of_columns),
    ]


def _latest_view(table: StoredTable) -> list[str]:
    view = replace(table, schema="latest")
    names = ", ".join(quoted(column.name) for column in table.columns)
    return [
        f"create or replace view {view} as select {names} from {table} semi join ("
        f"select state, max(run_id) as run_id from audit.publications "
        f"where output_table = {literal(table.name)} group by state) as newest using (state, run_id)",
        *_comments("view", view, table.columns),
    ]
