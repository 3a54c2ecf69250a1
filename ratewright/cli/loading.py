"""Commands that fill a warehouse."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import (
    Config,
    Db,
    DecimalMark,
    Direct,
    Format,
    Name,
    OutputFormat,
    Wait,
    print_frame,
    print_summary,
)
from ratewright.cli.progress import showing_progress
from ratewright.errors import InputError, listing
from ratewright.warehouse.connection import DEFAULT_WAIT

_MOST_TOTALS = 40


def demo(
    db: Db = None, config: Config = None, name: Name = None, direct: Direct = False, wait: Wait = DEFAULT_WAIT
) -> None:
    """Revise the rates of a synthetic demo book and print a summary.

    Example: ratewright demo --db demo.duckdb
    """
    from ratewright import flows

    with showing_progress():
        result = flows.demo(db, config=config, name=name, direct=direct, wait=wait)
    print_summary(f"The demo book is synthetic.\n{result.summary}", db)


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The folder to write the files in.")] = Path(),
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Set up a folder for a rate revision.

    It writes a commented settings file (revision.toml), templates for the inputs, and an empty warehouse.

    Example: ratewright init
    """
    from ratewright import flows

    for path, is_new in flows.initialise(folder, db, wait).items():
        print(f"Wrote {path}" if is_new else f"Kept {path}, which was already there")


def load(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND",
            help="The kind of input, such as experience, exposure, claims, classes, factors or underlying. "
            "`init` writes a template for each kind.",
        ),
    ],
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="The file to read: delimited text, Parquet, .xlsx, .xls or a DuckDB file."),
    ],
    mapping: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="OURS=THEIRS",
            help="Read Ratewright's column OURS from the file's column THEIRS; may be repeated.",
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="A column of the file to leave out; may be repeated.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            "--name", metavar="NAME", help="For the kind rates, the name of the set. Default: the file's name."
        ),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet to read, if the file is a workbook.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table to read, if the file is a DuckDB database.")
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The text encoding, such as utf-8, utf-16 or cp1252. Default: detected."),
    ] = None,
    delimiter: Annotated[
        str | None,
        typer.Option(
            metavar="CHARACTER", help="The column separator: one character, or the word tab. Default: detected."
        ),
    ] = None,
    decimal: DecimalMark = None,
    header_row: Annotated[
        int | None,
        typer.Option(
            min=1,
            metavar="NUMBER",
            help="The line or row that holds the column headers, counting from 1. Default: detected.",
        ),
    ] = None,
    no_total_row: Annotated[
        bool, typer.Option("--no-total-row", help="Read every row as data, even one that looks like a total.")
    ] = False,
    sum_duplicates: Annotated[
        bool, typer.Option("--sum", help="Add up rows that have the same key, such as the same class and policy year.")
    ] = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Check an input file and store it in the warehouse.

    The file replaces only the earlier rows that it covers, such as those of the same state and policy year. Control
    totals and a review of the data follow.

    Example: ratewright load experience book.csv --map class_code=CL --map losses=LOSS
    """
    from ratewright import flows
    from ratewright.exhibits.findings import first_of_each
    from ratewright.exhibits.verdicts import count

    headers: dict[str, str] = {}
    for pair in mapping or []:
        ours, _, theirs = pair.partition("=")
        if not ours or not theirs:
            raise InputError(f'--map "{pair}" is not OURS=THEIRS. Write it like --map payroll=PR.')
        if headers.setdefault(ours, theirs) != theirs:
            raise InputError(f"--map gives two headers for {ours}. Keep one.")
    result = flows.load(
        kind,
        file,
        db,
        mapping=headers,
        ignore=ignore or (),
        name=name,
        sheet=sheet,
        table=table,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        header_row=header_row,
        total_row=not no_total_row,
        sum_duplicates=sum_duplicates,
        wait=wait,
    )
    for_the_eye = output == OutputFormat.TABLE
    say = partial(typer.echo, err=not for_the_eye)
    parts = f" (parts: {listing(result.parts)})" if result.parts else ""
    loaded, replaced = count(result.rows_loaded, "row"), count(result.rows_replaced, "earlier row")
    say(f"Loaded {loaded} of {kind}{parts}; replaced {replaced}.")
    say("\n".join(["Detected:", *(f"- {line}" for line in result.detected), "Control totals:"]))
    print_frame(result.totals.head(_MOST_TOTALS) if for_the_eye else result.totals, output)
    if for_the_eye and len(result.totals) > _MOST_TOTALS:
        say(f"and {len(result.totals) - _MOST_TOTALS} more, in audit.loads")
    if len(result.findings):
        say("\n".join(["Review, in audit.load_findings:", *first_of_each(result.findings)]))
    if result.ignored:
        typer.echo(f"Columns not loaded: {listing(result.ignored, 20)}.", err=True)
