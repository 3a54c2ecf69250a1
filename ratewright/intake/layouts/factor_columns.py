"""Factors with a column for each kind, or with no column that names their part."""

import re
from dataclasses import replace

import pandas as pd

from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.loss_columns import has_amounts
from ratewright.intake.headers.measures import words_of
from ratewright.intake.headers.units import says_per_cent
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.layouts.factor_exhibits import is_named_a_product, multipliers_among
from ratewright.intake.layouts.pieces import Sources, stacked
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs import traits

_PARTS = {
    "non_serious": "non serious|nonserious",
    "serious": "serious",
    "indemnity": "indemnity|ind|indem",
    "medical": "medical|med",
    "payroll": "payroll",
}


def kinds_down(sheet: Sheet, words: Vocabulary) -> Sheet:
    if not traits(words.kind).has_factors:
        return sheet
    names = _names(sheet, words)
    if "policy_year" in names.values() and words.needs("kind") and not {"kind", "factor"} & {*names.values()}:
        sheet = _one_column(sheet, names)
    at = {name: i for i, name in _names(sheet, words).items()}
    if "kind" not in at:
        return sheet
    kinds = sheet.cells[at["kind"]].str.strip()
    kinds = kinds.mask(kinds == "").ffill().fillna("")
    if sheet.is_pivoted and "factor" in at:
        keys = [i for name, i in at.items() if name in ("state", "part", "policy_year")]
        is_factor = kinds.isin(
            multipliers_among(sheet, kinds, sheet.cells[at["factor"]], sheet.cells[keys], _named_part)
        )
        sheet, kinds = replace(sheet, cells=sheet.cells[is_factor]), kinds[is_factor]
    if "part" in at or not words.needs("part"):
        return sheet
    parts = {kind: _part_of(kind, sheet) for kind in kinds.unique()}
    sheet.detected.append(f"by their names, the factors scale {listing(sorted({*parts.values()}))} (--set part)")
    cells = pd.concat([sheet.cells, kinds.map(parts).astype("str").rename(len(sheet.headers))], axis=1)
    return replace(sheet, headers=[*sheet.headers, "part"], cells=cells)


def _names(sheet: Sheet, words: Vocabulary) -> dict[int, str | None]:
    kept = {i: header for i, header in enumerate(sheet.headers) if not words.is_ignored(header)}
    names = {i: words.name_of(header) for i, header in kept.items()}
    is_wide = "kind" not in names.values()
    return {i: None if is_wide and is_named_a_product(kept[i]) else name for i, name in names.items()}


def _one_column(sheet: Sheet, names: dict[int, str | None]) -> Sheet:
    kinds = [i for i, name in names.items() if not name and sheet.headers[i] and has_amounts(sheet, i)]
    if not kinds:
        return sheet
    cells = sheet.cells.copy()
    for i in (i for i in kinds if says_per_cent(sheet.headers[i])):
        cells[i] = cells[i].str.strip().str.replace(r"([0-9])$", r"\1%", regex=True)
    fixed = [i for i in range(len(sheet.headers)) if i not in kinds]
    pieces: dict[str, Sources] = {
        f', under "{sheet.headers[i]}"': [*fixed, _kind_of(sheet.headers[i]), i] for i in kinds
    }
    if len(pieces) < len(kinds):
        raise InputError(f"{sheet.place.name} has two columns of factors with the same header. Rename one of them.")
    sheet.detected.append("each kind of factor has a column (--ignore)")
    long = stacked(replace(sheet, cells=cells), [*(sheet.headers[i] for i in fixed), "kind", "factor"], pieces)
    return replace(long, is_pivoted=True)


def _kind_of(header: str) -> str:
    """ "% Reported" is a share, and "Trend (%)" is a trend."""
    return f"percent {words_of(header)}" if re.match(r"(?i)\s*(?:%|pct|per ?cent)", header) else words_of(header)


def _named_part(kind: str) -> str:
    return next((part for part, pattern in _PARTS.items() if re.search(rf"\b(?:{pattern})\b", words_of(kind))), TOTAL)


def _part_of(kind: str, sheet: Sheet) -> str:
    titles = [title for title in sheet.titles if not re.search(r"(?i)loss|development", title)]
    of_wages = re.search(r"(?i)\b(?:wages?|exposure|salary|s?aww|payroll)\b", " ".join([words_of(kind), *titles]))
    if _named_part(kind) == TOTAL and of_wages and "loss" not in kind.lower():
        raise InputError(
            f'{sheet.place.name} does not say whether "{kind}" scales the payroll or the losses. Put one of those '
            "two words in its name, or add a column `part`."
        )
    return _named_part(kind)
