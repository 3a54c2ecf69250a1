"""The options that commands share, and how they print."""

import sys
from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ratewright.exhibits.terminal import tables
from ratewright.machine.shell import shell_word

if TYPE_CHECKING:
    import pandas as pd


class OutputFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    RAW_CSV = "raw-csv"
    JSON = "json"


def option(value: str, meaning: str, *flags: str, **more: Any) -> Any:
    """`value` is the word that stands for it in the help."""
    return typer.Option(*flags, metavar=value, help=meaning, **more)


def argument(value: str, meaning: str, **more: Any) -> Any:
    return typer.Argument(metavar=value, help=meaning, **more)


Db = Annotated[
    Path | None,
    option(
        "FILE",
        "The warehouse: the DuckDB file of inputs and results. Default: the environment variable RATEWRIGHT_DB, "
        "or else ratewright.duckdb.",
    ),
]
Wait = Annotated[float, option("SECONDS", "How long to wait if the warehouse is in use; 0 or more.", min=0)]
Format = Annotated[
    OutputFormat,
    option(
        "FORMAT",
        "Output format: table, csv, raw-csv or json. All but table give every digit. csv keeps text that starts "
        "with =, +, - or @ safe for Excel, and raw-csv leaves it as it is.",
        "--format",
    ),
]
Config = Annotated[Path | None, option("FILE.toml", "A settings file. Flags override its settings.")]
Name = Annotated[str | None, option("NAME", "A name by which to refer to the run.", "--name")]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same stages without the Prefect workflow engine.")]
Strict = Annotated[
    bool,
    typer.Option("--strict", help="Publish nothing, and exit 1, while any warning stands that is not accepted."),
]
Dask = Annotated[
    str | None, option("ADDRESS", "Compute on a Dask cluster: give its scheduler's address, or local for this machine.")
]
States = Annotated[
    list[str] | None, option("STATE", "A state to publish results for; may be repeated. Default: all.", "--state")
]
Years = Annotated[int | None, option("NUMBER", "Number of policy years in the experience period. Default: 5.")]
Through = Annotated[
    int | None, option("YEAR", "Last policy year of the experience period. Default: the last year in the input.")
]
DecimalMark = Annotated[str | None, option("MARK", 'The decimal mark of the file: "." or ",".', "--decimal")]

_WRITERS = {
    OutputFormat.TABLE: tables.as_text,
    OutputFormat.CSV: tables.as_csv,
    OutputFormat.RAW_CSV: tables.as_raw_csv,
    OutputFormat.JSON: tables.as_json,
}


def print_summary(summary: str, db: Path | None, aside: bool = False) -> None:
    """The command that a summary suggests must find the same warehouse. `aside` prints to standard error."""
    same = "" if db is None else f" --db {shell_word(str(db))}"
    lines = (line + same * line.startswith(tables.TRY_NEXT) for line in summary.split("\n"))
    print("\n".join(lines), file=sys.stderr if aside else sys.stdout)


def print_rows(names: Sequence[str], rows: tables.Rows, output: OutputFormat) -> None:
    sys.stdout.write(_WRITERS[output](names, rows))


def print_frame(frame: "pd.DataFrame", output: OutputFormat) -> None:
    print_rows(*tables.cells_of(frame), output)


def print_columns(columns: Mapping[str, Any], output: OutputFormat) -> None:
    """Columns of equal length. A single value fills its column."""
    import pandas as pd

    single = all(pd.api.types.is_scalar(values) for values in columns.values())
    print_frame(pd.DataFrame([columns] if single else dict(columns)), output)


def mention_unread_settings(config: Path | None) -> None:
    if config is None and Path("revision.toml").exists():
        typer.echo("revision.toml is here, but is ignored without --config revision.toml.", err=True)
