"""Adoption: a revision's loss costs become the underlying pure premiums of the next."""

from pathlib import Path

import pandas as pd

from ratewright.errors import CheckError
from ratewright.flows.inputs.storing import LoadResult, store
from ratewright.flows.running.input_snapshots import pull_kind
from ratewright.flows.stored_runs.published import Published
from ratewright.intake.deliveries import Delivery
from ratewright.intake.values.typed import identities
from ratewright.schemas import join
from ratewright.schemas.frames import conform
from ratewright.schemas.inputs.revision import Underlying
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.workbench import Workbench


def adopt(run: str | int, db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> LoadResult:
    """Adopt a revision, as `ratewright adopt` does. A class that it neither rated nor merged into another keeps its
    underlying pure premiums."""
    with open_warehouse(db, wait).writing() as connection:
        record = runs.require_run(connection, run, "revision")
        run_id = int(str(record["run_id"]))
        published = Published.read(connection, run_id, "pure_premiums", "rates", "class_list")
        tables, hashes = published.tables, published.hashes
        if not all(name in hashes and published.is_intact(name) for name in tables):
            raise CheckError(
                f"The rates of run {run_id} are not as it published them. See `ratewright verify {run_id}`."
            )

        adopted = conform(Underlying, Workbench().run("adopted_pure_premiums", tables))
        earlier = pull_kind(connection, "underlying")
        earlier = earlier[earlier["state"].isin(adopted["state"].unique())]
        # A class that was merged now pays the loss cost of its new class, and no longer its own.
        merged = tables["class_list"].query("rated_as != class_code")
        merged = join.among(merged, adopted.assign(rated_as=adopted["class_code"]), ["state", "rated_as"])
        replaced = pd.concat([adopted, merged])
        before, rated = (
            pd.MultiIndex.from_frame(identities(rows[["state", "class_code"]])) for rows in (earlier, replaced)
        )
        kept = earlier[~before.isin(rated)]
        told = [f"the loss costs of {len(tables['rates']):,} classes, from run {run_id}"]
        if len(kept):
            told.append(f"the earlier pure premiums of {kept['class_code'].nunique():,} that it did not rate")
        rows = pd.concat([adopted, kept], ignore_index=True)
        return store(connection, Delivery("underlying", rows, f"run {run_id}", hashes["rates"], {}, [], told, run_id))
