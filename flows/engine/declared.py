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
    def __init__(self, section: BaseModel, names: Collection[str], prefix: str = "") -> None:
        self._section, self._names, self._prefix = section, names, prefix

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
            return _Declared(getattr(self._section, name), self._names, f"{path}.")
        raise UndeclaredError(f"the setting {path}")


def only(names: Collection[str], settings: Settings) -> Settings:
    """A stage that runs within another can have only settings that the outer one has."""
    if isinstance(outer := cast(object, settings), _Declared):
        for name in (name for name in names if not covers(outer._names, name)):
            raise UndeclaredError(f"the setting {name}")
        settings = cast(Settings, outer._section)
    return cast(Settings, _Declared(settings, names))
