"""What stands around a laid-out triangle on its sheet, or fills its gaps, and is no part of it."""

from dataclasses import replace

import pandas as pd

from ratewright.intake.forms import Sheet
from ratewright.intake.layouts.subtotals import TOTAL_WORDS
from ratewright.intake.triangles.words import has_word
from ratewright.intake.values.years import year_of

OF_FACTORS = r"factors?|ldfs?|cdfs?|age to age|ata|link ratios?|selected|average|avg"
_OF_WORKING = rf"{OF_FACTORS}|checks?|ratios?|diff\w*|diagonal|latest|sums?"
_FILLER = r"(?i)\s*(?:x+|\*+|\.+|n/?a|n\.a\.?|nan|null|)\s*"
_ERROR = r"(?i)\s*#(?:n/a|error)\s*"  # a workbook's errors all read alike
_FACTOR = r"\s*(?:[0-9]{0,2}[.,][0-9]{3,}|[01](?:[.,][0-9]+)?|[^0-9]*|[0-9.,]+%)\s*"
_PRIOR = r"(?i)\b(?:prior|earlier|before|older|previous)\b|^pre\W|^\s*<"


def triangle_alone(sheet: Sheet, years: int, amounts: list[int]) -> Sheet:
    """`years` and `amounts` are the positions of its columns."""
    return _without_fillers(_without_working(sheet, years, amounts), amounts)


def are_factors(cells: pd.DataFrame) -> "pd.Series[bool]":
    """The rows that have only small figures with decimals."""
    return pd.DataFrame({i: column.str.fullmatch(_FACTOR) for i, column in cells.items()}, cells.index).all(axis=1)


def without_prior(sheet: Sheet, years: int) -> Sheet:
    """A row for all earlier years has no age. The totals have it in them, and so go with it."""
    labels = sheet.cells[years]
    if not (is_prior := labels.str.contains(_PRIOR)).any():
        return sheet
    sheet.detected.append(f"{sheet.place.lines(labels.index[is_prior])} is of prior years, and is left out")
    return replace(sheet, cells=sheet.cells[~is_prior & ~labels.str.contains(TOTAL_WORDS)])


def _without_working(sheet: Sheet, years: int, amounts: list[int]) -> Sheet:
    """The rows of factors and checks below the last year. Any other is left to be refused, or checked as a total."""
    is_year = sheet.cells[years].map(lambda text: year_of(text) is not None).astype(bool)
    below = sheet.cells[~is_year[::-1].cummax()[::-1]] if is_year.any() else sheet.cells.head(0)
    if below.empty:
        return sheet
    is_named = below.drop(columns=amounts).apply(lambda row: has_word(_OF_WORKING, " ".join(row)), axis=1)
    has_figures = below[amounts].apply(lambda column: column.str.contains("[0-9]")).any(axis=1)
    is_working = is_named | (are_factors(below[amounts]) & has_figures & ~below[years].str.contains(r"\d{3}"))
    if is_working.any():
        lines = sheet.place.lines(below.index[is_working])
        sheet.detected.append(f"the factors or checks below the triangle, in {lines}, are left out")
    return replace(sheet, cells=sheet.cells.drop(index=below.index[is_working]))


def _without_fillers(sheet: Sheet, amounts: list[int]) -> Sheet:
    """Such as XXX before a year has begun, or #N/A after its last amount, which keeps that out of Excel's charts."""
    own = sheet.cells[amounts]
    is_filler, is_error = (own.apply(lambda cells, kind=kind: cells.str.fullmatch(kind)) for kind in (_FILLER, _ERROR))
    is_outside = is_filler.cummin(axis=1) | (is_filler | is_error).iloc[:, ::-1].cummin(axis=1)[amounts]
    is_outside &= ~is_outside.all(axis=1).to_numpy()[:, None] & (own != "")
    if not is_outside.any(axis=None):
        return sheet
    sheet.detected.append("the marks before each year's first amount and after its last are left out")
    cells = sheet.cells.copy()
    cells[amounts] = own.mask(is_outside, "")
    return replace(sheet, cells=cells)
