"""The rates as a policy is charged them, and what the new ones do to each policyholder."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, text
from ratewright.schemas.grains import PerClass, PerState
from ratewright.schemas.inputs.exposure_bases import exposure_base

BREAKDOWNS = ("all", "change", "size", "industry_group", "not_compared")


class RateTable(PerClass, name="rate_table", key=keys.CLASS):
    """The current and the proposed rate of every code that a policy might carry, merged classes included: one row per
    class."""

    rated_as: str = text("The class whose proposed rate this class takes: itself, unless it is merged into another.")
    description: str = text("What the class covers.", nullable=True)
    industry_group: str = text("Industry group.", nullable=True)
    exposure_base: str = exposure_base()
    current_cost: float = number(
        "The class's own current loss cost. A merged class that has none takes that of its new class.",
        gt=0,
        nullable=True,
    )
    loss_cost: float = number("Proposed loss cost; NULL for a class that the run did not rate.", ge=0, nullable=True)
    current_rate: float = number(
        "Current rate: that of the set named by `premium.current_rates`, or else the current loss cost with the "
        "expenses and the rounding of the proposed rate.",
        gt=0,
        nullable=True,
    )
    rate: float = number("Proposed rate; NULL for a class that the run did not rate.", ge=0, nullable=True)
    change: float = number("Change in rate: rate / current_rate - 1.", nullable=True)
    current_minimum: float = number("The class's minimum premium today.", ge=0, nullable=True)
    minimum_premium: float = number("The class's proposed minimum premium.", ge=0, nullable=True)


class Impact(PerState, name="impact", key=[*keys.RISK, "company"]):
    """Each policyholder's premium at the current and the proposed rates: one row per risk. A policy with exposure in a
    class that lacks a rate has no figures at those rates."""

    risk_id: str = text("Identifier of the policy or employer.")
    class_code: str = text("Governing class: the one with the largest manual premium.")
    industry_group: str = text("Industry group of the governing class.", nullable=True)
    current_cost: float = number("The policy's exposure at the current loss costs.", ge=0, nullable=True)
    proposed_cost: float = number("The policy's exposure at the proposed loss costs.", ge=0, nullable=True)
    current_manual: float = number("Manual premium at the current rates: exposure x rate.", ge=0, nullable=True)
    proposed_manual: float = number("Manual premium at the proposed rates: exposure x rate.", ge=0, nullable=True)
    current_standard: float = number(
        "Standard premium at the current rates: subject x modification x schedule factor.", ge=0, nullable=True
    )
    proposed_standard: float = number(
        "Standard premium at the proposed rates: subject x modification x schedule factor.", ge=0, nullable=True
    )
    current_discount: float = number("Premium discount at the current rates.", ge=0, nullable=True)
    proposed_discount: float = number("Premium discount at the proposed rates.", ge=0, nullable=True)
    current_at_minimum: bool = flag("Whether the current premium is raised to the minimum.")
    proposed_at_minimum: bool = flag("Whether the proposed premium is raised to the minimum.")
    current_premium: float = number(
        "Premium at the current rates: standard - discount + expense constant, raised to the minimum, + charges.",
        ge=0,
        nullable=True,
    )
    proposed_premium: float = number(
        "Premium at the proposed rates: standard - discount + expense constant, raised to the minimum, + charges.",
        ge=0,
        nullable=True,
    )
    change: float = number("Change in premium: proposed_premium / current_premium - 1.", nullable=True)
    cause: str = text("The class whose rate moves the policy's standard premium furthest that way.", nullable=True)
    unrated_class: str = text("A class of the policy that lacks a current or a proposed rate.", nullable=True)
    company: str = text("The company that writes the policy, if the input names it.", nullable=True)
    current_subject: float = number(
        "Subject premium at the current rates: manual, with increased limits and a waiver, less a deductible credit.",
        ge=0,
        nullable=True,
    )
    proposed_subject: float = number(
        "Subject premium at the proposed rates: manual, with increased limits and a waiver, less a deductible credit.",
        ge=0,
        nullable=True,
    )
    current_charges: float = number("Today's charges for terrorism and catastrophe.", ge=0, nullable=True)
    proposed_charges: float = number("The proposed charges for terrorism and catastrophe.", ge=0, nullable=True)


class ImpactSummary(PerState, name="impact_summary", key=["state", "breakdown", "position"]):
    """The policyholders who have both premiums, in all and by each breakdown: one row per breakdown and band. One more
    row counts those who lack either premium."""

    breakdown: str = text(
        "What the policyholders are grouped by: `all`, `change`, `size`, `industry_group` or `not_compared`.",
        isin=BREAKDOWNS,
    )
    position: int = integer("The band's place in its breakdown.", ge=0)
    band: str = text("The band of change, the band of current premium, or the industry group.")
    policyholders: int = integer("Number of policyholders.", ge=1)
    affected: pd.Int64Dtype = integer("Number of policyholders whose premium changes.", ge=0, nullable=True)
    current_premium: float = number("Their premium at the current rates.", ge=0, nullable=True)
    proposed_premium: float = number("Their premium at the proposed rates.", ge=0, nullable=True)
    difference: float = number("proposed_premium - current_premium.", nullable=True)
    change: float = number("Change in their premium: proposed_premium / current_premium - 1.", nullable=True)
    largest_change: float = number("The highest change of any one policyholder.", nullable=True)
    smallest_change: float = number("The lowest change of any one policyholder.", nullable=True)


class ImpactSteps(PerState, name="impact_steps", key=["state", "position"]):
    """From the overall change in loss costs to the change in premium: one row per step."""

    position: int = integer("The step's place.", ge=1)
    step: str = text("What is totalled, such as `loss_costs`, `manual` or `minimum`.")
    current: float = number("The total at the current rates, after this step.", gt=0)
    proposed: float = number("The total at the proposed rates, after this step.", ge=0)
    change: float = number("proposed / current - 1.")
    effect: float = number("What the step adds to the change of the step before; NULL for the first.", nullable=True)


class ClassBridge(PerClass, name="class_bridge", key=[*keys.CLASS, "position"]):
    """From each class's current rate to its proposed one: one row per class and step that moves it. A class's amounts
    add up to its proposed rate."""

    position: int = integer("The step's place, from 1.", ge=1)
    step: str = text(
        "The first step is `current`, or `new_class`. Then come any of `merger`, `overall_change`, `industry_group`, "
        "`own_experience`, `complement`, `selection`, `override`, `swing_limit`, `off_balance` and `expenses`. The "
        "last is `rounding`."
    )
    loss_cost: float = number("The loss cost after this step. At the last, it is that which the rounded rate holds.")
    rate: float = number("The rate after this step. Before the step `expenses`, it has today's expenses in it.")
    amount: float = number("What the step adds to the rate. At the first step, it is the whole rate.")
    change: float = number(
        "What the step adds, as a share of the current rate; 0 at the first step, and NULL for a new class.",
        nullable=True,
    )
    credibility: float = number(
        "At the step `own_experience`, the class's credibility over all of its parts.", nullable=True
    )
