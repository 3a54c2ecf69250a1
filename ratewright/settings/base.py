"""What every section of a settings file shares."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator

Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
OpenShare = Annotated[float, Field(gt=0, lt=1)]
Year = Annotated[int, Field(gt=-(10**15), lt=10**15)]
# The context in which the settings of a stored run are read.
STORED = "stored"


def within(low: float, high: float, unit: str) -> AfterValidator:
    """Refuses a slip of units, such as 25 for 25%. A stored run keeps whatever it had."""

    def checked(value: float, info: ValidationInfo) -> float:
        if info.context != STORED and not low <= value <= high:
            raise ValueError(f"it should be from {low:g} to {high:g}. It is {unit}")
        return value

    return AfterValidator(checked)


AS_SHARE = "a share, so write 0.03 for 3%"
AS_FACTOR = "a factor, so write 1.05 for 5% more"


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _those_that_exist(cls, values: Any, info: ValidationInfo) -> Any:
        """A stored run may have had a setting that this release does not."""
        if info.context != STORED or not isinstance(values, dict):
            return values
        known = {field.alias or name for name, field in cls.model_fields.items()}
        return {name: value for name, value in values.items() if name in known}
