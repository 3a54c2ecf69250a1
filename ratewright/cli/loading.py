"""Commands that fill a warehouse."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ratewright.cli.options import Config, Db, DecimalMark, Direct, Format, Name, Wait, argument, option
from ratewright.cli.printing import OutputFormat, print_frame, print_summary
from ratewright.cli.progress import running, showing_progress
from ratewright.errors import InputError, listing
from ratewright.warehouse.connection import DEFAULT_WAIT

if TYPE_CHECKING:
    from ratewright.flows import LoadResult

_MOST_TOTALS = 40


def demo(
    db: Db = None, config: Config = None, name: Name = None, direct: Direct = False, wait: Wait = DEFAULT_WAIT
) -> None:
    """Revise the rates of a synthetic demo book and print a summary.

    Example: ratewright demo --db demo.duckdb
    """
    with running(direct):
        from ratewright import flows

        result = flows.demo(db, config=config, name=name, direct=direct, wait=wait)
    print_summary(f"The demo book is synthetic.\n{result.summary}", db)


def init(
    folder: Annotated[Path, argument("FOLDER", "The folder to write the files in.")] = Path(),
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
        argument(
            "KIND",
            "The kind of input, such as experience, exposure, claims, underlying, triangles or premium. "
            "`init` writes a template for each kind.",
        ),
    ],
    file: Annotated[
        list[Path],
        argument(
            "FILE...",
            "The file to read: delimited text, Parquet, .xlsx, .xls or a DuckDB file. "
            "Of several, all are loaded or none.",
        ),
    ],
    mapping: Annotated[
        list[str] | None,
        option(
            "OURS=THEIRS",
            "Read Ratewright's column OURS from the file's column THEIRS, or from the sum of THIS+THAT; "
            "may be repeated.",
            "--map",
        ),
    ] = None,
    ignore: Annotated[list[str] | None, option("HEADER", "A column of the file to leave out; may be repeated.")] = None,
    name: Annotated[
        str | None, option("NAME", "For the kind rates, the name of the set. Default: the file's name.", "--name")
    ] = None,
    sheet: Annotated[str | None, option("NAME", "The sheet to read, if the file is a workbook.")] = None,
    table: Annotated[str | None, option("NAME", "The table to read, if the file is a DuckDB database.")] = None,
    encoding: Annotated[
        str | None, option("NAME", "The text encoding, such as utf-8, utf-16 or cp1252. Default: detected.")
    ] = None,
    delimiter: Annotated[
        str | None, option("CHARACTER", "The column separator: one character, or the word tab. Default: detected.")
    ] = None,
    decimal: DecimalMark = None,
    dates: Annotated[
        str | None,
        option("ORDER", "How to read a date such as 03/04/2024: month-first or day-first. Default: detected."),
    ] = None,
    header_row: Annotated[
        int | None,
        option("NUMBER", "The line or row that holds the column headers, counting from 1. Default: detected.", min=1),
    ] = None,
    no_total_row: Annotated[
        bool, typer.Option("--no-total-row", help="Read every row as data, even one that looks like a total.")
    ] = False,
    sum_duplicates: Annotated[
        bool, typer.Option("--sum", help="Add up rows that have the same key, such as the same class and policy year.")
    ] = False,
    values: Annotated[
        list[str] | None, option("COLUMN=VALUE", "Supply a column that the file lacks; may be repeated.", "--set")
    ] = None,
    scale: Annotated[
        list[str] | None,
        option(
            "COLUMN=NUMBER",
            "Multiply an amount, such as payroll=1000 for payroll in thousands; may be repeated. Default: detected.",
        ),
    ] = None,
    columns: Annotated[str | None, option("A,B,C", "The columns of a file that has no header, in their order.")] = None,
    all_sheets: Annotated[
        bool, typer.Option("--all-sheets", help="Read every visible sheet that has the columns, as one table.")
    ] = False,
    empty_is_zero: Annotated[bool, typer.Option("--empty-is-zero", help="Read an empty cell of losses as 0.")] = False,
    incremental: Annotated[
        bool | None,
        typer.Option(
            "--incremental/--cumulative",
            help="Whether a triangle's cells are each period's own amounts, or the amounts to date. Default: detected.",
            show_default=False,
        ),
    ] = None,
    append: Annotated[
        bool, typer.Option("--append", help="Add the rows to those already loaded, and replace none.")
    ] = False,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the earlier rows, even if the file lacks many of them.")
    ] = False,
    accept: Annotated[
        str | None, option("REASON", "Load the file in spite of its questions, and keep your reason in the record.")
    ] = None,
    no_memory: Annotated[
        bool, typer.Option("--no-memory", help="Ignore the flags that an earlier file with the same headers was given.")
    ] = False,
    dry_run: Annotated[
        bool,
        typer.Option("--dry-run", help="Show how the file would be read and what it would replace. Write nothing."),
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

    with showing_progress():
        result = flows.load(
            kind,
            _matching(file),
            db,
            mapping=_pairs("--map", "OURS=THEIRS", "payroll=PR", mapping),
            ignore=ignore or (),
            name=name,
            sheet=sheet,
            table=table,
            encoding=encoding,
            delimiter=delimiter,
            decimal=decimal,
            dates=dates,
            incremental=incremental,
            header_row=header_row,
            total_row=not no_total_row,
            sum_duplicates=sum_duplicates,
            columns=columns.split(",") if columns else (),
            all_sheets=all_sheets,
            values=_pairs("--set", "COLUMN=VALUE", "state=OH", values),
            scale=_pairs("--scale", "COLUMN=NUMBER", "payroll=1000", scale),
            empty_is_zero=empty_is_zero,
            append=append,
            replace=replace,
            accept=accept,
            memory=not no_memory,
            dry_run=dry_run,
            wait=wait,
        )
    _print_load(result, output)


def _pairs(flag: str, shape: str, example: str, given: list[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for pair in given or []:
        name, _, value = pair.partition("=")
        if not name or not value:
            raise InputError(f'{flag} "{pair}" is not {shape}. Write it like {flag} {example}.')
        if pairs.setdefault(name, value) != value:
            raise InputError(f"{flag} is given twice for {name}. Keep one.")
    return pairs


def _matching(files: list[Path]) -> list[Path]:
    """Windows leaves it to the program to expand a name such as *.csv."""
    return [path for file in files for path in ([] if file.exists() else sorted(file.parent.glob(file.name))) or [file]]


def _print_load(result: "LoadResult", output: OutputFormat) -> None:
    from ratewright.exhibits.terminal.findings import first_of_each
    from ratewright.exhibits.terminal.questions import questions_text
    from ratewright.exhibits.terminal.verdicts import count

    for_the_eye = output == OutputFormat.TABLE
    say = partial(print, file=sys.stdout if for_the_eye else sys.stderr)
    parts = f" (parts: {listing(result.parts)})" if result.parts else ""
    loaded, replaced = count(result.rows_loaded, "row"), count(result.rows_replaced, "earlier row")
    if result.load_ids:
        say(f"Loaded {loaded} of {result.kind}{parts}; replaced {replaced}.")
    else:
        say(
            f"This is a dry run, and nothing is written. "
            f"It would load {loaded} of {result.kind}{parts}, and replace {replaced}."
        )
        say("\n".join(["Headers:", *(f'- "{theirs}" is {name}' for name, theirs in result.column_map.items())]))
    say("\n".join(["Detected:", *(f"- {line}" for line in result.detected)]))
    for title, rows in (("The first rows:", result.first_rows), ("It would replace:", result.replaced)):
        if for_the_eye and len(rows) and not result.load_ids:
            say(title)
            print_frame(rows.head(_MOST_TOTALS), output)
    say("Control totals:")
    print_frame(result.totals.head(_MOST_TOTALS) if for_the_eye else result.totals, output)
    if for_the_eye and len(result.totals) > _MOST_TOTALS:
        say(f"and {len(result.totals) - _MOST_TOTALS} more, in audit.loads")
    if len(found := result.findings[result.findings["severity"] != "question"]):
        say("\n".join(["Review, in audit.load_findings:" if result.load_ids else "Review:", *first_of_each(found)]))
    if result.questions:
        say(f"A load would stop to ask this.\n\n{questions_text(result.questions)}")
    if result.ignored:
        print(f"Columns not loaded: {listing(result.ignored, 20)}.", file=sys.stderr)
    if result.load_ids:
        say(f"This is load {listing(result.load_ids, 20)}, which `ratewright unload` can undo.")
