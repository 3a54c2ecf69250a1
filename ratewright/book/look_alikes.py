"""Codes that differ only in a letter at their end. They are two classes, unless one table has dropped it."""

import json
import re
from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from ratewright import findings
from ratewright.errors import listing
from ratewright.schemas.inputs import BOOK_KINDS

_CODE = re.compile(r"0*([0-9]+)[ -]?([A-Za-z]{0,2}|[ :\u2013-]*[A-Za-z]{3}.*)")
FROM_A_BUREAU = ("underlying", "national", "rates", "classes")
_MOVING_RATES = (*BOOK_KINDS, "underlying", "national", "classes")


_FOOTNOTED = re.compile(r"0*([0-9]+)[ -]?[A-Za-z]{1,3}")


def footnoted(page: Collection[str], book: Collection[str]) -> dict[str, str]:
    """The book's code for each one that a bureau's page prints with letters, where neither has the other's form.

    >>> footnoted(["5403X", "7309 F", "6702M", "6702F", "0005"], ["5403", "7309F", "6702", "5"])
    {'5403X': '5403'}
    """

    def numbered(codes: Collection[str]) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for code in codes:
            found.setdefault(one[1] if (one := _FOOTNOTED.fullmatch(code)) else code.lstrip("0"), []).append(code)
        return found

    theirs, ours = numbered(page), numbered(book)
    pairs = ((codes[0], ours[n][0]) for n, codes in theirs.items() if len(codes) == len(ours.get(n, ())) == 1)
    return {code: plain for code, plain in pairs if plain.isdigit() and not code.isdigit()}


def look_alikes(codes: Mapping[str, Collection[str]], losses: pd.DataFrame | None = None) -> Iterator[findings.Finding]:
    """`codes` has each kind's classes. A pair counts only if neither table also has the other's code. `losses` has
    the classes of each state's experience, to say where the pairs are."""
    book = {code for kind in BOOK_KINDS for code in codes.get(kind, ())}
    codes = {
        kind: {*held} - {*(footnoted(held, book) if kind in FROM_A_BUREAU else ())}
        for kind, held in codes.items()
        if kind != "loss_costs"
    }
    parsed = {
        kind: {(found[1], found[2].upper()): code for code in held if (found := _CODE.fullmatch(code))}
        for kind, held in codes.items()
    }
    books = [kind for kind in BOOK_KINDS if parsed.get(kind)]
    for first in books[:1]:
        for kind, own in parsed.items():
            unmatched = {stem: code for (stem, letters), code in parsed[first].items() if (stem, letters) not in own}
            pairs = [
                (code, unmatched[stem])
                for (stem, letters), code in sorted(own.items())
                if stem in unmatched and (stem, letters) not in parsed[first]
            ]
            if pairs:
                told = listing((f"{code} in {kind}, and {other} in {first}" for code, other in pairs), 4)
                codes_of = (map(json.dumps, sorted(pair, key=len)) for pair in pairs)
                same = "\n".join(f"experience.same_class.{short} = {long}" for short, long in codes_of)
                rows = None if losses is None else losses[losses["class_code"].isin(set().union(*pairs))]
                yield findings.look_alike(rows, pairs=told, same=same).asked_if(kind in _MOVING_RATES)
