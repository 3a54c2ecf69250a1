"""The inputs of `rate`."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, money, number, probability, text
from ratewright.schemas.inputs.kinds import ClassInput, Input, Kind

OUTCOMES = ("death", "permanent", "temporary")


class Workforce(ClassInput, name="workforce", key=keys.CLASS):
    """The exposure from which `casualties` arose, over the same period: one row per state and class."""

    workers: float = number("Number of full-time workers, in worker-years.", gt=0)
    payroll: float = money("Payroll of the class's workers over the period.", gt=0)

    _kind = Kind(synonyms={"workers": "fulltimeworkers fte"}, own_state=True, for_rating=True)


class Casualties(ClassInput, name="casualties", key=["state", "item"]):
    """Workers who were killed or disabled, singly or in groups of similar cases: one row per state and item."""

    item: str = text("Any name for the row. Without this column, rows are numbered.")
    outcome: str = text("Outcome of the injury: `death`, or `permanent` or `temporary` disability.", isin=OUTCOMES)
    cases: float = number("Number of workers that the row stands for. It may be a fraction.", default="1", ge=0)
    weekly_wage: float = number("Weekly wage on which benefits are computed.", gt=0)
    age: float = number("Age of the worker. Required for permanent disability.", nullable=True, ge=0)
    degree: float = probability("Degree of disability, from 0 to 1. Empty means total disability.", nullable=True)
    weeks: float = number(
        "Duration of the disability, in weeks. Required for temporary disability.", nullable=True, ge=0
    )
    spouse_age: float = number("Age of the dependent spouse, in a death case.", nullable=True, ge=0)
    children: float = number("Number of dependent children, in a death case.", nullable=True, ge=0)
    child_age: float = number("Average age of the dependent children, in a death case.", nullable=True, ge=0)
    indemnity: float = money(
        "Actual indemnity of all the row's cases together, used for the retrospective pure premium.", nullable=True
    )

    _kind = Kind(
        synonyms={"cases": "count", "weekly_wage": "wage", "weeks": "duration"},
        own_state=True,
        for_rating=True,
        numbered_by="item",
        never_zero=("age", "spouse_age", "child_age", "degree"),
        can_be_summed=False,
    )


class LifeTables(Input, name="life_table", key=["state", "year", "age"]):
    """Mortality for annuities: one row per state, year of the table and age."""

    year: int = integer("Year of the life table, where a file has several tables.", default="0")
    age: int = integer("Age.", ge=0, le=200)
    mortality: float = probability("Probability of death within the year, q.")

    _kind = Kind(
        synonyms={"mortality": "q qx"}, for_rating=True, never_zero=("age",), has_totals=False, can_be_summed=False
    )


class Risks(ClassInput, name="risks", key=[*keys.RISK, "class_code"]):
    """The plants to be schedule rated: one row per state, risk and class."""

    risk_id: str = text("Identifier of the employer or plant.")
    payroll: float = money("The risk's payroll in the class.", gt=0)
    employees: float = number("Number of the risk's employees in the class.", gt=0)
    susceptibility: float = number(
        "Whitney's coefficient for how prone the risk's employees are to accidents. Empty means 1.", nullable=True, gt=0
    )

    _kind = Kind(
        own_state=True, has_exposure=True, for_rating=True, never_zero=("susceptibility",), can_be_summed=False
    )


class Inspections(Input, name="inspections", key=["state", "item"]):
    """Danger points found by inspection, a type at a time: one row per state and item. A risk's rows for the same cause
    are added together."""

    item: str = text("Any name for the row. Without this column, rows are numbered.")
    risk_id: str = text("Identifier of the employer or plant.")
    cause: str = text("Cause of accidents.")
    danger_points: float = number("Number of danger points, including those that are guarded.", ge=0)
    exposed_per_point: float = number("Number of employees exposed to each danger point.", ge=0)
    weight: float = number(
        "Hazard of this type of danger point, relative to the standard type for the cause. Empty means 1.",
        nullable=True,
        ge=0,
    )
    susceptibility: float = number(
        "The employees' susceptibility to this cause alone, used in Whitney's formula 4. Empty means the value in "
        "`risks`.",
        nullable=True,
        gt=0,
    )

    _kind = Kind(
        own_state=True, for_rating=True, numbered_by="item", never_zero=("susceptibility",), can_be_summed=False
    )


class Causes(ClassInput, name="causes", key=[*keys.CLASS, "cause"]):
    """A class's losses by cause: one row per state, class and cause."""

    cause: str = text("Cause of accidents.")
    losses: float = money("The class's losses from this cause, as an amount or as a share.", ge=0)
    ratable: pd.BooleanDtype = flag(
        "Whether inspection measures this cause. Causes that it does not measure form the residue."
    )
    catastrophe: pd.BooleanDtype = flag(
        "Whether this cause is a catastrophe hazard, which strikes all employees alike.", nullable=True
    )

    _kind = Kind(for_rating=True)
