"""What every section of a settings file shares."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, model_validator

Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
OpenShare = Annotated[float, Field(gt=0, lt=1)]
Year = Annotated[int, Field(gt=-(10**15), lt=10**15)]
# The context in which the settings of a stored run are read.
STORED = "stored"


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
