"""The sections on a bureau's loss costs, and on each company's multiplier."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ratewright.settings.base import AS_FACTOR, AS_SHARE, Positive, Section, Share, quoted_or_not, some_of, within
from ratewright.settings.premium import PremiumSettings

EXPENSE_LINES = ("commission", "other_acquisition", "general", "taxes", "other_expense")
Line = Literal["commission", "other_acquisition", "general", "taxes", "other_expense"]
Multiplier = Annotated[float, Field(gt=0), within(0.3, 5, "a factor, so write 1.45 for 145%")]
Expense = Annotated[float, within(0, 0.6, AS_SHARE)]


class BureauSettings(Section):
    """Which editions of the input `loss_costs` to use."""

    current: date | None = Field(
        default=None,
        description="The date of the edition that today's rates are on. Default: the earlier one, if there are two.",
        examples=["2026-01-01"],
    )
    proposed: date | None = Field(
        default=None, description="The date of the edition to adopt. Default: the latest.", examples=["2027-01-01"]
    )
    successors: dict[str, str] = Field(
        default={},
        description="For each discontinued class, the class that its policies move to. Default: its `merged_into` in "
        "the input `classes`.",
        examples=[{"8832": "8833"}],
    )
    change: Annotated[float, within(-0.7, 0.99, AS_SHARE)] | None = Field(
        default=None,
        description="The bureau's overall change, for a company with no policies or payroll to measure it on.",
        examples=[-0.06],
    )
    complement: date | None = Field(
        default=None,
        description="For a revision, the date of the edition that serves as the national pure premiums.",
        examples=["2027-01-01"],
    )

    _dates = field_validator("current", "proposed", "complement", mode="before")(quoted_or_not)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.current and self.proposed and self.current > self.proposed:
            raise ValueError("the current edition is later than the proposed one")
        return self


class Company(Section):
    """One company's multiplier, for `lcm`. Expenses and profit are shares of premium."""

    current_multiplier: Multiplier | None = Field(default=None, description="The multiplier that is now in force.")
    multiplier: Multiplier | Literal["formula"] | None = Field(
        default=None,
        description='The selected multiplier, or "formula" for the formula\'s to three decimals. Default: the '
        "formula's, if the company's expenses are given.",
    )
    modification: Annotated[float, within(0.3, 3, AS_FACTOR)] | None = Field(
        default=None,
        description="The selected modification of the loss costs, such as 0.95. Default: the indicated one, or 1 with "
        "no experience.",
    )
    loss_load: Annotated[float, within(0.8, 2, AS_FACTOR)] = Field(
        default=1.0,
        description="Load on losses, such as 1.18, for adjustment expense or assessments that the loss costs lack.",
    )
    commission: Expense | None = Field(default=None, description="Commission and brokerage. Default: as its history.")
    other_acquisition: Expense | None = Field(default=None, description="Other acquisition. Default: as its history.")
    general: Expense | None = Field(default=None, description="General expenses. Default: as their history.")
    taxes: Expense | None = Field(default=None, description="Taxes, licences and fees. Default: as their history.")
    other_expense: Expense | None = Field(
        default=None, description="Any other expense, such as the average premium discount or dividends."
    )
    expense_years: int = Field(
        default=3, ge=1, le=100, description="The number of latest years of the input `expenses` that are averaged."
    )
    profit: Annotated[float, within(-0.5, 0.5, AS_SHARE)] | None = Field(
        default=None, description="Profit and contingencies. Any investment income is taken off it."
    )
    interest: Annotated[float, within(0, 0.15, AS_SHARE)] = Field(
        default=0.0, description="The yearly rate of interest that is earned until the losses are paid."
    )
    paid_pattern: list[Share] = Field(
        default=[],
        description="The shares of a policy's losses that are paid in its first year, its second, and so on. Default: "
        "as the paid triangle shows.",
    )
    constants_impact: Annotated[float, within(0.8, 1.5, AS_FACTOR)] | None = Field(
        default=None,
        description="The impact of the expense constant and the minimum premiums, such as 1.01. Default: as the "
        "policies show, or 1 with none.",
    )
    fixed: dict[Line, Expense] = Field(
        default={},
        description="For the expense constant supplement, the part of each expense that is fixed, as a share of "
        "premium, such as { general = 0.03 }.",
    )
    average_loss_cost: Positive | None = Field(
        default=None,
        description="For the supplement, the average loss cost of a policy. Default: that of the policies.",
    )
    premium: Annotated[dict[str, Any], some_of(PremiumSettings)] = Field(
        default={}, description="Those settings of [premium] that are different for this company."
    )

    @field_validator("paid_pattern")
    @classmethod
    def _whole(cls, shares: list[float]) -> list[float]:
        if shares and abs(sum(shares) - 1) > 0.005:
            raise ValueError(
                f"its shares come to {sum(shares):.3g}. Give each year's own share, so that they come to 1"
            )
        return shares
