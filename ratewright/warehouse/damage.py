"""A warehouse whose file was cut short or corrupted."""

import re
from pathlib import Path

import duckdb

from ratewright.errors import DamageError
from ratewright.sql import Connection, literal, quoted

_HEADER_BYTES = 3 * 4096
_SIGNS = re.compile(r"Corrupt database|Could not read enough bytes|Serialization Error|No more data remaining")


def is_damage(error: Exception) -> bool:
    """DuckDB's error may have come by way of Arrow, and so is known by its words."""
    return isinstance(error, duckdb.Error | OSError) and bool(_SIGNS.search(str(error)))


def damaged(path: Path, cause: str) -> DamageError:
    return DamageError(
        f"{path} is damaged ({cause}). Nothing was written to it. Put a backup in its place with `ratewright restore`."
    )


def refuse_cut_short(connection: Connection, path: Path, thoroughly: bool) -> None:
    """DuckDB would notice only on reading a missing block. It drops free blocks from the end of a sound file too, so
    only a `thorough` look, which finds the last block in use, is sure to see a small loss."""
    query = "select block_size, total_blocks, used_blocks from pragma_database_size() where database_name = 'warehouse'"
    [(size, total, used)] = connection.execute(query).fetchall()
    present = (path.stat().st_size - _HEADER_BYTES) // size
    if present < used or (thoroughly and present < total and present <= _last_block(connection)):
        raise damaged(path, "the end of the file is missing, as after a copy that was cut short")


def _last_block(connection: Connection) -> int:
    tables = connection.execute("select schema_name, table_name from duckdb_tables() where database_name = 'warehouse'")
    names = [literal(f"warehouse.{quoted(schema)}.{quoted(table)}") for schema, table in tables.fetchall()]
    blocks = ["select block_id from pragma_metadata_info('warehouse')"]
    blocks += [f"select unnest([block_id] || additional_block_ids) from pragma_storage_info({name})" for name in names]
    [(last,)] = connection.execute(f"select coalesce(max(block_id), -1) from ({' union all '.join(blocks)})").fetchall()
    return int(last)
