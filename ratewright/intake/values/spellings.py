"""Classes, states and groups that differ only in letter case, spacing or a footnote mark are one."""

import re
from collections import Counter
from collections.abc import Collection, Iterable

from ratewright.book.names import FOOTNOTE_MARKS
from ratewright.errors import listing

# Each family of columns names the same things.
FAMILIES = {
    "state": ("state",),
    "class": ("class_code", "merged_into"),
    "industry group": ("industry_group",),
    "hazard group": ("hazard_group",),
    "coverage": ("coverage",),
}
_BRACKETED = re.compile(r"\s*[(\[](?:\d\d?|[A-Za-z])[)\]]$")


def _clean(name: str) -> str:
    return " ".join(name.replace("\u200b", "").split()).strip(f" {FOOTNOTE_MARKS}") or name


def _identity(name: str) -> str:
    return _clean(name).replace(" ", "").casefold()


def spellings(names: Iterable[str], known: Collection[str] = ()) -> dict[str, str]:
    """The spelling to use for each name that needs another: a `known` one, or else the best that any of them has.

    >>> spellings(["5403*", "OFFICE  WORK", "Office work", "Oh", "8810 (a)"], ["OH"])
    {'5403*': '5403', 'OFFICE  WORK': 'Office work', 'Oh': 'OH', '8810 (a)': '8810'}
    """
    cleaned, stored = {name: _clean(name) for name in names}, set(known)
    # A mark in brackets may be part of a name: "Trade (1)" and "Trade (2)" are two groups.
    bases = {name: _BRACKETED.sub("", clean) for name, clean in cleaned.items() if _BRACKETED.search(clean)}
    marked = Counter(base for base, _ in {(base, _identity(name)) for name, base in bases.items()})
    identities = {*map(_identity, cleaned), *map(_identity, stored)}
    for name, base in bases.items():
        if marked[base] == 1 and (base.isdigit() or _identity(base) in identities):
            cleaned[name] = base
    best = {_identity(name): name for name in sorted(cleaned.values(), key=_merit)}
    best |= {_identity(name): name for name in sorted(stored, key=_merit)}
    respelt = {name: best[_identity(clean)] for name, clean in cleaned.items() if name not in stored}
    return {name: spelling for name, spelling in respelt.items() if name != spelling}


def _merit(name: str) -> tuple[bool, bool, str]:
    """Capitals for a code, and mixed case for words."""
    is_code = len(name) <= 2 or any(map(str.isdigit, name))
    return name.isupper() == is_code and not name.islower(), " " not in name or not is_code, name


def told(family: str, respelt: dict[str, str]) -> list[str]:
    pairs = listing((f'"{name}" is {spelling}' for name, spelling in respelt.items()), 4)
    return [f"as a {family}, {pairs}".replace("a industry", "an industry")] if respelt else []
