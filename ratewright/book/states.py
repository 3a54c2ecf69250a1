"""The United States, by name and by postal code."""

import re

_NAMES = """
    AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, DE Delaware,
    DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IN Indiana, IA Iowa, KS Kansas,
    KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, MN Minnesota, MS Mississippi,
    MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, NM New Mexico, NY New York,
    NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, PA Pennsylvania, PR Puerto Rico,
    RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah, VT Vermont, VA Virginia,
    WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming
"""
_STATES = dict(entry.strip().split(" ", 1) for entry in _NAMES.split(","))
_CODES = {one.lower().replace(" ", ""): code for code, name in _STATES.items() for one in (code, name)}


def identity(name: str) -> str:
    """As states and companies are compared.

    >>> identity("New  York") == identity("ny"), identity("Acme Mutual, Inc.") == identity("ACME MUTUAL INC")
    (True, True)
    """
    compact = re.sub(r"[\W_]+", "", name.casefold()) or name
    return _CODES.get(compact, compact)


def is_a_state(name: str) -> bool:
    return name.lower().replace(" ", "") in _CODES


def state_named_in(text: str) -> str | None:
    """The code of the first that is written out.

    >>> state_named_in("WEST VIRGINIA advisory loss costs"), state_named_in("Loss costs in dollars")
    ('WV', None)
    """
    found = re.search(rf"(?i)\b(?:{'|'.join(_STATES.values())})\b", text.replace("_", " "))
    return identity(found[0]) if found else None
