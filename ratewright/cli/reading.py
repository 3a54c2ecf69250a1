"""Commands that only read the warehouse."""

from pathlib import Path
from typing import Annotated

from ratewright.cli.options import Db, Format, Overwrite, Wait, argument, option
from ratewright.cli.printing import OutputFormat, print_rows
from ratewright.errors import InputError
from ratewright.exhibits.drafts import Destination
from ratewright.sql import statement
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.query import rows_of, run_query, streamed


def query(
    sql: Annotated[str, argument("SQL", "The query: one SQL select statement.")],
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
    out: Annotated[Path | None, option("FILE", "Write the rows to this .xlsx, .csv or .parquet file.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Print the result of a read-only SQL query on the warehouse, or write it to a file.

    Example: ratewright query "select * from latest.pure_premiums" --format csv
    """
    warehouse = open_warehouse(db, wait)
    if out is None:
        print_rows(*run_query(warehouse, sql), output)
        return
    from ratewright.exhibits.exports import SUFFIXES, export

    out = out.expanduser()
    if out.suffix.lower() not in SUFFIXES:
        raise InputError(f"--out {out}: end the name with .xlsx, .csv or .parquet.")
    if output != OutputFormat.TABLE and (output == OutputFormat.JSON or out.suffix.lower() != ".csv"):
        raise InputError(f"--format {output} does not suit {out}, whose name gives its format. Leave --format out.")
    warehouse.require()
    with Destination(out, warehouse.path, overwrite).drafted() as draft, streamed(warehouse, sql) as batches:
        rows = export(batches, draft, raw=output == OutputFormat.RAW_CSV)
    print(f"Wrote {rows:,} {'row' if rows == 1 else 'rows'} to {out}")


def runs(db: Db = None, wait: Wait = DEFAULT_WAIT, output: Format = OutputFormat.TABLE) -> None:
    """List the runs, oldest first.

    Example: ratewright runs --format json
    """
    with open_warehouse(db, wait).reading() as connection:
        print_rows(*rows_of(connection.execute(statement("runs"))), output)
