"""The sections of a settings file that `rate` follows."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from ratewright.settings.base import Positive, Section, Share

Amount = Annotated[float, Field(ge=0)]
Outcome = Literal["death", "permanent", "temporary"]


class LawSettings(Section):
    """The benefit law of `rate prospective`."""

    wage_share: Share = Field(default=2 / 3, description="Weekly benefit for total disability, as a share of the wage.")
    weekly_minimum: Amount = Field(default=0.0, description="Least weekly benefit, before the degree of disability.")
    weekly_maximum: Positive | None = Field(default=None, description="Greatest, likewise.", examples=[900])
    waiting_days: Amount = Field(default=0.0, description="Days of temporary disability that are not paid.")
    retroactive_days: Amount | None = Field(
        default=None, description="They are paid after all where it lasts longer than this.", examples=[21]
    )
    temporary_weeks: Positive | None = Field(default=None, description="Most weeks paid, if temporary.", examples=[104])
    permanent_weeks: Positive | None = Field(default=None, description="If permanent. Default: life.", examples=[500])
    death_weeks: Positive | None = Field(default=None, description="To dependants. Default: life.", examples=[500])
    spouse_share: Share = Field(default=0.5, description="A spouse's share of the wage.")
    child_share: Share = Field(default=0.1, description="Each child's.")
    dependants_share: Share = Field(default=2 / 3, description="The most for all dependants together.")
    child_until_age: Amount = Field(default=18.0, description="Children are paid until this age.")
    burial: Amount = Field(default=0.0, description="Paid for each death.")
    medical_allowance: Amount | dict[Outcome, Amount] = Field(
        default=0.0, description="Medical cost of each case: one amount, or one per outcome."
    )
    serious_degree: Share = Field(default=0.25, description="Permanent disability from this degree on is `serious`.")

    @model_validator(mode="after")
    def _in_order(self) -> "LawSettings":
        if self.weekly_maximum is not None and self.weekly_minimum > self.weekly_maximum:
            raise ValueError("its weekly_minimum is above its weekly_maximum")
        return self


class AnnuitySettings(Section):
    """The valuation of annuities in `rate prospective`."""

    interest: float = Field(default=0.03, gt=-0.1, lt=1, description="Yearly rate of interest.")
    extra_mortality: Amount = Field(
        default=0.0,
        description="At the degree of disability a, the force of mortality is 1 + this x a times the table's.",
    )
    table_year: int | None = Field(
        default=None, description="Which of the loaded life tables. Default: the last.", examples=[2017]
    )


class ScheduleSettings(Section):
    """`rate schedule`."""

    formula: Literal[4, 5] = Field(
        default=5,
        description="Whitney's working formula 5, or his general formula 4, which rates every inspected cause.",
    )
    limit: Share | None = Field(default=None, description="The largest credit or debit.", examples=[0.25])
    catastrophe_susceptibility: bool = Field(default=False, description="Whether susceptibility bears on catastrophes.")


class ExperienceRatingSettings(Section):
    """`rate experience`. It also follows `through`, `state` and `test.level`."""

    plan: Literal["bailey", "split"] = Field(default="bailey", description="Which plan gives `modification`.")
    years: int = Field(default=3, ge=1, le=1000, description="Number of policy years of a risk's experience.")
    loss_limit: Positive | None = Field(
        default=None, description="The most that one claim or accident counts for.", examples=[250000]
    )
    split_point: Positive | None = Field(
        default=None, description="Where a loss is split. Default: the 90th percentile of losses.", examples=[18500]
    )
    ballast: Positive | None = Field(
        default=None, description="B of the split plan. Default: estimated.", examples=[47400]
    )
    weight: Share | None = Field(
        default=None, description="W of the split plan. Default: by size of risk.", examples=[0.14]
    )


class ExcessSettings(Section):
    """The rows of the excess and deductible tables."""

    entry_ratios: list[Annotated[float, Field(ge=0, le=1000)]] = Field(
        default=[0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0], min_length=1, description="Multiples of expected losses."
    )
    expected_claims: list[Annotated[float, Field(ge=0.01, le=10**6)]] = Field(
        default=[1.0, 4.0, 10.0, 40.0, 100.0, 400.0, 1000.0], min_length=1, description="Sizes of risk."
    )
    deductibles: list[Amount] = Field(
        default=[500.0, 1000.0, 5000.0, 25000.0, 100000.0], min_length=1, description="Deductibles per claim."
    )
