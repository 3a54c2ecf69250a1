"""What a class's exposure may be measured in.

A run counts 100 of `payroll` for each hour or person. A pure premium per 100 of that is per hour or per person, and
payroll x pure premium / 100 is money in every row of every table.
"""

from typing import Any

from ratewright.schemas.fields import text

ON_PAYROLL = "payroll"
# Each base, with the unit that its rates are per.
UNITS = {ON_PAYROLL: "100 of payroll", "hours": "hour", "persons": "person"}
COUNTED = ("hours", "persons")
PER_UNIT = 100


def exposure_base() -> Any:
    """The column of a result table."""
    return text(
        "What the class is rated on: `payroll`, `hours` or `persons`. For the last two, the results count 100 of "
        "payroll for each hour or person, so that pure premiums and rates are per hour or per person.",
        unwritten=ON_PAYROLL,
    )
