"""Changing settings in the text of a file, with its comments and its order kept."""

import re
from collections.abc import Iterator, Mapping, MutableMapping
from contextlib import suppress
from functools import partial
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from ratewright.errors import InputError
from ratewright.settings.base import Keys, leaves
from ratewright.settings.reading import values_in

# A value of None takes the setting out.
Edits = Mapping[Keys, Any]
_FILE = "The settings file"


def value_at(table: Any, keys: Keys) -> Any:
    for key in keys:
        table = table.get(key) if isinstance(table, Mapping) else None
    return table


def edited(text: str, edits: Edits) -> str:
    plain = text.replace("\r\n", "\n")
    for keys, value in edits.items():
        plain = _with_edit(plain, keys, value)
    return plain.replace("\n", "\r\n") if "\r\n" in text else plain


def _with_edit(text: str, keys: Keys, value: Any) -> str:
    """A line may stand under another section's heading. So each place that may be its own is tried, until the file
    says just what is meant."""
    held = leaves(values_in(text, _FILE))
    meant = {
        at: one for at, one in held.items() if at[: len(keys)] != keys and (value is None or keys[: len(at)] != at)
    }
    if value is not None:
        meant |= leaves(value, keys) if isinstance(value, Mapping) else {keys: value}
    if meant == held:
        return text
    within = [at for at in held if len(at) > len(keys) and at[: len(keys)] == keys]
    if within and isinstance(value, Mapping):
        return edited(text, {at: meant.get(at) for at in held | meant if held.get(at) != meant.get(at)})
    for tried in _tries(edited(text, dict.fromkeys(within[1:])), keys, value):
        with suppress(InputError):
            if leaves(values_in(tried, _FILE)) == meant:
                return tried
    raise InputError(f"{'.'.join(keys)} cannot be changed as the settings file is laid out. Change it in the file.")


def _tries(text: str, keys: Keys, value: Any) -> Iterator[str]:
    written = leaves(tomlkit.parse(text).unwrap())
    headings = (at[:i] for at in written for i in range(1, len(at)) if at[i] == keys[0])
    for heading in dict.fromkeys([(), *headings]):
        with suppress(TOMLKitError, ValueError):
            document = tomlkit.parse(text)
            _put(document, (*heading, *keys), value)
            yield re.sub(r"(?m)^([^#\[\n].*\n)(\[.*\]\n)", partial(_set_apart, text), tomlkit.dumps(document))
    if value is not None:  # a line at the top is under no heading
        yield f"{tomlkit.key(keys).as_string()} = {_inline(value).as_string()}\n{text}"


def _set_apart(old: str, found: re.Match[str]) -> str:
    """A new heading gets an empty line above it."""
    return found[1] + "\n" * (found[2] not in old) + found[2]


def _put(table: MutableMapping[str, Any], keys: Keys, value: Any) -> None:
    name, rest = keys[0], keys[1:]
    if not rest and value is None:
        table.pop(name, None)
    elif not rest:
        table[name] = _inline(value)
    elif isinstance(table.get(name), MutableMapping):
        _put(table[name], rest, value)
        if not table[name] and "#" not in tomlkit.dumps({name: table[name]}):
            del table[name]
    elif value is not None:
        is_inline = isinstance(table, InlineTable) or name in table
        inner = tomlkit.inline_table() if is_inline else tomlkit.table(is_super_table=len(rest) > 1)
        _put(inner, rest, value)
        table[name] = inner


def _inline(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({name: _inline(inner) for name, inner in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return tomlkit.item(value)
