"""The record of who set or cleared each override, when and why."""

import pandas as pd

from ratewright.flows.running.input_snapshots import pull_kind
from ratewright.schemas import join
from ratewright.schemas.audit import OverrideHistory
from ratewright.schemas.frames import conform
from ratewright.sql import Connection
from ratewright.warehouse import runs
from ratewright.warehouse.layout import append
from ratewright.warehouse.processes import login_name

KEY = ["state", "class_code", "part"]


def standing_overrides(connection: Connection) -> pd.DataFrame:
    return pull_kind(connection, "overrides")


def record_changes(
    connection: Connection, before: pd.DataFrame, load_id: int, author: str | None, renewed: pd.DataFrame | None
) -> None:
    """The overrides that are `renewed` count as set, even if they were the same before."""
    after = standing_overrides(connection)
    unchanged = before if renewed is None else join.without(before, renewed, KEY)
    changed = join.without(after, unchanged, list(after.columns)).assign(action="set")
    cleared = join.without(before, after, KEY).assign(action="clear")
    rows = pd.concat([changed, cleared]).assign(load_id=load_id, author=author or login_name(), changed_at=runs.now())
    append(connection, "audit.override_history", conform(OverrideHistory, rows.fillna({"final": True})))
