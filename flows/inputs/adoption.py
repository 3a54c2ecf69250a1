"""Adoption: a revision's loss costs become the current ones of the next, and its change joins the history."""

import math
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import pandas as pd

from ratewright.actuarial.development.ages import YEAR
from ratewright.book.changes import ADOPTED, is_adopted
from ratewright.errors import CheckError
from ratewright.exhibits.terminal.summary import collected
from ratewright.flows.inputs.storing import LoadResult, store
from ratewright.flows.running.input_snapshots import pull_kind
from ratewright.flows.stages.common_level.changes import RATE
from ratewright.flows.stored_runs.published import Published
from ratewright.intake.deliveries import Delivery
from ratewright.intake.values.typed import identities
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.frames import conform, from_records
from ratewright.schemas.inputs.indication import Changes
from ratewright.schemas.inputs.revision import Underlying
from ratewright.settings import Settings, stored_settings
from ratewright.sql import Connection
from ratewright.warehouse import runs, snapshots
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse
from ratewright.warehouse.workbench import Workbench

_CALENDAR_YEARS = range(1900, 2100)


def adopt(run: str | int, db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> LoadResult:
    """Adopt a revision, as `ratewright adopt` does. A class that it neither gave a rate nor merged into another
    keeps its underlying pure premiums."""
    with open_warehouse(db, wait).writing() as connection:
        record = runs.require_run(connection, run, "revision")
        run_id = int(str(record["run_id"]))
        published = Published.read(connection, run_id, "pure_premiums", "rates", "class_list", "rate_level")
        tables, hashes = published.tables, published.hashes
        if "rates" not in hashes or not all(map(published.is_intact, tables)):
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
        kept = _carried(earlier[~before.isin(rated)], tables["rates"])
        told = [f"the loss costs of {len(tables['rates']):,} classes, from run {run_id}"]
        if len(kept):
            told.append(f"the parts of {kept['class_code'].nunique():,} with no experience keep their earlier shares")
        rows = pd.concat([adopted, kept], ignore_index=True)
        if len(changes := _own_changes(record, tables)):
            history = conform(Changes, pd.concat([_history(connection, record, changes), changes]))
            store(connection, Delivery("changes", history, f"run {run_id}", hashes["rates"], {}, [], [], run_id))
            told.append(f"input.changes has its rate change of {changes['date'].iloc[0]}")
        return store(connection, Delivery("underlying", rows, f"run {run_id}", hashes["rates"], {}, [], told, run_id))


def _carried(rows: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """Pure premiums of classes with no experience, moved to any loss cost that the run gave them."""
    alike = identities(rows)
    costs = join.left(alike[keys.CLASS], identities(rates), keys.CLASS, "loss_cost")["loss_cost"].to_numpy()
    by_class = [alike[name] for name in keys.CLASS]
    whole = rows["pure_premium"].where(rows["part"] == TOTAL).groupby(by_class).transform("max")
    whole = whole.fillna(rows["pure_premium"].groupby(by_class).transform("sum"))
    return rows.assign(pure_premium=rows["pure_premium"] * (costs / whole.where(whole > 0)).fillna(1))


def _own_changes(record: runs.Record, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Rows of `changes`, for the states whose change is known. It is on the basis of the state's premium."""
    settings, money = stored_settings(record["settings"]), collected(tables["rates"]).groupby("state").sum()
    levels = tables["rate_level"].set_index("state")
    factors = (money["loss_cost"] / money["current"]).combine_first(1 + levels["selected_change"])
    factors *= 1 + levels["provision_change"].reindex(factors.index).fillna(0)
    days = {state: _effective_date(record, settings.of_state(state)) for state in factors.index}
    rows = [
        {"state": state, "date": day.isoformat(), "kind": RATE, "change": factor ** (1 / steps) - 1}
        | {"description": f"{ADOPTED}{record['run_id']}" + f", step {step + 1} of {steps}" * (steps > 1)}
        for state, factor in factors[factors > 0].items()
        if (day := days[state])
        for steps in [1 + max(math.floor(math.log2(factor)), 0)]  # one change must be under 100%
        for step in range(steps)
    ]
    return from_records(Changes, rows)


def _effective_date(record: runs.Record, settings: Settings) -> date | None:
    """Years that are only numbered give none."""
    year, month = divmod(YEAR * (int(str(record["through"])) + 2) + settings.claims.months_to_start, YEAR)
    return settings.trend.effective_date or (date(year, month + 1, 1) if year in _CALENDAR_YEARS else None)


def _history(connection: Connection, record: runs.Record, changes: pd.DataFrame) -> pd.DataFrame:
    """The rate changes that stay. An adoption that the run did not build on is replaced by its own."""
    held = join.among(pull_kind(connection, "changes"), changes, ["state", "kind"])
    snapshot = runs.snapshots_of(record).get("changes")
    seen = set(snapshots.read(connection, "changes", snapshot)[0]["description"]) if snapshot else set()
    return held[~is_adopted(held) | held["description"].isin(seen)]
