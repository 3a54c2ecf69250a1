"""The inbox: a folder of files whose names start with their kind."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from ratewright import findings
from ratewright.errors import InputError, QuestionError, listing
from ratewright.findings.definition import Finding, repeated
from ratewright.flows.inputs.memory import Remembered, read_remembering, recall
from ratewright.flows.inputs.storing import store
from ratewright.flows.running.doubts import READING
from ratewright.flows.running.questions import ask
from ratewright.flows.schedule import replacements
from ratewright.flows.schedule.arrivals import BY_HAND, Hashes, once_settled, refuse_unfinished_line, unfinished_in
from ratewright.flows.schedule.shortfalls import shortfalls
from ratewright.intake.deliveries import Delivery
from ratewright.intake.forms import Form
from ratewright.schemas.inputs import INPUTS, traits
from ratewright.sql import Connection
from ratewright.warehouse.connection import Warehouse

_DATA_SUFFIXES = (".csv", ".tsv", ".parquet", ".xlsx", ".xls", ".duckdb")
_BY_HAND = "Give it to `ratewright load`, for that file. Nothing was loaded from the inbox."


def load_inbox(
    warehouse: Warehouse, inbox: Path, trial: Callable[[Connection, Sequence[Finding]], None]
) -> list[Finding]:
    """Load all of the new files, oldest first, or none. A file is new unless its name and content have been loaded.

    A file may be sound by itself and still not fit the rest, so the load is kept only if `trial` passes on it.
    """
    if not inbox.is_dir():
        return [findings.no_inbox(inbox=inbox)]
    with warehouse.reading() as connection:
        known = replacements.known_files(connection)
    try:
        deliveries, strays = once_settled(inbox, known, partial(_read, recall(warehouse)))
    except (InputError, OSError) as error:
        by_hand = " For a flag, load the file once with `ratewright load`, which remembers it." * (" --" in str(error))
        raise InputError(f"{error} Nothing was loaded from the inbox.{by_hand}") from None

    found = [findings.inbox_stray(names=listing(strays))] if strays else []
    if unfinished := unfinished_in(inbox):
        found.append(findings.inbox_unfinished(names=listing(unfinished)))
    with warehouse.writing() as connection:
        try:
            found += _store(connection, deliveries)
        except QuestionError as error:
            raise QuestionError(f"{error} {_BY_HAND}", error.questions) from None
        except InputError as error:
            raise InputError(f"{error} Nothing was loaded from the inbox.") from None
        try:
            if deliveries:
                trial(connection, found)
        except QuestionError:
            raise
        except InputError as error:
            names = listing(Path(delivery.file_name).name for delivery in deliveries)
            raise InputError(f"With {names}, the run fails: {error} Nothing was loaded from the inbox.") from None
    return found


def _store(connection: Connection, deliveries: Sequence[Delivery]) -> Iterator[Finding]:
    firing: list[int] = []
    # The review of claims looks for their exposure, which may have come with them. Factors go last, as `monitor`
    # takes one that is older than its year's losses to be out of date.
    for delivery in sorted(deliveries, key=lambda one: (one.kind == "factors", traits(one.kind).is_loss_run)):
        replacements.refuse_return(connection, delivery)
        name, result = Path(delivery.file_name).name, store(connection, delivery)
        yield from replacements.superseded(connection, result, firing)
        for short in (*shortfalls(connection, result), *replacements.lacks_usual_total(connection, result)):
            raise InputError(f"{delivery.file_name} has {short}. Its copy may have stalled. {BY_HAND}.")
        ask(result.questions, f"loaded from {delivery.file_name}")
        firing += result.load_ids
        read = "".join(f"; {line}" for line in result.detected)
        yield findings.inbox_loaded(name=name, loaded=result.rows_loaded, replaced=result.rows_replaced, read=read)
        if result.ignored:
            yield findings.inbox_columns(name=name, columns=listing(result.ignored, 20))
        yield from replacements.dropped_classes(connection, result)
        yield from _reviewed(name, result.findings)


def _read(remembered: Sequence[Remembered], hashes: Hashes) -> tuple[list[Delivery], list[str]]:
    """The files' rows, and the names of the files that are not data."""
    deliveries, strays = [], []
    for path, digest in hashes.items():
        if kind := next((kind for kind in INPUTS if path.name.lower().startswith(kind)), None):
            refuse_unfinished_line(path)
            deliveries.append(read_remembering(kind, path, Form(), remembered))
            if deliveries[-1].file_hash != digest:
                raise InputError(f"{path} changed while it was being read. Fire again.")
        elif path.suffix.lower() in _DATA_SUFFIXES:
            raise InputError(f"{path}: its name does not start with a kind ({listing(INPUTS, 30)}). Rename it.")
        else:
            strays.append(path.name)
    return deliveries, strays


def _reviewed(name: str, review: pd.DataFrame) -> Iterator[Finding]:
    """Nobody watches a scheduled load, so its review goes into the run's findings, as its doubts do anyway."""
    review = review[(review["stage"] != READING) & (review["severity"] != "note")]
    for code, state, message in review[["code", "state", "message"]].to_numpy():
        yield repeated(code, f"After {name}, in state {state}", message)
