"""Thousands, hundreds and millions, as a header states them."""

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation, localcontext

import pandas as pd

from ratewright.errors import InputError
from ratewright.intake.values.typed import NUMBER

_MONEY = r"(?:us ?\$|\$|usd|dollars?)"
_PLURAL = r"(?:['\u2019]?s)?"
_SIZES = {
    "1000000": rf"millions?|mils?|mm|mn|['\u2019,]?000[,']?000{_PLURAL}|(?:x|/) ?1,?000,?000",
    "1000": rf"thousands?|thous\.?|k|['\u2019,]?000{_PLURAL}|1,?000['\u2019]?s|(?:x|/) ?\$?1,?000",
    "100": rf"hundreds?|00{_PLURAL}|100['\u2019]?s|(?:x|/) ?\$?100",
    # M is a thousand to some in the trade, and a million to others.
    "M": "m",
}
_SIZE = "|".join(f"(?P<size{i}>{pattern})" for i, pattern in enumerate(_SIZES.values()))
_UNIT = re.compile(
    rf"(?i)(?P<open>[(\[]\s*)?(?P<in>(?<![a-z])in[\s_]+)?(?P<money>{_MONEY}[\s_]*(?:in\s+)?)?"
    rf"(?<![a-z\d,.])(?:{_SIZE})(?![a-z\d]|[,.]\d)(?P<tail>[\s_]*(?:of\s+)?{_MONEY}|\s+omitted)?(?:\s*[)\]])?"
)
DOLLARS = re.compile(rf"(?i)[(\[]\s*(?:in\s+)?(?:whole\s+|actual\s+)?{_MONEY}\s*[)\]]|\bin (?:whole |actual )?dollars")
_PER = re.compile(r"(?i)\(?\s*(?:\$\s*)?(?:\bper|/)\s*\$?\s*(100|1,?000)\b(?:\s+(?:of\s+)?payroll)?\s*\)?")
_PER_CENT = re.compile(r"(?i)\(?\s*(?:in\s+)?(?:%|\bper ?cent\b|\bpct\b)\s*\)?")
# Such as "($100)" and "in units of $1,000", but not "($1,000 deductible)".
_AS_A_FIGURE = re.compile(
    r"(?i)(?:\(\s*(?:in\s+)?(?:units\s+of\s+)?\$|\b(?:in\s+units\s+of|units\s+of|in)\s+\$?)(100|1,?000)\s*(?:units)?\s*(?:\)|$|(?=[;.]\s|,\s))"
)


def without_unit(header: str) -> str:
    """
    >>> without_unit("Payroll ($000)"), without_unit("Losses in thousands"), without_unit("Loss Cost per $100")
    ('Payroll', 'Losses', 'Loss Cost')
    """
    header = in_words(_PER.sub(" ", header))
    for found in reversed(list(units_in(header))):
        header = f"{header[: found.start()]} {header[found.end() :]}"
    for pattern in (DOLLARS, _PER_CENT):
        header = pattern.sub(" ", header)
    return " ".join(header.split())


def is_unit(cell: str) -> bool:
    """Whether the cell says nothing but a unit, as those of a row of units do."""
    return bool(re.fullmatch(rf"(?i)\W*(?:{_MONEY}|#|no\.?|number|count)?\W*", without_unit(cell))) and cell != "-"


def in_words(text: str) -> str:
    return _AS_A_FIGURE.sub(lambda found: " (in hundreds)" if found[1] == "100" else " (in thousands)", text)


def units_in(text: str) -> Iterable[re.Match[str]]:
    """After a figure, as in "limited to $1 million" or "250 000", the same words are no unit. Nor is a lone letter."""
    for found in _UNIT.finditer(text):
        before = text[: found.start()]
        if found["in"] or found["money"] or (found["open"] and not before[-1:].isdigit()):
            yield found
        elif not re.search(r"(?i)(?:\d|\bper|\ba|\bone)\s*$", before):
            yield from [found] if len(found[0]) > 1 or found.end() == len(text) else []


def size_of(found: re.Match[str]) -> str:
    return next(size for i, size in enumerate(_SIZES) if found[f"size{i}"])


def per_so_many(text: str) -> str | None:
    return found[1].replace(",", "") if (found := _PER.search(text)) else None


def unit_of(header: str) -> str | None:
    """What the header says to multiply by."""
    return per_so_many(header) or next(
        map(size_of, units_in(in_words(header))), "1" if DOLLARS.search(header) else None
    )


def says_per_cent(header: str) -> bool:
    return bool(_PER_CENT.search(header))


def given_scale(name: str, text: str) -> Decimal:
    try:
        scale = Decimal(str(text).replace("_", ""))
    except InvalidOperation:
        scale = Decimal(0)
    if not scale.is_finite() or scale <= 0:
        raise InputError(f'--scale {name}: "{text}" is not a number above zero. Write it like --scale payroll=1000.')
    return scale


def scaled(cells: "pd.Series[str]", times: Decimal, plus: int = 0) -> "pd.Series[str]":
    """Exactly, as text. A cell that is not a number is left as it is."""
    if times == 1 and not plus:
        return cells
    numbers = cells[cells.str.fullmatch(NUMBER) & ~cells.str.contains("[eE][+-]?[0-9]{3}")].unique().tolist()
    with localcontext(prec=80):
        products = {text: f"{(Decimal(text) * times + plus).normalize():f}" for text in numbers}
    return cells.map(products).fillna(cells).astype("str")
