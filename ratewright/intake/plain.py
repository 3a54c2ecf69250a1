"""What a plain cell looks like: one that the reader would neither refuse nor rewrite.

The patterns are made from a column's type and from its model's rules, so that no rule is stated a second time.
"""

import math
import re

from ratewright.schemas.fields import LARGEST_INTEGER, Column

NOTHING = r"\b\B"
# No point, which `plain_codes` decides on from the whole column, and nothing that is a delimiter.
_CODE = r"[0-9A-Za-z](?:[0-9A-Za-z _/:()&+-]*[0-9A-Za-z)])?"


def plain_pattern(column: Column, has_point: bool) -> str:
    """A regular expression that only valid cells match. A valid cell that it misses is merely read more slowly.
    `has_point` is whether the file's decimal mark may be a point."""
    bounds = dict(column.rules)
    if column.type == "text":
        return "|".join(map(re.escape, bounds["in"])) if "in" in bounds else _CODE
    if column.type not in ("integer", "money") or "in" in bounds:
        return NOTHING
    least = max(bounds.get(">", -math.inf), bounds.get(">=", -math.inf))
    most = min(bounds.get("<", math.inf), bounds.get("<=", math.inf), LARGEST_INTEGER)
    # With a fraction, or once it is a double, a run of nines may reach the next power of ten.
    digits = len(str(max(int(most), 0))) - 1 - (column.type == "money")
    if column.name == "policy_year":  # a longer one may be a date, or a span of years
        digits = 4
    if digits < 1 or least > 1 or bounds.get(">") == 1:
        return NOTHING
    sign = "-?" * (column.type == "money" and least <= -most)
    first = "[1-9]" if least > 0 or bounds.get(">") == 0 else "[0-9]"
    return f"{sign}{first}[0-9]{{0,{digits - 1}}}" + r"(?:\.[0-9]{1,20})?" * (has_point and column.type == "money")
