"""Which of a file's headers is which column of the input."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches

from ratewright.errors import InputError, listing, suggest
from ratewright.intake.files import Sheet
from ratewright.intake.names import plain_name
from ratewright.schemas.fields import TOTAL, columns
from ratewright.schemas.inputs import INPUTS, USUAL_PART_COLUMNS, part_column, part_of


def match_headers(kind: str, sheet: Sheet, mapping: Mapping[str, str], ignore: Collection[str]) -> dict[str, int]:
    """The position of each column of the input that the sheet holds."""
    model = INPUTS[kind]
    mapped = {_column_name(ours): position_of(sheet, theirs) for ours, theirs in mapping.items()}
    known = [column.name for column in columns(model, [*mapped, *USUAL_PART_COLUMNS])]
    if unknown := [name for name in mapped if name not in known]:
        raise InputError(f'--map: {kind} has no column "{unknown[0]}". {suggest(unknown[0], known)}')

    taken = {*mapped.values(), *(position_of(sheet, header) for header in ignore)}
    free = {i: _column_name(header) for i, header in enumerate(sheet.headers) if i not in taken}
    positions = dict(mapped)
    for column in columns(model, free.values()):
        matches = [i for i, name in free.items() if name == column.name and name not in mapped]
        if len(matches) > 1:
            raise InputError(f'{sheet.place.name} has two columns for "{column.name}". Remove one of them.')
        if matches:
            positions[column.name] = matches[0]

    needed = [column.name for column in columns(model) if column.required and column.name != "rate_set"]
    if kind == "experience":
        needed += _needed_losses(sheet, positions)
    if missing := [name for name in needed if name not in positions]:
        spare = {name: sheet.headers[i] for i, name in free.items() if i not in positions.values()}
        nearest = get_close_matches(missing[0], spare, n=1)
        theirs = spare[nearest[0]] if nearest else "THEIRS"
        raise InputError(
            f"{sheet.place.name} has no column {listing(missing)}; its headers are "
            f"{listing(sheet.headers, most=20)}. Add it, or name it with --map {missing[0]}={theirs}."
        )
    return positions


def _column_name(header: str) -> str:
    name = plain_name(header)
    return name.removeprefix(f"{TOTAL}_") if name in (f"{TOTAL}_losses", f"{TOTAL}_claims") else name


def position_of(sheet: Sheet, header: str) -> int:
    exact = [i for i, theirs in enumerate(sheet.headers) if theirs == header]
    matches = exact or [i for i, theirs in enumerate(sheet.headers) if plain_name(theirs) == plain_name(header)]
    if not matches:
        raise InputError(f'{sheet.place.name} has no header "{header}". {suggest(header, sheet.headers)}')
    if len(matches) > 1:
        raise InputError(f'{sheet.place.name} has the header "{header}" twice. Rename one of them.')
    return matches[0]


def _needed_losses(sheet: Sheet, positions: Mapping[str, int]) -> list[str]:
    """A part that has claims or payroll must have losses: a misspelt header would otherwise drop it."""
    of_parts = [column.name for column in columns(INPUTS["experience"], positions) if column.is_pattern]
    parts = sorted({part_of(name) for name in of_parts}) or [TOTAL]
    if (len(parts) > 1 and TOTAL in parts) or f"{TOTAL}_payroll" in positions:
        header = sheet.headers[positions[next(name for name in of_parts[::-1] if part_of(name) == TOTAL)]]
        raise InputError(
            f'{sheet.place.name}: "{header}" is a total beside its parts, and would be counted twice. '
            f'Leave it out with --ignore "{header}", or leave out the parts.'
        )
    if "payroll" in parts:
        raise InputError(f'{sheet.place.name}: a part cannot be called "payroll". Rename its columns.')
    return [part_column(part, "losses") for part in parts]
