"""A bureau's page: its state, the date on which it takes effect, and which of its rows are classes."""

import re
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from pathlib import PureWindowsPath

import pandas as pd

from ratewright.book.states import identity, is_a_state, state_named_in
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.sources.grid import title_of
from ratewright.intake.values.dates import ORDERS, date_of

_DAY = re.compile(
    r"(?i)(?<!\d)(?:\d{1,4}[-/._]\d\d?[-/._]\d{1,4}|\d{8}|[a-z]{3,9}\.? \d\d?(?:st)?,? +\d{4}"
    r"|\d\d?[ -][a-z]{3,9}[ -]\d{2,4})(?!\d)"
)
_EFFECTIVE = re.compile(r"(?i)(?<![a-z])eff(?:ective)?(?![a-z])\D{0,60}$")
_OF_SOMETHING_ELSE = re.compile(r"(?i)(?:print|run|creat|issu|publish|revis|approv|filed|replac|supersed|prior)\D*$")
_FILLER = re.compile(r"(?i)advisory|loss|costs?|lc|ncci|wc|rates?|current|proposed|eff(?:ective)?|state|page|bureau")


def edition_in_titles(sheet: Sheet, column: str, positions: Mapping[str, int], held: Collection[str]) -> dict[str, str]:
    """From the title, the header of the loss costs, the tab or the file's name, whichever first says."""
    titles = [" ".join(filter(None, map(title_of, sheet.above)))]
    names = [sheet.tab, PureWindowsPath(sheet.place.name.split(", sheet")[0]).stem]
    found = {}
    if column not in held:
        headers = [sheet.headers[i] for name, i in positions.items() if name == "loss_cost"]
        found[column] = _effective_date(sheet, [*headers, *titles, *names])
    if "state" not in held:
        codes = [*map(state_named_in, [*titles, *names]), *map(_code_in, [*map(title_of, sheet.above), *names])]
        found |= {"state": code} if (code := next(filter(None, codes), None)) else {}
    sheet.detected.extend(f"{name} is {value}, from the title or the name (--set)" for name, value in found.items())
    return found


def only_classes(cells: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Without the miscellaneous values at the foot of a page. A mark for a rate per person joins its code."""
    codes = cells["class_code"]
    is_words = codes.str.contains("[A-Za-z]{4}") & (codes.str.fullmatch(r"[0-9]+ ?[A-Za-z]{0,3}").mean() >= 0.5)
    if is_words.any():
        sheet.detected.append(f"{sheet.place.lines(cells.index[is_words])} has no class code, and is left out")
    marks = sheet.cells.loc[cells.index].apply(lambda column: column.str.fullmatch(r"\s*[A-Z]?P[A-Z]?\*?\s*"))
    is_per_person = marks.any(axis=1) & codes.str.fullmatch("0?9[0-9]{2}")
    return cells.assign(class_code=codes.mask(is_per_person, codes + "P"))[~is_words]


def _code_in(text: str) -> str | None:
    """
    >>> [_code_in(one) for one in ("ia_loss_costs_2027", "State: WI", "Loss costs in 2027")]
    ['IA', 'WI', None]
    """
    words = [word for word in re.findall("[A-Za-z]+", text) if not _FILLER.fullmatch(word)]
    is_code = len(words) == 1 and is_a_state(words[0]) and not re.search(r"(?i)\sin\s+\d", text)
    return identity(words[0]) if is_code else None


def _effective_date(sheet: Sheet, texts: list[str]) -> str:
    for is_called in (True, False):
        for text in texts:
            if len(days := set(_days_in(" ".join(text.split()), is_called))) == 1:
                return days.pop().isoformat()
            if days:
                raise InputError(
                    f"{sheet.place.name} may take effect on {' or '.join(sorted(map(str, days)))}. Give its own date "
                    "with --set effective_date=YYYY-MM-DD."
                )
    raise InputError(f"{sheet.place.name} does not say when it takes effect. Give --set effective_date=YYYY-MM-DD.")


def _days_in(text: str, is_called_effective: bool) -> Iterator[date]:
    """Of 4/1/2027's two readings, that on the first of a month is meant."""
    for found in _DAY.finditer(text):
        before, written = text[: found.start()], re.sub(r"(?<=\d)st\b", "", found[0].replace("_", "-"))
        lead = before[-40:].rpartition(". ")[2]
        is_called = bool(_EFFECTIVE.search(before)) and not re.search(r"(?i)(?:replac|supersed|prior)\D*$", lead)
        if is_called or not (is_called_effective or _OF_SOMETHING_ELSE.search(lead)):
            readings = {day for order in ORDERS if (day := date_of(written, order))}
            yield from {day for day in readings if day.day == 1} or readings
