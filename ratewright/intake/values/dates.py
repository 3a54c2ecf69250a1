"""Dates as people write them. Whether the day or the month comes first is told from the column, and never guessed."""

import calendar
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

import pandas as pd

from ratewright.errors import InputError
from ratewright.intake.forms import Sheet

MONTH_FIRST, DAY_FIRST = ORDERS = ("month-first", "day-first")
OR_THE_FLAG = f"Give --dates {MONTH_FIRST} or --dates {DAY_FIRST}"
# Both Python and Arrow read this one.
TIME_OF_DAY = r"[ Tt:]+[0-9][0-9]?:[0-9][0-9](?::[0-9.]+)?(?: ?[AaPp][Mm])?(?: ?[Zz]| ?UTC|[+-][0-9:]+)?$"
EXCEL_DAYS = range(18264, 73051)  # 1950 to 2099

_DAY_ZERO = date(1899, 12, 30)
_LAST_OF_THIS_CENTURY = 49
_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september", "october")
_MONTHS_BY_NAME = {name[:n]: i for i, name in enumerate((*_MONTHS, "november", "december"), 1) for n in (3, 4, 9)}
_YEAR, _SHORT, _NAME = r"(?P<y>(?:19|20)\d\d)", r"(?P<y>(?:19|20)?\d\d)", r"(?P<m>[a-z]{3,9})"
_NO_DATE = re.compile(r"(?i)|-+|n/?a|nan|nat|none|null|[0/ -]+")
# In these, `a` and `b` are the day and the month, in either order.
_DAYS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR} (?P<m>\d\d?|[a-z]{{3,9}}) (?P<d>\d\d?)",
        rf"{_YEAR}(?P<m>0\d|1[0-2])(?P<d>\d\d)",
        rf"(?P<a>\d\d?) (?P<b>\d\d?) {_SHORT}",
        rf"(?P<a>\d\d?)(?P<b>\d\d){_YEAR}",
        rf"(?P<d>\d\d?) ?{_NAME} ?{_SHORT}",
        rf"{_NAME} ?(?P<d>\d\d?) {_SHORT}",
    )
]
_PERIODS = [
    re.compile(pattern)
    for pattern in (
        rf"(?:ye ?)?{_YEAR}",
        rf"{_YEAR}(?: (?P<m>\d\d?|[a-z]{{3,9}}))",
        rf"{_YEAR}(?P<m>\d\d)",
        rf"(?P<m>\d\d?) {_YEAR}",
        rf"{_NAME} ?{_SHORT}",
        rf"{_YEAR} ?q(?P<q>[1-4])",
        rf"q(?P<q>[1-4]) {_SHORT}",
        rf"(?P<q>[1-4])q ?{_SHORT}",
    )
]


def full_year(digits: str) -> int:
    number = int(digits)
    return number if len(digits) > 2 else number + (2000 if number <= _LAST_OF_THIS_CENTURY else 1900)


def of_excel(number: int) -> date:
    return _DAY_ZERO + timedelta(number)


def from_1904(cells: "pd.Series[str]", stored: "pd.Series[bool]") -> "pd.Series[str]":
    """With each day number of a workbook that counts from 1904 as one that counts from 1900."""
    days = cells[stored[cells.index] & cells.str.fullmatch(r"[0-9]{5}(?:\.[0-9]+)?")]
    return cells.mask(cells.index.isin(days.index), days.map(lambda text: str(int(text[:5]) + 1462))).astype("str")


@lru_cache(1 << 16)
def date_of(text: str, order: str = MONTH_FIRST, or_period: bool = False) -> date | None:
    """With `or_period`, a month, a quarter or a year stands for its last day.

    >>> {str(date_of(text)) for text in ("12/31/23", "31-Dec-2023", "20231231", "2023-12-31 17:05", "45291.7")}
    {'2023-12-31'}
    >>> date_of("202312", or_period=True), date_of("202312"), date_of("31/12/2023")
    (datetime.date(2023, 12, 31), None, None)
    """
    text = re.sub(TIME_OF_DAY, "", text.strip()).lower()
    if (number := re.fullmatch(r"([0-9]{5})(?:[.,][0-9]+)?", text)) and int(number[1]) in EXCEL_DAYS:
        return of_excel(int(number[1]))
    text = re.sub(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|(?<=^\d{4})\.0$", "", text)
    words = re.sub(r"[\s/.,'-]+", " ", re.sub(r"^(\d{6,8})\.0$", r"\1", text)).strip()
    for pattern in [*_DAYS, *(_PERIODS if or_period else ())] if words.isascii() else ():
        if found := pattern.fullmatch(words):
            with suppress(ValueError):
                return _date(found.groupdict(), order)
    return None


def _date(parts: dict[str, str], order: str) -> date:
    if "a" in parts:
        parts["m"], parts["d"] = (parts["a"], parts["b"]) if order == MONTH_FIRST else (parts["b"], parts["a"])
    year, month = full_year(parts["y"]), parts.get("m") or str(3 * int(parts.get("q", 4)))
    if len(parts["y"]) == 2 and year > date.today().year + 1:  # 23-12-31 is not in 2031
        raise ValueError
    number = _MONTHS_BY_NAME.get(month) or int(month)
    return date(year, number, int(parts.get("d") or calendar.monthrange(year, number)[1]))


def is_blank(text: str) -> bool:
    return bool(_NO_DATE.fullmatch(text.strip()))


def iso(text: str, order: str, name: str) -> str | None:
    """A cell of the column `name` as it is stored: empty if it holds no date, and None if it cannot be read."""
    found = date_of(text, order, name == "valuation_date")
    return found.isoformat() if found else "" if is_blank(text) else None


def _shown(texts: Iterable[str]) -> dict[str | None, str]:
    """A cell that needs each order, and under None one whose date depends on the order."""
    shown: dict[str | None, str] = {}
    for text in texts:
        one, other = (date_of(text, order) for order in ORDERS)
        if one != other:
            shown.setdefault(None if one and other else MONTH_FIRST if one else DAY_FIRST, text)
    return shown


def orders_of(texts: Mapping[str, Collection[str]], given: str | None) -> dict[str, str | None]:
    """For each column, the order that its own cells need, or else the one that the other columns' need. It is None
    where nothing settles it, or the column's cells need both."""
    if given not in (None, *ORDERS):
        raise InputError(f'--dates "{given}" is no order of day and month. {OR_THE_FLAG}.')
    shown = {name: _shown(cells) for name, cells in texts.items()}
    in_file = {order for found in shown.values() for order in found if order}
    orders: dict[str, str | None] = {}
    for name, found in shown.items():
        needed = {order for order in found if order} or (in_file if found else {MONTH_FIRST})
        orders[name] = given or (next(iter(needed)) if len(needed) == 1 else None)
    return orders


def plain_dates(
    cells: pd.DataFrame, names: Collection[str], sheet: Sheet, given: str | None, further: Mapping[str, Collection[str]]
) -> tuple[pd.DataFrame, dict[str, str | None]]:
    """These columns as ISO dates, and the order of each. A cell that is no date is left for the check of values to
    refuse. `further` has the cells of rows that a sieve has taken."""
    bare = {name: cells[name].str.replace(TIME_OF_DAY, "", regex=True) for name in names}
    texts = {name: [*bare[name].unique().tolist(), *sorted(further.get(name, ()))] for name in names}
    orders, plain = orders_of(texts, given), cells.copy()
    for name, order in orders.items():
        if order is None:
            raise _unsettled(name, bare[name], texts[name], sheet)
        read = {text: iso(text, order, name) for text in texts[name]}
        plain[name] = bare[name].map(read).fillna(cells[name]).astype("str")
        odd = [text for text in [_shown(texts[name]).get(None), *read] if text and read[text] not in (None, "", text)]
        if odd:
            sheet.detected.append(f'{name} is read so that "{odd[0]}" is {read[odd[0]]} (--dates)')
    return plain, orders


def _unsettled(name: str, cells: "pd.Series[str]", texts: Collection[str], sheet: Sheet) -> InputError:
    shown, as_text = _shown(texts), sheet.place.shown
    if MONTH_FIRST in shown:
        text, cure = shown[DAY_FIRST], "Write every date of the column in one way"
        cause = f"{name} {as_text(text)} has the day first, but {as_text(shown[MONTH_FIRST])} has the month first"
    else:
        text, cure = shown[None], OR_THE_FLAG
        readings = "one of two dates" if sheet.place.is_private else f"{date_of(text)} or {date_of(text, DAY_FIRST)}"
        cause = f"{name} {as_text(text)} may be {readings}, and no other date shows which"
    return sheet.place.error(cells.index[cells == text].tolist() or cells.index[:1], cause, cure)
