"""The tables of `lcm`, in the order of its stages."""

from typing import Any

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import day, flag, integer, number, probability, text
from ratewright.schemas.grains import PerClass, PerState
from ratewright.schemas.impact import Impact, ImpactSummary
from ratewright.schemas.inputs.exposure_bases import exposure_base
from ratewright.schemas.inputs.multipliers import LINES

CONTINUING, NEW, DISCONTINUED, INDIVIDUAL = STATUSES = ("continuing", "new", "discontinued", "individually rated")
_COMPANY = "The company, as the settings name it."


class PerCompany(PerState, key=keys.COMPANY):
    company: str = text(_COMPANY)


class Editions(PerState, name="editions", key=keys.STATE):
    """The editions of the loss costs that a run adopts and leaves: one row per state."""

    current_edition: str = day(
        "The date of the edition that today's rates are on; NULL in a first filing.", nullable=True
    )
    proposed_edition: str = day("The date of the edition that is adopted.")
    effective_date: str = day("The date on which the new rates take effect.")


class _Costs(PerClass):
    status: str = text(
        "Whether the class is `continuing`, `new`, `discontinued` or `individually rated`.", isin=STATUSES
    )
    rated_as: str = text("The class whose proposed loss cost this class takes: itself, or its successor.")
    description: str = text("What the class covers.", nullable=True)
    exposure_base: str = exposure_base()
    current_cost: float = number("Loss cost in the current edition.", gt=0, nullable=True)
    loss_cost: float = number("Loss cost in the proposed edition.", gt=0, nullable=True)


class BureauCosts(_Costs, name="bureau_costs", key=keys.CLASS):
    """The two editions side by side: one row per class that either has."""

    hazard_group: str = text("Hazard group.", nullable=True)
    change: float = number("loss_cost / current_cost - 1.", nullable=True)


class CompanyBooks(PerCompany, name="company_books"):
    """Each company's business at the two editions: one row per company that files in the state."""

    weights: str = text(
        "What the change is measured on: the company's `policies`, its latest year's `payroll`, or nothing but the "
        "`bureau`'s own figure.",
        isin=("policies", "payroll", "bureau"),
        nullable=True,
    )
    current_cost: float = number(
        "Its exposure at the current loss costs, in classes that have both.", gt=0, nullable=True
    )
    proposed_cost: float = number("The same exposure at the proposed loss costs.", gt=0, nullable=True)
    loss_cost_change: float = number("proposed_cost / current_cost - 1, or `bureau.change`.", nullable=True)
    average_mod: float = number("Its policies' mean modification x schedule factor.", gt=0, nullable=True)
    average_loss_cost: float = number("The proposed loss cost of its average policy.", gt=0, nullable=True)
    input_premium: float = number("Its latest year's premium in the input `premium`.", nullable=True)


class CompanyYears(PerCompany, name="company_years", key=[*keys.COMPANY, "policy_year"]):
    """Each company's share of the indication: one row per company and year of the experience period."""

    policy_year: int = integer("The year of the experience.")
    premium_share: float = number("The company's share of the year's payroll at the proposed loss costs.", ge=0)
    loss_share: float = number("The company's share of the year's losses on the common level.")
    expected_losses: float = number(
        "Its payroll at the proposed loss costs and the new policies' wages, with its average modification.", ge=0
    )
    projected_losses: float = number("Its projected losses, with `rate_level.lae` and any allocated expense.")


class CompanyModifications(PerCompany, name="company_modifications"):
    """The modification of the loss costs that each company's experience indicates: one row per company."""

    is_own: bool = flag("Whether the experience is the company's own. Where the input names none, it is the group's.")
    expected_losses: float = number("The sum of company_years.expected_losses.", ge=0)
    projected_losses: float = number("The sum of company_years.projected_losses.")
    ratio: float = number("projected_losses / expected_losses.", nullable=True)
    standard_error: float = number(
        "The indication's, with its error from chance scaled to the company.", ge=0, nullable=True
    )
    credibility: float = probability("Credibility, by the rule of the indication.")
    indicated_modification: float = number("credibility x ratio + 1 - credibility.", ge=0)


class ExpenseRatios(PerCompany, name="expense_ratios", key=[*keys.COMPANY, "line", "policy_year"]):
    """The history of expenses: one row per company, line and calendar year."""

    line: str = text("`commission`, `other_acquisition`, `general` or `taxes`.", isin=LINES)
    policy_year: int = integer("Calendar year.")
    amount: float = number("The expense.")
    premium: float = number("Written premium, or for general expenses any earned premium.", gt=0)
    ratio: float = number("amount / premium.")
    is_averaged: bool = flag("Whether the year is among the company's `expense_years`.")


class PaidPatterns(PerCompany, name="paid_patterns", key=[*keys.COMPANY, "position"]):
    """When a policy's losses are paid, for a company that states a rate of interest: one row per payment."""

    position: int = integer("The payment's place, from 1.", ge=1)
    years: float = number("Years from the start of the average policy.", ge=0)
    share: float = number("The share of the losses that is paid then.")
    present_value: float = number("share / (1 + interest) ^ years.")


def _share(meaning: str) -> Any:
    return number(f"{meaning}, as a share of premium.", nullable=True)


class Multipliers(PerCompany, name="multipliers"):
    """The lines of each company's loss cost multiplier: one row per company. The formula needs expenses."""

    indicated_modification: float = number("The modification that the experience indicates.", ge=0, nullable=True)
    modification: float = number("The selected modification of the loss costs.", ge=0)
    loss_load: float = number("Load on losses.", gt=0)
    commission: float = _share("Commission and brokerage")
    other_acquisition: float = _share("Other acquisition expenses")
    general: float = _share("General expenses")
    taxes: float = _share("Taxes, licences and fees")
    other_expense: float = _share("Other expenses")
    gross_profit: float = _share("Profit and contingencies before investment income")
    investment_income: float = _share("Investment income")
    profit: float = _share("Profit and contingencies, net of investment income")
    permissible_loss_ratio: float = number("1 - the expenses - profit.", gt=0, nullable=True)
    constants_impact: float = number("Impact of the expense constant and the minimum premiums.", gt=0, nullable=True)
    indicated_multiplier: float = number("The formula multiplier, at the indicated modification.", ge=0, nullable=True)
    formula_multiplier: float = number(
        "modification x loss_load / (permissible_loss_ratio x constants_impact).", ge=0, nullable=True
    )
    multiplier: float = number("The selected multiplier.", gt=0)
    current_multiplier: float = number("The multiplier that is now in force.", gt=0, nullable=True)
    fixed_expense: float = _share("For the expense constant supplement, the fixed expenses")
    variable_loss_ratio: float = number("permissible_loss_ratio + fixed_expense.", gt=0, nullable=True)
    variable_multiplier: float = number("modification x loss_load / variable_loss_ratio.", ge=0, nullable=True)
    average_loss_cost: float = number("The average loss cost of a policy.", gt=0, nullable=True)
    formula_constant: float = number(
        "The formula expense constant: (1 / permissible_loss_ratio - 1 / variable_loss_ratio) x average_loss_cost.",
        ge=0,
        nullable=True,
    )
    expense_constant: float = number("The selected expense constant.", ge=0)


class CompanyRates(_Costs, PerCompany, name="company_rates", key=[*keys.COMPANY, "class_code"]):
    """Each company's current and proposed rates: one row per company and class of either edition."""

    current_rate: float = number("current_cost x the current multiplier, rounded half up.", gt=0, nullable=True)
    rate: float = number("loss_cost x the selected multiplier, rounded half up.", gt=0, nullable=True)
    change: float = number("rate / current_rate - 1.", nullable=True)
    current_minimum: float = number("The class's minimum premium today.", ge=0, nullable=True)
    minimum_premium: float = number("The class's proposed minimum premium.", ge=0, nullable=True)


class CompanyImpact(Impact, name="company_impact"):
    """Each policyholder's premium at its company's current and proposed rates: one row per company and risk."""


class CompanyImpactSummary(ImpactSummary, name="company_impact_summary", key=[*keys.COMPANY, "breakdown", "position"]):
    """Each company's policyholders, in all and by each breakdown: one row per company, breakdown and band."""

    company: str = text(_COMPANY)


class CompanyChanges(PerCompany, name="company_changes"):
    """Each company's change and its sources, with the rate information that SERFF asks for: one row per company."""

    loss_cost_change: float = number("Change in loss costs, on the company's own business.", nullable=True)
    multiplier_change: float = number("multiplier / current_multiplier - 1.", nullable=True)
    other_change: float = number(
        "The rest, from rounding, modifications and the rules of premium; NULL with no policies.", nullable=True
    )
    rate_impact: float = number(
        "(1 + loss_cost_change) x (1 + multiplier_change) x (1 + other_change) - 1.", nullable=True
    )
    indicated_change: float = number(
        "The rate impact, with the indicated multiplier, or else the formula's, in the place of the selected one.",
        nullable=True,
    )
    written_premium: float = number(
        "The policies' premium at the current rates, or else the input premium.", nullable=True
    )
    premium_change: float = number("The change in that premium, as an amount.", nullable=True)
    policyholders: pd.Int64Dtype = integer("Policyholders who are priced at both sets of rates.", ge=0, nullable=True)
    affected: pd.Int64Dtype = integer("Policyholders whose premium changes.", ge=0, nullable=True)
    left_out: pd.Int64Dtype = integer("Policyholders who are left out for want of a rate.", ge=0, nullable=True)
    largest_change: float = number("The highest change of any one policyholder.", nullable=True)
    smallest_change: float = number("The lowest change of any one policyholder.", nullable=True)
