"""The tables of `rate prospective` (Olifiers 1915)."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import integer, number, probability, text
from ratewright.schemas.grains import PerClass, PerClassPart, PerPart, PerState


class Annuities(PerState, name="annuities", key=["state", "age"]):
    """The life table in use, and the value of 1 a year for life at `annuities.interest`: one row per age."""

    age: int = integer("Age.")
    mortality: float = probability("Probability of death within the year.")
    annuity_due: float = number("Present value of 1 a year for life, paid at the start of each year.", gt=0)
    continuous: float = number("Present value of 1 a year for life, paid continuously, as Olifiers assumes.", ge=0)


class CasualtyCosts(PerPart, PerClass, name="casualty_costs", key=["state", "law", "item"]):
    """The benefits that each law pays: one row per law and item of `casualties`. Amounts are for one case, except
    `actual`."""

    law: str = text("The benefit law: `current` or `amended`.", isin=("current", "amended"))
    item: str = text("Name of the row in the input `casualties`.")
    outcome: str = text("Outcome of the injury: `death`, or `permanent` or `temporary` disability.")
    cases: float = number("Number of cases that the row stands for.", ge=0)
    degree: float = probability("Degree of disability, from 0 to 1.")
    weekly_benefit: float = number("Weekly benefit for total disability, within the law's minimum and maximum.", ge=0)
    weeks_paid: float = number(
        "Number of weeks of benefit paid; for permanent disability, their present value. NULL for a death.",
        nullable=True,
        ge=0,
    )
    ordinary_weeks: float = number(
        "Number of weeks of benefit paid, valued as in weeks_paid but without extra mortality.", nullable=True, ge=0
    )
    cost: float = number(
        "Indemnity per case: degree x weekly_benefit x weeks_paid, or for a death, burial and the dependants' "
        "annuities.",
        ge=0,
    )
    medical_cost: float = number("Medical cost per case: the law's medical allowance.", ge=0)
    actual: float = number("Actual indemnity of all the row's cases together, if the input gives it.", nullable=True)


class ProspectiveBenefits(PerClass, name="prospective_benefits", key=["state", "law", "class_code", "outcome"]):
    """Indemnity pure premiums by Olifiers's formulas 1, 2 and 3, per 100 of payroll: one row per law, class and
    outcome."""

    law: str = text("The benefit law: `current` or `amended`.")
    outcome: str = text("Outcome of the injury: `death`, or `permanent` or `temporary` disability.")
    frequency: float = number("Cases per full-time worker: Olifiers's q, P or T.", ge=0)
    average_wage: float = number("Annual payroll per full-time worker: Olifiers's s_a.", gt=0)
    average_cost: float = number("Average indemnity per case.", nullable=True, ge=0)
    pure_premium: float = number("Indemnity pure premium: 100 x frequency x average_cost / average_wage.", ge=0)
    retrospective: float = number(
        "Retrospective pure premium: 100 x actual indemnity / payroll, where the input gives the indemnity of every "
        "case.",
        nullable=True,
    )
    approximation_a: float = number(
        "Pure premium by Olifiers's approximate formula 2a or 3a, which gives every case the average degree of "
        "disability.",
        nullable=True,
        ge=0,
    )
    error_a: float = number("Relative error of approximation a: approximation_a / pure_premium - 1.", nullable=True)
    approximation_b: float = number(
        "Pure premium by Olifiers's approximate formula 3b, which takes average benefit x average weeks and treats all "
        "disability as total.",
        nullable=True,
        ge=0,
    )
    error_b: float = number("Relative error of approximation b: approximation_b / pure_premium - 1.", nullable=True)


class ProspectivePurePremiums(PerClassPart, name="prospective_pure_premiums"):
    """The cost of the current law, split into the revision's parts and ready to use as the input `prospective`: one row
    per class and part."""

    payroll: float = number("Payroll of the class, from the input `workforce`.", gt=0)
    pure_premium: float = number("Pure premium under the current law, per 100 of payroll.", ge=0)
    amended: float = number(
        "Pure premium under the amended law, if there is one, per 100 of payroll.", nullable=True, ge=0
    )


class LawAmendmentFactors(PerPart, name="law_amendment_factors", key=keys.PART_YEAR):
    """The ratio of the amended law's cost to the current law's, ready to use as the input `factors`: one row per part
    and policy year."""

    policy_year: pd.Int64Dtype = integer(
        "Policy year. There is a row for each year that has experience; NULL if no year has any.", nullable=True
    )
    kind: str = text("The factor's kind in `factors`: `law_amendment`, or `law_` followed by the run's name.")
    factor: float = number(
        "Law amendment factor: amended_cost / current_cost; 1 where neither law pays anything.", gt=0
    )
    current_cost: float = number("Cost of all the state's casualties under the current law.", ge=0)
    amended_cost: float = number("Cost of all the state's casualties under the amended law.", ge=0)
