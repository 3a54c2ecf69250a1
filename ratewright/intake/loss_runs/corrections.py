"""Rows of a loss run that are no claims: a report that was corrected later, and a year's heading above its claims."""

import re
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from ratewright.intake.forms import NotSiftableError, Sheet
from ratewright.intake.headers.measures import words_of
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.values.years import year_in, year_of

_CORRECTION = re.compile(r"(?:corr|correction|revision|version)(?: (?:seq\w*|level|no|number|num|nbr))*")
_OF_A_REPORT = ("state", "policy_year", "policy_date", "claim_id", "report", "valuation_date", "age")


def without_corrected(cells: pd.DataFrame, sheet: Sheet, used: Collection[int | None], is_sifted: bool) -> pd.DataFrame:
    """Only a report's last correction counts. A unit report may also repeat the previous values, under the type P."""
    for i, header in enumerate(sheet.headers):
        values, words = sheet.cells[i][cells.index].str.strip(), words_of(header)
        if i not in used and _CORRECTION.fullmatch(words) and values.str.fullmatch("[0-9A-Z]{0,3}").all():
            rank = values.map(lambda text: int(text or "0", 36))
            is_old = rank < rank.groupby([cells[name] for name in _OF_A_REPORT if name in cells]).transform("max")
        elif i not in used and words.startswith("update type") and values.isin(["P", "R", ""]).all():
            is_old = values == "P"
        else:
            continue
        if is_sifted:
            raise NotSiftableError
        if is_old.any():
            sheet.detected.append(
                f'by "{header}", {sheet.place.lines(cells.index[is_old])} was corrected, and is left out'
            )
        cells = cells[~is_old]
    return cells


def without_year_headings(sheet: Sheet, words: Vocabulary) -> Sheet:
    """A row that says only "Policy Year 2020" gives its year to those below, if no column does. The first may stand
    above the header."""
    filled = sheet.cells.apply(lambda cells: cells.str.strip() != "")
    lone = sheet.cells[filled.sum(axis=1) == 1].sum(axis=1).astype("str").str.strip()
    headings = lone[lone.str.contains(r"(?i)year|\b[pafc]y") & lone.map(year_of).notna()]
    if headings.empty or sheet.cells.shape[1] < 3:
        return sheet
    sheet.detected.append(f"{sheet.place.lines(headings.index)} is the heading of a year")
    cells = sheet.cells.drop(index=headings.index)
    if {"policy_year", "policy_date"} & {*map(words.name_of, sheet.headers), *words.given}:
        return replace(sheet, cells=cells)
    first = next((title for title in sheet.titles[-1:] if year_of(title)), "")
    years = headings.reindex(sheet.cells.index).ffill().fillna(first).astype("str")[cells.index]
    found = year_in(headings.iloc[0])
    header = "Accident Year" if found and re.match(r"(?i)a|cal|cy", found[0]) else "Policy Year"
    return replace(
        sheet, headers=[*sheet.headers, header], cells=pd.concat([cells, years.rename(len(sheet.headers))], axis=1)
    )
