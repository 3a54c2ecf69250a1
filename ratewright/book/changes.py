"""Which rows of the input `changes` count as the history. Each has `at`, its date in years."""

from datetime import date

import pandas as pd

# How the description of a change starts, if `adopt` recorded it.
ADOPTED = "Adopted from run "


def is_adopted(changes: pd.DataFrame) -> "pd.Series[bool]":
    return changes["description"].str.startswith(ADOPTED, na=False)


def is_later(changes: pd.DataFrame, effective: date | None) -> "pd.Series[bool]":
    """Which of the user's own changes are dated on or after the day on which the new rates take effect."""
    return (changes["date"] >= str(effective or "9999")) & ~is_adopted(changes)


def history_of(changes: pd.DataFrame, proposed_from: date | None) -> pd.DataFrame:
    """Of one kind. Those from the day `proposed_from` are only proposed. An adopted change gives way to the user's
    record of it: one of its date, or of its size within half a year."""
    changes = changes[~is_later(changes, proposed_from)] if proposed_from else changes
    if not is_adopted(changes).any():
        return changes
    adopted, own = changes[is_adopted(changes)].reset_index(), changes[~is_adopted(changes)]
    pairs = adopted.merge(own, on=["state"], validate="m:m", suffixes=("", "_own"))
    apart, differs = ((pairs[name] - pairs[f"{name}_own"]).abs() for name in ("at", "change"))
    return changes.drop(index=pairs.loc[(apart == 0) | ((apart < 0.5) & (differs < 0.01)), "index"].unique())
