"""The section on the rates to file."""

from pydantic import Field

from ratewright.settings.base import Section


class RateSettings(Section):
    """From selected pure premiums to final rates."""

    change: float | None = Field(
        default=None,
        gt=-1,
        description="Overall change from the current loss costs, in each state. Default: as indicated.",
        examples=[0.03],
    )
    swing: float | None = Field(
        default=None, ge=0, description="How far a class's change may be from its industry group's.", examples=[0.15]
    )
    expense_ratio: float = Field(
        default=0.0, ge=0, lt=1, description="Share of the rate that is for expenses and profit."
    )
