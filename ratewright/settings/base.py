"""What every section of a settings file shares."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator

Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
OpenShare = Annotated[float, Field(gt=0, lt=1)]
Year = Annotated[int, Field(gt=-(10**15), lt=10**15)]
Keys = tuple[str, ...]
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


def in_words(reason: str) -> str:
    if not any(letter.isalnum() for letter in reason):
        raise ValueError("a selection needs a reason, in words")
    return reason


def quoted_or_not(value: object) -> object:
    """Of a date."""
    return date.fromisoformat(value) if isinstance(value, str) else value


def laid_over(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key.

    >>> laid_over({"a": {"b": 1, "c": 2}, "d": [1]}, {"a": {"c": 3}, "d": [2]})
    {'a': {'b': 1, 'c': 3}, 'd': [2]}
    """
    return {**under} | {
        name: laid_over(under[name], value) if isinstance(value, dict) and isinstance(under.get(name), dict) else value
        for name, value in over.items()
    }


def leaves(table: Mapping[str, Any], start: Keys = ()) -> dict[Keys, Any]:
    """Nested settings, each under the keys that lead to it."""
    found: dict[Keys, Any] = {}
    for name, value in table.items():
        found |= leaves(value, (*start, name)) if isinstance(value, Mapping) else {(*start, name): value}
    return found


def flat(table: Mapping[str, Any]) -> dict[str, Any]:
    """The same, each under its full name, such as rates.swing."""
    return {".".join(keys): value for keys, value in leaves(table).items()}


def some_of(section: type[Section]) -> AfterValidator:
    """For a table that has only those of a section's settings that are to differ."""

    def checked(values: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        section.model_validate(values, context=info.context)
        return values

    return AfterValidator(checked)
