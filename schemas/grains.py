"""The key columns that tables share, so that one quantity has one name everywhere."""

from ratewright.schemas.fields import ALL, Table, text
from ratewright.schemas.kinds import Kind

BANDS = ("high", "low")


class PerState(Table):
    state: str = text("State.")


class PerPart(PerState):
    part: str = text("Part of the pure premium, such as `serious`, `non_serious` or `medical`.")

    class Config:
        unique = ["state", "part"]


class PerClass(PerState):
    class_code: str = text("Classification code.")


class PerClassPart(PerPart, PerClass):
    class Config:
        unique = ["state", "class_code", "part"]


class PerRateSet(PerState):
    rate_set: str = text("Name of the set of pure premiums: a method, a run, or an input set of rates.")


class InGroup(PerState):
    industry_group: str = text("Industry group.")


class InBand(PerState):
    band: str = text(
        "Credibility band: `high` where credibility is at least `test.high_credibility`, otherwise `low`.", isin=BANDS
    )


class Input(Table):
    _kind = Kind()

    state: str = text("State. In reference tables, such as `factors`, ALL stands for every state.", default=ALL)


class ClassInput(Input):
    class_code: str = text("Classification code. All-digit codes that differ only in leading zeros are one class.")
