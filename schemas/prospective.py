"""The tables of `rate prospective` (Olifiers 1915)."""

import pandas as pd

from ratewright.schemas.fields import integer, number, probability, text
from ratewright.schemas.grains import PerClass, PerClassPart, PerPart, PerState


class Annuities(PerState):
    """The life table in use, and the value of 1 a year for life at `annuities.interest`: one row per age."""

    age: int = integer("Age.")
    mortality: float = probability("Probability of death within the year.")
    annuity_due: float = number("Paid at the start of each year.", gt=0)
    continuous: float = number("Paid continuously, as Olifiers has it.", ge=0)

    class Config:
        name = "annuities"
        unique = ["state", "age"]


class CasualtyCosts(PerPart, PerClass):
    """What each law pays: one row per law and item of `casualties`. Amounts are for one case."""

    law: str = text("`current` or `amended`.", isin=("current", "amended"))
    item: str = text("The row of `casualties`.")
    outcome: str = text("`death`, `permanent` or `temporary`.")
    cases: float = number("Number of such cases.", ge=0)
    degree: float = probability("Degree of disability.")
    weekly_benefit: float = number("For total disability, within the law's limits.", ge=0)
    weeks_paid: float = number("Weeks paid; if permanent, their present value. NULL for a death.", nullable=True, ge=0)
    ordinary_weeks: float = number("The same without extra mortality.", nullable=True, ge=0)
    cost: float = number("Indemnity: degree x weekly_benefit x weeks_paid, or burial and dependants' annuities.", ge=0)
    medical_cost: float = number("The medical allowance.", ge=0)
    actual: float = number("What all the cases really cost, if that is given.", nullable=True)

    class Config:
        name = "casualty_costs"
        unique = ["state", "law", "item"]


class ProspectiveBenefits(PerClass):
    """Formulas 1, 2 and 3, per 100 of payroll: one row per law, class and outcome."""

    law: str = text("`current` or `amended`.")
    outcome: str = text("`death`, `permanent` or `temporary`.")
    frequency: float = number("Cases per full-time worker: q, P or T.", ge=0)
    average_wage: float = number("Yearly payroll per full-time worker: s_a.", gt=0)
    average_cost: float = number("Indemnity per case.", nullable=True, ge=0)
    pure_premium: float = number("100 x frequency x average_cost / average_wage.", ge=0)
    retrospective: float = number("100 x actual losses / payroll, where all are given.", nullable=True)
    approximation_a: float = number("Formula 2a or 3a: the average degree for everyone.", nullable=True, ge=0)
    error_a: float = number("approximation_a / pure_premium - 1.", nullable=True)
    approximation_b: float = number("Formula 3b: average benefit x average weeks, all total.", nullable=True, ge=0)
    error_b: float = number("approximation_b / pure_premium - 1.", nullable=True)

    class Config:
        name = "prospective_benefits"
        unique = ["state", "law", "class_code", "outcome"]


class ProspectivePurePremiums(PerClassPart):
    """The current law's cost in the revision's parts, ready to load as `prospective`: one row per class and part."""

    payroll: float = number("Payroll of the workforce.", gt=0)
    pure_premium: float = number("Under the current law, per 100 of payroll.", ge=0)
    amended: float = number("Under the amended law, if there is one.", nullable=True, ge=0)

    class Config:
        name = "prospective_pure_premiums"


class LawAmendmentFactors(PerPart):
    """The amended law's cost over the current one's, ready to load as `factors`: one row per part and policy year."""

    policy_year: pd.Int64Dtype = integer("Each year that has experience; NULL if none has.", nullable=True)
    kind: str = text("`law_amendment`, or `law_` and the run's name.")
    factor: float = number("amended_cost / current_cost; 1 where neither law pays anything.", gt=0)
    current_cost: float = number("Of all the state's casualties.", ge=0)
    amended_cost: float = number("Of the same under the amended law.", ge=0)

    class Config:
        name = "law_amendment_factors"
        unique = ["state", "part", "policy_year"]
