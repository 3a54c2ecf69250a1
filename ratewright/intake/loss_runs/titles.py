"""What a loss run says of all its rows at once: their valuation, and what kind of year they have."""

import re
from collections.abc import Collection, Mapping

from ratewright import findings
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.loss_runs.words import VALUATIONS
from ratewright.intake.values.dates import ORDERS, date_of

_AS_OF = re.compile(
    r"(?i)\b(?:(?:e?valu(?:ed|ated|ation)|eval)(?: date)?(?: as (?:of|at)| at| on| through)?"
    r"|as[ -](?:of|at)(?: date)?)\b[\s:=-]*"
)
_OF_THE_PAPER = re.compile(r"(?i)\b(?:run|printed|created|prepared|generated)\s*$")
_ACCIDENT_YEAR = re.compile(r"(?i)acc|injury|loss|calendar|^[ac]y$")
_MOST_WORDS = 4


def year_from(headers: Mapping[str, str], has_valuation: bool) -> dict[str, str]:
    """A listing with report numbers is by policy year, whatever its header says."""
    is_by_accident = has_valuation and _ACCIDENT_YEAR.search(headers.get("policy_year", "").strip())
    return {"year_from": "accident_year"} if is_by_accident and "year_from" not in headers else {}


def valuation_in_titles(sheet: Sheet, held: Collection[str]) -> dict[str, str]:
    """As it is written on the sheet's tab, or in a title or a footnote, for a file with no column for it."""
    if set(VALUATIONS) & set(held):
        return {}
    found = dict.fromkeys(titled_valuations(sheet))
    if (
        not found
        and re.search(r"\d\D+\d|\d{8}|[A-Za-z]{3}.*\d", sheet.tab)
        and _reads(sheet.tab)
        and _is_no_span(sheet.tab)
    ):
        found = {sheet.tab: None}
    if len({_reads(text) for text in found}) > 1:
        raise InputError(
            f"{sheet.place.name} speaks of several valuations: {' and '.join(found)}. "
            "Give its own with --set valuation_date=DATE."
        )
    for text in found:
        sheet.detected.append(f'valuation_date is "{text}", from the title or the tab (--set)')
        return {"valuation_date": text}
    if "policy_year" not in held:
        sheet.doubts.append(findings.no_valuation())
    return {}


def titled_valuations(sheet: Sheet) -> list[str]:
    return [text for title in [*sheet.titles, sheet.tab] for text in _valuations(title)]


def _is_no_span(text: str) -> bool:
    """Unlike the year 2011-12."""
    return not re.fullmatch(r"\d{4}\W\d\d", text.strip())


def _reads(text: str) -> frozenset[object]:
    return frozenset(filter(None, (date_of(text, order, or_period=True) for order in ORDERS)))


def _valuations(title: str) -> list[str]:
    found = []
    for lead in _AS_OF.finditer(title):
        words = title[lead.end() :].split()
        texts = (" ".join(words[:count]).rstrip(".,;)") for count in range(_MOST_WORDS, 0, -1))
        if not _OF_THE_PAPER.search(re.sub(r"(?i)loss run", "", title[: lead.start()])):
            found += [text for text in texts if _reads(text)][:1]
    return found
