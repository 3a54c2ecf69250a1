"""Keeps a warehouse of today's format, made from the synthetic examples, for later releases to open."""

import contextlib
import gzip
import tempfile
from pathlib import Path

import duckdb

from ratewright import flows
from ratewright.warehouse.formats import STORAGE, current_format

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent.parent / "docs/examples"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(EXAMPLES):
        db = Path(folder, "kept.duckdb")
        for kind, name in (("exposure", "payroll.xlsx"), ("claims", "claims.xlsx"), ("underlying", "current.csv")):
            flows.load(kind, name, db)
        flows.revise(db, config="revision.toml", direct=True)
        with duckdb.connect(db) as connection:
            connection.execute("update audit.runs set process = null")  # it names this machine
            connection.execute(f"attach '{folder}/copy.duckdb' ({STORAGE}); copy from database kept to copy")
        packed = gzip.compress(Path(folder, "copy.duckdb").read_bytes(), mtime=0)
    (HERE / f"format-{current_format()}.duckdb.gz").write_bytes(packed)
