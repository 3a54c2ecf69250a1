"""Factors with a column for each kind, or with no column that names their part."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet
from ratewright.intake.layouts.pieces import Sources, stacked
from ratewright.intake.loss_columns import has_amounts
from ratewright.intake.measures import words_of
from ratewright.intake.units import says_per_cent
from ratewright.intake.vocabulary import Vocabulary
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs import traits

_PARTS = r"\b(non serious|nonserious|serious|indemnity|medical|payroll)\b"
_COMBINED = re.compile(r"^(?:combined|total|composite|overall|product)(?: adjustment)?(?: factor)?$")
_NO_FACTOR = re.compile(
    r"^(?:age|months?|report|maturity|premium|payroll|losses|claims|weights?|notes?)\b(?: \w+s\b)?$"
)
_ROUNDING = 0.006


def kinds_down(sheet: Sheet, words: Vocabulary) -> Sheet:
    if not traits(words.kind).has_factors:
        return sheet
    names = {i: words.name_of(header) for i, header in enumerate(sheet.headers) if not words.is_ignored(header)}
    if "policy_year" in names.values() and words.needs("kind") and not {"kind", "factor"} & {*names.values()}:
        sheet = _one_column(sheet, names)
        names = {i: words.name_of(header) for i, header in enumerate(sheet.headers)}
    if words.needs("part") and "part" not in names.values() and "kind" in names.values():
        kinds = sheet.cells[next(i for i in names if names[i] == "kind")].str.strip()
        kinds = kinds.mask(kinds == "").ffill().fillna("")
        parts = {kind: _part_of(kind, sheet) for kind in kinds.unique()}
        sheet.detected.append(f"by their names, the factors scale {listing(sorted({*parts.values()}))} (--set part)")
        cells = pd.concat([sheet.cells, kinds.map(parts).astype("str").rename(len(sheet.headers))], axis=1)
        return replace(sheet, headers=[*sheet.headers, "part"], cells=cells)
    return sheet


def _one_column(sheet: Sheet, names: dict[int, str | None]) -> Sheet:
    kinds = [
        i
        for i, name in names.items()
        if not name and sheet.headers[i] and has_amounts(sheet, i) and not _NO_FACTOR.match(words_of(sheet.headers[i]))
    ]
    for i in list(kinds):
        if len(kinds) > 1 and _is_product(sheet, i, [other for other in kinds if other != i]):
            sheet.detected.append(f'"{sheet.headers[i]}" is the product of the other factors, and is left out')
            kinds.remove(i)
    if not kinds:
        return sheet
    cells = sheet.cells.copy()
    for i in (i for i in kinds if says_per_cent(sheet.headers[i])):
        cells[i] = cells[i].str.strip().str.replace(r"([0-9])$", r"\1%", regex=True)
    fixed = [i for i in range(len(sheet.headers)) if i not in kinds]
    pieces: dict[str, Sources] = {
        f', under "{sheet.headers[i]}"': [*fixed, words_of(sheet.headers[i]), i] for i in kinds
    }
    if len(pieces) < len(kinds):
        raise InputError(f"{sheet.place.name} has two columns of factors with the same header. Rename one of them.")
    sheet.detected.append(f"each of {listing(sheet.headers[i] for i in kinds)} is a kind of factor (--ignore)")
    long = stacked(replace(sheet, cells=cells), [*(sheet.headers[i] for i in fixed), "kind", "factor"], pieces)
    return replace(long, is_pivoted=True)


def _is_product(sheet: Sheet, position: int, others: list[int]) -> bool:
    """A column that is named as a product must be one, or it would be applied on top of its own factors."""
    values = sheet.cells[[position, *others]].apply(pd.to_numeric, errors="coerce")
    product = values[others].prod(axis=1)
    agrees = np.allclose(values[position], product, rtol=0, atol=_ROUNDING)
    if not _COMBINED.match(words_of(sheet.headers[position])):
        return bool(agrees and ((values[others] != 1).sum(axis=1) > 1).any() and (product - 1).abs().max() > 0.05)
    if not agrees:
        raise InputError(
            f'{sheet.place.name}: "{sheet.headers[position]}" seems to combine the other factors, but is not their '
            "product. Leave out either it or all of them, with --ignore."
        )
    return True


def _part_of(kind: str, sheet: Sheet) -> str:
    words = words_of(kind)
    if found := re.search(_PARTS, words):
        return found[1]
    if re.search(r"\b(?:wages?|exposure|salary|s?aww)\b", words) and "loss" not in words:
        raise InputError(
            f'{sheet.place.name} does not say whether "{kind}" scales the payroll or the losses. Put one of those '
            "two words in its name, or add a column `part`."
        )
    return TOTAL
