"""What the files said of themselves, beyond their rows."""

import re
from collections.abc import Sequence

from ratewright.book.years import kind_of_year
from ratewright.findings.definition import Definition
from ratewright.flows.engine.stage import Context, Value
from ratewright.machine.shell import shell_word
from ratewright.schemas.fields import ALL
from ratewright.warehouse.load_history import Origin

ORIGINS: Value[Sequence[Origin]] = Value("origins", ())
ULTIMATE = r"(?<![a-z])(ult|develop)"
REPORTED = rf"^(?!.*({ULTIMATE}|ibnr)).*(incurred|reported)"


def origins_of(every: Sequence[Origin], kind: str, state: object) -> list[Origin]:
    """The state's own loads, or else those for ALL."""
    alike = [one for one in every if one.kind == kind]
    return [one for one in alike if state in one.states] or [one for one in alike if ALL in one.states]


def kinds_of_year(every: Sequence[Origin], kind: str, state: object) -> set[str | None]:
    return {kind_of_year(one.headers.get("policy_year", "")) for one in origins_of(every, kind, state)}


def was_read_with(context: Context, doubt: Definition, kind: str, state: object) -> bool:
    return any(doubt.code in one.codes for one in origins_of(context[ORIGINS], kind, state))


def origins_of_year(context: Context, kind: str, state: object, year: object) -> list[Origin]:
    """Those of the state's loads that hold this year, or else all of them."""
    loads = origins_of(context[ORIGINS], kind, state)
    return [one for one in loads if {(state, year), (ALL, year)} & {own[:2] for own in one.slices}] or loads


def is_called(context: Context, words: str, state: object, year: object = None) -> bool:
    """Whether a header of the losses in the state's experience, or in that of one year, matches these words."""
    loads = origins_of_year(context, "experience", state, year)
    headers = [header for one in loads for name, header in one.headers.items() if name.endswith("losses")]
    return any(re.search(words, header, re.IGNORECASE) for header in headers)


def load_again(context: Context, kind: str, state: object, year: object = None) -> str:
    """The command that loads the state's file of this kind, which is the file of that year if it has several."""
    loads = origins_of_year(context, kind, state, year)
    return f"ratewright load {kind} {shell_word(loads[-1].file_name) if loads else 'FILE'}"
