"""The cells of the columns that are loaded, each in its plain form."""

from collections.abc import Collection, Mapping

import pandas as pd

from ratewright.book.names import CODES, COSTS, FOOTNOTE_MARKS, MADE_A_DATE, plain_codes
from ratewright.errors import listing
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.units import says_per_cent
from ratewright.intake.layouts.editions import only_classes
from ratewright.intake.sources.excel_marks import ERROR_CELL, UNSAVED_CELL
from ratewright.intake.values.dates import from_1904
from ratewright.intake.values.multipliers import as_shares, per_cent_marks
from ratewright.intake.values.numbers import plain_numbers
from ratewright.intake.values.spellings import FAMILIES
from ratewright.intake.values.years import AS_WRITTEN, plain_years
from ratewright.schemas.fields import Column

_SPREADSHEET_ERRORS = (ERROR_CELL, "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!")
_DASHES = "[-\u2013\u2014]+"
_INDIVIDUAL = r"(?i)\(?a\)?|a[- ]rated?|indiv\w*\.?(?: rat\w+)?|per risk"
_NO_RATE = rf"{_INDIVIDUAL}||{_DASHES}|n/?a|disc\w*\.?"


def written_cells(sheet: Sheet, positions: Mapping[Column, int], never_zero: Collection[str] = ()) -> pd.DataFrame:
    """By our names, with codes and years in their plain form. The years are also there as they were written."""
    cells = pd.DataFrame({c.name: sheet.cells[i].str.strip().str.strip("\u200b") for c, i in positions.items()})
    for column, position in positions.items():
        name = column.name
        if column.type == "text" and sheet.delimiter:  # our CSV keeps such text from being a formula
            cells[name] = cells[name].str.replace(r"^'\s*('*[=+@-])", r"\1", regex=True)
        if name in never_zero:
            cells[name] = cells[name].str.replace(f"^{_DASHES}$", "", regex=True)
        if name in CODES:
            _refuse_changed_codes(name, cells[name], sheet.stored.get(position), sheet)
            cells[name] = plain_codes(cells[name], column.nullable)
        if name in FAMILIES["class"]:  # a format for amounts may have been put on the codes too
            cells[name] = cells[name].str.replace(r"^([0-9]{1,3}),([0-9]{3})$", r"\1\2", regex=True)
        if sheet.is_1904 and (column.type == "date" or name == "policy_year"):
            cells[name] = from_1904(cells[name], sheet.stored[position])
        if name == "policy_year":
            cells[AS_WRITTEN] = cells[name]
            cells[name] = plain_years(cells[name], sheet)
        if name in COSTS:
            cells[name] = cells[name].str.rstrip(FOOTNOTE_MARKS)
        if column.type == "number" and says_per_cent(sheet.headers[position]):
            cells[name] = cells[name].str.replace(r"([0-9])$", r"\1%", regex=True)
    return cells


def in_our_words(cells: pd.DataFrame, words: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    """Such as "Incurred" for `reported`. A word that is not known is left for the check of values to refuse."""
    for name in words.keys() & set(cells):
        ours = {one: word for word, theirs in words[name].items() for one in (word.replace("_", ""), *theirs.split())}
        compact = cells[name].str.lower().str.replace(r"[\W_]+", "", regex=True)
        cells = cells.assign(**{name: compact.map(ours).fillna(cells[name]).astype("str")})
    return cells


def _refuse_changed_codes(name: str, codes: "pd.Series[str]", stored: "pd.Series[bool] | None", sheet: Sheet) -> None:
    is_stored = pd.Series(False, codes.index) if stored is None or not sheet.tab else stored[codes.index]
    is_date = is_stored & codes.str.match(r"\d{4}-\d\d-\d\d")
    if name in FAMILIES["class"]:
        is_date |= codes.str.fullmatch(MADE_A_DATE)
    is_rounded = codes.str.fullmatch(r"\d\.\d+[eE]\+\d+") | (is_stored & codes.str.fullmatch(r"\d{16,}|\de\+\d+"))
    for changed, how in ((is_date, "turned into a date"), (is_rounded, "rounded, as it keeps only 15 digits")):
        if changed.any():
            cause = f"{name} {sheet.place.shown(codes[changed].iloc[0])} is a code that Excel has {how}"
            raise sheet.place.error(codes.index[changed], cause, "Export it again, with that column formatted as text")


def refuse_faults(cells: pd.DataFrame, sheet: Sheet) -> None:
    for name, column in cells.items():
        if (faulty := column == UNSAVED_CELL).any():
            cause = f'{name} "{UNSAVED_CELL}" was never calculated'
            raise sheet.place.error(
                cells.index[faulty], cause, "Open the workbook in Excel, press F9 to recalculate, and save it"
            )
        if (faulty := column.isin(_SPREADSHEET_ERRORS)).any():
            cause = f'{name} "{column[faulty].iloc[0]}" is an error of the spreadsheet'
            raise sheet.place.error(cells.index[faulty], cause, "Correct it, and save the file again")


def with_a_rate(cells: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Without the classes of a rate page that have no rate. Beside other parts that have one, a dash is a part of
    zero. An edition of loss costs keeps those that are rated individually, with an empty cell."""
    [name] = {*COSTS} & {*cells.columns} or {""}
    if not name:
        return cells
    if is_edition := name == "loss_cost":
        cells = only_classes(cells, sheet)
    has_none = cells[name].str.fullmatch(_NO_RATE + r"|0+[.,]?0*" * is_edition) & (cells["class_code"] != "")
    key = [cells[one] for one in ("state", "rate_set", "effective_date", "class_code") if one in cells]
    is_kept = cells[name].str.fullmatch(_INDIVIDUAL) & is_edition
    has_none = has_none.groupby(key).transform("all") & ~is_kept
    for marks, fate in ((has_none, "has no rate, and is left out"), (is_kept, "is rated individually")):
        sheet.detected.extend([f"class {listing(cells['class_code'][marks].unique())} {fate}"] * bool(marks.any()))
    return cells.assign(**{name: cells[name].mask(is_kept, "")})[~has_none]


def with_plain_numbers(
    cells: pd.DataFrame, positions: Mapping[Column, int], sheet: Sheet, decimal: str | None
) -> pd.DataFrame:
    numeric = {column: i for column, i in positions.items() if column.type in ("integer", "number", "money")}
    marks = {c.name: per_cent_marks(c, cells[c.name], sheet.stored.get(i)) for c, i in numeric.items()}
    marks = {name: found for name, found in marks.items() if found.any()}
    bare = {
        name: cells[name].mask(found, cells[name].str.replace(r"\s*%", "", regex=True)) for name, found in marks.items()
    }
    plain = plain_numbers(cells.assign(**bare), numeric, sheet, decimal)
    return plain.assign(**{name: as_shares(name, plain[name], found) for name, found in marks.items()})
