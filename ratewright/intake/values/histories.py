"""Histories that are kept in other terms than ours: rate levels as an index, and trend as a rate for each year."""

import re

import pandas as pd

from ratewright.book.factor_roles import TREND, WAGE_LEVEL, role_of
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.measures import words_of

_FALL, _RISE = r"decreases?|reductions?|dec|down", r"increases?|inc|up"
_YEARLY = re.compile(r"\b(?:annual|yearly|trend rate|per year|per annum|yoy|year (?:over|on|to) year)\b")


def is_of_levels(header: str) -> bool:
    """
    >>> [is_of_levels(one) for one in ("Cumulative Rate Change", "Rate Level", "Rate Level Change")]
    [True, True, False]
    """
    return bool(re.search(r"\b(?<!non )(?:cum|cumulative|index|since)\b|\blevel$", words_of(header)))


def is_yearly_trend(kind: str, part: str) -> bool:
    return bool(_YEARLY.search(words_of(kind))) and role_of(kind, part) in (TREND, WAGE_LEVEL)


def as_single_changes(cells: pd.DataFrame, header: str, sheet: Sheet) -> pd.DataFrame:
    """A level is an index from 1 or from 100, or the whole change since the start."""
    values = pd.to_numeric(cells["change"], errors="coerce")
    if values.isna().any():
        return cells
    headers = cells.index.to_series().map(lambda row: words_of(sheet.place.where(row) or header))
    is_titled = any(re.search(r"(?<!non )(?<!not )\bcumulative", words_of(title)) for title in sheet.titles)
    is_level = headers.map(is_of_levels).to_numpy(bool)
    if is_titled and not is_level.any() and not any(map(is_of_levels, sheet.headers)) and not sheet.place.pieces:
        is_level = ~is_level
    is_factor = headers.str.contains("factor") & values.between(0.5, 1.5) & ~is_level
    single = _with_signs(values - is_factor, headers, sheet).round(12)
    cells = cells.assign(change=cells["change"].mask(single != values, single.map("{:.12f}".format)))
    if not is_level.any():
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


def _with_signs(changes: "pd.Series[float]", headers: "pd.Series[str]", sheet: Sheet) -> "pd.Series[float]":
    """A header, or a column of words, may say that a figure with no sign is a fall."""
    is_fall = headers.str.contains(rf"\b(?:{_FALL})\b") & ~headers.str.contains(rf"\b(?:{_RISE})\b")
    for _, words in sheet.cells.loc[changes.index].items():
        if words.str.fullmatch(rf"(?i)\s*(?:{_FALL}|{_RISE}|no change|)\s*").all():
            is_fall |= words.str.contains(rf"(?i){_FALL}")
    if (changes < 0).any() or not is_fall.any():
        return changes
    sheet.detected.append(f"the change in {sheet.place.lines(changes.index[is_fall])} is a fall, as the file says")
    return changes.mask(is_fall, -changes)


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
        elif "index" in kind.lower() and role_of(kind, part) in (TREND, WAGE_LEVEL) and own.iloc[0] in (1, 100):
            if own.iloc[-1] != own.iloc[0]:
                found[rows.index] = (own.iloc[-1] / own).map("{:.12g}".format)
                sheet.detected.append(f'"{kind}" starts in the first year, and is turned into factors to the latest')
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
