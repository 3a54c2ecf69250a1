"""Which rows of the input `changes` count as the history."""

from datetime import date

import pandas as pd

# How the description of a change starts, if `adopt` recorded it.
ADOPTED = "Adopted from run "
_HALF_YEAR = pd.DateOffset(months=6)


def is_adopted(changes: pd.DataFrame) -> "pd.Series[bool]":
    return changes["description"].str.startswith(ADOPTED, na=False)


def is_later(changes: pd.DataFrame, effective: date | None) -> "pd.Series[bool]":
    """Which of the user's own changes are dated on or after the day on which the new rates take effect."""
    return (changes["date"] >= str(effective or "9999")) & ~is_adopted(changes)


def history_of(changes: pd.DataFrame, proposed_from: date | None) -> pd.DataFrame:
    """Of one kind. Rate changes from the day `proposed_from` are only proposed. An adopted change gives way to the
    user's record of it: one of its date, or of its size within half a year."""
    changes = changes[~(is_later(changes, proposed_from) & (changes["kind"] == "rate"))] if proposed_from else changes
    if not is_adopted(changes).any():
        return changes
    adopted, own = changes[is_adopted(changes)].reset_index(), changes[~is_adopted(changes)]
    pairs = adopted.merge(own, on=["state"], validate="m:m", suffixes=("", "_own"))
    day, own_day = pd.to_datetime(pairs["date"]), pd.to_datetime(pairs["date_own"])
    is_near = own_day.between(day - _HALF_YEAR, day + _HALF_YEAR, inclusive="neither")
    is_same = (day == own_day) | (is_near & ((pairs["change"] - pairs["change_own"]).abs() < 0.01))
    return changes.drop(index=pairs.loc[is_same, "index"].unique())
