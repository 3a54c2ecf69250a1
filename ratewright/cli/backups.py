"""Commands that copy the warehouse, and put a copy back."""

from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Db, Overwrite, Wait, argument, option
from ratewright.cli.progress import showing_progress
from ratewright.warehouse.connection import DEFAULT_WAIT


def backup(
    out: Annotated[Path, option("FILE", "The backup to write.")],
    overwrite: Overwrite = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Copy the warehouse to one file.

    The copy has every input, run and table of your own, and is itself a warehouse.

    Example: ratewright backup --out rates-2027.duckdb
    """
    from ratewright import flows

    with showing_progress():
        path = flows.backup(out, db, overwrite=overwrite, wait=wait)
    print(f"The backup is in {path}, and `ratewright restore` puts it back.")


def restore(
    file: Annotated[Path, argument("FILE", "The backup to put in the warehouse's place.")],
    with_log: Annotated[
        bool, typer.Option("--with-log", help="Take in the changes in FILE.wal, which you know to be that file's log.")
    ] = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Put a backup in the warehouse's place.

    The backup is not changed, and the warehouse that was there is kept under another name.

    Example: ratewright restore rates-2027.duckdb
    """
    from ratewright import flows

    with showing_progress():
        kept = flows.restore(file, db, with_log=with_log, wait=wait)
    print(f"The warehouse is restored from {file}." + f" The one that it replaced is kept as {kept}." * bool(kept))
