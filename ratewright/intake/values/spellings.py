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
    "company": ("company",),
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


def without_descriptions(codes: Iterable[str]) -> dict[str, str]:
    """The code of each class that is written with its description, unless two descriptions share one code.

    >>> without_descriptions(["8810 - Clerical", "7309F: Stevedoring", "9015 - Parks", "9015 - Pools", "6217 USL", "5"])
    {'8810 - Clerical': '8810', '7309F: Stevedoring': '7309F'}
    """
    named = [code for code in codes if not re.search(r"(?i)\btotals?\b", code) and code]
    has_all_words = all(re.search(r"\s[^\W\d]{3}", code) for code in named)
    apart = r"\s*[-:(\u2013\u2014]\s*" + r"|\s+" * has_all_words
    found = {code: one[1] for code in named if (one := re.match(rf"(\d{{3,5}}[A-Z]?)(?:{apart})[^\W\d]{{3}}", code))}
    shared = Counter(plain for plain, _ in {(plain, _identity(code)) for code, plain in found.items()})
    return {code: plain for code, plain in found.items() if shared[plain] == 1}


def _merit(name: str) -> tuple[bool, bool, str]:
    """Capitals for a code, and mixed case for words."""
    is_code = len(name) <= 2 or any(map(str.isdigit, name))
    return name.isupper() == is_code and not name.islower(), " " not in name or not is_code, name


def told(family: str, respelt: dict[str, str]) -> list[str]:
    pairs = listing((f'"{name}" is {spelling}' for name, spelling in respelt.items()), 4)
    return [f"as a {family}, {pairs}".replace("a industry", "an industry")] if respelt else []
