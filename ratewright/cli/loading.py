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
    """Load the synthetic demo book, revise it and print the summary.

    Example: ratewright demo --db demo.duckdb
    """
    from ratewright import flows

    with showing_progress():
        result = flows.demo(db, config=config, name=name, direct=direct, wait=wait)
    print_summary(f"The demo book is synthetic.\n{result.summary}", db)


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
        str,
        typer.Argument(help="Such as experience, exposure, claims, classes, factors or underlying. `init` lists all."),
    ],
    file: Annotated[Path, typer.Argument(help="Delimited text, Parquet, .xlsx, .xls or a DuckDB file.")],
    mapping: Annotated[
        list[str] | None, typer.Option("--map", metavar="OURS=THEIRS", help="The file's header for one of our columns.")
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="A column of the file to leave out.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The name of a set of rates. Default: the file's.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    table: Annotated[str | None, typer.Option(help="The table of a DuckDB file.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as utf-8, utf-16 or cp1252.")] = None,
    delimiter: Annotated[str | None, typer.Option(help="One character, or tab.")] = None,
    decimal: DecimalMark = None,
    header_row: Annotated[int | None, typer.Option(min=1, help="The line or row of the header.")] = None,
    no_total_row: Annotated[bool, typer.Option("--no-total-row", help="No row is a total, whatever it says.")] = False,
    sum_duplicates: Annotated[bool, typer.Option("--sum", help="Add up rows that have the same key.")] = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Validate a file and load it in place of the slices that it holds, and review the data.

    Example: ratewright load experience book.csv --map class_code=CL --map losses=LOSS
    """
    from ratewright import flows
    from ratewright.exhibits.summary import first_of_each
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
