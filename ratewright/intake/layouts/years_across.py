"""A pivot table, with the years across the top."""

import re
from dataclasses import replace

from ratewright.book.names import plain_name
from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet, typed
from ratewright.intake.headers.loss_columns import has_amounts
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.layouts.pieces import Sources, is_empty, stacked
from ratewright.intake.values.years import year_in

_TOTAL = "Total"
_ALL_YEARS = re.compile(r"(?i)\b(?:grand |\d+[- ]y(?:ea)?r )?total\b|\ball(?: years)?\b")


def years_down(sheet: Sheet, words: Vocabulary) -> Sheet:
    """A column of totals becomes a year of that name, and is checked as any subtotal is."""
    kept = {i: header for i, header in enumerate(sheet.headers) if not words.is_ignored(header)}
    if not words.needs("policy_year") or "policy_year" in map(words.name_of, kept.values()):
        return sheet
    if words.sole_amount == "factor":  # over the names of the factors, "Factor" is their kind
        kept = {
            i: "kind" if words.name_of(one) == "factor" and not has_amounts(sheet, i) else one
            for i, one in kept.items()
        }
    dated = {i: found for i, header in kept.items() if (found := year_in(header))}
    dated = {i: (year, rest or words.sole_amount or "") for i, (year, rest) in dated.items()}
    measures = {plain_name(rest): rest for _, rest in dated.values() if words.name_of(rest)}
    if not measures:
        return sheet

    by_year: dict[str, dict[str, int]] = {}
    fixed: list[int] = []
    left: list[int] = []
    for i, header in kept.items():
        undated = " ".join(_ALL_YEARS.sub(" ", header, 1).split()) or (header and words.sole_amount) or ""
        year, rest = dated.get(i, (_TOTAL, header if plain_name(header) in measures else undated))
        if plain_name(rest) in measures or (i in dated and rest and not _ALL_YEARS.fullmatch(rest)):
            if by_year.setdefault(year, {}).setdefault(plain_name(rest), i) != i:
                raise InputError(f'{sheet.place.name} has the header "{header}" twice. Rename one of them.')
        else:
            (left if words.is_amount(header) or i in dated else fixed).append(i)
    _refuse_gaps(sheet, by_year, {key: rest for key, rest in measures.items() if not words.is_ignored(rest)})

    measures |= {plain_name(rest): rest for i, (_, rest) in dated.items() if i not in left}
    pieces: dict[str, Sources] = {
        f', under "{year}"': [*fixed, year, *(found.get(key, "") for key in measures)]
        for year, found in by_year.items()
    }
    long = stacked(sheet, [*(kept[i] for i in fixed), "policy_year", *measures.values()], pieces)
    told = f"the years {listing((year for year in by_year if year != _TOTAL), 6)} are across the top"
    of_no_year = listing(f'"{sheet.headers[i]}"' for i in left)
    sheet.detected.append(f"{told}; {of_no_year} is left out" if left else told)
    word = re.match(r"[^\d']*", next(iter(dated.values()))[0])
    return _with_zeros(replace(long, year_word=(word and word[0].strip(" :_-")) or "Year"), words, len(fixed))


def _refuse_gaps(sheet: Sheet, by_year: dict[str, dict[str, int]], measures: dict[str, str]) -> None:
    for year, found in by_year.items():
        if year != _TOTAL and (missing := [rest for key, rest in measures.items() if key not in found]):
            flags = " ".join(f'--ignore "{typed(sheet.headers[i])}"' for i in found.values())
            raise InputError(
                f'{sheet.place.name} has no column of "{missing[0]}" for {year}, as it has for other years. '
                f"Add it, or leave that year out with {flags}."
            )


def _with_zeros(long: Sheet, words: Vocabulary, at_year: int) -> Sheet:
    """An empty cell of a pivot table is zero, unless its whole column is empty. A row that is left with nothing but
    its labels stays until they have been filled down."""
    cells = long.cells.copy()
    amounts = [i for i, header in enumerate(long.headers) if i > at_year and words.is_amount(header)]
    empty = is_empty(cells[amounts])
    is_unused = empty.groupby(cells[at_year]).transform("all")
    zeros = empty & ~is_unused & ~empty.all(axis=1).to_numpy()[:, None]
    if zeros.any(axis=None) and words.sole_amount is None:
        cells[amounts] = cells[amounts].mask(zeros, "0")
        long.detected.append("an empty cell of the pivot table is 0")
    return replace(long, cells=cells, is_pivoted=True)
