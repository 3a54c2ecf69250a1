"""The key columns that tables share, so that one quantity has one name everywhere."""

from ratewright.schemas import keys
from ratewright.schemas.fields import Table, integer, number, text

BANDS = ("high", "low")


class PerState(Table):
    state: str = text("State.")


class PerPart(PerState, key=keys.PART):
    part: str = text("Part of the pure premium, such as `serious`, `non_serious` or `medical`.")


class PerClass(PerState):
    class_code: str = text("Classification code.")


class PerClassPart(PerPart, PerClass, key=keys.CLASS_PART):
    """One row per state, class and part."""


class PerRateSet(PerState):
    rate_set: str = text("Name of the set of pure premiums: a method, a run, or an input set of rates.")


class InGroup(PerState):
    industry_group: str = text("Industry group.")


class InBand(PerState):
    band: str = text(
        "Credibility band: `high` where credibility is at least `test.high_credibility`, otherwise `low`.", isin=BANDS
    )


class PerYear(PerState):
    policy_year: int = integer("Policy year.")


class PerPartYear(PerYear, PerPart, key=keys.PART_YEAR):
    """One row per state, part and policy year."""


class PartExperience(InGroup, PerClassPart):
    payroll: float = number("Payroll of the part.", ge=0)
    losses: float = number("Losses of the part.")
    claims: float = number("Number of claims; NULL where any count is missing.", ge=0, nullable=True)
