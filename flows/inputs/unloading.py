"""The list of loads, and undoing one."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ratewright.errors import InputError, listing
from ratewright.sql import Connection, frame_of, quoted
from ratewright.warehouse import inputs, load_history, replaced, runs
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.load_history import Load
from ratewright.warehouse.processes import login_name


@dataclass(frozen=True)
class UnloadResult:
    kind: str
    file_name: str
    rows_removed: int
    rows_restored: int


def loads(db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> pd.DataFrame:
    """The rows of audit.loads, oldest first."""
    with open_warehouse(db, wait).reading() as connection:
        return frame_of(connection.sql("from audit.loads order by load_id"))


def unload(load_id: int, db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> UnloadResult:
    """Undo a load, as `ratewright unload` does. Stored runs are not touched."""
    with open_warehouse(db, wait).writing() as connection:
        return undo(connection, int(load_id))


def undo(connection: Connection, load_id: int) -> UnloadResult:
    load = _undoable(connection, load_id)
    kind = load["kind"]
    slices = load_history.frame_of_slices(kind, load_history.written_by(load))
    held = replaced.keep(connection, kind, slices, f"unload_{load_id}")
    _drop_added_columns(connection, load, slices)
    inputs.clear_slices(connection, kind, slices)
    restored = replaced.restore(connection, kind, f"load_{load_id}")
    update = "update audit.loads set unloaded_at = ?, unloaded_by = ? where load_id = ?"
    connection.execute(update, [runs.now(), login_name(), load_id])
    for other in load_history.standing(connection, "changes"):  # an adoption's change goes with it
        if other["load_id"] == load_id - 1 and pd.notna(load["adopted_run_id"]) and pd.notna(other["adopted_run_id"]):
            undo(connection, load_id - 1)
    stayed = restored - int(load["rows_replaced"])
    return UnloadResult(kind, load["file_name"], max(held - stayed, 0), restored - stayed)


def _undoable(connection: Connection, load_id: int) -> Load:
    standing = load_history.standing(connection)
    load = next((one for one in standing if one["load_id"] == load_id), None)
    if load is None:
        is_known = connection.execute("from audit.loads where load_id = ?", [load_id]).fetchall()
        what = f"Load {load_id} has been undone already" if is_known else f"There is no load {load_id}"
        raise InputError(f"{what}. `ratewright loads` lists them.")
    own, instead = load_history.written_by(load), "Load the earlier file again instead."
    later = [
        one["load_id"]
        for one in standing
        if one["kind"] == load["kind"] and one["load_id"] > load_id and load_history.written_by(one) & own
    ]
    if later:
        raise InputError(
            f"Load {load_id} cannot be undone, because load {listing(later)} has since replaced or added to its rows. "
            f"Undo load {later[-1]} first."
        )
    if pd.isna(load["rows_kept"]) and (load["rows_replaced"] or not own):
        raise InputError(
            f"Load {load_id} was made by an earlier release, which did not keep the rows that it replaced. {instead}"
        )
    if pd.notna(load["rows_kept"]) and load["rows_kept"] and not replaced.is_kept(connection, f"load_{load_id}"):
        raise InputError(
            f"The rows that load {load_id} replaced are gone, as replaced.load_{load_id} was dropped. {instead}"
        )
    return load


def _drop_added_columns(connection: Connection, load: Load, slices: pd.DataFrame) -> None:
    """Those of parts that only this load has. DuckDB alters no table whose rows the transaction has changed."""
    table = f"input.{load['kind']}"
    added: list[str] = json.loads(load["added_columns"]) if pd.notna(load["added_columns"]) else []
    for name in map(quoted, set(added) & set(replaced.columns_of(connection, table))):
        held = inputs.rows_of_slices(connection, load["kind"], slices)
        query = f"select (select count({name}) from {table}) - (select count({name}) from {held})"
        if connection.execute(query).fetchall() == [(0,)]:
            connection.execute(f"alter table {table} drop column {name}")
