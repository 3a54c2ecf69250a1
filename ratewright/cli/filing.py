"""The command that writes a filing."""

from pathlib import Path
from typing import Annotated

import typer

from ratewright.cli.auditing import NoPrefect
from ratewright.cli.options import Db, Wait, argument, option
from ratewright.cli.progress import showing_progress
from ratewright.warehouse.connection import DEFAULT_WAIT


def filing(
    out: Annotated[
        Path, option("FOLDER", "The folder to write. It may be new, empty, or a filing that nobody has edited.")
    ],
    run: Annotated[str, argument("RUN", "The id or the name of the run to file, or latest.")] = "latest",
    against: Annotated[
        str | None,
        option(
            "RUN",
            "Answer an objection: set this alternative beside the filed RUN. Without RUN, this is the filed run, "
            "and the latest is the alternative.",
            "--against",
        ),
    ] = None,
    state: Annotated[str | None, option("STATE", "The state to file in, if the run has several.", "--state")] = None,
    identify: Annotated[
        bool, typer.Option("--identify", help="Let the filing name policies and claims. By default it names none.")
    ] = False,
    db: Db = None,
    wait: Wait = DEFAULT_WAIT,
    direct: NoPrefect = False,
) -> None:
    """Write the filing of a run, or the answer to an objection.

    The folder has the actuarial memorandum in Word, the numbered exhibits, the figures for a regulator's form, the rate
    table for a policy system, and a manifest. A run of lcm gets such a folder for each company and state.
    A run that does not verify is refused.

    Example: ratewright filing --state NY --out filing-2027
    """
    from ratewright import flows

    with showing_progress():
        written = flows.filing(out, run, db, state=state, against=against, identify=identify, wait=wait)
    if written.alternative is None:
        print(f"Run {written.run_id} verifies, and its filing is in {written.folder}:")
    else:
        sides = f"Run {written.run_id}, as filed, and the alternative run {written.alternative}"
        print(f"{sides} verify. The answer is in {written.folder}:")
    print(
        "\n".join(
            f"- {name}" for name in dict.fromkeys(path.relative_to(written.folder).parts[0] for path in written.files)
        )
    )
    print("\n".join(["Before you send it:", *(f"- {notice}" for notice in written.notices)]))
