"""Which of a file's headers is which column of the input."""

import shlex
from collections.abc import Collection, Mapping, Sequence
from difflib import get_close_matches

from ratewright.errors import InputError, listing, suggest
from ratewright.intake.forms import Sheet
from ratewright.intake.names import plain_name
from ratewright.intake.synonyms import column_for
from ratewright.schemas.fields import TOTAL, columns
from ratewright.schemas.inputs import INPUTS, USUAL_PART_COLUMNS, part_column, part_of, traits


def header_fit(kind: str, mapping: Mapping[str, str], row: Sequence[str]) -> tuple[bool, int]:
    """Whether this row would give every column that is needed, and how many columns it would give."""
    mapped = {plain_name(theirs) for theirs in mapping.values()}
    cells = [cell for cell in row if 0 < len(cell) < 200]
    found = {match[0] for cell in cells if plain_name(cell) not in mapped and (match := column_for(kind, cell))}
    found |= {_ours(kind, ours) for ours, theirs in mapping.items() if plain_name(theirs) in map(plain_name, cells)}
    has_losses = not traits(kind).has_parts or any(name.endswith("losses") for name in found)
    return has_losses and found >= set(_required(kind)), len(found)


def match_headers(kind: str, sheet: Sheet, mapping: Mapping[str, str], ignore: Collection[str]) -> dict[str, int]:
    """The position of each column of the input that the sheet holds. Synonyms that served go into `detected`."""
    mapped = {_ours(kind, ours): position_of(sheet, theirs) for ours, theirs in mapping.items()}
    known = [column.name for column in columns(INPUTS[kind], [*mapped, *USUAL_PART_COLUMNS])]
    if unknown := [name for name in mapped if name not in known]:
        raise InputError(f'--map: {kind} has no column "{unknown[0]}". {suggest(unknown[0], known)}')

    taken = {*mapped.values(), *(position_of(sheet, header) for header in ignore)}
    offers: dict[str, dict[int, bool]] = {}
    for i, header in enumerate(sheet.headers):
        if i not in taken and (match := column_for(kind, header)) and match[0] not in mapped:
            offers.setdefault(match[0], {})[i] = match[1]
    positions, guessed = dict(mapped), []
    for name, by_synonym in offers.items():
        best = [i for i in by_synonym if not by_synonym[i]] or list(by_synonym)
        if len(best) > 1:
            first, second = (sheet.headers[i] for i in best[:2])
            cure = "Remove one" if plain_name(first) == plain_name(second) else f'Choose with --map "{name}={first}"'
            raise InputError(f'{sheet.place.name} has two columns for {name}: "{first}" and "{second}". {cure}.')
        positions[name] = best[0]
        if by_synonym[best[0]]:
            guessed.append(f'"{sheet.headers[best[0]]}" is {name}')
    if guessed:
        sheet.detected.append(f"{', '.join(guessed)} (--map, --ignore)")

    needed = _required(kind) + (_needed_losses(kind, sheet, positions) if traits(kind).has_parts else [])
    if missing := [name for name in needed if name not in positions]:
        spare = {plain_name(header): header for i, header in enumerate(sheet.headers) if i not in positions.values()}
        nearest = get_close_matches(missing[0], spare, n=1)
        theirs = spare[nearest[0]] if nearest else "THEIRS"
        elsewhere = "" if positions else ", or say where the header is with --header-row or --delimiter"
        raise InputError(
            f"{sheet.place.name} has no column {listing(missing)}; its headers are "
            f"{listing((header[:60] for header in sheet.headers if header), most=20)}. "
            f"Add it, or name it with --map {shlex.quote(f'{missing[0]}={theirs}')}{elsewhere}."
        )
    return positions


def _required(kind: str) -> list[str]:
    return [
        column.name for column in columns(INPUTS[kind]) if column.required and column.name not in traits(kind).supplied
    ]


def _ours(kind: str, name: str) -> str:
    match = column_for(kind, name)
    return match[0] if match and not match[1] else plain_name(name)


def position_of(sheet: Sheet, header: str) -> int:
    exact = [i for i, theirs in enumerate(sheet.headers) if theirs == header]
    matches = exact or [i for i, theirs in enumerate(sheet.headers) if plain_name(theirs) == plain_name(header)]
    if not matches:
        raise InputError(f'{sheet.place.name} has no header "{header}". {suggest(header, sheet.headers)}')
    if len(matches) > 1:
        raise InputError(f'{sheet.place.name} has the header "{header}" twice. Rename one of them.')
    return matches[0]


def total_beside_parts(sheet: Sheet, header: str) -> InputError:
    return InputError(
        f'{sheet.place.name}: "{header}" is a total beside its parts, and would be counted twice. '
        f'Leave it out with --ignore "{header}", or leave out the parts.'
    )


def _needed_losses(kind: str, sheet: Sheet, positions: Mapping[str, int]) -> list[str]:
    """A part that has claims or payroll must have losses: a misspelt header would otherwise drop it."""
    of_parts = [column.name for column in columns(INPUTS[kind], positions) if column.is_pattern]
    parts = sorted({part_of(name) for name in of_parts}) or [TOTAL]
    if (len(parts) > 1 and TOTAL in parts) or f"{TOTAL}_payroll" in positions:
        header = sheet.headers[positions[next(name for name in of_parts[::-1] if part_of(name) == TOTAL)]]
        raise total_beside_parts(sheet, header)
    if "payroll" in parts:
        raise InputError(f'{sheet.place.name}: a part cannot be called "payroll". Rename its columns.')
    return [part_column(part, "losses") for part in parts]
