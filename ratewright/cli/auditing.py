"""Commands that audit, explain, verify, approve, adopt or report on a stored run."""

from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.options import Db, Format, Overwrite, Wait, argument, option
from ratewright.cli.printing import OutputFormat, print_frame
from ratewright.cli.progress import showing_progress
from ratewright.warehouse.connection import DEFAULT_WAIT

RunReference = Annotated[str, argument("RUN", "A run's id, its name, or latest.")]
NoPrefect = Annotated[bool, typer.Option("--direct", hidden=True)]  # these never use Prefect, so scripts may say so


def audit(
    run: RunReference = "latest", db: Db = None, wait: Wait = DEFAULT_WAIT, output: Format = OutputFormat.TABLE
) -> None:
    """Show the audit trail of a run.

    For each stage it lists the tables, row counts, control totals, checks and findings.

    Example: ratewright audit latest
    """
    from ratewright import flows
    from ratewright.exhibits.terminal.audit_text import audit_text

    trail = flows.audit(run, db, wait=wait)
    if output == OutputFormat.TABLE:
        print(audit_text(trail.run, trail.inputs, trail.stages, trail.findings, trail.approvals))
    else:
        print_frame(trail.stages, output)


def explain(
    class_code: Annotated[str, argument("CLASS", "The code of the class to explain.")],
    run: Annotated[
        str | None,
        option(
            "RUN", "The run to explain: its id, its name, or latest. Default: each state's latest revision.", "--run"
        ),
    ] = None,
    state: Annotated[
        str | None, option("STATE", "The state to show. Default: every state that has the class.", "--state")
    ] = None,
    arithmetic: Annotated[
        bool, typer.Option("--arithmetic", help="Also show every line from the class's input losses to its rate.")
    ] = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Show how a class's current rate became the proposed one.

    With --format csv or json, it prints the lines of the arithmetic.

    Example: ratewright explain 8810 --state NY
    """
    from ratewright import flows
    from ratewright.exhibits.terminal.audit_text import explanation_text
    from ratewright.exhibits.terminal.bridge import bridge_text

    if output != OutputFormat.TABLE:
        print_frame(flows.explain(class_code, db, run=run, state=state, wait=wait), output)
        return
    print(bridge_text(flows.bridge(class_code, db, run=run, state=state, wait=wait)))
    if arithmetic:
        print(f"\n{explanation_text(flows.explain(class_code, db, run=run, state=state, wait=wait), class_code)}")


def diff(
    first: RunReference,
    second: RunReference,
    top: Annotated[int, option("NUMBER", "How many of the classes that moved most to show; 1 or more.", min=1)] = 10,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Show what changed from the first run to the second.

    It lists the inputs and settings that differ, the classes whose loss costs moved, and the steps that moved them.
    Between indications, it splits the movement by its causes.

    Example: ratewright diff filing-2026 latest
    """
    from ratewright import flows
    from ratewright.exhibits.terminal.audit_text import diff_text

    lines = flows.diff(first, second, db, wait=wait)
    if output == OutputFormat.TABLE:
        print(diff_text(lines, top))
    else:
        print_frame(lines, output)


def verify(run: RunReference = "latest", db: Db = None, wait: Wait = DEFAULT_WAIT, direct: NoPrefect = False) -> None:
    """Check that a run is as it was published, and recompute it.

    It exits with status 1 if the run's settings, inputs or results were edited, or do not recompute as stored.
    A run of another release is checked for edits, and is recomputed only by that release.

    Example: ratewright verify filing-2026
    """
    from ratewright import flows

    with showing_progress():
        found = flows.verify(run, db, wait=wait)
    rows = f"{found.rows:,} rows in {found.tables} tables"
    if found.is_recomputed:
        print(f"Run {found.run_id} verifies: its record and its inputs are intact, and {rows} recompute as stored.")
    else:
        print(
            f"Run {found.run_id} verifies: its record is intact, with its inputs and {rows}. It was not recomputed: "
            f"Ratewright {found.release} made it, and that release recomputes it."
        )


def approve(
    run: RunReference,
    comment: Annotated[str, option("WORDS", "What you checked, and what you make of the run.")],
    by: Annotated[str | None, option("NAME", "The reviewer's name. Default: your login name.", "--by")] = None,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Record a second person's approval of a run.

    The run is verified first. Its audit trail and the appendix of its memorandum then show the approval.

    Example: ratewright approve filing-2027 --comment "I checked the selections against the exhibits."
    """
    from ratewright import flows
    from ratewright.exhibits.terminal.audit_text import approvals_text

    with showing_progress():
        approvals = flows.approve(run, comment, db, by=by, wait=wait)
    print("\n".join([f"Run {approvals['run_id'].iloc[0]} verifies.", *approvals_text(approvals)]))


def adopt(run: RunReference, db: Db = None, wait: Wait = DEFAULT_WAIT, direct: NoPrefect = False) -> None:
    """Adopt a revision's loss costs as the current ones.

    They become the underlying pure premiums of the next revision, and their change joins the rate changes.

    Example: ratewright adopt filing-2026
    """
    from ratewright import flows

    result = flows.adopt(run, db, wait=wait)
    print(f"input.underlying now has {', and '.join(result.detected)}. audit.loads records the adoption.")


def report(
    out: Annotated[list[Path], option("FILE", "The report to write: FILE.html or FILE.xlsx; may be repeated.")],
    run: RunReference = "latest",
    state: Annotated[
        list[str] | None, option("STATE", "A state to show; may be repeated. Default: all.", "--state")
    ] = None,
    overwrite: Overwrite = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    direct: NoPrefect = False,
) -> None:
    """Write a run's report in HTML or Excel.

    The HTML report is a single page, and the Excel workbook has live formulas.

    Example: ratewright report latest --out report.html --out report.xlsx
    """
    from ratewright import flows

    with showing_progress():
        written = flows.report(out, run, db, state=state, overwrite=overwrite, wait=wait)
    print(f"The report is in {' and '.join(map(str, written))}")
