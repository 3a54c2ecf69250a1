"""Whether a file's amounts are to date, or are increments. One file has one convention, unless its headers differ."""

from decimal import Decimal
from itertools import accumulate

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR
from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet
from ratewright.intake.triangles.words import has_word

_PERIOD = ["state", "basis", "part", "origin"]
# Increments end far below their largest. Amounts of these bases do fall, but not by half. Those of others hardly do.
_MAY_FALL = ("reported", "premium")
_NOT = r"(?<!non )(?<!not )"
_WORDS = {True: rf"{_NOT}incremental|no[nt] ?cumulative", False: rf"{_NOT}cumulative|to date|no[nt] ?incremental"}
_SURELY_RISING = 6  # steps in a row
_FALLEN, _FALLEN_OTHERWISE, _OFTEN = 0.5, 0.75, 0.3


def to_date(texts: "pd.Series[str]", rows: pd.DataFrame, sheet: Sheet, incremental: bool | None) -> "pd.Series[str]":
    """`rows` are in order of time."""
    rows = rows[_are_increments(rows, sheet) if incremental is None else pd.Series(incremental, rows.index)]
    first = (rows["valued"] - rows["origin"]).groupby([rows[name] for name in _PERIOD]).transform("min")
    for at in rows.index[first >= first.groupby([rows[name] for name in _PERIOD[:3]]).transform("min") + YEAR]:
        raise InputError(
            f"{sheet.place.name}: the increments of {rows['year'][at]:g} start at {first[at]:g} months, so its amounts "
            "to date are not known. Add its earlier ones, or give a cumulative triangle."
        )
    periods = texts[rows.index].groupby([rows[name] for name in _PERIOD])
    sums = periods.transform(lambda own: [f"{one:f}" for one in accumulate(map(Decimal, own))])
    return texts.mask(texts.index.isin(rows.index), sums).astype("str")


def _said(text: str) -> bool | None:
    """
    >>> [_said(one) for one in ("Non-cumulative", "Paid to date, from incremental rows", "Incremental paid")]
    [True, None, True]
    """
    said = {is_so for is_so, words in _WORDS.items() if has_word(words, text)}
    return said.pop() if len(said) == 1 else None


def _are_increments(rows: pd.DataFrame, sheet: Sheet) -> "pd.Series[bool]":
    places = rows.index.to_series().map(sheet.place.where)
    of_sheet = _said(sheet.tab) if _said(sheet.tab) is not None else _said(" ".join(sheet.titles))
    said = places.map({words: of_sheet if _said(words) is None else _said(words) for words in places.unique()})
    for is_so in said.dropna().unique():
        word = "incremental" if is_so else "cumulative"
        if any(_belies(own, str(basis), is_so) for basis, own in rows[said == is_so].groupby("basis")):
            raise InputError(
                f"{sheet.place.name} calls its amounts {word}, but they {'never fall' if is_so else 'fall steeply'} "
                "with age. Give --incremental or --cumulative."
            )
        sheet.detected.append(f"the amounts are {word}, as the file says (--incremental, --cumulative)")
    seen = {str(basis): _have_fallen(own, str(basis)) for basis, own in rows[said.isna()].groupby("basis")}
    fallen, risen = ([basis for basis, has in seen.items() if has is verdict] for verdict in (True, False))
    if risen and set(fallen) - {*_MAY_FALL}:
        raise InputError(
            f"{sheet.place.name}: its {listing(fallen)} amounts fall with age as increments do, and its "
            f"{listing(risen)} ones do not. Put Incremental or Cumulative in their headers, or give --cumulative."
        )
    if fallen and not risen:
        sheet.doubts.append(findings.taken_as_incremental(basis=listing(fallen)))
    return said.fillna(bool(fallen and not risen)).astype(bool)


def _belies(rows: pd.DataFrame, basis: str, is_incremental: bool) -> bool:
    if not is_incremental:
        return basis not in _MAY_FALL and bool(_have_fallen(rows, basis))
    moves, months = rows.groupby(_PERIOD)["amount"].diff().dropna(), (rows["valued"] - rows["origin"]).max()
    return len(moves) >= _SURELY_RISING and months > 3 * YEAR and bool((moves >= 0).all() and (moves > 0).any())


def _have_fallen(rows: pd.DataFrame, basis: str) -> bool | None:
    """By the pattern of all of them together. Increments seldom repeat exactly, and amounts to date often do."""
    before = rows.groupby(_PERIOD)["amount"].shift()
    pairs = rows.assign(before=before, age=rows["valued"] - rows["origin"]).dropna(subset="before")
    if pairs.empty:
        return None
    sums = pairs.groupby("age")[["amount", "before"]].sum().query("before > 0")
    pattern = pd.Series([1.0, *(sums["amount"] / sums["before"]).clip(lower=0).cumprod()])
    end = pattern.tail(2 if len(pattern) > 4 else 1).max()
    is_steady = ((pairs["amount"] == pairs["before"]) & (pairs["amount"] != 0)).mean() > _OFTEN
    return bool(end < (_FALLEN if basis in _MAY_FALL else _FALLEN_OTHERWISE) * pattern.max() and not is_steady)
