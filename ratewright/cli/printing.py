"""How the commands print."""

import sys
from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ratewright.exhibits.terminal import tables
from ratewright.machine.shell import shell_word
from ratewright.machine.terminal import visible, write_exactly

if TYPE_CHECKING:
    import pandas as pd


class OutputFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    RAW_CSV = "raw-csv"
    JSON = "json"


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
    text = _WRITERS[output](names, rows)
    write_exactly(sys.stdout, visible(text) if output == OutputFormat.TABLE or sys.stdout.isatty() else text)


def print_frame(frame: "pd.DataFrame", output: OutputFormat) -> None:
    print_rows(*tables.cells_of(frame), output)


def print_columns(columns: Mapping[str, Any], output: OutputFormat) -> None:
    """Columns of equal length. A single value fills its column."""
    import pandas as pd

    single = all(pd.api.types.is_scalar(values) for values in columns.values())
    print_frame(pd.DataFrame([columns] if single else dict(columns)), output)


def mention_unread_settings(config: Path | None) -> None:
    if config is None and Path("revision.toml").exists():
        print("revision.toml is here, but is ignored without --config revision.toml.", file=sys.stderr)
