"""Keeps claimants out of what is loaded from a loss run. Its text columns keep only codes and short categories."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping

import pandas as pd

from ratewright.book.injuries import is_known
from ratewright.intake.forms import Sheet
from ratewright.intake.layouts.subtotals import TOTAL_WORDS
from ratewright.intake.sources.grid import ONE_EACH

# The words of the usual lists of causes. A phrase of these alone can name no person, and no illness.
_OF_CAUSES = frozenset(
    """abnormal absorption abraded abrasion accident act against air airplane animal apparatus assault auto
    being bending between bite bodily body broken building burn carrying caught cause chemical climbing cold
    collapse collapsing collision contact continual crash crime crushed cumulative cut cutting different disaster
    door driving drum dust electric electrical electricity elevation equipment event explosion explosive exposure
    extreme fall falling fellow fire fixed flame flare floor fluid flying foreign fume gas glass grease gunshot hand
    handled handling harmful heat height hit holding hot ice ingestion inhalation injured injury insect jumping knife
    ladder leaping level lifted lifting liquid lower machine machinery manual material matter mechanical misc
    miscellaneous mold motion motor moving natural needle needlestick noc noise nonroadway object occupational opening
    operation other overexertion pandemic part patient person physical power powered press pressure pulling puncture
    pushing radiation rail reaching reaction repetitive resident roadway rubbed same sanding saw scaffold
    scaffolding scald scrape scraping sharp shock slip slipped snow spill sprain stair stationary steam step stepping
    stick strain striking struck substance surface temperature terrorism throwing tool traffic transportation trauma
    trip tripped twisting unknown upset using utensil vapor vehicle violence walking water welding wet wielding
    worker""".split()  # noqa: SIM905
)
_OF_TYPES = frozenset(
    """award became benefit benefits claim claims closed comp compensable compromise contract death denied disability
    disease disfigurement duty employers fatal first future hearing impairment incident indemnity injury liability light
    litigated loss lost lump major med medical minor modified no non occupational only other partial pending pension
    perm permanent record rehabilitation report restricted return schedule scheduled serious settlement sum temp
    temporary time total type unknown unscheduled vocational wage without work""".split()  # noqa: SIM905
)
_LINKS = frozenset(
    ("a", "all", "and", "by", "from", "in", "into", "not", "of", "on", "or", "than", "to", "under", "with")
)
_WORD = re.compile(r"[^\W_]+")
_CODE = re.compile(r"[^\W\d_]{1,20}|[^\W_]{1,6}|\w{1,3}[ ./-]\w{1,3}")
_STATUS = re.compile(r"(?i)[^\W\d_]{1,12}|\d|r/o")
_USUAL_STATUS = re.compile(r"(?i)^((?:re[- ]?)?(?:clos|op)[a-z]*)")
_PERSONAL_NUMBER = re.compile(r"\d{3}[- ]\d\d[- ]\d{4}|\d{1,4}[/.-]\d\d?[/.-]\d{4}")
_SOCIAL_SECURITY = r"[0-9]{3}[- ][0-9]{2}[- ][0-9]{4}"
# In these columns nearly every cell differs, and only those that match need a closer look.
MAY_BE_PROSE = {"accident_id": r"[^0-9A-Za-z-]|[A-Za-z]{4}|[0-9][^0-9]", "claim_id": rf"[ ,]|^{_SOCIAL_SECURITY}$"}
# A phrase of a few words that so many claims share is a category too.
_FEW_WORDS, _SHARED_BY = 3, 5


def is_category(cause: str) -> bool:
    """
    >>> [is_category(one) for one in ("31", "Fall, Slip or Trip", "Kiln burns", "Jo Doe fell", "078-05-1120")]
    [True, True, True, False, False]
    """
    words = [word for word in _WORD.findall(cause.lower()) if word not in _LINKS and not re.fullmatch(r"\d\d?", word)]
    unknown = [word for word in words if not {word, word.removesuffix("s"), word.removesuffix("es")} & _OF_CAUSES]
    is_qualified = len(words) == 2 and unknown == words[:1] and words[0].isalpha() and len(cause.split()) < _FEW_WORDS
    return not _PERSONAL_NUMBER.search(cause) and (bool(_CODE.fullmatch(cause)) or not unknown or is_qualified)


def is_identifier(accident: str) -> bool:
    """
    >>> [is_identifier(one) for one in ("A7", "OCC 2021 15", "2021-0004", "Jo Doe fell", "Doe, 45")]
    [True, True, True, False, False]
    """
    words = re.findall(r"[^\W\d_]+", accident)
    is_compact = len(accident) <= 40 and not re.search(r"[\s,]", accident) and sum(len(w) > 3 for w in words) < 2
    is_spaced = len(accident) <= 20 and all(len(word) < 4 and word.isupper() for word in words)
    return not _PERSONAL_NUMBER.fullmatch(accident) and (is_compact or is_spaced)


def _is_type(injury_type: str) -> bool:
    """
    >>> [_is_type(one) for one in ("Occupational Disease", "Zone 4", "Jo Doe has HIV", "Jo Doe")]
    [True, True, False, False]
    """
    words = [word for word in re.findall(r"[^\W\d_]+", injury_type.lower()) if len(word) > 1]
    is_plain = len(words) < 2 or {*words} <= _OF_TYPES | _LINKS
    return (is_plain and not re.search(r"\d{4}", injury_type)) or is_known(injury_type)


def _is_claim_number(claim: str) -> bool:
    """
    >>> [_is_claim_number(one) for one in ("WC 2021 15", "Claim 7", "WC7 - Jo Doe", "Doe, Jo", "078-05-1120")]
    [True, True, False, False, False]
    """
    words = [word for word in re.split(r"[\s,]+", claim) if re.fullmatch(r"[^\W\d_]{2,}", word)]
    return (len(words) < 2 or bool(re.search(TOTAL_WORDS, claim))) and not re.fullmatch(_SOCIAL_SECURITY, claim)


# For each column, whether a cell is stored as it is.
MAY_BE_STORED: dict[str, Callable[[str], object]] = {
    "cause": is_category,
    "accident_id": is_identifier,
    "status": lambda status: not status or _STATUS.fullmatch(status) or _USUAL_STATUS.fullmatch(status),
    "injury_type": _is_type,
    "claim_id": _is_claim_number,
}


def prose_among(name: str, texts: Iterable[str]) -> list[str]:
    cells = pd.Series(texts, dtype="str")
    texts = cells[cells.str.contains(MAY_BE_PROSE.get(name, ""))]
    return [text for text in texts if not MAY_BE_STORED[name](text.strip())]


def has_prose(sheet: Sheet, positions: Mapping[str, int]) -> bool:
    return any(prose_among(name, sheet.cells[positions[name]].unique()) for name in MAY_BE_STORED.keys() & positions)


def refuse_rows_out_of_line(sheet: Sheet) -> None:
    """A comma in a name moves every later cell to the right, and may push only an empty one off the end of the row."""
    if sheet.delimiter and sheet.place.is_private and 0 < len(sheet.padded) < len(sheet.cells):
        width = len(sheet.headers)
        raise sheet.place.error(sheet.padded, f"there are more than {width} cells under {width} headers", ONE_EACH)


def without_prose(cells: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    for name in (name for name in MAY_BE_STORED if name in cells):
        column = cells[name]
        prose = column[column.isin(prose_among(name, column.unique()))]
        if name in ("cause", "injury_type"):
            claims = cells["claim_id"][prose.index].groupby(prose).transform("nunique")
            prose = prose[(claims < _SHARED_BY) | ~prose.str.fullmatch(rf"[^\s\d]+( [^\s\d]+){{0,{_FEW_WORDS - 1}}}")]
        if prose.empty:
            continue
        if name == "injury_type":  # it decides the part, so it cannot be left out in silence
            cause = f"injury_type {sheet.place.shown(prose.iloc[0])} is no type of injury"
            raise sheet.place.error(prose.index, cause, "Correct it, or leave that column out with --ignore")
        instead, fate = _instead(name, prose, cells)
        cells = cells.assign(**{name: column.mask(column.index.isin(prose.index), instead)})
        sheet.detected.append(f"{name} in {sheet.place.lines(prose.index)} may describe a person, so {fate}")
    return cells


def _instead(name: str, prose: "pd.Series[str]", cells: pd.DataFrame) -> tuple["pd.Series[str] | str", str]:
    if name == "status":
        return prose.str.extract(_USUAL_STATUS.pattern)[0].fillna(""), "only Open or Closed is kept"
    if name == "cause":
        return "", "it is not stored; give causes as codes to keep them"
    if name == "claim_id":
        numbers = prose.str.extract(r"([^\s,]*\d[^\s,]*)")[0]
        is_kept = (
            numbers.notna()
            & ~prose.str.contains(_PERSONAL_NUMBER.pattern)
            & (prose.groupby(numbers).transform("nunique") == 1)
        )
        return numbers.where(is_kept, _codes(prose.str.casefold(), "C")), "its number or a code takes its place"
    # Claims that have the same words and the same date are still of one accident.
    texts = prose.str.casefold() + cells.get("accident_date", "")
    return _codes(texts[prose.index], "A"), "a code takes its place"


def _codes(texts: "pd.Series[str]", letter: str) -> "pd.Series[str]":
    return texts.map(lambda text: letter + hashlib.sha256(text.encode()).hexdigest()[:12])
