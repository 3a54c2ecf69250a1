"""A warning about how a file was read follows its rows into every run that uses them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from ratewright.findings.definition import Finding, repeated
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import traits
from ratewright.sql import Connection
from ratewright.warehouse import load_history
from ratewright.warehouse.load_history import without_folder

# The stage of such a warning, in audit.load_findings and in audit.findings.
READING = "reading"


@dataclass(frozen=True)
class StandingDoubt:
    """`states` are those in which the load's rows have not been replaced."""

    kind: str
    states: set[str]
    finding: Finding


def standing_doubts(connection: Connection) -> list[StandingDoubt]:
    query = "select load_id, code, message, accepted from audit.load_findings where stage = ? and severity <> 'note'"
    found = connection.execute(f"{query} order by load_id, position", [READING]).fetchall()
    loads = {load["load_id"]: load for load in load_history.standing(connection)} if found else {}
    doubts = []
    for load_id, code, message, accepted in found:
        if (load := loads.get(load_id)) and (held := load_history.still_held(load, loads.values())):
            source = f"In load {load_id}, of {without_folder(load['file_name'])}"
            finding = repeated(code, source, message, accepted)
            doubts.append(StandingDoubt(load["kind"], {state for state, *_ in held}, finding))
    return doubts


def bearing_on(doubts: Sequence[StandingDoubt], kinds: Collection[str], states: Collection[str]) -> Iterator[Finding]:
    """Of a run that read these kinds, and publishes these states. A state's book feeds the others' complements."""
    for doubt in doubts:
        if doubt.kind in kinds and (traits(doubt.kind).is_book or doubt.states & {ALL, *states}):
            yield doubt.finding
