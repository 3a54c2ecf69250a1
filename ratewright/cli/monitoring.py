"""The command that monitors filed rates."""

from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Db, Direct, Name, States, Strict, Wait, argument, option
from ratewright.cli.printing import OutputFormat, print_frame, print_summary
from ratewright.cli.progress import running
from ratewright.warehouse.connection import DEFAULT_WAIT


def monitor(
    run: Annotated[
        str, argument("RUN", "The id or the name of the filed revision or run of lcm, or latest.")
    ] = "latest",
    state: States = None,
    level: Annotated[float, option("SHARE", "The most that the probability of a false alarm may be.")] = 0.05,
    age: Annotated[
        int | None, option("MONTHS", "The age of the latest year's losses, if nothing in the inputs dates them.")
    ] = None,
    at_ultimate: Annotated[
        bool, typer.Option("--at-ultimate", help="The later years' losses are at their ultimate already.")
    ] = False,
    payroll: Annotated[
        str | None,
        option("KIND", "The payroll of a year in progress: whole, or earned or written to date."),
    ] = None,
    out: Annotated[
        list[Path] | None, option("FILE", "A report to write as well: FILE.html or FILE.xlsx; may be repeated.")
    ] = None,
    strict: Strict = False,
    db: Db = None,
    name: Name = None,
    direct: Direct = False,
    wait: Wait = DEFAULT_WAIT,
    output: Annotated[
        OutputFormat,
        option("FORMAT", "Output format: table prints the summary; csv or json prints the totals.", "--format"),
    ] = OutputFormat.TABLE,
) -> None:
    """Set later experience against the rates that were filed.

    It takes the years after the run's experience period, and says which differences are beyond chance.

    Example: ratewright monitor filing-2027 --out monitoring.html
    """
    with running(direct):
        from ratewright import flows

        result = flows.monitor(
            run,
            db,
            state=state,
            level=level,
            age=age,
            at_ultimate=at_ultimate,
            payroll=payroll,
            name=name,
            strict=strict,
            direct=direct,
            wait=wait,
        )
        written = flows.report(out, result.run_id, db, wait=wait) if out else []
    told = f"\nThe report is in {' and '.join(map(str, written))}" * bool(written)
    print_summary(result.summary + told, db, aside=output != OutputFormat.TABLE)
    if output != OutputFormat.TABLE:
        print_frame(result.tables["monitoring_totals"], output)
