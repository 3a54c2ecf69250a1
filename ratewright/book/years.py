"""The kinds of year, and the cutting of dated rows into those of the book."""

import re
from collections.abc import Callable

import pandas as pd

from ratewright.book.sums import added_up

CALENDAR, POLICY, FISCAL = "calendar", "policy", "fiscal"
_KINDS = {
    CALENDAR: r"calendar|accident|injury|^(?:cy|ay|cal)\b",
    POLICY: r"pol|underwriting|^(?:py|uw)",
    FISCAL: r"fiscal|^s?fy",
}


def kind_of_year(header: str) -> str | None:
    """
    >>> kind_of_year("Calendar Year"), kind_of_year("PY"), kind_of_year("Year")
    ('calendar', 'policy', None)
    """
    return next((kind for kind, words in _KINDS.items() if re.search(words, header, re.IGNORECASE)), None)


def in_years(rows: pd.DataFrame, kind: str, months_to_start: Callable[[str], int]) -> pd.DataFrame:
    """With one row for each key but the date. Each state's years may start in another month."""
    if rows["policy_date"].isna().all():
        return rows
    days = pd.to_datetime(rows["policy_date"])
    starts = rows["state"].map({state: months_to_start(state) for state in rows["state"].unique()})
    years = ((12 * days.dt.year + days.dt.month - 1 - starts) // 12).fillna(rows["policy_year"])
    return added_up(rows.assign(policy_year=years.astype("int64")), kind, "policy_date")
