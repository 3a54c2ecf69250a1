"""Histories that are kept in other terms than ours: rate levels as an index, and trend as a rate for each year."""

import re

import pandas as pd

from ratewright.book.factor_roles import TREND, WAGE_LEVEL, role_of
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.measures import words_of

_YEARLY = re.compile(r"\b(?:annual|yearly|per year|per annum|yoy|year (?:over|on|to) year)\b")


def is_of_levels(header: str) -> bool:
    """
    >>> [is_of_levels(one) for one in ("Cumulative Rate Change", "Rate Level", "Rate Level Change")]
    [True, True, False]
    """
    return bool(re.search(r"\b(?:cum|cumulative|index)\b|\blevel$", words_of(header)))


def is_yearly_trend(kind: str, part: str) -> bool:
    return bool(_YEARLY.search(words_of(kind))) and role_of(kind, part) in (TREND, WAGE_LEVEL)


def as_single_changes(cells: pd.DataFrame, header: str, sheet: Sheet) -> pd.DataFrame:
    """A level is an index from 1 or from 100, or the whole change since the start."""
    values = pd.to_numeric(cells["change"], errors="coerce")
    is_level = cells.index.map(lambda row: is_of_levels(sheet.place.where(row) or header)).to_numpy(bool)
    if not is_level.any() or values.isna().any():
        return cells
    cells, lines = cells.copy(), [name for name in ("state", "kind", "part") if name in cells]
    for _, rows in cells[is_level].sort_values("date").groupby(lines):
        own = values[rows.index]
        base = 100 if own.min() > 20 else 1 if own.min() > 0.5 else 0
        if base and own.iloc[0] != base:
            cause = f"the index starts at {own.iloc[0]:g}, so its first change is not known"
            raise sheet.place.error(
                rows.index[:1], cause, f"Add an earlier row with the level before it, scaled to {base}"
            )
        levels = own / base if base else 1 + own
        changes = (levels / levels.shift(fill_value=1) - 1).round(12)
        cells.loc[rows.index, "change"] = changes.map("{:.12f}".format)
        cells = cells.drop(index=rows.index[changes == 0])
    sheet.detected.append("the levels are cumulative, and each change is the ratio of one to that before it")
    return cells


def compounded(cells: pd.DataFrame, written: "pd.Series[str]", sheet: Sheet) -> "pd.Series[str]":
    """The column `factor`, in which each year's trend from the year before has become the factor to the latest year."""
    factors, years = (pd.to_numeric(cells[name], errors="coerce") for name in ("factor", "policy_year"))
    found = cells["factor"].copy()
    if factors.isna().any() or years.isna().any():
        return found
    for _, rows in cells.loc[years.sort_values().index].groupby(
        [name for name in ("state", "part", "kind") if name in cells]
    ):
        kind, part, own = rows["kind"].iloc[0], rows["part"].iloc[0], factors[rows.index]
        if is_yearly_trend(kind, part):
            if (years[rows.index].diff() > 1).any():
                raise InputError(
                    f'{sheet.place.name}: "{kind}" lacks a year, so it cannot be compounded. Add that year.'
                )
            found[rows.index] = own[::-1].cumprod()[::-1].shift(-1, fill_value=1).map("{:.12g}".format)
            sheet.detected.append(f'each "{kind}" is from the year before, and is compounded to the latest year')
        elif role_of(kind, part) == TREND and written[rows.index].str.endswith("%").all() and len(own) > 2:
            sizes = (own - 1).abs()
            if (
                (own < 1.5).all()
                and sizes.iloc[0] < 1.5 * sizes.iloc[-1]
                and (pd.to_numeric(written[rows.index].str.strip("+%"), errors="coerce").abs() < 50).all()
            ):
                raise InputError(
                    f'{sheet.place.name}: "{kind}" does not grow with a year\'s age, and so seems to be a rate for '
                    'each year. If so, put "annual" in its name. If not, write each as a multiplier, such as 1.035.'
                )
    return found
