"""The command that removes old runs."""

from typing import TYPE_CHECKING, Annotated

import typer

from ratewright.cli.options import Db, Wait, argument
from ratewright.cli.printing import OutputFormat, print_frame
from ratewright.cli.progress import showing_progress
from ratewright.errors import InputError
from ratewright.warehouse.connection import DEFAULT_WAIT

if TYPE_CHECKING:
    from ratewright.flows import Pruning


def prune(
    references: Annotated[list[str], argument("RUN...", "The runs to remove, by id or name.")],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Remove the runs without asking first.")] = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
) -> None:
    """Remove runs for good, and make the warehouse smaller.

    It shows what would go and asks first. It refuses a run that was adopted, that the views in latest show, or that
    another run rests on.

    Example: ratewright prune 3 4 trial
    """
    from ratewright import flows

    with showing_progress():
        done = flows.prune(references, db, confirm=lambda pruning: _agreed(pruning, yes), wait=wait)
    if done.size_after is None:
        print("Nothing was pruned.")
    else:
        sizes = f"{done.size_before / 1e6:,.1f} MB to {done.size_after / 1e6:,.1f} MB"
        print(f"They are gone, and audit.prunings records that. The warehouse went from {sizes}.")


def _agreed(pruning: "Pruning", yes: bool) -> bool:
    print("These runs would go, with their results, stages and findings:")
    print_frame(pruning.runs.assign(started_at=pruning.runs["started_at"].dt.floor("s")), OutputFormat.TABLE)
    if len(filled := pruning.snapshots.query("rows > 0")):
        print("So would these snapshots of the inputs, which no other run uses:")
        print_frame(filled.assign(snapshot_id=filled["snapshot_id"].str[:12]), OutputFormat.TABLE)
    try:
        return yes or input("This cannot be undone. Go on? [y/N] ").strip().lower() in ("y", "yes")
    except (EOFError, OSError):
        raise InputError("\nNobody answered, so nothing was pruned. In a script, give --yes.") from None
