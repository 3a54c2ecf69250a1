"""Excel's compact pivot table: one column has each class with its years below it, or the reverse."""

from dataclasses import replace

import pandas as pd

from ratewright.intake.forms import Sheet
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.layouts.subtotals import TOTAL_WORDS
from ratewright.intake.values.years import year_of

_YEARS = range(1950, 2100)


def years_apart(sheet: Sheet, words: Vocabulary) -> Sheet:
    """An outer label comes once, and the inner ones again and again. Each outer row becomes a total, and is checked."""
    names = [words.name_of(header) for header in sheet.headers]
    if not words.needs("policy_year") or "policy_year" in names or "class_code" not in names:
        return sheet
    position = names.index("class_code")
    labels = sheet.cells[position].str.strip()
    is_year = labels.map({label: year_of(label) in _YEARS for label in labels.unique()}).astype(bool)
    repeats, is_total = labels.duplicated(keep=False), labels.str.contains(TOTAL_WORDS)
    if len(labels) < 2 or repeats.iloc[0]:
        return sheet
    has_years_within = is_year[repeats].all() and repeats.any()
    is_outer = ~is_total & (~(is_year & repeats) if has_years_within else is_year & ~repeats)
    if not repeats.any() or not is_outer.iloc[0] or (is_outer & is_outer.shift(fill_value=False)).any():
        return sheet

    outer = labels.where(is_outer | is_total).ffill()
    inner = labels.mask(is_outer, "Total").mask(is_total, "")
    classes, years = (outer, inner) if has_years_within else (inner, outer)
    cells = pd.concat([sheet.cells, years.rename(len(names))], axis=1)
    cells[position] = classes
    sheet.detected.append(f'"{sheet.headers[position]}" holds both the classes and the years')
    stored = {i: marks for i, marks in sheet.stored.items() if i != position}
    return replace(sheet, headers=[*sheet.headers, "policy_year"], cells=cells, stored=stored)
