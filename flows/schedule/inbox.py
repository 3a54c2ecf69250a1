"""The inbox: a folder of files whose names start with their kind."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from ratewright.actuarial.findings import Finding
from ratewright.errors import InputError, listing
from ratewright.flows.engine.doubts import READING
from ratewright.flows.inputs.memory import read_remembering, recall
from ratewright.flows.inputs.storing import store
from ratewright.intake.forms import Form
from ratewright.schemas.inputs import INPUTS
from ratewright.warehouse.connection import Connection, Warehouse
from ratewright.warehouse.inputs import loaded_files

_DATA_SUFFIXES = (".csv", ".tsv", ".parquet", ".xlsx", ".xls", ".duckdb")


def load_inbox(warehouse: Warehouse, inbox: Path, trial: Callable[[Connection], None]) -> list[Finding]:
    """Load all of the new files, oldest first, or none. A file is new unless its name and content have been loaded.

    A file may be sound by itself and still not fit the rest, so the load is kept only if `trial` passes on it.
    """
    if not inbox.is_dir():
        return [Finding("no_inbox", f"The inbox {inbox} is not there, so nothing was loaded")]
    with warehouse.reading() as connection:
        known = loaded_files(connection)
    remembered, deliveries, strays = recall(warehouse), [], []
    try:
        for path in _files(inbox):
            kind = next((kind for kind in INPUTS if path.name.lower().startswith(kind)), None)
            if kind and (path.name, _hash(path)) not in known:
                deliveries.append(read_remembering(kind, path, Form(), remembered))
            elif not kind and path.suffix.lower() in _DATA_SUFFIXES:
                raise InputError(f"{path}: its name does not start with a kind ({listing(INPUTS, 20)}). Rename it.")
            elif not kind:
                strays.append(path.name)
    except (InputError, OSError) as error:
        by_hand = " For a flag, load the file once with `ratewright load`, which remembers it." * (" --" in str(error))
        raise InputError(f"{error} Nothing was loaded from the inbox.{by_hand}") from None

    findings = [Finding("inbox_stray", f"Not loaded from the inbox: {listing(strays)}")] if strays else []
    with warehouse.writing() as connection:
        for delivery in deliveries:
            name, result = Path(delivery.file_name).name, store(connection, delivery)
            told = f"{name}: {result.rows_loaded:,} rows in place of {result.rows_replaced:,}"
            findings.append(Finding("inbox_loaded", "; ".join([told, *result.detected]), severity="note"))
            if result.ignored:
                findings.append(Finding("inbox_columns", f"{name}: columns not loaded: {listing(result.ignored, 20)}"))
            findings += _reviewed(name, result.findings)
        try:
            if deliveries:
                trial(connection)
        except InputError as error:
            names = listing(Path(delivery.file_name).name for delivery in deliveries)
            raise InputError(f"With {names}, the run fails: {error} Nothing was loaded from the inbox.") from None
    return findings


def _files(inbox: Path) -> list[Path]:
    """Without hidden files, and those that editors leave beside an open one."""
    files = [path for path in inbox.iterdir() if path.is_file() and path.name[0] not in ".~"]
    return sorted(files, key=lambda path: (path.stat().st_mtime_ns, path.name))


def _hash(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _reviewed(name: str, review: pd.DataFrame) -> Iterator[Finding]:
    """Nobody watches a scheduled load, so its review goes into the run's findings, as its doubts do anyway."""
    for code, state, message in review.loc[review["stage"] != READING, ["code", "state", "message"]].to_numpy():
        yield Finding(code, f"After {name}, in state {state}: {message.removesuffix('.')}")
