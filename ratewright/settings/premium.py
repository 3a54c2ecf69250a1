"""The section on a policy's premium."""

from typing import Annotated

from pydantic import Field, field_validator

from ratewright.settings.base import Section


class DiscountLayer(Section):
    above: float = Field(ge=0)
    share: float = Field(ge=0, lt=1)


class PremiumSettings(Section):
    """How the input `policies` is priced. The same rules serve at the current and at the proposed rates."""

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
    current_rates: str | None = Field(
        default=None,
        description="The name of the set in the input `rates` that has the rates now charged, with their expenses. "
        "Default: the current loss costs, with the expenses and the rounding of the proposed rates.",
        examples=["manual-2026"],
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
