"""Reading the settings: a TOML file, with flags laid over it."""

import json
import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ratewright.errors import InputError, cut, suggest
from ratewright.machine.encoding import encoding_of
from ratewright.settings.base import STORED, laid_over
from ratewright.settings.model import Settings, sections, setting_names, values_of_state
from ratewright.settings.slips import as_meant, has_a_path

# The keys of these tables are the user's own names.
_BY_NAME = ("states", "companies")


def read_settings(config: str | Path | None = None, flags: Mapping[str, Any] | None = None) -> Settings:
    """The settings in `config`, overridden by those of `flags` that are not None."""
    values = values_in(text_of(Path(config)), config) if config else {}
    given = {name: value for name, value in (flags or {}).items() if value is not None}
    values = with_flags(values, given)
    settings = _validated(values, config, given)
    for state in settings.states:
        _validated(values_of_state(values, state), config, given, f"in state {state}, ")
    return settings


def values_in(text: str, config: str | Path) -> dict[str, Any]:
    """Of the text of the file `config`. They are not yet validated."""
    return _with_pasted_lines(config, _parsed(text, Path(config)))


def with_flags(values: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """A section's settings are laid over those that it has. A flag of None changes nothing."""
    found = dict(values)
    for name, value in flags.items():
        if isinstance(value, dict) and isinstance(found.get(name), dict):
            value = laid_over(found[name], value) if name in _BY_NAME else found[name] | value
        found |= {} if value is None else {name: value}
    return found


def _validated(
    values: dict[str, Any], config: str | Path | None, flags: Mapping[str, Any], where: str = ""
) -> Settings:
    try:
        return Settings.model_validate(values)
    except ValidationError as failure:
        # A setting that may take several forms fails once for each. The deepest failure is of the form that was meant.
        errors = failure.errors()
        error = max((e for e in errors if e["loc"][:2] == errors[0]["loc"][:2]), key=lambda e: len(_path(e["loc"])))
        path = ".".join(_path(error["loc"]))
        place = (f"{config}: " if config and flags.keys().isdisjoint(error["loc"][:1]) else "") + where
        if error["type"] == "extra_forbidden":
            known = setting_names(_path(error["loc"])[1:2] if error["loc"][0] == "companies" else ())
            raise InputError(f'{place}"{path}" is not a setting. {suggest(path, known)}') from None
        cause = error["msg"].replace("Input", "it").removeprefix("Value error, ")
        setting = f'the setting "{path}" is {cut(repr(error["input"]), 200)}, but ' * bool(path)
        raise InputError(f"{place}{setting}{cause}.") from None


def stored_settings(recorded: object) -> Settings:
    """The settings of a stored run, from their JSON."""
    return Settings.model_validate(json.loads(str(recorded)), context=STORED)


def _path(location: tuple[int | str, ...]) -> list[str]:
    """Without the names that pydantic gives to the forms of a setting."""
    return [
        step
        for step in location
        if isinstance(step, str) and not step.startswith(("constrained-", "function-", "dict[", "literal["))
    ]


def _with_pasted_lines(config: str | Path, values: dict[str, Any]) -> dict[str, Any]:
    """A line that names its own section, such as trend.annual = 0, holds under whichever heading it was pasted."""

    def strays(table: object, own: Collection[str] = ()) -> Iterator[tuple[str, dict[str, Any]]]:
        """The sections that are the table's `own` stay in it."""
        if isinstance(table, list):
            yield from (found for inner in table for found in strays(inner))
        elif isinstance(table, dict):
            for name, inner in list(table.items()):
                is_section = name in (*sections(), *_BY_NAME, "accepted") and isinstance(inner, dict)
                if is_section and name not in own:
                    yield name, table.pop(name)
                elif is_section and name in _BY_NAME:
                    stay = (*sections(), "companies") if name == "states" else ("premium",)
                    yield from (found for one in inner.values() for found in strays(one, stay))
                elif name != "reasons":  # whose keys are the names of settings
                    yield from strays(inner)

    def lay_in(table: dict[str, Any], name: str, value: object, path: str) -> None:
        if isinstance(value, dict) and isinstance(table.setdefault(name, {}), dict):
            for key, inner in value.items():
                lay_in(table[name], key, inner, f"{path}.{key}")
        elif table.setdefault(name, value) != value:
            raise InputError(f'{config}: "{path}" is set twice. Keep one of the two lines.')

    for name, section in list(strays(values, own=list(values))):
        lay_in(values, name, section, name)
    return values


def text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
        return data.decode(encoding_of(data)).removeprefix("\ufeff")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. `ratewright init` writes a settings file.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def _parsed(text: str, path: Path) -> dict[str, Any]:
    lines = text.split("\n")
    for number in (number for number, line in enumerate(lines, 1) if has_a_path(line)):
        raise _slip(path, lines, number, "has a path, whose backslashes need single quotation marks")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, where = str(error).partition(" (at ")
        number = int(found[1]) if (found := re.match(r"line (\d+)", where)) else len(text.rstrip().split("\n"))
        raise _slip(path, lines, number, f"is not valid TOML ({cause})") from None


def _slip(path: Path, lines: list[str], number: int, cause: str) -> InputError:
    line = lines[number - 1].strip()
    cure = f"Write it as\n    {cut(meant, 200)}" if (meant := as_meant(line)) else "Correct that line."
    return InputError(f"{path}, line {number}, {cause}:\n    {cut(line, 200)}\n{cure}")
