"""The section on a policy's premium."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from ratewright.settings.base import AS_SHARE, STORED, Positive, Section, some_of, within


class DiscountLayer(Section):
    above: float = Field(ge=0)
    share: float = Field(ge=0, lt=1)


Charge = Annotated[float, Field(ge=0), within(0, 0.25, AS_SHARE)]
Credit = Annotated[float, Field(ge=0), within(0, 0.9, AS_SHARE)]
OnPayroll = Annotated[float, Field(ge=0), within(0, 0.5, "a rate per 100 of payroll, such as 0.01")]


class PremiumRules(Section):
    """A rule that is not stated is left out of the premium."""

    expense_constant: Annotated[float, Field(ge=0)] = Field(
        default=0.0, description="Expense constant, added once to each policy after the discount.", examples=[200]
    )
    minimum: Annotated[float, Field(ge=0)] = Field(
        default=0.0, description="Minimum premium of a policy, with its expense constant included.", examples=[750]
    )
    discount: list[DiscountLayer] = Field(
        default=[],
        description="Premium discount by layer, in rising order. Each layer's `share` is taken off the standard "
        "premium that is `above` its amount, up to the next layer's. Default: no discount.",
        examples=[[{"above": 5000, "share": 0.054}, {"above": 100000, "share": 0.109}]],
    )
    minimum_multiplier: Annotated[float, Field(ge=0)] = Field(
        default=0.0,
        description="A class's minimum premium is its rate x this multiplier + the expense constant, to the dollar, "
        "and at least `minimum`. A policy's is the highest of its classes'. Default: `minimum` alone.",
        examples=[315],
    )
    minimum_cap: Positive | None = Field(
        default=None, description="The most that `minimum_multiplier` can give. Default: no cap.", examples=[1500]
    )
    increased_limits: dict[str, Charge] = Field(
        default={},
        description="The charge for each of the policies' `limits`, as a share of manual premium. The standard "
        "100/500/100 has none.",
        examples=[{'"500/500/500"': 0.008, '"1000/1000/1000"': 0.011}],
    )
    waivers: dict[str, Charge] = Field(
        default={},
        description="The charge for each kind of `waiver` of subrogation, as a share of manual premium.",
        examples=[{"yes": 0.02}],
    )
    deductible_credits: dict[str, Credit] = Field(
        default={},
        description="The credit for each `deductible`, as a share of manual premium.",
        examples=[{"1000": 0.035, "5000": 0.09}],
    )
    terrorism: OnPayroll = Field(
        default=0.0,
        description="Charge for terrorism, per 100 of a policy's payroll. It is not modified.",
        examples=[0.01],
    )
    catastrophe: OnPayroll = Field(
        default=0.0,
        description="Charge for other catastrophes, per 100 of a policy's payroll. It is not modified.",
        examples=[0.01],
    )

    @field_validator("discount")
    @classmethod
    def _in_order(cls, layers: list[DiscountLayer]) -> list[DiscountLayer]:
        starts = [layer.above for layer in layers]
        if starts != sorted(set(starts)):
            raise ValueError("each layer should start above the one before")
        return layers

    @field_validator("discount", mode="before")
    @classmethod
    def _as_layers(cls, layers: object) -> object:
        if not isinstance(layers, list) or not all(isinstance(one, dict | DiscountLayer) for one in layers):
            raise ValueError("it should be like [{ above = 5000, share = 0.054 }, { above = 100000, share = 0.109 }]")
        return layers


class PremiumSettings(PremiumRules):
    """How the input `policies` is priced. A rule that is not stated is left out."""

    current_rates: str | None = Field(
        default=None,
        description="The name of the set in the input `rates` that has the rates now charged, with their expenses. "
        "Default: the current loss costs, with the expenses and the rounding of the proposed rates.",
        examples=["manual-2026"],
    )
    current: Annotated[dict[str, Any], some_of(PremiumRules)] = Field(
        default={},
        description="Those of the rules above that are different today. Default: all are the same before and after.",
        examples=[{"expense_constant": 160}],
    )

    def rules(self, side: str) -> PremiumRules:
        """On the `current` or the `proposed` side."""
        own = self.model_dump(include=set(PremiumRules.model_fields))
        return PremiumRules.model_validate(own | (self.current if side == "current" else {}), context=STORED)
