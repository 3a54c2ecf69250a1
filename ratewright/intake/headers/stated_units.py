"""The unit of a column: from its header, or else from a title or a footnote that speaks of it."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ratewright.book.names import COSTS, FOOTNOTE_MARKS
from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.units import DOLLARS, in_words, per_so_many, size_of, unit_of, units_in

_SUBJECTS = {
    "payroll": r"payrolls?|exposures?|wages|remuneration",
    "losses": r"loss(?:es)?|indemnity|medical|incurred|claim costs?",
    "premium": r"premiums?",
}
_OTHERS = r"employees|workers|hours|counts?|claims|retentions?|limits?|deductibles?|assets|surplus|revenue"
_ANY = "|".join([*_SUBJECTS.values(), _OTHERS])
_FILLER = r"is|are|shown|stated|expressed|reported|given|amounts?|figures?|values?|data|all|and|&|both"
# In a title, "401(k)", "Fund 000" and "two million" are no units.
_PLAINLY_A_UNIT = re.compile(r"(?i)\bin\b|\$|usd|\(.*00|['\u2019]|00s|omitted|(?:hundred|thousand|million)s")
_MARK = re.compile(rf"[{FOOTNOTE_MARKS}]+|\(\w\)")


def stated_scale(sheet: Sheet, position: int, name: str, is_money: bool) -> tuple[Decimal, str] | None:
    """What the file says that the figures of this column are to be multiplied by, and the words that say so."""
    header = sheet.headers[position]
    if name in COSTS:
        texts = [header, *(title for title in sheet.titles if re.search(r"(?i)loss cost|pure prem|rate", title))]
        per = next(((size, text) for text in texts if (size := per_so_many(text))), None)
        return (100 / Decimal(per[0]), per[1]) if per else None
    if not is_money or position in sheet.stored_in_full:
        return None
    size = unit_of(header)
    subject = next((subject for subject in _SUBJECTS if name.endswith(subject)), "losses")
    sizes = {size: header} if size else _of_titles(sheet, header, subject)
    if sheet.may_name_people and not size:
        sizes = {
            one: " ".join(found[0] for found in units_in(in_words(title))) or "dollars" for one, title in sizes.items()
        }
    if len(sizes) > 1 or "M" in sizes:
        said = " and ".join(f'"{text}"' for text in dict.fromkeys(sizes.values()))
        flags = " or ".join(f"--scale {name}={size}" for size in (sizes if len(sizes) > 1 else (1000, 1000000)))
        raise InputError(f"{sheet.place.name}: by {said}, the unit of {name} is not clear. Give {flags}.")
    return next(((Decimal(size), text) for size, text in sizes.items()), None)


def _of_titles(sheet: Sheet, header: str, subject: str) -> dict[str, str]:
    """Each unit that a title gives this subject, with that title. One that names it comes before one for all money."""
    named: dict[str, str] = {}
    general: dict[str, str] = {}
    for title in sheet.titles:
        mark = _MARK.match(title)
        is_marked = mark is not None and any(mark[0] in one for one in sheet.headers)
        for size, before, after in _units(title) if not is_marked or (mark and mark[0] in header) else ():
            subjects, is_sure = _subjects(before, after)
            if re.search(rf"(?i)\b(?:except|but)\b.*\b(?:{_SUBJECTS[subject]})\b", after):
                named["1"] = title
            elif subject in subjects or is_marked:
                named[size] = title
            elif not subjects or not is_sure:
                general |= {size: title} if not subjects else {size: title, "1": title}
    return named or general


def _units(title: str) -> Iterator[tuple[str, str, str]]:
    """Each unit, with the words since the one before it, and those after it."""
    text = in_words(re.sub(rf"(?i)\b({_SUBJECTS['payroll']})\s+(?:is\s+)?per(?=\s+\$?1)", r"\1 in", title))
    units = [(found, size_of(found)) for found in units_in(text) if _PLAINLY_A_UNIT.search(found[0])]
    start = 0
    for found, size in sorted(
        [*units, *((one, "1") for one in DOLLARS.finditer(text))], key=lambda one: one[0].start()
    ):
        yield size, text[start : found.start()], text[found.end() :]
        start = found.end()


def _subjects(before: str, after: str) -> tuple[set[str], bool]:
    """What the words near a unit say that it is the unit of, and whether they surely leave out all else."""

    def named(words: str) -> set[str]:
        patterns = _SUBJECTS | {"other": _OTHERS}
        return {subject for subject, pattern in patterns.items() if re.search(rf"(?i)\b(?:{pattern})\b", words)}

    if following := re.match(rf"(?i)\s*(?:of|for)\s+(?:{_ANY})(?:\s+and\s+(?:{_ANY}))?", after):
        return named(following[0]), True
    clause = re.sub(r"\([^()]*\)", " ", before)
    words = re.search(rf"(?i)(?:\b(?:{_ANY}|{_FILLER})\b[\s:,&]*)*[\s(\[$]*$", clause)
    # In "Payroll and losses, payroll in thousands", the comma ends the list.
    near = re.split(r"[,:]\s*(?=\w)", words[0] if words else "")[-1]
    if named(near):
        return named(near), True
    clause = re.split(r"[;.]\s", clause)[-1]
    if re.search(r"(?i)\b(?:experience|amounts?|figures|all)\b", clause):
        return set(), True
    return named(clause) - {"other", "premium"}, bool(re.search(r"(?i)\b(?:is|are)\b", near))
