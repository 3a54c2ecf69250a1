"""The sections of a settings file that `rate` follows."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from ratewright.settings.base import Positive, Section, Share

Amount = Annotated[float, Field(ge=0)]
Outcome = Literal["death", "permanent", "temporary"]


class LawSettings(Section):
    """The benefit law that `rate prospective` costs."""

    wage_share: Share = Field(default=2 / 3, description="Weekly benefit for total disability, as a share of the wage.")
    weekly_minimum: Amount = Field(
        default=0.0, description="Minimum weekly benefit, before it is multiplied by the degree of disability."
    )
    weekly_maximum: Positive | None = Field(
        default=None,
        description="Maximum weekly benefit, before it is multiplied by the degree of disability. Default: none.",
        examples=[900],
    )
    waiting_days: Amount = Field(
        default=0.0, description="Waiting period: the first days of temporary disability, which are not paid."
    )
    retroactive_days: Amount | None = Field(
        default=None,
        description="Retroactive period: the waiting period is paid after all if disability lasts longer than this "
        "many days. Default: it is never paid.",
        examples=[21],
    )
    temporary_weeks: Positive | None = Field(
        default=None,
        description="Maximum weeks of benefit for temporary disability. Default: no maximum.",
        examples=[104],
    )
    permanent_weeks: Positive | None = Field(
        default=None,
        description="Maximum weeks of benefit for permanent disability. Default: for life.",
        examples=[500],
    )
    death_weeks: Positive | None = Field(
        default=None,
        description="Maximum weeks of benefit to dependants after a death. Default: no maximum, so a spouse is paid "
        "for life.",
        examples=[500],
    )
    spouse_share: Share = Field(default=0.5, description="Weekly death benefit for a spouse, as a share of the wage.")
    child_share: Share = Field(default=0.1, description="Weekly death benefit for each child, as a share of the wage.")
    dependants_share: Share = Field(
        default=2 / 3, description="Maximum weekly death benefit for all dependants together, as a share of the wage."
    )
    child_until_age: Amount = Field(default=18.0, description="Age at which a child's death benefit ends.")
    burial: Amount = Field(default=0.0, description="Burial allowance, paid for each death.")
    medical_allowance: Amount | dict[Outcome, Amount] = Field(
        default=0.0,
        description="Medical cost of each case: one amount, or one for each of `death`, `permanent` and `temporary`.",
    )
    serious_degree: Share = Field(
        default=0.25, description="Minimum degree of permanent disability for a case to count as `serious`."
    )

    @model_validator(mode="after")
    def _in_order(self) -> "LawSettings":
        if self.weekly_maximum is not None and self.weekly_minimum > self.weekly_maximum:
            raise ValueError("its weekly_minimum is above its weekly_maximum")
        return self


class AnnuitySettings(Section):
    """The valuation of annuities in `rate prospective`."""

    interest: float = Field(
        default=0.03, gt=-0.1, lt=1, description="Annual rate of interest at which benefits are discounted."
    )
    extra_mortality: Amount = Field(
        default=0.0,
        description="Extra mortality of disabled workers: the life table's force of mortality is multiplied by 1 + "
        "extra_mortality x the degree of disability.",
    )
    table_year: int | None = Field(
        default=None,
        description="Year of the life table to use, where the input has several. Default: the latest.",
        examples=[2017],
    )


class ScheduleSettings(Section):
    """Schedule rating of plants by their inspected hazards, with `rate schedule`."""

    formula: Literal[4, 5] = Field(
        default=5,
        description="Which of Whitney's formulas to use: his working formula 5, or his general formula 4, which rates "
        "every inspected cause.",
    )
    limit: Share | None = Field(
        default=None,
        description="Maximum schedule credit or debit, such as 0.25 for 25%. Default: no maximum.",
        examples=[0.25],
    )
    catastrophe_susceptibility: bool = Field(
        default=False, description="Whether a risk's susceptibility also multiplies its catastrophe hazard."
    )


class ExperienceRatingSettings(Section):
    """Experience rating, with `rate experience`. It also uses the settings `through`, `state` and `test.level`."""

    plan: Literal["bailey", "split"] = Field(
        default="bailey",
        description="The plan that gives the experience modification: `bailey`, or `split` for a plan with primary and "
        "excess losses.",
    )
    years: int = Field(default=3, ge=1, le=1000, description="Number of policy years in a risk's experience period.")
    loss_limit: Positive | None = Field(
        default=None,
        description="Loss limit: the most that one claim or accident counts for. Default: no limit.",
        examples=[250000],
    )
    split_point: Positive | None = Field(
        default=None,
        description="The amount at which a loss is split into primary and excess. Default: the 90th percentile of "
        "losses.",
        examples=[18500],
    )
    ballast: Positive | None = Field(
        default=None,
        description="Ballast B of the split plan. Default: estimated from the risks' experience.",
        examples=[47400],
    )
    weight: Share | None = Field(
        default=None,
        description="Weight W that the split plan gives to excess losses. Default: estimated by size of risk.",
        examples=[0.14],
    )
    expected_loss_rates: dict[str, Positive] = Field(
        default={},
        description="Expected loss rates per 100 of payroll, by class, such as a bureau's. They are used as given. "
        "Default: from the class pure premiums, on each year's level.",
        examples=[{"5403": 3.52}],
    )
    d_ratios: dict[str, Share] = Field(
        default={},
        description="D-ratios by class: the primary share of expected losses. Default: from each class's claims.",
        examples=[{"5403": 0.24}],
    )
    least_expected: Positive | None = Field(
        default=None,
        description="Least size for rating: a risk with lower expected losses in the period has a modification of 1. "
        "Default: every risk is rated.",
        examples=[5000],
    )
    largest_modification: float | None = Field(
        default=None, ge=1, description="Largest modification that a risk may have. Default: none.", examples=[2.0]
    )
    medical_only_reduction: Share = Field(
        default=0.0,
        description="Share by which medical-only claims are reduced, such as 0.7 to count 30% of each. Expected losses "
        "are reduced to match, unless `expected_loss_rates` gives them.",
    )
    remove_off_balance: bool = Field(
        default=False,
        description="Whether the rated risks' modifications are scaled so that their mean, weighted by expected "
        "losses, is 1.",
    )


class ExcessSettings(Section):
    """The entry ratios, sizes of risk and deductibles that the excess and deductible tables show."""

    entry_ratios: list[Annotated[float, Field(ge=0, le=1000)]] = Field(
        default=[0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0],
        min_length=1,
        description="Entry ratios of the excess tables, as multiples of expected losses.",
    )
    expected_claims: list[Annotated[float, Field(ge=0.01, le=10**6)]] = Field(
        default=[1.0, 4.0, 10.0, 40.0, 100.0, 400.0, 1000.0],
        min_length=1,
        description="Sizes of risk in the excess table, as expected numbers of claims.",
    )
    deductibles: list[Amount] = Field(
        default=[500.0, 1000.0, 5000.0, 25000.0, 100000.0],
        min_length=1,
        description="Deductibles per claim in the table of loss elimination ratios.",
    )
