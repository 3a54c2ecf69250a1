"""The sections that turn claims into losses on the common level."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, field_validator

from ratewright.settings.base import Positive, Section

Trend = Annotated[float, Field(gt=-1, lt=1)] | Literal["fitted"]


INJURY_TYPES: dict[str, Literal["serious", "non_serious", "medical", "partial"]] = {
    "1": "serious",
    "2": "serious",
    "3": "serious",
    "4": "non_serious",
    "5": "non_serious",
    "6": "medical",
    "7": "medical",
    "9": "partial",
}


class ClaimSettings(Section):
    """How a claim listing is classified and limited to give class experience."""

    prefer: Literal["experience", "claims"] = Field(
        default="experience",
        description="Which input to use for a policy year that has both: `experience` or `claims`.",
    )
    injury_types: dict[str, Literal["serious", "non_serious", "medical", "partial"]] = Field(
        default=INJURY_TYPES,
        description="How each injury type is classified: `serious`, `non_serious`, `medical` (medical only) or "
        "`partial`. Types that you give are added to the defaults.",
    )
    serious_above: float | None = Field(
        default=None,
        ge=0,
        description="Indemnity above which a permanent partial claim (injury type `partial`) counts as serious.",
        examples=[100000],
    )
    death_and_permanent_total: list[str] = Field(
        default=["1", "2"],
        description="The injury types that count as death or permanent total. Their average cost sets the standard of "
        "full credibility for serious losses.",
    )
    claim_limit: Positive | None = Field(
        default=None,
        description="Loss limit per claim, on indemnity and medical together. Default: no limit.",
        examples=[500000],
    )
    accident_limit: Positive | None = Field(
        default=None,
        description="Loss limit per accident, on all of its claims together. Default: no limit.",
        examples=[1000000],
    )
    spread: Literal["period", "year"] = Field(
        default="period",
        description="Whether losses above the limits are spread back over the whole experience `period`, or within "
        "each policy `year`. The second is fairer to classes that grow or shrink.",
    )

    @property
    def all_injury_types(self) -> dict[str, str]:
        return {**INJURY_TYPES, **self.injury_types}


class FactorSettings(Section):
    """What the input factors do, where their kinds do not say."""

    roles: dict[str, Literal["development", "trend", "benefit_level", "wage_level", "conversion", "other"]] = Field(
        default={},
        description="The role of each kind of input factor: `development`, `trend`, `benefit_level`, `wage_level`, "
        "`conversion` or `other`. Default: recognised from the words of the kind. An input factor replaces the "
        "computed factor of its role.",
        examples=[{"bureau_factor": "development", "lae": "other"}],
    )


class DevelopmentSettings(Section):
    """Loss development, for experience that is built from a claim listing."""

    tail: Positive | dict[str, Positive] = Field(
        default=1.0, description="Tail factor from the last report to ultimate: one factor, or one per part."
    )
    selected: dict[str, list[Positive]] = Field(
        default={},
        description="Selected age-to-age factors by part, starting at report 1. They replace the observed factors.",
        examples=[{"serious": [1.6, 1.2, 1.08]}],
    )


class TrendSettings(Section):
    """Trend in pure premiums, for experience from any source."""

    annual: Trend | dict[str, Trend] = Field(
        default=0.0,
        description='Annual trend in pure premiums, such as -0.02, or "fitted" to estimate it: one value, or one per '
        "part.",
    )
    effective_date: date | None = Field(
        default=None,
        description="Date on which the new rates take effect. Default: 1 January, two years after `through`.",
        examples=["2027-07-01"],
    )

    @field_validator("effective_date", mode="before")
    @classmethod
    def _quoted_or_not(cls, value: object) -> object:
        return date.fromisoformat(value) if isinstance(value, str) else value
