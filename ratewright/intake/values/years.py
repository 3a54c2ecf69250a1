"""Years, however they are written."""

import re

import pandas as pd

from ratewright.book.names import FOOTNOTE_MARKS
from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet
from ratewright.intake.values.dates import (
    EXCEL_DAYS,
    MONTH_FIRST,
    OR_THE_FLAG,
    ORDERS,
    date_of,
    full_year,
    of_excel,
    orders_of,
)

# The name under which a table's cells keep their years as they were written, until those have been put to use.
AS_WRITTEN = "written year"
CALENDAR = range(1900, 2100)
_FARTHEST = 15
_SHORTER = re.compile(r"(?i)((?:19|20)\d\d)[ _/-]?([qh])([1-4])|([qh])([1-4])[ _/-]?((?:19|20)\d\d)")
_KINDS = "policy|accident|fiscal|calendar|fund|program|underwriting"
_WORD = rf"(?:(?:{_KINDS})[ _]?(?:year|yr)|year|yr|ytd|sfy|[pafcu]\.?y\.?e?)"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_FULL = r"(?:19|20)\d\d"
_DASH = r"\s*[-/\u2013\u2014]\s*"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_DATES = (
    rf"(?P<year>{_FULL})[-/.]\d\d?[-/.]\d\d?",
    rf"\d\d?[-/.]\d\d?[-/.](?P<year>{_FULL}|\d\d)",
    rf"(?:{_DAY}[- ]?)?{_MONTH}[- ]?(?:{_DAY},? )?(?P<year>{_FULL}|\d\d)",
    rf"(?:0?[1-9]|1[0-2])[-/](?P<year>{_FULL})",
)
_DATE = "|".join(pattern.replace("?P<year>", "?:") for pattern in _DATES)
_MONTH_AND_DAY = r"(?:\d\d?/){0,2}"
_TIME = r"(?:[ t]\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?(?:z|[+-][\d:]+)?)?"
_AROUND = re.compile(rf"(?:({_WORD})[\s:_'-]*)?(.+?)(?:\s*{_WORD})?[\s{FOOTNOTE_MARKS}]*(?:\([^()]*\)|\[[^][]*\])?")
_IN_WORDS = re.compile(
    rf"(?i)(?<![\d$,.])(?:(?<![a-z]){_WORD}[\s:_'-]*)?"
    rf"(?:(?:{_DATE}){_TIME}(?:\s*(?:to|[-\u2013])\s*(?:{_DATE}))?|{_FULL}(?:{_DASH}(?:{_FULL}|\d\d))?)"
    rf"(?![\d,.]?\d)[{FOOTNOTE_MARKS}]*|(?<![a-z])[fac]y\s?'?\d\d(?:-\d\d)?(?!\d)|^\d\d-\d\d$"
)


def year_of(text: str) -> int | None:
    """The year that the text names. A span or a date stands for the year in which it starts.

    >>> [year_of(text) for text in ("FY2020", "2019-20", "201907", "2019*", "7/1/2019", "43647", "PY 3", "2019-2023")]
    [2020, 2019, 2019, 2019, 2019, 2019, 3, None]
    """
    if not (around := _AROUND.fullmatch(" ".join(text.lower().split()))):
        return None
    word, body = around[1] or "", around[2].removesuffix(".0")
    if body.isascii() and body.isdigit():
        return full_year(body) if len(body) == 2 and word[:1] in ("f", "a", "c") else _of_digits(body)
    if shorter := _SHORTER.fullmatch(body):
        return int(shorter[1] or shorter[6])
    if short := re.fullmatch(r"['\u2019](\d\d)", body):
        return full_year(short[1])
    if span := re.fullmatch(
        rf"{_MONTH_AND_DAY}({_FULL}|\d\d)(?:\s*[-\u2013]\s*| to ){_MONTH_AND_DAY}({_FULL}|\d\d)", body
    ):
        first = full_year(span[1])
        if full_year(span[2]) == first + 1:
            return first
    if span := re.fullmatch(rf"({_FULL}|\d\d){_DASH}({_FULL}|\d\d?)", body):
        first, second = full_year(span[1]), full_year(span[2])
        if second == first + 1 or (len(span[1]) == 4 and int(span[2]) in range(1, 13)):
            return first
    if not (dates := re.fullmatch(rf"({_DATE}){_TIME}(?:\s*(?:to|through|[-\u2013])\s*({_DATE}))?", body)):
        return None
    first, *last = (_of_date(one) for one in dates.groups() if one)
    return first if not last or last[0] - first in (0, 1) else None


def _of_digits(digits: str) -> int:
    if int(digits) in EXCEL_DAYS:
        return of_excel(int(digits)).year
    if found := re.fullmatch(rf"({_FULL})(\d\d|\d{{4}})", digits):
        year, rest = int(found[1]), found[2]
        if int(rest[:2]) in range(1, 13) or full_year(rest) == year + 1:
            return year
    return int(digits)


def _of_date(text: str) -> int:
    return next(full_year(found["year"]) for pattern in _DATES if (found := re.fullmatch(pattern, text)))


def year_in(words: str) -> tuple[str, str] | None:
    """The year that a header or a tab holds, as it is written, and the words beside it.

    >>> year_in("Payroll FY2020 ($000)"), year_in("2019-20"), year_in("Losses over $2000")
    (('FY2020', 'Payroll ($000)'), ('2019-20', ''), None)
    """
    if not (found := _IN_WORDS.search(words)):
        return None
    rest = re.sub(
        r"(?i)\(\s*(?:(?:est|proj|prelim)[a-z]*\.?)?\s*\)",
        "",
        f"{words[: found.start()].rstrip('_')} {words[found.end() :].lstrip('_')}",
    )
    return found[0], " ".join(rest.split()).strip("-:,_ ")


def plain_years(cells: "pd.Series[str]", sheet: Sheet) -> "pd.Series[str]":
    """A cell that names no year is left as it is."""
    odd = cells[~cells.str.fullmatch(r"[0-9]{0,4}")].unique().tolist()
    read = {text: str(year) for text in odd if (year := year_of(text)) is not None}
    _refuse_slips(cells, read, sheet)
    if told := {text: year for text, year in read.items() if text.removesuffix(".0") != year}:
        examples = listing((f'"{text}" is {year}' for text, year in told.items()), 2)
        sheet.detected.append(f"years are read so that {examples}")
    return cells.map(read).fillna(cells).astype("str") if read else cells


def _refuse_slips(cells: "pd.Series[str]", read: dict[str, str], sheet: Sheet) -> None:
    """Among years of the calendar, 202 is none. Nor is 20233, though it is Excel's number for a day in 1955."""
    years = {text: int(year) for text in cells.unique() if re.fullmatch("[0-9]{1,18}", year := read.get(text, text))}
    sure = [year for text, year in years.items() if year in CALENDAR and not re.fullmatch(r"\d{5}", text)]
    if len(sure) * 2 < len(years) or not sure:
        return
    near = range(min(sure) - _FARTHEST, max(sure) + _FARTHEST)
    if slips := [text for text, year in years.items() if year not in near]:
        cause = f"policy_year {sheet.place.shown(slips[0])} is far from the other years"
        raise sheet.place.error(cells.index[cells.isin(slips)], cause, "Correct it")


def starts_of(labels: "pd.Series[str]", sheet: Sheet, given: str | None) -> "pd.Series[str]":
    """The day on which each period starts, as an ISO date, where its label says more than a year. Otherwise empty."""
    texts = {label: re.split(r"\s+(?:to|through)\s+|\s[-\u2013]\s|(?<=/\d{4})-", label)[0] for label in labels.unique()}
    days = [text for text in texts.values() if any(date_of(text, one) for one in ORDERS)]
    order = orders_of({"": days}, given)[""]
    if order is None:  # periods start on the first of a month, and one day of the year is only a name for the year
        firsts = [one for one in ORDERS if all((day := date_of(text, one)) and day.day == 1 for text in days)]
        if not firsts and len({str(date_of(text))[4:] for text in days}) > 1:
            raise InputError(f"{sheet.place.name}: the dates of its years may be read in two ways. {OR_THE_FLAG}.")
        order = [*firsts, MONTH_FIRST][0]
    return labels.map({label: _start(text, order) for label, text in texts.items()}).astype("str")


def _start(text: str, order: str) -> str:
    if shorter := _SHORTER.fullmatch(text):
        months = 3 if (shorter[2] or shorter[4]).lower() == "q" else 6
        return f"{shorter[1] or shorter[6]}-{(int(shorter[3] or shorter[5]) - 1) * months % 12 + 1:02}-01"
    if day := date_of(text, order):
        return day.isoformat()
    month = date_of(text, order, or_period=True)
    is_a_span = month and re.fullmatch(rf"{month.year}\W?{(month.year + 1) % 100:02}", text)
    is_a_month = month and not is_a_span and not re.fullmatch(r"(?i)(?:ye ?)?\d{4}(?:\.0)?", text)
    return f"{month:%Y-%m}-01" if is_a_month else ""
