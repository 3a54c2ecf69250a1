"""The sections on the out-of-time test and the back-test."""

from typing import Literal

from pydantic import Field

from ratewright.settings.base import OpenShare, Section, Share, Year


class OutOfTimeSettings(Section):
    """The out-of-time test."""

    level: OpenShare = Field(default=0.02, description="Level of significance.")
    high_credibility: Share = Field(default=0.5, description="The least Z of the band `high`.")
    zero_rate_share: OpenShare = Field(default=0.01, description="A rate of zero is scored as this share of the mean.")
    histogram_width: float = Field(default=0.05, ge=0.001, description="Width of the histograms' intervals of x.")
    classes: Literal["low", "all"] = Field(
        default="low", description="Table B's classes: `low`, less those with no credibility in any part, or `all`."
    )
    min_classes: int = Field(default=30, ge=0, description="Table B takes all classes where `low` leaves fewer.")
    max_correlation: Share = Field(default=0.85, description="Ceiling on r, the correlation of two sets' errors.")
    seed: int = Field(default=0, ge=0, description="Seed of the tests that simulate.")


class BacktestSettings(Section):
    """The back-test. It also follows `years`, `state` and `through`, which is its last test year."""

    method: list[str] = Field(
        default=[], description="The methods to rank. Default: all that can run.", examples=[["adaptive", "classical"]]
    )
    first_year: Year | None = Field(
        default=None, alias="from", description="First test year. Default: the third loaded.", examples=[2021]
    )
