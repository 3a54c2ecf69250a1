"""All that a report knows of a run."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from ratewright.schemas import join, keys
from ratewright.schemas.inputs.revision import USUAL_PARTS
from ratewright.settings import Settings, stored_settings


@dataclass(frozen=True)
class StoredRun:
    """`record` is its row of audit.runs, and `inputs` its snapshots. `tables` has every result table, and
    `run[name]` has its rows of `states` alone. `backtest` is the newest back-test on the same experience, if the run is
    a revision. `loads` also has the `states` that each load wrote."""

    record: Mapping[str, Any]
    states: Sequence[str]
    tables: Mapping[str, pd.DataFrame]
    inputs: pd.DataFrame
    loads: pd.DataFrame
    stages: pd.DataFrame
    findings: pd.DataFrame
    approvals: pd.DataFrame
    backtest: "StoredRun | None" = None

    @cached_property
    def settings(self) -> Settings:
        """Of one state, they are that state's own."""
        every = stored_settings(self.record["settings"])
        return every.of_state(self.states[0]) if len(self.states) == 1 else every

    def setting(self, rows: pd.DataFrame, value: Callable[[Settings], Any]) -> "pd.Series[Any]":
        """For each row, as its state has it."""
        return rows["state"].map({state: value(self.settings.of_state(state)) for state in rows["state"].unique()})

    def every(self, value: Callable[[Settings], Any]) -> set[Any]:
        return {value(self.settings.of_state(state)) for state in self.states}

    @property
    def plan(self) -> dict[str, Any]:
        return dict(json.loads(self.record["plan"] or "{}"))

    def __getitem__(self, name: str) -> pd.DataFrame:
        rows = self.tables[name]
        return _in_reading_order(rows[rows["state"].isin(self.states)])

    def has(self, name: str) -> bool:
        return not self[name].empty

    def of(self, state: str) -> "StoredRun":
        return replace(self, states=[state])

    def described(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With each class's description."""
        return join.left(rows, self["class_list"], keys.CLASS, "description")


def _in_reading_order(rows: pd.DataFrame) -> pd.DataFrame:
    """By state; then by part, as Peters lists them; then with risk or class 9 before 10."""

    def rank(column: "pd.Series[str]") -> "pd.Series[str]":
        if column.name == "part":
            return column.replace({part: f"\0{i}" for i, part in enumerate(USUAL_PARTS)})
        return column.mask(column.str.isdigit(), column.str.zfill(20))

    key = [name for name in ("state", "part", "risk_id", "class_code") if name in rows]
    return rows.sort_values(key, key=rank, kind="stable", ignore_index=True)
