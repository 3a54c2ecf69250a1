"""What the header of a file's years says of their kind."""

import re

CALENDAR, POLICY, FISCAL = "calendar", "policy", "fiscal"
_KINDS = {
    CALENDAR: r"calendar|accident|injury|^(?:cy|ay|cal)\b",
    POLICY: r"pol|underwriting|^(?:py|uw)",
    FISCAL: r"fiscal|^s?fy",
}


def kind_of_year(header: str) -> str | None:
    """
    >>> kind_of_year("Calendar Year"), kind_of_year("PY"), kind_of_year("Year")
    ('calendar', 'policy', None)
    """
    return next((kind for kind, words in _KINDS.items() if re.search(words, header, re.IGNORECASE)), None)
