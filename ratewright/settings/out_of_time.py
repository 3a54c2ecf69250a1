"""The sections on the out-of-time test and the back-test."""

from typing import Literal

from pydantic import Field

from ratewright.settings.base import OpenShare, Section, Share, Year


class OutOfTimeSettings(Section):
    """The out-of-time test, which compares pure premiums with the losses of a year that they were not fitted on."""

    level: OpenShare = Field(default=0.02, description="Significance level of the tests.")
    high_credibility: Share = Field(
        default=0.5, description="Minimum credibility Z for a class to be in the `high` credibility band."
    )
    zero_rate_share: OpenShare = Field(
        default=0.01, description="A pure premium of zero is scored as this share of its part's mean pure premium."
    )
    histogram_width: float = Field(
        default=0.05,
        ge=0.001,
        description="Width of each interval in the histograms of Peters's logarithmic deviation x.",
    )
    classes: Literal["low", "all"] = Field(
        default="low",
        description="Which classes Peters's Table B compares: `all`, or those of `low` credibility, leaving out any "
        "with no credibility in any part.",
    )
    min_classes: int = Field(
        default=30,
        ge=0,
        description="Peters's Table B compares all classes if fewer than this number have low credibility and losses.",
    )
    max_correlation: Share = Field(
        default=0.85,
        description="Maximum correlation r that Peters's Table B assumes between the errors of two sets of rates.",
    )
    seed: int = Field(default=0, ge=0, description="Random seed for the tests that use simulation.")


class BacktestSettings(Section):
    """The back-test of methods. It also uses the settings `years`, `state` and `through` (its last test year)."""

    method: list[str] = Field(
        default=[],
        description="The credibility methods to rank. Default: all that can run on the inputs, with `auto` only if "
        "that is the setting `method`.",
        examples=[["adaptive", "classical"]],
    )
    first_year: Year | None = Field(
        default=None,
        alias="from",
        description="First policy year to test. Default: the third year in the input.",
        examples=[2021],
    )
