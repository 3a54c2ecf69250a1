"""The inputs of `rate`."""

import pandas as pd

from ratewright.schemas.fields import flag, integer, money, number, probability, text
from ratewright.schemas.grains import ClassInput, Input
from ratewright.schemas.kinds import Kind

OUTCOMES = ("death", "permanent", "temporary")


class Workforce(ClassInput):
    """The exposure behind `casualties`, over the same time: one row per state and class."""

    workers: float = number("Full-time workers, in worker-years.", gt=0)
    payroll: float = money("Their payroll.", gt=0)

    _kind = Kind(synonyms={"workers": "fulltimeworkers fte"}, own_state=True, for_rating=True)

    class Config:
        name = "workforce"
        unique = ["state", "class_code"]


class Casualties(ClassInput):
    """Workers who were killed or disabled, singly or in like groups: one row per state and item."""

    item: str = text("Any name for the row. Without this column, rows are numbered.")
    outcome: str = text("`death`, `permanent` or `temporary`.", isin=OUTCOMES)
    cases: float = number("Number of such workers; it may be a fraction.", default="1", ge=0)
    weekly_wage: float = number("The wage on which benefits are computed.", gt=0)
    age: float = number("Age. Permanent disability needs it.", nullable=True, ge=0)
    degree: float = probability("Degree of disability. Empty is total.", nullable=True)
    weeks: float = number("Duration. Temporary disability needs it.", nullable=True, ge=0)
    spouse_age: float = number("Of a dependent spouse, after a death.", nullable=True, ge=0)
    children: float = number("Number of dependent children, after a death.", nullable=True, ge=0)
    child_age: float = number("Their average age.", nullable=True, ge=0)
    indemnity: float = money("What these cases really cost, for the retrospective pure premium.", nullable=True)

    _kind = Kind(
        synonyms={"cases": "count", "weekly_wage": "wage", "weeks": "duration"},
        own_state=True,
        for_rating=True,
        numbered_by="item",
        never_zero=("age", "spouse_age", "child_age", "degree"),
        can_be_summed=False,
    )

    class Config:
        name = "casualties"
        unique = ["state", "item"]


class LifeTables(Input):
    """Mortality for annuities: one row per state, year of the table and age."""

    year: int = integer("Which table, where a file has several.", default="0")
    age: int = integer("Age.", ge=0, le=200)
    mortality: float = probability("q: the probability of death within the year.")

    _kind = Kind(
        synonyms={"mortality": "q qx"}, for_rating=True, never_zero=("age",), has_totals=False, can_be_summed=False
    )

    class Config:
        name = "life_table"
        unique = ["state", "year", "age"]


class Risks(ClassInput):
    """The plants to be schedule rated: one row per state, risk and class."""

    risk_id: str = text("The employer or plant.")
    payroll: float = money("Its payroll in the class.", gt=0)
    employees: float = number("Its employees in the class.", gt=0)
    susceptibility: float = number("Whitney's coefficient for its personnel. Empty is 1.", nullable=True, gt=0)

    _kind = Kind(own_state=True, for_rating=True, never_zero=("susceptibility",), can_be_summed=False)

    class Config:
        name = "risks"
        unique = ["state", "risk_id", "class_code"]


class Inspections(Input):
    """Danger points of one type in a risk: one row per state and item. A risk's rows for a cause add up."""

    item: str = text("Any name for the row. Without this column, rows are numbered.")
    risk_id: str = text("The employer or plant.")
    cause: str = text("Cause of accidents.")
    danger_points: float = number("Number of danger points, guarded ones too.", ge=0)
    exposed_per_point: float = number("Employees exposed to each.", ge=0)
    weight: float = number("Hazard of this type against the cause's standard one. Empty is 1.", nullable=True, ge=0)
    susceptibility: float = number("For this cause alone, in formula 4. Empty is the risk's.", nullable=True, gt=0)

    _kind = Kind(
        own_state=True, for_rating=True, numbered_by="item", never_zero=("susceptibility",), can_be_summed=False
    )

    class Config:
        name = "inspections"
        unique = ["state", "item"]


class Causes(ClassInput):
    """A class's losses by cause: one row per state, class and cause."""

    cause: str = text("Cause of accidents.")
    losses: float = money("Losses from it, or their share.", ge=0)
    ratable: pd.BooleanDtype = flag("Whether inspection measures it. The others are the residue.")
    catastrophe: pd.BooleanDtype = flag("Whether it strikes all employees alike.", nullable=True)

    _kind = Kind(for_rating=True)

    class Config:
        name = "causes"
        unique = ["state", "class_code", "cause"]
