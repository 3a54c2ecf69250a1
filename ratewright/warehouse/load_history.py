"""What audit.loads says of which rows are whose."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd

from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import slice_of
from ratewright.sql import Connection, frame_of

Load = Mapping[Any, Any]
Slice = tuple[Any, ...]


def without_folder(file_name: str) -> str:
    """It splits at either slash, as the file may have been loaded on another system."""
    return PureWindowsPath(file_name).name


def standing(connection: Connection, kind: str | None = None) -> list[Load]:
    """The loads that have not been undone, oldest first."""
    query = "from audit.loads where unloaded_at is null and kind = coalesce(?, kind) order by load_id"
    return list(frame_of(connection.sql(query, params=[kind])).to_dict("records"))


def loads_before(connection: Connection, moment: object) -> pd.DataFrame:
    """Those that stood at that moment."""
    query = "from audit.loads where loaded_at <= $1 and (unloaded_at is null or unloaded_at > $1) order by load_id"
    return frame_of(connection.sql(query, params=[moment]))


def _slices(kind: str, records: str) -> set[Slice]:
    """A record that names no state is of ALL."""
    return {(record.get("state") or ALL, *map(record.get, slice_of(kind)[1:])) for record in json.loads(records)}


def written_by(load: Load) -> set[Slice]:
    """With any that it left empty. There are none where the release that made the load did not record them."""
    recorded = (load[name] for name in ("control_totals", "cleared_slices") if pd.notna(load[name]))
    return {one for records in recorded for one in _slices(load["kind"], records)}


def cleared_by(load: Load) -> set[Slice]:
    return _slices(load["kind"], load["cleared_slices"]) if pd.notna(load["cleared_slices"]) else written_by(load)


def still_held(load: Load, loads: Iterable[Load]) -> set[Slice]:
    """The slices in which the load's own rows have not been replaced."""
    later = (other for other in loads if other["kind"] == load["kind"] and other["load_id"] > load["load_id"])
    return written_by(load).difference(*map(cleared_by, later))


def frame_of_slices(kind: str, slices: Iterable[Slice]) -> pd.DataFrame:
    return pd.DataFrame(sorted(slices, key=str), columns=slice_of(kind))


@dataclass(frozen=True)
class Origin:
    """What a load says of the `slices` that it still holds: the header of each column, the columns that a flag scaled,
    and the codes of its findings."""

    kind: str
    slices: set[Slice]
    file_name: str
    headers: dict[str, str]
    scaled: set[str]
    codes: set[str]

    @property
    def states(self) -> set[str]:
        return {state for state, *_ in self.slices}


def origins(connection: Connection, moment: object) -> list[Origin]:
    """Of the inputs as they stood at that moment, oldest first."""
    loads = loads_before(connection, moment).fillna({"flags": "{}"}).to_dict("records")
    codes = dict(connection.execute("select load_id, list(code) from audit.load_findings group by all").fetchall())
    return [
        Origin(
            *(load["kind"], held, load["file_name"], json.loads(load["column_map"])),
            *({*json.loads(load["flags"]).get("scale", ())}, {*codes.get(load["load_id"], ())}),
        )
        for load in loads
        if (held := still_held(load, loads))
    ]
