"""Tells a report that is only partly in from a full one that leaves out its closed claims.

A report's valuation is its policy year plus its number, so the reports of one valuation form a diagonal of the
triangle. A claim moves at a report if it is new or its amounts have changed. Closed claims do not move, so the share
of claims that move is the same whether or not a report lists them, and it falls only where open claims are missing.
"""

import numpy as np
import pandas as pd

_NEARLY_ALL = 0.95
_MOST = 0.8
_STANDARD_ERRORS = 3


def partial_reports(reports: pd.DataFrame) -> "pd.Series[bool]":
    """Which of a state's reports are only partly in. A row has `policy_year`, `report`, the number of `claims` listed,
    how many of them are `new` and how many have `moved`, and the year's `payroll` if that is known.

    >>> reports = pd.DataFrame({"policy_year": [1, 1, 2, 2], "report": [1, 2, 1, 2], "claims": [90, 40, 90, 1]})
    >>> partial_reports(reports.assign(new=[90, 0, 90, 0], moved=[90, 40, 90, 1], payroll=1)).tolist()
    [False, False, False, True]
    """
    rows = reports.sort_values(["policy_year", "report"])
    rows = rows.assign(
        valuation=rows["policy_year"] + rows["report"],
        known=rows.groupby("policy_year")["new"].cumsum() - rows["new"],
    )
    partial = pd.Series(False, reports.index)
    for valuation in sorted(set(rows["valuation"]), reverse=True):
        found = _partial_at(rows[rows["valuation"] == valuation], rows[rows["valuation"] < valuation])
        partial[found.index] = found
        if not found.all():
            break
    return partial


def _partial_at(latest: pd.DataFrame, earlier: pd.DataFrame) -> "pd.Series[bool]":
    """Which reports of the latest valuation are partial, by the evidence of the earlier valuations."""
    is_first = latest["report"] == 1
    is_thin = is_first & _is_thin(latest, earlier)
    # A new year's first report, in full, shows that the book has reached this valuation.
    if earlier.empty or (is_first & ~is_thin).any():
        return pd.Series(False, latest.index)

    steps = earlier[earlier["known"] > 0].groupby("report")[["moved", "known"]].sum()
    due = latest["known"] * latest["report"].map(steps["moved"] / steps["known"])
    lists_all = latest["claims"] - latest["new"] >= _NEARLY_ALL * latest["known"]
    is_full = ~is_thin & (lists_all | ((due > 0) & (latest["moved"] >= _NEARLY_ALL * due)))

    # A year at the listing's highest report may simply be reported no more.
    waiting = earlier[earlier["valuation"] == earlier["valuation"].max()]
    waiting = waiting[waiting["report"] < max(earlier["report"].max(), latest["report"].max())]
    is_ahead = (~waiting["policy_year"].isin(latest["policy_year"])).sum() >= len(latest)
    return ~is_full & (is_ahead or _falls_short(latest["moved"][due > 0].sum(), due.sum()))


def _is_thin(latest: pd.DataFrame, earlier: pd.DataFrame) -> bool:
    """Whether a first report has far fewer claims, for its payroll, than that of the year before."""
    first, before = latest[latest["report"] == 1], earlier[earlier["report"] == 1].tail(1)
    if first.empty or before.empty:
        return False
    growth = np.nan_to_num(first["payroll"].iloc[0] / before["payroll"].iloc[0], nan=1.0)
    return _falls_short(first["claims"].iloc[0], before["claims"].iloc[0] * growth)


def _falls_short(count: float, due: float) -> bool:
    return bool(count < min(_MOST * due, due - _STANDARD_ERRORS * np.sqrt(due)))
