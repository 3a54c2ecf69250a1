"""The flags that were given for a kind and a set of headers, so that next year's file loads without them."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ratewright import findings
from ratewright.book.names import plain_name
from ratewright.errors import InputError
from ratewright.intake.deliveries import Delivery
from ratewright.intake.forms import Form, typed
from ratewright.intake.headers.choice import ours
from ratewright.intake.layouts.sheets import state_on
from ratewright.intake.loss_runs.words import VALUATIONS
from ratewright.intake.reader import read_input
from ratewright.intake.values.years import year_in
from ratewright.machine.shell import shell_word
from ratewright.schemas.inputs import traits
from ratewright.warehouse.connection import Warehouse
from ratewright.warehouse.formats import current_format, format_of

Flags = dict[str, Any]

_FLAGS = {"mapping": "map", "values": "set", "sum_duplicates": "sum", "total_row": "no-total-row"}


@dataclass(frozen=True)
class Remembered:
    load_id: int
    kind: str
    headers: str
    flags: Flags


class _OtherHeadersError(Exception):
    pass


def _flags_of(form: Form) -> Flags:
    """Those that were given, as JSON has them."""
    given, usual = (json.loads(json.dumps(asdict(one), default=list)) for one in (form, Form()))
    return {name: value for name, value in given.items() if value != usual[name] and name != "remembered_scales"}


def _signature(headers: Sequence[str], flags: Flags) -> str:
    """Next year's pivot table has other years, and is the same file unless a flag names one of them."""
    names_a_year = any(map(year_in, [*flags.get("mapping", {}).values(), *flags.get("ignore", ())]))
    undated = (f"year {found[1]}" if (found := year_in(one)) and not names_a_year else one for one in headers)
    return json.dumps(sorted({plain_name(header) for header in undated if header}))


def to_remember(delivery: Delivery) -> dict[str, str]:
    """The columns of audit.loads that hold the memory."""
    flags = _flags_of(delivery.form)
    return {"headers": _signature(delivery.headers, flags), "flags": json.dumps(flags)} if delivery.headers else {}


def recall(warehouse: Warehouse) -> list[Remembered]:
    """The loads that stand and were read from a file, newest first."""
    if not warehouse.path.exists():
        return []
    with warehouse.reading(upgrade=False) as connection:
        if format_of(connection, warehouse.path) != current_format():
            return []
        query = "select load_id, kind, headers, flags from audit.loads where unloaded_at is null and flags is not null"
        rows = connection.execute(f"{query} order by load_id desc").fetchall()
    return [Remembered(load_id, kind, headers, json.loads(flags)) for load_id, kind, headers, flags in rows]


def read_remembering(kind: str, path: Path, form: Form, remembered: Sequence[Remembered]) -> Delivery:
    """A file's headers may be found only with the flags, so each set of flags is tried on it in turn."""
    by_headers: dict[str, list[Remembered]] = {}
    for load in remembered if path.is_file() else ():
        if load.kind == kind:
            by_headers.setdefault(load.headers, []).append(load)
    for loads in by_headers.values():
        flags = _not_overruled(kind, _lasting(kind, loads[0].flags), _flags_of(form))
        anywhere = {name: value for name, value in flags.items() if name not in ("sheet", "header_row")}
        for tried in filter(None, [flags, *([anywhere] if anywhere != flags else [])]):
            with suppress(_OtherHeadersError):
                return _read_with(kind, path, form, tried, loads)
    return read_input(kind, path, form)


def _lasting(kind: str, flags: Flags) -> Flags:
    """Without those that picked out one year's rows, which would put next year's in their place, and those that say
    what a triangle holds, as all triangles have the same headers."""
    passing = {"policy_year", "effective_date", "company", *traits(kind).words}
    values = {name: value for name, value in flags.get("values", {}).items() if ours(kind, name) not in passing}
    sheet = flags.get("sheet", "")
    is_one_of_a_series = year_in(sheet) or state_on(sheet)
    scale = {name: value for name, value in flags.get("scale", {}).items() if ours(kind, name) != "factor"}
    return flags | {
        "scale": scale,
        "values": values,
        "rate_set": None,
        "incremental": None,
        "sheet": None if is_one_of_a_series or traits(kind).is_triangle else sheet or None,
    }


def _not_overruled(kind: str, flags: Flags, given: Flags) -> Flags:
    """A flag that is given overrules a remembered one about the same column or the same header."""

    def headers(theirs: str) -> set[str]:
        return {plain_name(one) for one in (theirs, *theirs.split("+"))}

    named = set().union(*map(headers, [*given.get("mapping", {}).values(), *given.get("ignore", ())]))
    sourced = {ours(kind, name) for flag in ("mapping", "values") for name in given.get(flag, {})}
    repeated = {ours(kind, name) for name, _ in given.get("mapping", {}).items() & flags.get("mapping", {}).items()}
    scaled = {ours(kind, name) for name in given.get("scale", {})} | (sourced - repeated)
    overruled = {*given, *({"sheet", "all_sheets"} if given.keys() & {"sheet", "all_sheets"} else ())}
    kept = {name: value for name, value in flags.items() if name not in overruled} | {
        "mapping": {
            n: h for n, h in flags.get("mapping", {}).items() if ours(kind, n) not in sourced and not headers(h) & named
        },
        "ignore": [header for header in flags.get("ignore", ()) if plain_name(header) not in named],
        "values": {name: value for name, value in flags["values"].items() if ours(kind, name) not in sourced},
        "scale": {name: value for name, value in flags.get("scale", {}).items() if ours(kind, name) not in scaled},
    }
    return {name: value for name, value in kept.items() if value or value is False}


def _read_with(kind: str, path: Path, form: Form, flags: Flags, loads: Sequence[Remembered]) -> Delivery:
    newest, matched = loads[0], []
    source = f"remembered from load {newest.load_id}, which had the same headers"

    def watcher(headers: Sequence[str]) -> None:
        if _signature(headers, newest.flags) != newest.headers:
            raise _OtherHeadersError
        matched.append(True)
        for name in flags.get("values", {}):
            if (
                ours(kind, name) in VALUATIONS
                or len({load.flags.get("values", {}).get(name) for load in loads} - {None}) > 1
            ):
                raise InputError(
                    f"{path} does not say its {name}, which differs from file to file. Give --set {name}=VALUE."
                )

    both = {name: {**flags.get(name, {}), **getattr(form, name)} for name in ("mapping", "values", "scale")}
    form = replace(form, remembered_scales=list(flags.get("scale", ())))
    try:
        delivery = read_input(
            kind, path, form, watcher, **(flags | both | {"ignore": (*flags.get("ignore", ()), *form.ignore)})
        )
    except InputError as error:
        if not matched:
            raise _OtherHeadersError from None
        raise InputError(f"{error} It was read with {_as_typed(flags)}, {source}; --no-memory ignores that.") from None
    doubts = [
        findings.remembered_value(name=name, value=value, source=source)
        for name, value in flags.get("values", {}).items()
    ]
    if "total_row" in flags:
        doubts.append(findings.remembered_total(source=source))
    told = f"{_as_typed(flags)} is {source} (--no-memory)"
    return replace(delivery, detected=[told, *delivery.detected], doubts=[*doubts, *delivery.doubts])


def _as_typed(flags: Flags) -> str:
    words = []
    for name, value in flags.items():
        flag = f"--{_FLAGS.get(name, name.replace('_', '-'))}"
        if isinstance(value, bool):
            words.append(flag)
        else:
            pairs = [f"{key}={one}" for key, one in value.items()] if isinstance(value, Mapping) else None
            each = pairs or (value if name == "ignore" else [",".join(value) if name == "columns" else str(value)])
            words += [f"{flag} {shell_word(typed(one))}" for one in each]
    return " ".join(words)
