"""Thousands, hundreds and millions, as a header or a title states them."""

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation, localcontext

import pandas as pd

from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.values import NUMBER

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
_DOLLARS = re.compile(rf"(?i)[(\[]\s*(?:in\s+)?(?:whole\s+|actual\s+)?{_MONEY}\s*[)\]]|\bin (?:whole |actual )?dollars")
_PER = re.compile(r"(?i)\(?\s*(?:\$\s*)?(?:\bper|/)\s*\$?\s*(100|1,?000)\b(?:\s+(?:of\s+)?payroll)?\s*\)?")
_PER_CENT = re.compile(r"(?i)\(?\s*(?:in\s+)?(?:%|\bper ?cent\b|\bpct\b)\s*\)?")
_SUBJECTS = {"payroll": r"payrolls?|exposures?|wages|remuneration", "losses": r"loss(?:es)?|indemnity|medical|incurred"}
_FILLER = r"is|are|shown|stated|expressed|reported|given|amounts?|figures?|values?|data|all|and|&|both"


def without_unit(header: str) -> str:
    """
    >>> without_unit("Payroll ($000)"), without_unit("Losses in thousands"), without_unit("Loss Cost per $100")
    ('Payroll', 'Losses', 'Loss Cost')
    """
    for pattern in (_PER, _UNIT, _DOLLARS, _PER_CENT):
        header = pattern.sub(" ", header)
    return " ".join(header.split())


def is_unit(cell: str) -> bool:
    """Whether the cell says nothing but a unit, as those of a row of units do."""
    return bool(re.fullmatch(rf"(?i)\W*(?:{_MONEY}|#|no\.?|number|count)?\W*", without_unit(cell))) and cell != "-"


def _units_in(text: str) -> Iterable[re.Match[str]]:
    """After a figure, as in "limited to $1 million" or "250 000", the same words are no unit."""
    for found in _UNIT.finditer(text):
        is_marked = found["open"] or found["in"] or found["money"]
        if is_marked or not re.search(r"(?i)(?:\d|\bper|\ba|\bone)\s*$", text[: found.start()]):
            yield found


def _size(found: re.Match[str]) -> str:
    return next(size for i, size in enumerate(_SIZES) if found[f"size{i}"])


def _of_header(header: str) -> str | None:
    if per := _PER.search(header):
        return per[1].replace(",", "")
    return next(map(_size, _units_in(header)), "1" if _DOLLARS.search(header) else None)


def _of_titles(titles: Iterable[str], subject: str) -> dict[str, str]:
    """Each unit that a title gives this subject, with that title. One that names it comes before one for all money."""
    named, general = {}, {}
    for title in titles:
        units = [
            (found, _size(found))
            for found in _units_in(title)
            if found["in"] or found["money"] or found["tail"] or found["open"] or re.search("000|nds|ons", found[0])
        ]
        for found, size in [*units, *((found, "1") for found in _DOLLARS.finditer(title))]:
            subjects = _subjects(title[: found.start()], title[found.end() :])
            if re.search(rf"(?i)\b(?:except|but)\b.*\b(?:{_SUBJECTS[subject]})\b", title[found.end() :]):
                named["1"] = title
            elif subject in subjects:
                named[size] = title
            elif not subjects:
                general[size] = title
    return named or general


def _subjects(before: str, after: str) -> set[str]:
    """What the words next to a unit say that it is the unit of."""
    any_subject = "|".join(_SUBJECTS.values())
    words = re.search(rf"(?i)(?:\b(?:{any_subject}|{_FILLER})\b[\s:,&]*)*[\s(\[$]*$", before)
    following = re.match(rf"(?i)\s*(?:of|for)\s+(?:{any_subject})(?:\s+and\s+(?:{any_subject}))?", after)
    # In "Payroll and losses, payroll in thousands", the comma ends the list.
    near = following[0] if following else re.split(r"[,:]\s*(?=\w)", words[0] if words else "")[-1]
    return {subject for subject, pattern in _SUBJECTS.items() if re.search(rf"(?i)\b(?:{pattern})\b", near)}


def stated_scale(sheet: Sheet, position: int, name: str, is_money: bool) -> Decimal:
    """What the file says that the figures of this column are to be multiplied by."""
    header = sheet.headers[position]
    if not is_money:
        per = _PER.search(header) if name == "pure_premium" else None
        sizes = {"0.1": header} if per and per[1] != "100" else {}
    elif position in sheet.stored_in_full:
        sizes = {}
    elif size := _of_header(header):
        sizes = {size: header}
    else:
        sizes = _of_titles(sheet.titles, "payroll" if name.endswith("payroll") else "losses")
    if len(sizes) > 1 or "M" in sizes:
        said = " and ".join(f'"{text}"' for text in dict.fromkeys(sizes.values()))
        flags = " or ".join(f"--scale {name}={size}" for size in (sizes if len(sizes) > 1 else (1000, 1000000)))
        raise InputError(f"{sheet.place.name}: by {said}, the unit of {name} is not clear. Give {flags}.")
    for size, text in sizes.items():
        if size != "1":
            sheet.detected.append(f'{name} is multiplied by {Decimal(size):,}, because of "{text}" (--scale)')
        return Decimal(size)
    return Decimal(1)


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
