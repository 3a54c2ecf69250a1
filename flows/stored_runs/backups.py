"""A warehouse's backup, and putting one in its place."""

import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import duckdb

from ratewright.errors import InputError, first_line
from ratewright.exhibits.drafts import Destination, naming
from ratewright.log import log
from ratewright.machine.files import give_rights_of, scratch_beside, unused_name
from ratewright.sql import Connection
from ratewright.warehouse import formats
from ratewright.warehouse.connection import DEFAULT_WAIT, Warehouse, open_warehouse
from ratewright.warehouse.damage import is_damage
from ratewright.warehouse.logs import log_of, set_aside_orphan


def backup(
    out: str | Path, db: str | Path | None = None, *, overwrite: bool = False, wait: float = DEFAULT_WAIT
) -> Path:
    """Copy the warehouse to the file `out`, as `ratewright backup` does."""
    warehouse, path = open_warehouse(db, wait), Path(out).expanduser()
    warehouse.require()
    Destination(path, warehouse.path, overwrite=True).check()
    if path.suffix.lower() == ".wal":
        raise InputError(f"--out {path}: DuckDB takes a file of that name for a log, and deletes it. Name another.")
    if path.exists() and not overwrite:  # even an earlier backup may be the only copy of what it holds
        raise InputError(f"--out {path} is there already. Name another file, or give --overwrite to replace it.")
    with naming(path), scratch_beside(path) as folder:
        with warehouse.reading(upgrade=False) as connection:
            _copy(connection, folder / path.name, path)
        give_rights_of(warehouse.path, folder / path.name)
        if log_of(path).exists():
            path.unlink(missing_ok=True)
            set_aside_orphan(path)
        (folder / path.name).replace(path.resolve())
    return path


def restore(
    file: str | Path, db: str | Path | None = None, *, with_log: bool = False, wait: float = DEFAULT_WAIT
) -> Path | None:
    """Put a copy of the backup `file` in the warehouse's place, as `ratewright restore` does. Any warehouse that was
    there is kept beside it, under the name that is returned."""
    warehouse, source = open_warehouse(db, wait), Warehouse(Path(file).expanduser(), wait, owns_log=with_log)
    place = warehouse.path.resolve()
    if not source.path.is_file():
        raise InputError(f"There is no backup at {source.path}. Check its name.")
    if place.is_dir():
        raise InputError(f"--db {warehouse.path} is a folder. Name the warehouse's file.")
    with naming(warehouse.path), scratch_beside(place) as folder, ExitStack() as lock:
        with source.held(alone=False) as connection:
            if formats.format_of(connection, source.path) is None:
                raise InputError(f"{source.path} is not a backup of a warehouse. Nothing was changed.")
            _copy(connection, folder / place.name, warehouse.path)
        give_rights_of(place if place.exists() else source.path, folder / place.name)
        kept = unused_name(place, "before-restore", ".bak") if place.exists() else None
        if kept:
            with suppress(InputError):  # a damaged one cannot be opened, and so nobody is writing to it
                lock.enter_context(warehouse.held(alone=False))
            if sys.platform == "win32":  # it renames no file that is open
                lock.close()
            place.rename(kept)
            if log_of(place).exists():
                log_of(place).rename(log_of(kept))
                log.warning("Its log is kept as %s. To take that in, restore %s with --with-log", log_of(kept), kept)
        set_aside_orphan(place)
        (folder / place.name).rename(place)
    return kept


def _copy(connection: Connection, draft: Path, path: Path) -> None:
    """Every block in use is read and checked on the way, so a damaged file is never copied."""
    try:
        formats.copy_to(connection, draft)
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        if is_damage(error):
            raise
        raise InputError(f"{path} cannot be written ({first_line(error)}). Nothing was changed.") from None
