"""The settings as one stage sees them: those that it declared, and no others."""

from collections.abc import Collection
from functools import partial
from typing import Any, cast

from pydantic import BaseModel

from ratewright.errors import UndeclaredError
from ratewright.settings import Settings


def covers(names: Collection[str], name: str) -> bool:
    """Whether the setting is among these, by itself or with its whole section."""
    return name in names or name.partition(".")[0] in names


class _Declared:
    def __init__(self, section: BaseModel, names: Collection[str], whole: Settings, prefix: str = "") -> None:
        self._section, self._names, self._whole, self._prefix = section, names, whole, prefix

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # as when it is copied to another process
            raise AttributeError(name)
        path, derived = self._prefix + name, vars(type(self._section)).get(name)
        # What a section works out from its settings is worked out from the declared ones.
        if isinstance(derived, property):
            return derived.__get__(self)
        if callable(derived):
            return partial(derived, self)
        if path in self._names:
            return getattr(self._section, name)
        if any(one.startswith(f"{path}.") for one in self._names):
            return _Declared(getattr(self._section, name), self._names, self._whole, f"{path}.")
        raise UndeclaredError(f"the setting {path}")


def whole_of(settings: Settings) -> Settings:
    """The run's own, with those of every state."""
    return outer._whole if isinstance(outer := cast(object, settings), _Declared) else settings


def only(names: Collection[str], settings: Settings, state: str | None = None) -> Settings:
    """A stage that runs within another can have only settings that the outer one has."""
    if isinstance(outer := cast(object, settings), _Declared):
        for name in (name for name in names if not covers(outer._names, name)):
            raise UndeclaredError(f"the setting {name}")
    whole = whole_of(settings)
    return cast(Settings, _Declared(whole if state is None else whole.of_state(state), names, whole))


def of_state(settings: Settings, state: str) -> Settings:
    """For a stage that works across states, and needs one's own value of a setting that it declared."""
    return only(cast(_Declared, settings)._names, settings, state)
