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
    """How a claim listing becomes experience."""

    prefer: Literal["experience", "claims"] = Field(
        default="experience", description="What is used for a year that has both: `experience` or `claims`."
    )
    injury_types: dict[str, Literal["serious", "non_serious", "medical", "partial"]] = Field(
        default=INJURY_TYPES, description="The part of each type's indemnity. Yours are added to these."
    )
    serious_above: float | None = Field(
        default=None, ge=0, description="Indemnity above which a `partial` claim is serious.", examples=[100000]
    )
    death_and_permanent_total: list[str] = Field(
        default=["1", "2"], description="The types whose average cost sets the serious standard."
    )
    claim_limit: Positive | None = Field(
        default=None, description="Limit on a claim's indemnity and medical together.", examples=[500000]
    )
    accident_limit: Positive | None = Field(
        default=None, description="Limit on the claims of one accident together.", examples=[1000000]
    )

    @property
    def all_injury_types(self) -> dict[str, str]:
        return {**INJURY_TYPES, **self.injury_types}


class DevelopmentSettings(Section):
    """Development of a claim listing."""

    tail: Positive | dict[str, Positive] = Field(
        default=1.0, description="From the last report to ultimate: one factor, or one per part."
    )
    selected: dict[str, list[Positive]] = Field(
        default={},
        description="Age-to-age factors by part, from report 1 on, in place of the observed ones.",
        examples=[{"serious": [1.6, 1.2, 1.08]}],
    )


class TrendSettings(Section):
    """Trend in pure premiums, for experience from any source."""

    annual: Trend | dict[str, Trend] = Field(
        default=0.0, description='Yearly change, such as -0.02, or "fitted": one value, or one per part.'
    )
    effective_date: date | None = Field(
        default=None,
        description="When the new rates start. Default: 1 January, two years after `through`.",
        examples=["2027-07-01"],
    )

    @field_validator("effective_date", mode="before")
    @classmethod
    def _quoted_or_not(cls, value: object) -> object:
        return date.fromisoformat(value) if isinstance(value, str) else value
