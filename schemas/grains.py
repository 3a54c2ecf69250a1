"""The key columns that tables share, so that one quantity has one name everywhere."""

from ratewright.schemas.fields import ALL, Table, text
from ratewright.schemas.kinds import Kind

BANDS = ("high", "low")


class PerState(Table):
    state: str = text("State.")


class PerPart(PerState):
    part: str = text("Part of the pure premium.")

    class Config:
        unique = ["state", "part"]


class PerClass(PerState):
    class_code: str = text("Classification.")


class PerClassPart(PerPart, PerClass):
    class Config:
        unique = ["state", "class_code", "part"]


class PerRateSet(PerState):
    rate_set: str = text("Name of the method or of the loaded set.")


class InGroup(PerState):
    industry_group: str = text("Industry group.")


class InBand(PerState):
    band: str = text("`high` where credibility is at least `test.high_credibility`, else `low`.", isin=BANDS)


class Input(Table):
    _kind = Kind()

    state: str = text("State. In tables of reference, such as factors, ALL stands for every state.", default=ALL)


class ClassInput(Input):
    class_code: str = text("Classification. All-digit codes that differ only in leading zeros are one class.")
