"""What a plain cell looks like: one that the reader would not refuse, and would rewrite only as the sieve does.

The patterns are made from a column's type and from its model's rules, so that no rule is stated a second time.
"""

import math
import re

from ratewright.schemas.fields import LARGEST_INTEGER, NAMES, Column

NOTHING = r"\b\B"
# A comma is always written so, which lets a file of commas rule it out of the cells that are not quoted.
COMMA = r"\x2c"
# No point, which `plain_codes` decides on from the whole column, and nothing that is a delimiter.
_CODE = r"[0-9A-Za-z](?:[0-9A-Za-z _/:()&+-]*[0-9A-Za-z)])?"
_WORDS = rf"[0-9A-Za-z](?:(?:[0-9A-Za-z _/:()&+.'-]|{COMMA})*[0-9A-Za-z).])?"


def plain_pattern(column: Column, has_point: bool) -> str:
    """A regular expression that only valid cells match, but for dates, which are read one by one. A valid cell that it
    misses is merely read more slowly. `has_point` is whether the file's decimal mark may be a point."""
    bounds = dict(column.rules)
    if "in" in bounds:
        return "|".join(map(re.escape, bounds["in"])) if column.type == "text" else NOTHING
    if column.type in ("text", "date"):
        return _WORDS if column.type == "date" or column.name in NAMES else _CODE
    if column.type not in ("integer", "money"):
        return NOTHING
    least = max(bounds.get(">", -math.inf), bounds.get(">=", -math.inf))
    most = min(bounds.get("<", math.inf), bounds.get("<=", math.inf), LARGEST_INTEGER)
    # With a fraction, or once it is a double, a run of nines may reach the next power of ten.
    digits = len(str(max(int(most), 0))) - 1 - (column.type == "money")
    if column.name == "policy_year":  # a longer one may be a date, or a span of years
        digits = 4
    if digits < 1 or least > 1 or bounds.get(">") == 1:
        return NOTHING
    is_signed = column.type == "money" and least <= -most
    first = "[1-9]" if least > 0 or bounds.get(">") == 0 else "[0-9]"
    whole = f"{first}[0-9]{{0,{digits - 1}}}"
    if not (has_point and column.type == "money"):
        return f"{'-?' * is_signed}{whole}"
    grouped = f"[1-9][0-9]{{0,2}}(?:{COMMA}[0-9]{{3}}){{1,{max(digits // 3 - 1, 1)}}}"
    figures = rf"(?:{whole}|{grouped})(?:\.[0-9]{{1,20}})?"
    negative = rf"|-\$?{figures}|\$-{figures}|\(\$?{figures}\)|\$ *\({figures}\)|\$? *-" * is_signed
    return rf" *(?:(?:\$ *)?{figures}{negative}) *"
