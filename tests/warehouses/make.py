"""Keeps a warehouse of today's format, made from the synthetic examples, for later releases to open."""

import shutil
import sys
import tempfile
from pathlib import Path

from ratewright import flows
from ratewright.warehouse.formats import current_format

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "support"))

import kept  # noqa: E402


def fill(db):
    shutil.copytree(HERE.parent.parent / "docs/examples", ".", dirs_exist_ok=True)
    for kind, name in (("exposure", "payroll.xlsx"), ("claims", "claims.xlsx"), ("underlying", "current.csv")):
        flows.load(kind, name, db)
    flows.revise(db, config="revision.toml", direct=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        kept.keep(fill, Path(scratch), HERE / f"format-{current_format()}.duckdb.gz")
