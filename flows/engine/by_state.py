"""Where states have their own settings, a stage works on each group of states that agree, and the rows are joined."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol, Self, runtime_checkable

import pandas as pd

from ratewright.errors import InputError
from ratewright.findings.definition import Finding


@runtime_checkable
class OfStates(Protocol):
    @property
    def states(self) -> list[str]: ...
    def of_states(self, states: Collection[str]) -> Self: ...


def states_in(values: Iterable[object]) -> list[str]:
    found: set[str] = set()
    for value in values:
        if isinstance(value, pd.DataFrame) and "state" in value:
            found.update(value["state"].unique())
        elif isinstance(value, OfStates):
            found.update(value.states)
    return sorted(found)


def narrowed(value: object, states: Collection[str], every: Collection[str]) -> object:
    """What a stage sees of a table, or of a decision that names some of `every` state."""
    if isinstance(value, OfStates):
        return value.of_states(states)
    if isinstance(value, list) and all(isinstance(one, str) and one in every for one in value):
        return [one for one in value if one in states]
    if isinstance(value, pd.DataFrame) and "state" in value:
        return value[value["state"].isin(states)].reset_index(drop=True)
    return value


def joined(name: str, pieces: Sequence[Any]) -> Any:
    if isinstance(pieces[0], pd.DataFrame):
        rows = pd.concat([one for one in pieces if len(one)] or pieces[:1], ignore_index=True)
        return rows.sort_values("state", kind="stable", ignore_index=True) if len(rows) else rows
    if isinstance(pieces[0], bool):
        return any(pieces)
    if any(one != pieces[0] for one in pieces):
        raise InputError(
            f"The states' own settings lead to different choices of {name}, and a run makes only one. State the "
            "choice in the settings, or run each state by itself with --state."
        )
    return pieces[0]


def own_findings(found: Iterable[Finding], states: Collection[str], earlier: Sequence[Finding]) -> list[Finding]:
    """Those of these states. One that is about the whole run is told once."""
    told = {one.message for one in earlier if one.rows is None}
    return [
        one if one.rows is None else replace(one, rows=one.rows[one.rows["state"].isin(states)])
        for one in found
        if (one.message not in told if one.rows is None else len(one.rows))
    ]
