"""Commands that list the loads, and undo one."""

from typing import Annotated

from ratewright.cli.options import Db, Format, Wait, argument
from ratewright.cli.printing import OutputFormat, print_frame
from ratewright.warehouse.connection import DEFAULT_WAIT

_FOR_THE_EYE = ["load_id", "loaded_at", "kind", "file_name", "rows_loaded", "rows_replaced", "unloaded_at", "loaded_by"]


def loads(db: Db = None, wait: Wait = DEFAULT_WAIT, output: Format = OutputFormat.TABLE) -> None:
    """List the files that have been loaded, oldest first.

    With --format csv or json, it prints every column of audit.loads.

    Example: ratewright loads
    """
    from ratewright import flows

    rows = flows.loads(db, wait=wait)
    print_frame(rows[_FOR_THE_EYE] if output == OutputFormat.TABLE else rows, output)


def unload(
    load_id: Annotated[int, argument("LOAD_ID", "The number of the load, as `loads` lists it.")],
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Undo a load, and bring back the rows that it replaced.

    Stored runs keep their own copy of the inputs, and are not touched.

    Example: ratewright unload 3
    """
    from ratewright import flows
    from ratewright.exhibits.terminal.verdicts import count

    result = flows.unload(load_id, db, wait=wait)
    removed, restored = count(result.rows_removed, "row"), count(result.rows_restored, "earlier row")
    print(
        f"Undid load {load_id}, of {result.file_name}: removed {removed} of {result.kind}, and brought back {restored}."
    )
