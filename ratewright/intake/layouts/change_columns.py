"""A history with a column for each kind of change."""

import re
from dataclasses import replace

from ratewright.intake.forms import Sheet
from ratewright.intake.headers.loss_columns import has_amounts
from ratewright.intake.headers.measures import words_of
from ratewright.intake.headers.units import says_per_cent
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.layouts.pieces import Sources, stacked
from ratewright.intake.triangles.words import part_in
from ratewright.intake.values.histories import is_of_levels
from ratewright.schemas.inputs import traits

_KINDS = {"benefit": r"benefits?|laws?|fee schedules?", "wage": r"wages?|payroll|s?aww", "rate": r"rates?|loss costs?"}


def kind_of_change(header: str) -> str | None:
    """
    >>> [kind_of_change(one) for one in ("Medical Benefit Change", "Rate Level Index", "On-Level Rate Factor")]
    ['benefit', 'rate', None]
    """
    words = words_of(header)
    found = next((kind for kind, pattern in _KINDS.items() if re.search(rf"\b(?:{pattern})\b", words)), None)
    return None if re.search(r"\b(?:on level|date|year|premium|average)\b", words) else found


def changes_down(sheet: Sheet, words: Vocabulary) -> Sheet:
    """Of a kind's single changes and their running level, the changes are taken."""
    names = [words.name_of(header) for header in sheet.headers if not words.is_ignored(header)]
    if not traits(words.kind).is_history or "kind" in names or "change" in words.form.mapping:
        return sheet
    offers = [
        (not is_of_levels(header), i, kind, part_in(header) or "")
        for i, header in enumerate(sheet.headers)
        if (kind := kind_of_change(header)) and has_amounts(sheet, i) and not words.is_ignored(header)
    ]
    taken = [
        (i, kind, part)
        for single, i, kind, part in offers
        if single or not any(one[0] and one[2:] == (kind, part) for one in offers)
    ]
    if not taken or (len(taken) == 1 and "change" in names) or (len(taken) > 1 and "kind" in words.given):
        return sheet
    fixed = [i for i in range(len(sheet.headers)) if i not in [one[1] for one in offers]]
    said = {"kind": 1} if "kind" not in words.given else {}
    said |= {"part": 2} if "part" not in {*names, *words.given} else {}
    pieces: dict[str, Sources] = {
        f', under "{sheet.headers[one[0]]}"': [*fixed, *(str(one[at]) for at in said.values()), one[0]] for one in taken
    }
    long = stacked(sheet, [*(sheet.headers[i] for i in fixed), *said, "change"], pieces)
    cells = long.cells.copy()
    last = cells.columns[-1]
    in_per_cent = cells.index.map(lambda row: says_per_cent(long.place.where(row))).to_numpy(bool)
    cells[last] = cells[last].mask(in_per_cent, cells[last].str.replace(r"([0-9])\s*$", r"\1%", regex=True))
    sheet.detected.extend(f'"{sheet.headers[i]}" has the {kind} changes (--map, --ignore)' for i, kind, _ in taken)
    is_none = cells[last].str.fullmatch(r"\s*(?:[-\u2013\u2014]*|[Nn]/?[Aa])\s*") & (len(taken) > 1)
    return replace(long, cells=cells[~is_none])
