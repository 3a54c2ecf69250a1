"""What a header says of the losses under it: of which part they are, and by which measure."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ratewright.intake.headers.units import without_unit
from ratewright.intake.values.years import year_in
from ratewright.schemas.fields import TOTAL

PLAIN, INCURRED, REPORTED, PAID, CASE, AGED = "", "incurred", "reported", "paid", "case", "aged"
WHOLE = (PLAIN, INCURRED, REPORTED)
PIECES = (PAID, CASE)

# The first measure whose words a header has is its own, so "case incurred" is incurred and "paid at 24" is aged.
_MEASURES = {
    "developed": r"developed|ultimates?|ult|projected|trended|adjusted|on level\w*|levell?ed|ibnr|modified|converted",
    AGED: r"\d+ (?:mos?|months?|mths?|m)|(?:at|age|dev|lag|report|rpt|month|valuation) \d+(?! \d)"
    r"|(?:\d+ (?:st|nd|rd|th)|first|second|third|fourth|fifth)(?: report| rpt| valuation)?|^(?:12|18|24|30|36|48|60)$",
    "limited": r"(?:un)?limited|(?:un)?capped|ratable|net|gross|prior|previous|\d[\d ]*[km]? (?:limit|cap)",
    INCURRED: r"incurred|incur|incd|inc|paid (?:and |plus )?(?:case|reserves?|outstanding)",
    PAID: r"paid|payments?|pd",
    REPORTED: r"reported|rptd?|undeveloped|actual",
    CASE: r"case|reserves?|reserved|outstanding|os|o s|unpaid",
}
_LOSS = r"loss(?:es)?"
_FILLER = r"sum of|cum|cumulative|selected|amounts?|amt|dollars|usd|to date|as of|^(?:grand |all )?total|^all|^combined"
# An exhibit numbers its columns, as in "Incurred (3)" or "(5) = (3) + (4)".
_NUMBERED = re.compile(r"\(\d\d?\)(?<!\(00\))")
_INJURIES = (
    r"fatal|deaths?|p ?t ?d?|p ?p ?d?|t ?t ?d?|(?:permanent|temporary) (?:total|partial)|major|minor|lost time|med only"
)
_KNOWN_PARTS = {
    **dict.fromkeys(("indemnity", "ind", "indem"), "indemnity"),
    **dict.fromkeys(("medical", "med"), "medical"),
    **dict.fromkeys(("non serious", "nonserious"), "non_serious"),
    "serious": "serious",
}
_NO_AMOUNT = re.compile(
    r"\b(?:ratios?|rates?|loss costs?|dates?|years?|per|pct|percent|counts?|number|no|claims?|factors?|ldf|types?|kind"
    r"|expected|premiums?|payroll|exposure|status|id|codes?|desc\w*|cause|limit|frequency|severity|avg|average|days"
    r"|max|min|credits?|control|discounts?|mod)\b"
)


@dataclass(frozen=True)
class Losses:
    """`is_clear` is whether the header alone is enough to load the column by."""

    part: str
    measure: str
    is_clear: bool


def words_of(header: str) -> str:
    spaced = (
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_unit(_NUMBERED.sub(" ", header)))
        .replace("#", " no ")
        .replace("@", " at ")
    )
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def _without(pattern: str, words: str) -> str:
    return " ".join(re.sub(rf"\b(?:{pattern})\b", " ", words).split())


def part_and_measure(words: str) -> tuple[str, str]:
    """Of a header's words, without the one that says whether it holds losses, claims or payroll."""
    found = [measure for measure, pattern in _MEASURES.items() if re.search(rf"\b(?:{pattern})\b", words)]
    found = [PAID] if found == ["limited", PAID] else found
    for pattern in (*_MEASURES.values(), _FILLER, _FILLER, r"^at$|^and$|^costs?$"):
        words = _without(pattern, words)
    known = _KNOWN_PARTS.get(_without("total|costs?|benefits?|at", words))
    return known or words.replace(" ", "_") or TOTAL, found[0] if found else PLAIN


@lru_cache(4096)
def losses_in(header: str) -> Losses | None:
    """None unless the header looks like that of losses.

    >>> losses_in("Sum of Paid Indemnity ($000)"), losses_in("Loss Ratio")
    (Losses(part='indemnity', measure='paid', is_clear=True), None)
    """
    dated = year_in(header)
    words = words_of(dated[1] if dated else header)
    if _NO_AMOUNT.search(_without(r"claims? (?=cost|amount|loss)|\d[\d ]*[km]? limit", words)) or re.search(
        r"(?i)%|\bper\b", header
    ):
        return None
    part, measure = part_and_measure(_without(_LOSS, words))
    names_losses = bool(re.search(rf"\b{_LOSS}\b", words))
    is_clear = names_losses or part in _KNOWN_PARTS.values() or (part == TOTAL and measure not in (PLAIN, AGED))
    if names_an_injury(header):
        return Losses(part, measure, False)
    if not (is_clear or measure not in (PLAIN, AGED) or re.search(r"\b(?:loses|costs?|benefits|a?lae|dcce?)\b", words)):
        return None
    return Losses(part, AGED if dated and measure in WHOLE else measure, is_clear)


def is_of_losses(header: str) -> bool:
    return losses_in(header) is not None


def is_usual_part(part: str) -> bool:
    return part in _KNOWN_PARTS.values()


def names_an_injury(header: str) -> bool:
    """Such a column may hold that injury's losses, or only count its cases."""
    return bool(re.fullmatch(f"{_INJURIES}|medical only", words_of(header)))
