"""Which of a file's headers is which column of the input."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from ratewright import findings
from ratewright.book.names import plain_name
from ratewright.errors import InputError, listing, suggest
from ratewright.intake.forms import Form, Sheet, flag_name, ignoring, two_columns, typed
from ratewright.intake.headers.by_values import (
    column_of_states,
    counts_renewals,
    gross_payrolls,
    names_insurers,
    refuse_audited_payroll,
    refuse_other_costs,
    refuse_other_state,
)
from ratewright.intake.headers.loss_columns import choose_losses, fit_to_parts, has_amounts, total_beside_parts
from ratewright.intake.headers.measures import PIECES, WHOLE, losses_in, names_an_injury, words_of
from ratewright.intake.headers.synonyms import any_column_for, column_for, loosely_for
from ratewright.intake.loss_runs.columns import AMOUNTS, Chooser
from ratewright.intake.loss_runs.words import loss_run_column
from ratewright.intake.sources.header_rows import is_heading
from ratewright.intake.values.dates import date_of
from ratewright.machine.shell import shell_word
from ratewright.schemas.fields import TOTAL, Column, columns
from ratewright.schemas.inputs import INPUTS, part_column, part_of, traits
from ratewright.schemas.inputs.kinds import COMPANY
from ratewright.schemas.inputs.revision import USUAL_PART_COLUMNS, USUAL_PARTS


@dataclass
class Meaning:
    """`positions` has each column of the input that the sheet holds, and `added` any further positions that --map adds
    to one. `total` is a column that should be the sum of the parts' losses. The values of the `dismissed`
    columns show that they are not what their headers suggest. So do those `passed_over`, which may hold names."""

    positions: dict[str, int]
    added: dict[str, list[int]] = field(default_factory=dict)
    total: int | None = None
    dismissed: set[int] = field(default_factory=set)
    passed_over: set[int] = field(default_factory=set)

    @property
    def used(self) -> set[int | None]:
        return {*self.positions.values(), *(i for more in self.added.values() for i in more), self.total}


def match_headers(kind: str, sheet: Sheet, form: Form) -> Meaning:
    """Synonyms that served go into `detected`, and columns that look like losses but are not loaded into `doubts`."""
    meaning = _mapped(kind, sheet, form)
    mapped, positions = set(meaning.positions), meaning.positions
    taken = meaning.used | {position_of(sheet, header) for header in form.ignore}
    free = [i for i in range(len(sheet.headers)) if i not in taken]
    given = {*mapped, *(ours(kind, name) for name in form.values)}
    _settle_by_values(kind, sheet, free, given, meaning)
    free = [i for i in free if i not in meaning.used | meaning.dismissed | meaning.passed_over]
    positions |= _offered(kind, sheet, free, {*given, *positions}, is_loose=False)
    is_plain = set(required(kind)) <= {*positions, *given}

    explained: set[int] = set()
    if traits(kind).has_parts:
        choice = choose_losses(kind, sheet, [i for i in free if i not in meaning.used], mapped, is_plain)
        meaning.total, explained = choice.total, choice.explained
        parts = {part_of(name) for name in (*choice.positions, *mapped) if name.endswith("losses")}
        beside = [name for name in positions if name not in mapped and name.endswith(("claims", "payroll"))]
        fitted = fit_to_parts(sheet, {name: positions.pop(name) for name in beside}, parts)
        positions |= {name: i for name, i in (fitted | choice.positions).items() if name not in mapped}
    loose = _offered(kind, sheet, [i for i in free if i not in meaning.used], {*given, *positions}, is_loose=True)
    if traits(kind).is_loss_run:
        is_plain &= positions.keys() >= {"policy_year", "injury_type"}
    positions |= {
        name: i
        for name, i in loose.items()
        # An optional column is guessed only in a file that needs guessing anyway.
        if (name in required(kind) or not is_plain)
        and (not name.endswith("claims") or part_column(part_of(name), "losses") in positions)
    }
    if traits(kind).is_loss_run:
        explained = Chooser(sheet, positions, meaning.added, given, form.dates).choose(free)
    left = [i for i in free if i not in meaning.used]
    if "state" in positions.keys() - mapped:
        refuse_other_state(sheet, positions["state"], left)
    elif "state" not in given and (state := column_of_states(sheet, left)) is not None:
        positions["state"] = state
    if "loss_cost" in positions.keys() - mapped:
        refuse_other_costs(sheet, positions["loss_cost"], left)
    if "payroll" in positions.keys() - mapped and not meaning.dismissed:
        refuse_audited_payroll(sheet, positions["payroll"], left)

    guessed = [
        f'"{sheet.headers[i]}" is {name}'
        for name, i in sorted(positions.items(), key=lambda item: item[1])
        if name not in mapped and column_for(kind, sheet.headers[i]) != (name, False)
    ]
    if guessed:
        sheet.detected.append(f"{', '.join(guessed)} (--map, --ignore)")
    _refuse_a_row_of_data(kind, sheet, positions)
    _refuse_missing(kind, sheet, positions, given)
    _doubt_losses_left(kind, sheet, [i for i in free if i not in meaning.used | explained], positions)
    return meaning


def _settle_by_values(kind: str, sheet: Sheet, free: Sequence[int], given: Collection[str], meaning: Meaning) -> None:
    names = {i: any_column_for(kind, sheet.headers[i]) for i in free}
    for i in (i for i in free if names[i] == "modification" and words_of(sheet.headers[i]) in ("mod", "modification")):
        if counts_renewals(sheet, i):
            meaning.dismissed.add(i)
            sheet.detected.append(f'"{sheet.headers[i]}" counts renewals, and is no modification (--map)')
    companies = [i for i in free if names[i] == COMPANY]
    insurers = sorted(
        (i for i in companies if names_insurers(sheet, i, names)), key=lambda i: -len(sheet.cells[i].sum())
    )
    meaning.passed_over |= set(companies) - set(insurers[:1])
    if traits(kind).has_exposure and "payroll" not in given:
        parts = {part_of(name) for name in names.values() if name and name.endswith("_losses")} | {*USUAL_PARTS}
        gross = gross_payrolls(sheet, [i for i in free if part_of(names[i] or "") not in parts])
        if len(rated := sorted({*gross.values()} - {*gross})) > 1:
            raise two_columns(sheet, "payroll", rated)
        for i in rated:
            meaning.positions["payroll"] = i
            meaning.dismissed |= {*gross}
            sheet.detected.append(
                f'"{sheet.headers[i]}" is rated, as it is "{sheet.headers[min(gross)]}" less deductions (--map)'
            )


def placed(kind: str, positions: Mapping[str, int]) -> dict[Column, int]:
    return {column: positions[column.name] for column in columns(INPUTS[kind], positions) if column.name in positions}


def _mapped(kind: str, sheet: Sheet, form: Form) -> Meaning:
    meaning = Meaning({})
    seen: dict[int, str] = {}
    for name, theirs in form.mapping.items():
        column = known_column(kind, "--map", name)
        first, *more = (position_of(sheet, header) for header in headers_in(theirs, sheet.headers))
        if more and column.type not in ("money", "number"):
            raise InputError(f"--map: {column.name} is not an amount, so columns cannot be added up for it. Give one.")
        for position in (first, *more):
            if position in seen:
                both = f'"{sheet.headers[position]}" is given twice, for {seen[position]} and for {column.name}'
                raise InputError(f"--map: {both}. Give each header once.")
            seen[position] = column.name
        meaning.positions[column.name] = first
        meaning.added |= {column.name: more} if more else {}
    return meaning


def headers_in(theirs: str, headers: Sequence[str]) -> list[str]:
    """The headers that the right side of --map names. One of them may itself hold a plus sign."""
    return [theirs] if flag_name(theirs) in map(flag_name, headers) else [one.strip() for one in theirs.split("+")]


def known_column(kind: str, flag: str, name: str) -> Column:
    known = {column.name: column for column in columns(INPUTS[kind], [ours(kind, name), *USUAL_PART_COLUMNS])}
    if ours(kind, name) not in known:
        raise InputError(f'{flag}: {kind} has no column "{name}". {suggest(name, known)}')
    return known[ours(kind, name)]


def _offered(kind: str, sheet: Sheet, free: Sequence[int], given: Collection[str], is_loose: bool) -> dict[str, int]:
    """Every column but those that are chosen among rivals."""
    offers: dict[str, dict[int, bool]] = {}
    for i in free:
        name, by_synonym = (loosely_for(kind, sheet.headers[i]), True) if is_loose else (None, True)
        if not is_loose and (plainly := column_for(kind, sheet.headers[i])):
            name, by_synonym = plainly
        if name and name not in given and not _is_chosen_later(kind, name, sheet.headers[i], is_loose):
            offers.setdefault(name, {})[i] = by_synonym
    positions: dict[str, int] = {}
    for name, by_position in offers.items():
        best = [i for i in by_position if not by_position[i]] or list(by_position)
        if len(best) > 1 and (not is_loose or name in (*required(kind), "policy_year")):
            raise two_columns(sheet, name, best)
        positions |= {name: best[0]} if len(best) == 1 else {}
    return positions


def _is_chosen_later(kind: str, name: str, header: str, is_loose: bool) -> bool:
    if traits(kind).is_loss_run:
        return name in AMOUNTS or (is_loose and loss_run_column(header) is not None)
    return traits(kind).has_parts and name.endswith("losses")


def _refuse_a_row_of_data(kind: str, sheet: Sheet, positions: Mapping[str, int]) -> None:
    """Were its values mapped as headers, a file with none would lose its first row."""
    headers = [header for header in sheet.headers if header]
    is_numbered = any(headers == [str(i + start) for i in range(len(headers))] for start in (0, 1))
    if not (is_heading(headers) or is_numbered or any(any_column_for(kind, header) for header in headers)):
        order = sorted(positions, key=lambda name: positions[name]) or required(kind)
        is_private = traits(kind).is_loss_run or len(headers) > len(columns(INPUTS[kind]))
        start = "" if is_private else f", as it starts with {listing(headers)}"
        raise InputError(
            f"{sheet.place.name} seems to have no header{start}. "
            f"Name its columns in their order with --columns, such as --columns {','.join(order)}."
        )


def _refuse_missing(kind: str, sheet: Sheet, positions: Mapping[str, int], given: Collection[str]) -> None:
    needed = _needed_losses(kind, sheet, positions) if traits(kind).has_parts else []
    if missing := lacking(kind, {*positions, *given}) + [name for name in needed if name not in {*positions, *given}]:
        paid = [f'"{sheet.headers[i]}"' for name, i in positions.items() if name.startswith("paid")]
        if paid and missing[0] in AMOUNTS:
            raise InputError(
                f"{sheet.place.name} has {listing(paid)}, but no incurred losses and not all of their reserves. Add "
                "those columns, or name them with --map incurred=THEIRS or --map reserve=THEIRS."
            )
        spare = {
            plain_name(header): header
            for i, header in enumerate(sheet.headers)
            if i not in positions.values() and _may_be_advised(header)
        }
        nearest = get_close_matches(missing[0], spare, n=1)
        theirs = spare[nearest[0]] if nearest and not _may_be_data(sheet.headers) else "THEIRS"
        elsewhere = "" if positions else ", or say where the header is with --header-row or --delimiter"
        if missing[0] in ("policy_year", "part", "kind", "reason"):
            elsewhere += f". If it is the same in every row, give --set {missing[0]}=VALUE"
        headers = [header[:60] for header in sheet.headers if header]
        # A row that was only taken for the header may hold a claimant's name.
        is_private = traits(kind).is_loss_run and (not positions or _may_be_data(headers))
        raise InputError(
            f"{sheet.place.name} has no column {listing(missing)}"
            f"{'' if is_private else f'; its headers are {listing(headers, most=20)}'}. "
            f"Add it, or name it with --map {shell_word(f'{missing[0]}={typed(theirs)}')}{elsewhere}."
        )


def _may_be_data(headers: Sequence[str]) -> bool:
    return any(map(date_of, headers)) or not is_heading(headers)


def _may_be_advised(header: str) -> bool:
    """Not a header that is only spelt like the missing one, such as Paid Medical or Loss Ratio."""
    losses = losses_in(header)
    return losses.measure in WHOLE if losses else not any(word in header.lower() for word in ("loss", "rate", "%"))


def _doubt_losses_left(kind: str, sheet: Sheet, left: Sequence[int], loaded: Collection[str]) -> None:
    its = traits(kind)
    looks = {i: losses for i in left if (losses := losses_in(sheet.headers[i])) and has_amounts(sheet, i)}
    if "losses" in loaded:
        looks = {i: one for i, one in looks.items() if not names_an_injury(sheet.headers[i])}
    if not its.has_parts:  # the kind's own columns of losses are all there, so these are pieces or sums of them
        looks = {i: one for i, one in looks.items() if its.losses and one.part != TOTAL and one.measure not in PIECES}
    headers = listing(f'"{sheet.headers[i]}"' for i in looks)
    if looks and [name for name in loaded if name.endswith("losses")] == ["medical_losses"]:
        raise InputError(
            f"{sheet.place.name} has medical losses, and {headers} may be the rest of the losses. If so, give --map "
            f'"indemnity_losses={typed("+".join(sheet.headers[i] for i in looks))}". '
            "If not, leave each out with --ignore."
        )
    if looks:
        sheet.doubts.append(
            findings.losses_not_loaded(headers=headers, ignore=ignoring([sheet.headers[i] for i in looks]))
        )


def required(kind: str) -> list[str]:
    its = traits(kind)
    sole = [name for options in its.alternatives if len(options) == 1 for name in options[0]]
    return [c.name for c in columns(INPUTS[kind]) if (c.required and c.name not in its.supplied) or c.name in sole]


def lacking(kind: str, held: Collection[str]) -> list[str]:
    """The columns that a file needs besides these. Of alternatives, the one that it has begun on counts."""
    missing = [name for name in required(kind) if name not in held]
    for options in (options for options in traits(kind).alternatives if len(options) > 1):
        gaps = [[name for name in option if name not in held] for option in options]
        begun = [gap for gap, option in zip(gaps, options, strict=True) if len(gap) < len(option)]
        missing += sorted(begun or gaps[:1], key=len)[0]
    return missing


def ours(kind: str, name: str) -> str:
    """The column that the left side of a flag names."""
    match = column_for(kind, name)
    return match[0] if match and not match[1] else plain_name(name)


def position_of(sheet: Sheet, header: str) -> int:
    exact = [i for i, theirs in enumerate(sheet.headers) if theirs == header]
    matches = exact or [i for i, theirs in enumerate(sheet.headers) if plain_name(theirs) == plain_name(header)]
    matches = matches or [i for i, theirs in enumerate(sheet.headers) if flag_name(theirs) == flag_name(header)]
    if not matches:
        cure = "Name its columns with --columns." if _may_be_data(sheet.headers) else suggest(header, sheet.headers)
        raise InputError(f'{sheet.place.name} has no header "{header}". {cure}')
    if len(matches) > 1:
        raise InputError(f'{sheet.place.name} has the header "{header}" twice. Rename one of them.')
    return matches[0]


def _needed_losses(kind: str, sheet: Sheet, positions: Mapping[str, int]) -> list[str]:
    """A part that has claims or payroll must have losses: a misspelt header would otherwise drop it."""
    of_parts = [column.name for column in columns(INPUTS[kind], positions) if column.is_pattern]
    parts = sorted({part_of(name) for name in of_parts}) or [TOTAL]
    if (len(parts) > 1 and "losses" in positions and sum(name.endswith("losses") for name in of_parts) > 1) or (
        f"{TOTAL}_payroll" in positions
    ):
        header = sheet.headers[positions[next(name for name in of_parts[::-1] if part_of(name) == TOTAL)]]
        raise total_beside_parts(sheet, header)
    if "payroll" in parts:
        raise InputError(f'{sheet.place.name}: a part cannot be called "payroll". Rename its columns.')
    return [part_column(part, "losses") for part in parts]
