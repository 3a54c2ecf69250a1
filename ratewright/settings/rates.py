"""The section on the rates to file."""

from typing import Annotated, Literal

from pydantic import Field

from ratewright.settings.base import AS_SHARE, Section, within

Decimals = Annotated[int, Field(ge=0, le=6)]


class RateSettings(Section):
    """How selected pure premiums become final rates: the overall change, swing limits and expenses."""

    change: Annotated[float, within(-0.9, 0.99, AS_SHARE)] | Literal["indicated", "classes"] | None = Field(
        default=None,
        description="The selected overall change from the current loss costs in each state, such as 0.03 for +3%. "
        '"classes" takes whatever the selected pure premiums come to, with any `rate_level.lae`. Default: the '
        '"indicated" change, wherever there are current loss costs or premium.',
        examples=[0.03],
    )
    weights: Literal["period", "latest"] = Field(
        default="period",
        description="The payroll on which the overall change is measured: that of the whole experience `period`, or "
        "that of its `latest` year, which is nearer to the business that the new rates will price.",
    )
    swing: Annotated[float, within(0, 1, AS_SHARE)] | None = Field(
        default=None,
        description="Swing limit: how far a class's change may be above or below its industry group's change, such as "
        "0.15 for 15 points. Default: no limit.",
        examples=[0.15],
    )
    expense_ratio: float | None = Field(
        default=None,
        ge=0,
        lt=1,
        description="Share of the final rate that is for expenses and profit. Default: the sum of those under "
        "[rate_level].",
        examples=[0.3],
    )
    decimals: Decimals | dict[Literal["payroll", "hours", "persons"], Decimals] | None = Field(
        default=None,
        description="Decimal places of the final rates, from 0 to 6: one number, or one for each exposure base, such "
        "as { persons = 0 }. Default: 2, or 4 for a rate per hour.",
        examples=[3],
    )

    def decimals_of(self, exposure_base: object) -> int:
        given = self.decimals
        if isinstance(given, int):
            return given
        return next(
            (n for base, n in (given or {}).items() if base == exposure_base), 4 if exposure_base == "hours" else 2
        )

    def least_of(self, exposure_base: object) -> float:
        """The smallest rate that is not 0."""
        return float(f"1e-{self.decimals_of(exposure_base)}")
