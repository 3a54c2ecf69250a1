"""What the headers and the titles of a triangle say: the age of a column, and what its amounts are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from ratewright.intake.headers.measures import words_of
from ratewright.intake.values.dates import ORDERS, date_of
from ratewright.intake.values.years import year_of
from ratewright.schemas.inputs.indication import MEDICAL_ONLY

AGE, VALUATION = "age", "valuation_date"
# Among a sheet's titles, this says that its headers speak of development by quarters.
IN_QUARTERS = "development by quarters"
_NUMBER = re.compile(r"(?i)^(\D*?)[\s_]*(?<![-+$(.,])(\d{1,3})(?:\.0)?(?:st|nd|rd|th)?[\s_]*([^\d%]*)$")
_OF_AGES = (
    r"ages?|at|dev\w*|lag|reports?|rpt|months?|mos?|mths?|m|years?|yrs?|q|qtrs?|quarters?|period|valuation|as of|of"
    r"|maturity"
)
# The first that a text has is its basis, so "Reported claim counts" are counts and "Paid ALAE" is expense.
_BASES = {
    "count": r"counts?|(?:number|no) of (?:\w+ )?claims",
    "expense": "alae|dcce?|expenses?",
    "premium": r"premiums?",
    "paid": r"paid(?! (?:and |plus )?(?:case|reserves?|outstanding|o ?s\b))|payments?",
    "reported": r"incurred|reported|paid (?:and |plus )?(?:case|reserves?|outstanding|o ?s)",
}
# Beside these, a word of expense only says what the losses hold.
_OF_LOSSES = (
    r"(?<!date of )loss(?:es)?(?! (?:adj\w*|expenses?|years?|runs?|dev\w*|triangles?))|(?:medical|indemnity) expenses?"
    r"|(?:and|with|without|incl\w*|ex|excl\w*|net of|gross of) (?:alae|dcce?|expenses?)"
)
_WITH_EXPENSE = r"(?:and|with|incl\w*|gross of) (?:alae|dcce?|(?:allocated |loss adj\w* )*expenses?)"
_NO_TRIANGLE = (
    r"severit\w+|ratios?|closed|open|ibnr|but not|bulk|ultimates?|factors?|ldfs?|avg|average|ulae|ceded|frequency"
)
_QUALIFIER = r"(?:ex|excl\w*|net of|gross of|without|before|no) \w+(?: only| (?:and|or) \w+)?|open and closed"
_MEDICAL_ONLY = r"med\w* only"
_CALENDAR_DAY = re.compile(
    r"(?i)(?<![\d/.-])(?:0?1[-/.]0?1|12[-/.]31|31[-/.]12)(?!\d)|\d{4}[-/.](?:01[-/.]01|12[-/.]31)|jan|dec"
)
_PARTS = {
    "non_serious": r"non ?serious",
    "serious": r"(?<!non )serious",
    "indemnity": "indemnity|ind|non ?med(?:ical)?",
    "medical": r"(?<!non )(?:medical|med)(?! (?:cent\w+|group|mutual|assoc\w+|society|clinic|system))",
}
DEVELOPMENT = re.compile(r"(?i)\b(?:dev\w*|lag|report|\w*valuat\w*|valued|eval\w*|as of|calendar|cy)\b")


def has_word(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words_of(re.sub(r"[&+]|\bplus\b", " and ", text))))


def basis_in(text: str) -> str | None:
    """
    >>> [basis_in(text) for text in ("CumulativeIncurred", "Paid Loss & ALAE", "Paid ALAE", "Paid and Incurred")]
    ['reported', 'paid', 'expense', None]
    """
    found = [basis for basis, pattern in _BASES.items() if has_word(pattern, text)]
    if "expense" in found and has_word(_OF_LOSSES, text):
        found.remove("expense")
    if found[:2] == ["paid", "reported"] or (found[:1] == ["premium"] and len(found) > 1):
        return found[1] if found[0] == "premium" and len(found) == 2 else None
    return found[0] if found else None


def holds_expense(text: str) -> bool:
    """
    >>> [holds_expense(text) for text in ("Paid Loss & ALAE", "Incurred excl. ALAE", "Paid ALAE")]
    [True, False, False]
    """
    return has_word(_WITH_EXPENSE, text)


def part_in(text: str) -> str | None:
    if basis_in(text) == "count" and has_word(_MEDICAL_ONLY, text) != has_word("lost time|indemnity", text):
        return MEDICAL_ONLY if has_word(_MEDICAL_ONLY, text) else "indemnity"
    text = re.sub(rf"\b(?:ex|excl\w*|without|net of) {_MEDICAL_ONLY}", "", words_of(text))
    text = re.sub(r"\b(?:ex|excl\w*|without|net of) med\w*", "indemnity", text)
    found = [part for part, pattern in _PARTS.items() if has_word(pattern, text)]
    return found[0] if len(found) == 1 else None


def is_something_else(text: str) -> bool:
    """Whether the words, whatever basis they have, are of what no triangle here holds.

    >>> [is_something_else(text) for text in ("Incurred But Not Reported", "Closed Counts", "Incurred, excl. IBNR")]
    [True, True, False]
    """
    text = re.sub(rf"\b(?:{_QUALIFIER})\b", "", words_of(text.replace("&", " and ")))
    if has_word(_BASES["count"], text):
        return has_word(f"{_NO_TRIANGLE}|paid", text)
    is_reserve = has_word("reserves?|outstanding", text) and not has_word("paid|incurred", text)
    return is_reserve or has_word(f"{_NO_TRIANGLE}|{_MEDICAL_ONLY}", text)


def measure_in(header: str) -> str | None:
    """The basis of a column of amounts, or "" if it has losses of no stated basis."""
    if is_something_else(header) or has_word("dates?", header):
        return None
    is_plain = part_in(header) or has_word("loss(?:es)?", header)
    return basis_in(header) or ("" if is_plain and not has_word("case|year", header) else None)


def is_fiscal(label: str) -> bool:
    """Whether a year is written as one that does not start in January.

    >>> [is_fiscal(label) for label in ("7/1/2019-6/30/2020", "2019-20", "FY20", "1/1/2019-1/1/2020", "AY 2019")]
    [True, True, True, False, False]
    """
    label = re.sub(r"\(.*\)|\.0$", "", label)
    is_dated = len(re.findall(r"\d+", label)) > 1 or has_word(r"s?fye?|fiscal|(?:apr|jul|sep|oct)\w*", label)
    return is_dated and year_of(label) is not None and not _CALENDAR_DAY.search(label)


@dataclass(frozen=True)
class Across:
    """A header that is an age or a valuation: which of the two `column`s it gives, its `value`, and its other words."""

    column: str
    value: str
    rest: str


@lru_cache(4096)
def across(header: str) -> Across | None:
    """
    >>> across("Paid at 24 months"), across("12/31/2023"), across("12-24")
    (Across(column='age', value='24', rest='Paid at months'), Across(column='valuation_date', value='12/31/2023', \
rest=''), None)
    """
    if found := _NUMBER.match(header.strip()):
        rest = f"{found[1]} {found[3]}".strip()
        others = re.sub(rf"\b(?:{_OF_AGES})\b", "", words_of(rest)).strip()
        if not others or measure_in(rest) is not None:
            return Across(AGE, found[2], rest)
    text = re.sub(r"(?i)^(?:as (?:of|at)|valued|@|at|cy)\s*", "", header.strip())
    return Across(VALUATION, text, "") if any(date_of(text, order, True) for order in ORDERS) else None


def has_ages_across(cells: Sequence[str]) -> bool:
    """Whether a row is the header of a triangle. A row of its amounts starts with a year, and has others beside it."""
    found = [across(cell) for cell in cells]
    labels = [cell for cell, one in zip(cells, found, strict=True) if not one]
    values = [one for one in found if one]
    values = values[: values.index(values[0], 1)] if values and values[0] in values[1:] else values  # of the first one
    if len({one.column for one in values}) != 1 or len(set(values)) < max(len(values), 2):
        return False
    if any(re.fullmatch(r"[-+($\s]*[\d.,\s]+\)?", label) or year_of(label) for label in labels):
        return False
    if found[0] and re.fullmatch(r"\d{4}", cells[0]) and all(one.value.isdigit() for one in values):
        # Amounts may look like years, or like Excel's numbers for days.
        return all(abs(int(a.value) - int(b.value)) == 1 for a, b in pairwise(values))
    ages = [int(one.value) for one in values if one.column == AGE and one.rest == values[0].rest]
    return ages == sorted(ages)
