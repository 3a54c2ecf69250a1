"""A second person's approval of a run."""

from pathlib import Path

import pandas as pd

from ratewright.errors import InputError
from ratewright.flows.stored_runs.verification import verify
from ratewright.warehouse import approvals, runs
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.processes import login_name


def approve(
    run: str | int, comment: str, db: str | Path | None = None, *, by: str | None = None, wait: float = DEFAULT_WAIT
) -> pd.DataFrame:
    """Record an approval, as `ratewright approve` does, and give all that the run now has. Raises CheckError if the
    run does not verify."""
    if not any(letter.isalnum() for letter in comment):
        raise InputError("An approval needs a comment, in words. Give --comment.")
    warehouse, name = open_warehouse(db, wait), (by or "").strip() or login_name()
    with warehouse.reading() as connection:
        record = runs.require_run(connection, run)
    if name.casefold() == str(record["started_by"]).casefold():
        raise InputError(
            f"Run {record['run_id']} was made by {name}, and an approval is a second person's. Have the reviewer "
            "record it under their own login, or give their name with --by."
        )
    run_id = verify(str(record["run_id"]), db, wait=wait).run_id
    with warehouse.writing() as connection:
        approvals.add(connection, runs.require_run(connection, run_id), name, comment.strip())
        return runs.read_audit(connection, "approvals", run_id)
