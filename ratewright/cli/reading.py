"""Commands that only read the warehouse."""

from typing import Annotated

import typer

from ratewright.cli.options import Db, Format, OutputFormat, Wait, print_rows
from ratewright.sql import statement
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.query import rows_of, run_query


def query(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="The query: one SQL select statement.")],
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Print the result of a read-only SQL query on the warehouse.

    Example: ratewright query "select * from latest.pure_premiums" --format csv
    """
    print_rows(*run_query(open_warehouse(db, wait), sql), output)


def runs(db: Db = None, wait: Wait = DEFAULT_WAIT, output: Format = OutputFormat.TABLE) -> None:
    """List the runs, oldest first.

    Example: ratewright runs --format json
    """
    with open_warehouse(db, wait).reading() as connection:
        print_rows(*rows_of(connection.execute(statement("runs"))), output)
