"""The warehouse's format version, and the numbered migrations that raise it."""

from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import duckdb

from ratewright.errors import InputError
from ratewright.log import log
from ratewright.machine.files import give_rights_of, scratch_beside, unused_name
from ratewright.sql import literal, migrations
from ratewright.warehouse.logs import set_aside_orphan
from ratewright.warehouse.record_hashes import seal

# Each run rewrites its tables' last row groups, so small ones bound what a used warehouse adds to a run.
# With no log, a change lasts only once it is checkpointed.
WRITABLE = "row_group_size 16384, recovery_mode 'no_wal_writes'"
# DuckDB's own default format would not open in its 1.x releases. A file that is there keeps the one that it has.
NEW = f"storage_version 'v1.0.0', {WRITABLE}"


def current_format() -> int:
    return len(migrations())


def format_of(connection: duckdb.DuckDBPyConnection, path: Path) -> int | None:
    """The file's format: 0 if it records none, and None if nothing has been built in it. One that this program must
    not touch is refused."""
    tables = {
        name
        for (name,) in connection.execute(
            "select table_schema || '.' || table_name from information_schema.tables where table_catalog = 'warehouse'"
        ).fetchall()
    }
    if "audit.format_version" in tables:
        [(found,)] = connection.execute("select coalesce(max(version), 0) from audit.format_version").fetchall()
        if found > current_format():
            raise InputError(
                f"{path} has format {found}, and this Ratewright knows formats up to {current_format()}. "
                "Upgrade Ratewright. The file was not changed."
            )
        return int(found)
    if {"audit.runs", "audit.publications", "input.experience"} <= tables:
        return 0
    if foreign := sorted(name for name in tables if not name.startswith("input.")):
        raise InputError(
            f"{path} is a DuckDB file, but not a warehouse: it has other tables, such as {foreign[0]}. Name another "
            f"with --db; `ratewright load KIND {path} --table NAME` reads from this one. The file was not changed."
        )
    return None


def is_upgraded_since(connection: duckdb.DuckDBPyConnection, moment: object) -> bool:
    """Whether what was written at that moment is of an earlier format."""
    query = "from audit.format_version where backup is not null and applied_at > ?"
    return bool(connection.execute(query, [moment]).fetchall())


def copy_to(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    """DuckDB does the copying: opening the warehouse's file any other way would release its lock."""
    connection.execute(f"attach {literal(str(path.resolve()))} as backup (type duckdb, {NEW})")
    connection.execute("copy from database warehouse to backup; checkpoint backup; detach backup")


def back_up(connection: duckdb.DuckDBPyConnection, path: Path, found: int) -> Path:
    """Copy the warehouse to a new file beside it."""
    backup = unused_name(path, f"format-{found}", ".bak")
    with scratch_beside(backup) as folder:
        copy_to(connection, folder / backup.name)
        give_rights_of(path, folder / backup.name)
        set_aside_orphan(backup)
        (folder / backup.name).rename(backup)
    log.warning("%s is being upgraded from format %d. Its backup is %s", path, found, backup)
    return backup


def migrate(connection: duckdb.DuckDBPyConnection, found: int | None, backup: Path | None) -> None:
    """Within a transaction, and once the models' new tables and columns are there. A new file needs no migration."""
    for number, script in enumerate(migrations(), 1):
        if number > (current_format() - 1 if found is None else found):
            if found is not None:
                connection.execute(script)
            record = [number, datetime.now(UTC).replace(tzinfo=None), version("ratewright"), backup and backup.name]
            connection.execute("insert into audit.format_version values (?, ?, ?, ?)", record)
    if found is not None:
        seal(connection)
