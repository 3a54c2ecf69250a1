"""Commands that fill a warehouse."""

from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Config, Db, Direct, Name, Wait
from ratewright.cli.progress import showing_progress
from ratewright.errors import InputError, listing
from ratewright.warehouse.connection import DEFAULT_WAIT


def demo(
    db: Db = None, config: Config = None, name: Name = None, direct: Direct = False, wait: Wait = DEFAULT_WAIT
) -> None:
    """Load the synthetic demo book, revise it and print the summary.

    Example: ratewright demo --db demo.duckdb
    """
    from ratewright import flows

    with showing_progress():
        result = flows.demo(db, config=config, name=name, direct=direct, wait=wait)
    print(f"The demo book is synthetic.\n{result.summary}")


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write the files.")] = Path(),
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Write a commented revision.toml, input templates and an empty warehouse.

    Example: ratewright init
    """
    from ratewright import flows

    for path, is_new in flows.initialise(folder, db, wait).items():
        print(f"Wrote {path}" if is_new else f"Kept {path}, which was already there")


def load(
    kind: Annotated[
        str, typer.Argument(help="experience, classes, factors, national, underlying, rates or overrides.")
    ],
    file: Annotated[Path, typer.Argument(help="A CSV or Parquet file.")],
    mapping: Annotated[
        list[str] | None, typer.Option("--map", metavar="OURS=THEIRS", help="The file's header for one of our columns.")
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="A column of the file to leave out.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The name of a set of rates. Default: the file's.")] = None,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Validate a file and load it, in place of the slices that it holds.

    Example: ratewright load experience book.csv --map class_code=CL --map losses=LOSS
    """
    from ratewright import flows

    headers: dict[str, str] = {}
    for pair in mapping or []:
        ours, _, theirs = pair.partition("=")
        if not ours or not theirs:
            raise InputError(f'--map "{pair}" is not OURS=THEIRS. Write it like --map payroll=PR.')
        if headers.setdefault(ours, theirs) != theirs:
            raise InputError(f"--map gives two headers for {ours}. Keep one.")
    result = flows.load(kind, file, db, mapping=headers, ignore=ignore or (), name=name, wait=wait)
    parts = f" (parts: {listing(result.parts)})" if result.parts else ""
    print(f"Loaded {result.rows_loaded} rows of {kind}{parts}; replaced {result.rows_replaced} earlier rows.")
    if result.ignored:
        typer.echo(f"Columns not loaded: {listing(result.ignored, 20)}.", err=True)
