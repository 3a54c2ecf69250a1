"""A triangle as people lay it out, with ages or valuations across the top, or with a column for each basis."""

import re
from dataclasses import dataclass, replace
from pathlib import PureWindowsPath

from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.loss_columns import has_amounts
from ratewright.intake.headers.units import unit_of
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.layouts.pieces import Sources, stacked
from ratewright.intake.loss_runs.titles import valuation_in_titles
from ratewright.intake.triangles.surroundings import triangle_alone, without_prior
from ratewright.intake.triangles.words import (
    AGE,
    DEVELOPMENT,
    IN_QUARTERS,
    VALUATION,
    across,
    basis_in,
    has_word,
    holds_expense,
    is_fiscal,
    is_something_else,
    measure_in,
    part_in,
)
from ratewright.intake.values.years import year_of
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs import traits
from ratewright.schemas.inputs.indication import EXPENSE

_WORD = re.compile(r"(?is)(?!#|nan$).*[^\W\d_]{2}.*")
_UNITS = {"100": " (in hundreds)", "1000": " (in thousands)", "1000000": " (in millions)", "M": " ($M)", "1": " ($)"}


@dataclass(frozen=True)
class _Amounts:
    """A column of amounts, and the values of our columns that its header gives."""

    position: int
    header: str
    values: dict[str, str]


def triangle_down(sheet: Sheet, words: Vocabulary) -> Sheet:
    """One row per cell, with its basis and its part from wherever the sheet says them."""
    if not traits(words.kind).is_triangle:
        return sheet
    kept = {i: header for i, header in enumerate(sheet.headers) if not words.is_ignored(header)}
    kept = _with_development(sheet, kept, words)
    amounts = _amounts(kept, words)
    fixed = {i: header for i, header in kept.items() if i not in {one.position for one in amounts}}
    is_across = any(AGE in one.values or VALUATION in one.values for one in amounts)
    if not amounts:
        return sheet
    fixed = _with_years(sheet, fixed, words) if is_across else fixed
    for years in [i for i, header in fixed.items() if words.name_of(header) == "policy_year"][:1]:
        sheet = without_prior(sheet, years)
        if is_across:
            sheet = triangle_alone(sheet, years, [one.position for one in amounts])
            _refuse_unread_ages(
                sheet, {i: fixed[i] for i in fixed if years < i and (fixed[i] or i < amounts[-1].position)}, words
            )
    held = {*filter(None, map(words.name_of, fixed.values())), *words.given}
    alike = _of_the_whole_sheet(sheet, fixed, amounts, held, words)
    names = [name for name in dict.fromkeys([*alike, *(n for one in amounts for n in one.values)]) if name not in held]
    pieces: dict[str, Sources] = {}
    seen: dict[tuple[str, ...], str] = {}
    for one in amounts:
        values = tuple(({"part": TOTAL} | alike | one.values).get(name, "") for name in names)
        if values in seen:
            raise InputError(
                f'{sheet.place.name}: "{seen[values]}" and "{one.header}" hold the same amounts. Leave one out with '
                "--ignore, or name the one to load with --map amount=THEIRS."
            )
        seen[values] = one.header
        pieces[f', under "{one.header}"' * (len(amounts) > 1)] = [*fixed, *values, one.position]
    is_named = words.name_of(amounts[0].header) == "amount"
    header = amounts[0].header if is_named else f"amount{_unit(sheet, amounts)}"
    said = [word for word in ("cumulative", "incremental") if all(has_word(word, one.header) for one in amounts)]
    sheet.detected.extend(_told(amounts, is_across) if not is_named else [])
    long = stacked(sheet, [*fixed.values(), *names, header], pieces)
    said += [IN_QUARTERS] * any(
        has_word("q|qtrs?|quarters?", text)
        for text in [*sheet.headers, *sheet.titles[-1:]]
        if across(text) or DEVELOPMENT.search(text)
    )
    return replace(long, is_pivoted=len(amounts) > 1, titles=[*sheet.titles, *said])


def _with_development(sheet: Sheet, kept: dict[int, str], words: Vocabulary) -> dict[int, str]:
    """A column such as "Development Year" holds ages or valuations, as its cells show."""
    if {AGE, VALUATION} & {*map(words.name_of, kept.values()), *words.given} or sum(
        map(bool, map(across, kept.values()))
    ) > 1:
        return kept
    years = [header for header in kept.values() if words.name_of(header) == "policy_year"]
    found = {}
    for i, header in kept.items():
        is_only_year = years == [header] and "policy_year" not in words.given
        if (
            DEVELOPMENT.search(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header))
            and not is_only_year
            and not basis_in(header)
        ):
            cells = sheet.cells[i].str.strip()
            found[AGE if cells[cells != ""].str.fullmatch(r"\d{1,3}(?:\.0)?").all() else VALUATION] = i
    if not found:
        return kept
    name = min(found)  # an age, if there are both
    sheet.detected.append(f'"{kept[found[name]]}" is {name} (--map, --ignore)')
    return {
        i: name if i == found[name] else header
        for i, header in kept.items()
        if i not in found.values() or i == found[name]
    }


def _amounts(kept: dict[int, str], words: Vocabulary) -> list[_Amounts]:
    named = {words.name_of(header): i for i, header in kept.items()}
    if "amount" in named:
        is_sum = "+" in words.form.mapping.get("amount", "")
        return [] if is_sum else [_Amounts(named["amount"], kept[named["amount"]], _said_by(kept[named["amount"]]))]
    unknown = {i: header for i, header in kept.items() if header and not words.name_of(header)}
    dated = {i: age for i, header in unknown.items() if (age := across(header))}
    if dated and not {AGE, VALUATION} & named.keys():
        return [_Amounts(i, kept[i], {one.column: one.value} | _said_by(one.rest)) for i, one in dated.items()]
    found = [_Amounts(i, header, _said_by(header)) for i, header in unknown.items() if measure_in(header) is not None]
    # "Claims" may be a word for losses, but not in a file that has another.
    if any(has_word("loss(?:es)?|incurred", one.header) for one in found):
        found = [_as_count(one) for one in found]
    wanted = {name: words.form.values[name].lower() for name in ("basis", "part") if name in words.form.values}
    return [one for one in found if wanted | one.values == one.values | wanted] or found


def _is_of_claims(amounts: _Amounts) -> bool:
    return has_word("claims", amounts.header) and not has_word("loss(?:es)?|incurred|paid|amounts?", amounts.header)


def _as_count(amounts: _Amounts) -> _Amounts:
    return replace(amounts, values=_said_by(f"{amounts.header} count")) if _is_of_claims(amounts) else amounts


def _said_by(text: str) -> dict[str, str]:
    said = {"basis": basis_in(text), "part": part_in(text), "includes": EXPENSE * holds_expense(text)}
    return {name: word for name, word in said.items() if word}


def _with_years(sheet: Sheet, fixed: dict[int, str], words: Vocabulary) -> dict[int, str]:
    """The years run down the side, under any header or none."""
    if "policy_year" in {*map(words.name_of, fixed.values()), *words.given}:
        return fixed
    for i, header in fixed.items():
        if not words.name_of(header) and sheet.cells[i].map(lambda text: bool(year_of(text))).mean() >= 0.5:
            sheet.titles.append(header)
            return fixed | {i: "policy_year"}
    return fixed


def _refuse_unread_ages(sheet: Sheet, among_ages: dict[int, str], words: Vocabulary) -> None:
    """A column of amounts there may be premium, but with no word for a header it is an age that is garbled."""
    for i, header in among_ages.items():
        if not words.name_of(header) and not _WORD.fullmatch(header) and has_amounts(sheet, i):
            raise InputError(
                f'{sheet.place.name}: column {i + 1} has amounts, but its header "{header}" is no age or date. Correct '
                "the header, or delete the column."
            )


def _of_the_whole_sheet(
    sheet: Sheet, fixed: dict[int, str], amounts: list[_Amounts], held: set[str], words: Vocabulary
) -> dict[str, str]:
    """The values of the columns that the sheet lacks. The nearest words that give one count."""
    said = {name for one in amounts for name in one.values}
    texts = [sheet.tab, *reversed(sheet.titles), PureWindowsPath(sheet.place.name.split(", sheet")[0]).stem]
    alike = {}
    for name in ("basis", "part"):
        if name not in held | said and (text := next((one for one in texts if name in _said_by(one)), None)):
            alike[name] = _said_by(text)[name]
            sheet.detected.append(f'{name} is {alike[name]}, from "{text[:60]}" (--set)')
            if name == "basis" and holds_expense(text):
                alike["includes"] = EXPENSE
            if name == "basis" and is_something_else(text):
                raise InputError(
                    f'{sheet.place.name}: "{text[:60]}" does not seem to be a triangle of all losses, reported claim '
                    f"counts, expense or premium. Leave it out, or say what it is, as with --set basis={alike[name]}."
                )
    if not {AGE, VALUATION} & (held | said):
        alike |= valuation_in_titles(sheet, {"policy_year"})
    for i in (i for i, header in fixed.items() if words.name_of(header) == "policy_year"):
        alike |= _kind_of_year(sheet, i)
    if "basis" not in held | alike.keys() and any("basis" not in one.values for one in amounts):
        raise InputError(
            f"{sheet.place.name} does not say what its amounts are. Give --set basis=reported, or else paid, count, "
            "expense or premium."
        )
    return alike


def _kind_of_year(sheet: Sheet, position: int) -> dict[str, str]:
    """What the sheet says of its years, for a run to hold against the settings. Our own header says nothing."""
    header, found = sheet.headers[position], {}
    for text, more in ((header, "|accident|acc"), *((title, "") for title in [*reversed(sheet.titles), sheet.tab])):
        by_accident, by_policy = has_word(f"accident years?|ay{more}", text), has_word("policy years?|py", text)
        if by_accident != by_policy and text != "policy_year":
            found["year_from"] = "accident_year" if by_accident else "policy_year"
            break
    if has_word("fiscal|fy", header) or any(map(is_fiscal, sheet.cells[position].unique())):
        found["year_kind"] = "fiscal"
    if unit_of(header):  # the corner of a triangle may state the unit of its cells
        sheet.titles.append(header)
    return found


def _unit(sheet: Sheet, amounts: list[_Amounts]) -> str:
    units = {unit_of(one.header) for one in amounts if one.values.get("basis") != "count"}
    if len(units) > 1:
        raise InputError(
            f"{sheet.place.name} gives its columns of amounts different units. Load each with --map amount=THEIRS."
        )
    return _UNITS.get(str(next(iter(units), None)), "")


def _told(amounts: list[_Amounts], is_across: bool) -> list[str]:
    if is_across:
        return [f"the ages or valuations {listing((one.header for one in amounts), 4)} are across the top"]
    return [f'"{one.header}" is {" ".join(one.values.values()) or "amount"} (--map, --ignore)' for one in amounts]
