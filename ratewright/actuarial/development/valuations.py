"""Tells a report that is only partly in from a full one that leaves out its closed claims.

A report's valuation is its policy year plus its number, so the reports of one valuation form a diagonal of the
triangle. A claim moves at a report if it is new or its amounts have changed. Closed claims do not move, so the share
of claims that move is the same whether or not a report lists them, and it falls only where open claims are missing.
"""

from typing import Any

import numpy as np
import pandas as pd

from ratewright.actuarial.development.ages import YEAR

_NEARLY_ALL = 0.95
_MOST = 0.8
_STANDARD_ERRORS = 3
_DOUBTFUL = 0.9
_FAR_BELOW = 0.7
_FEWEST = 3
ENOUGH_DATES, _FEW = 30, 0.05
_LATE = 0.15  # the most that late claims add to a mature year between two valuations


def partial_reports(reports: pd.DataFrame) -> "pd.Series[bool]":
    """Which of a state's reports are only partly in. A row has `policy_year`, `report`, the number of `claims` listed,
    how many of them are `new` and how many have `moved`, and the year's `payroll` if that is known.

    >>> reports = pd.DataFrame({"policy_year": [1, 1, 2, 2], "report": [1, 2, 1, 2], "claims": [90, 40, 90, 1]})
    >>> partial_reports(reports.assign(new=[90, 0, 90, 0], moved=[90, 40, 90, 1], payroll=1)).tolist()
    [False, False, False, True]
    """
    rows = _by_valuation(reports)
    partial = pd.Series(False, reports.index)
    for valuation in sorted(set(rows["valuation"]), reverse=True):
        found = _partial_at(rows[rows["valuation"] == valuation], rows[rows["valuation"] < valuation])
        partial[found.index] = found
        if not found.all():
            break
    return partial


def thin_reports(reports: pd.DataFrame) -> "pd.Series[float]":
    """Of reports that are taken as full, those of the latest valuation in which fewer claims move than usual all the
    same, each with the share of the usual number that do. The counts cannot tell these from a good year."""
    rows = _by_valuation(reports)
    is_latest = rows["valuation"] == rows["valuation"].max()
    latest, due = rows[is_latest], _due(rows[is_latest], rows[~is_latest])
    is_first = latest["report"] == 1
    # The number due may rest on one year, and is then as uncertain as the count itself.
    judged = ~is_first & ~_lists_all(latest) & (due > 0)
    is_thin = (is_first | judged) & _falls_short(latest["moved"], due, variance=2)
    is_thin |= (
        judged
        & (latest["moved"] < _NEARLY_ALL * due)
        & _falls_short(latest["moved"][judged].sum(), due[judged].sum(), _DOUBTFUL)
    )
    shares: pd.Series[float] = (latest["moved"] / due)[is_thin]
    return shares


def _by_valuation(reports: pd.DataFrame) -> pd.DataFrame:
    rows = reports.sort_values(["policy_year", "report"])
    return rows.assign(
        valuation=rows["policy_year"] + rows["report"],
        known=rows.groupby("policy_year")["new"].cumsum() - rows["new"],
    )


def _partial_at(latest: pd.DataFrame, earlier: pd.DataFrame) -> "pd.Series[bool]":
    """Which reports of the latest valuation are partial, by the evidence of the earlier valuations."""
    if earlier.empty:
        return pd.Series(False, latest.index)
    is_first, due = latest["report"] == 1, _due(latest, earlier)
    is_short, judged = _falls_short(latest["moved"], due), ~is_first & (due > 0)
    has_usual = _lists_all(latest) | (judged & (latest["moved"] >= _NEARLY_ALL * due))
    is_full: pd.Series[bool] = (is_first & ~is_short) | (~is_first & has_usual)
    falls_short = _falls_short(latest["moved"][judged].sum(), due[judged].sum())

    if (is_first & is_full).any():
        # A new year's first report shows that the book has reached this valuation, unless it is that of only some
        # policies, which have come with their payroll, or several of the other years show that it has not.
        is_of_some = _falls_short(latest["moved"], _due(latest.assign(payroll=np.nan), earlier))[is_first].any()
        return ~is_full & bool(falls_short and (is_of_some or (is_short & ~is_full).sum() > 1))

    # A year at the listing's highest report may simply be reported no more.
    waiting = earlier[earlier["valuation"] == earlier["valuation"].max()]
    waiting = waiting[waiting["report"] < max(earlier["report"].max(), latest["report"].max())]
    is_ahead = (~waiting["policy_year"].isin(latest["policy_year"])).sum() >= len(latest)
    return ~is_full & bool(is_ahead or falls_short)


def _lists_all(reports: pd.DataFrame) -> "pd.Series[bool]":
    return reports["claims"] - reports["new"] >= _NEARLY_ALL * reports["known"]


def _due(latest: pd.DataFrame, earlier: pd.DataFrame) -> "pd.Series[float]":
    """How many claims would usually move, or NaN. For a first report it is the claims of the year before, in proportion
    to payroll, and for a later one the share of the known claims that moved at that report of the earlier years."""
    steps = earlier[earlier["known"] > 0].groupby("report")[["moved", "known"]].sum()
    due = latest["known"] * latest["report"].map(steps["moved"] / steps["known"]).astype(float)
    for before in earlier[earlier["report"] == 1].tail(1).to_dict("records"):
        due = due.mask(latest["report"] == 1, before["claims"] * (latest["payroll"] / before["payroll"]).fillna(1))
    return due


def _falls_short(count: Any, due: Any, share: float = _MOST, variance: float = 1) -> Any:
    """For numbers or columns: whether the count is under this share of what is due, by more than chance."""
    return (count < share * due) & (count < due - _STANDARD_ERRORS * np.sqrt(variance * due))


def partial_valuations(reports: pd.DataFrame) -> "pd.Series[bool]":
    """The same for a dated loss run, whose rows also have the month of their `valuation`, and how many claims are
    `open_claims` and `were_open`. A valuation is partial if it lists far fewer claims than the one before,
    and far fewer of them move, unless it follows most of the claims that were open."""
    partial = pd.Series(False, reports.index)
    months = sorted(set(reports["valuation"]))
    for i in range(len(months) - 1, 0, -1):
        now, before = (reports[reports["valuation"] == month] for month in (months[i], months[i - 1]))
        is_short = _falls_short(now["claims"].sum(), before["claims"].sum())
        is_still = _falls_short(now["moved"].sum(), before["moved"].sum())
        if not (is_short and is_still) or now["were_open"].sum() >= _MOST * before["open_claims"].sum() > 0:
            break
        partial[now.index] = True
    return partial


def _with_next_report(reports: pd.DataFrame) -> pd.DataFrame:
    """The reports that have a later one, with its valuation as `gone_at`, and its new claims in place of their own."""
    rows = reports.sort_values(["policy_year", "report"])
    later = rows.groupby("policy_year")[["valuation", "new", "new_losses"]].shift(-1)
    rows = rows.assign(gone_at=later["valuation"], new=later["new"], new_losses=later["new_losses"])
    return rows.dropna(subset="gone_at")


def renumbered_valuations(reports: pd.DataFrame, is_dated: bool) -> set[float]:
    """Late claims are few, so as many new ones as have gone are the old ones under other numbers."""
    rows = _with_next_report(reports)
    is_mature = rows["report"] >= (24 if is_dated else 2)
    replaced: set[float] = set()
    for judged, least_share in ((rows[is_mature], 0.0), (rows, _MOST)):
        sums = judged.groupby("gone_at")[["claims", "last_claims", "last_losses", "new", "new_losses"]].sum()
        is_many = sums["last_claims"] >= (least_share * sums["claims"]).clip(lower=_FEWEST)
        has_as_many = (sums["new"] >= sums["last_claims"] / 2) & (sums["new_losses"] >= sums["last_losses"] / 2)
        replaced |= set(sums.index[is_many & has_as_many])
    return replaced


def vanished_claims(reports: pd.DataFrame, is_dated: bool) -> pd.DataFrame:
    """By policy year, the `claims` and the `losses` that a later report leaves out, though they were open or new claims
    seem to stand in for them."""
    rows = _with_next_report(reports)
    is_replaced = rows["gone_at"].isin(renumbered_valuations(reports, is_dated))
    found = rows[["policy_year"]].assign(
        claims=rows["last_claims"].where(is_replaced, rows["last_open"]),
        losses=rows["last_losses"].where(is_replaced, rows["last_open_losses"]),
    )
    return found[found["claims"] > 0].groupby("policy_year", as_index=False).sum()


def appeared_claims(reports: pd.DataFrame, mature_at: int) -> pd.DataFrame:
    """By policy year, the `claims` and the `losses` that are first listed at a valuation which adds far more claims to
    years that had reached the report or age `mature_at` than late reporting could."""
    rows = reports.sort_values(["policy_year", "report"])
    years = rows.groupby("policy_year")
    rows = rows.assign(known=years["new"].cumsum() - rows["new"])[years["report"].shift() >= mature_at]
    sums = rows.groupby("valuation")[["new", "known"]].transform("sum")
    is_many = (sums["new"] >= _FEWEST) & _falls_short(_LATE * sums["known"], sums["new"], share=1, variance=1 / 3)
    found: pd.DataFrame = (
        rows[is_many & (rows["new"] > 0)].groupby("policy_year", as_index=False)[["new", "new_losses"]].sum()
    )
    return found.rename(columns={"new": "claims", "new_losses": "losses"})


def in_other_units(reports: pd.DataFrame) -> pd.DataFrame:
    """The reports of a valuation at which most years' mean claim is many `times` that of the report before, or a tiny
    share of it. The mean rises as small claims close, and so must rise further to count."""
    rows = reports[(reports["claims"] >= _FEWEST) & (reports["losses"] > 0)].sort_values(["policy_year", "report"])
    mean = rows["losses"] / rows["claims"]
    rows = rows.assign(times=mean / mean.groupby(rows["policy_year"]).shift())
    usual = rows.groupby("valuation")["times"].transform("median")
    return rows[((usual < 1 / 30) | (usual > 300)) & rows["times"].notna()]


def are_movements(traits: pd.DataFrame) -> "pd.Series[bool]":
    """A claim's cumulative amount seldom ends far below its highest, and its last movement nearly always does."""
    is_usual = (traits["revalued"] >= _FEWEST) & (traits["fallen"] > traits["revalued"] / 2)
    return is_usual & (traits["last_amounts"] < _FAR_BELOW * traits["peak_amounts"])


def start_of_years(traits: pd.DataFrame) -> pd.DataFrame:
    """Where the accidents do not fit the years as they are taken, the `months` by which those seem to start later, and
    whether that `is_plain`, as it is where each year's accidents fill just twelve months.

    `first_month` and `last_month` count from the year's start to nearly its first and nearly its last accident."""
    rows = traits[traits["is_dated"] & (traits["placed_accidents"] >= ENOUGH_DATES)]
    first, last = rows["first_month"], rows["last_month"]
    is_one_year = last - first < YEAR
    # The accidents of a year of policies lie evenly about the end of that year.
    months = first.where(is_one_year, (first + last + 1) // 2 - YEAR).clip(1 - YEAR, YEAR - 1)
    is_early = rows["early_accidents"] > _FEW * rows["placed_accidents"]
    is_late = last >= np.where(is_one_year, YEAR, 2 * YEAR)
    return rows[["state"]].assign(months=months, is_plain=last - first == YEAR - 1)[is_early | is_late]
