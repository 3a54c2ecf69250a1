"""Warehouses that are kept in the repository, packed, for later releases to open."""

import contextlib
import gzip

import duckdb

from ratewright.warehouse.formats import NEW


def keep(fill, scratch, packed):
    """`fill` is given the path of a new warehouse, and works in the folder `scratch`."""
    db, copy = scratch / "kept.duckdb", scratch / "copy.duckdb"
    with contextlib.chdir(scratch):
        fill(db)
    with duckdb.connect(db) as connection:
        connection.execute("update audit.runs set process = null")  # it names the machine
        connection.execute(f"attach '{copy}' ({NEW}); copy from database kept to copy")
    packed.write_bytes(gzip.compress(copy.read_bytes(), mtime=0))


def unpack(packed, db):
    db.write_bytes(gzip.decompress(packed.read_bytes()))
