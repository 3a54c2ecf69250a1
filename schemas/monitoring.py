"""The tables of `monitor`, which sets the years after a run's experience period against its rates."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, text
from ratewright.schemas.grains import PerClass, PerState, PerYear

BREAKDOWNS = ("state", "year", "company", "class")


class _Compared(PerState):
    actual: float = number("Losses, developed to ultimate by the filed pattern, with their expected excess.")
    expected: float = number(
        "Payroll at the filed loss costs, at the year's own cost level and with its modifications. It has no "
        "adjustment expense.",
        ge=0,
    )
    reported: float = number("Losses to date, within the filed loss limits.")
    expected_reported: float = number("What the filed pattern expects of `reported` by now.", ge=0)


class Monitoring(_Compared, PerYear, PerClass, name="monitoring", key=["state", "policy_year", "class_code"]):
    """Later experience against the filed rates: one row per year and class. A merged class is with its new one."""

    payroll: float = number("Input payroll.", ge=0)
    age: int = integer("The year's age in months. Where the input has no dates, the latest year counts as 12.", gt=0)
    filed_run: int = integer("The run whose rates are monitored.")


class MonitoringTotals(_Compared, name="monitoring_totals", key=["state", "breakdown", "name"]):
    """The same in all, and by year, company and class, each judged against chance: one row per breakdown and name."""

    breakdown: str = text("What is totalled: the `state`, a `year`, a `company` or a `class`.", isin=BREAKDOWNS)
    name: str = text("The state, year, company or class.")
    ratio: float = number("reported / expected_reported.", nullable=True)
    low: float = number("The lowest ratio that chance would explain; NULL if chance is not known.", ge=0, nullable=True)
    high: float = number("The highest ratio that chance would explain.", gt=0, nullable=True)
    is_alarm: pd.BooleanDtype = flag(
        "Whether the ratio is beyond chance. Where the rates are right, a run has any alarm at all with a probability "
        "of at most `--level`.",
        nullable=True,
    )


class MonitoringEmergence(PerYear, name="monitoring_emergence", key=[*keys.YEAR, "age"]):
    """Each later year's losses as they emerge, beside the filed pattern: one row per year and age."""

    age: int = integer("Age in months.", gt=0)
    share: float = number("The share of the year's ultimate losses that the filed pattern expects by this age.", gt=0)
    expected_reported: float = number("The losses that are expected by this age, within the filed limits.", ge=0)
    reported: float = number("The losses at this age; NULL if the year was not valued at it.", nullable=True)
    claims: float = number("The number of claims, at the year's latest age.", ge=0, nullable=True)
