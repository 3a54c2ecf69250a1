"""The options that commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ratewright.cli.printing import OutputFormat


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
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace the file of --out, even if it holds work that would be lost.")
]
