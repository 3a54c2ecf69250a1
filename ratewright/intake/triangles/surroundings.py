"""What stands around a laid-out triangle on its sheet, and is no part of it."""

from dataclasses import replace

from ratewright.intake.forms import Sheet
from ratewright.intake.triangles.words import basis_in, has_word, is_something_else
from ratewright.intake.values.years import year_of

_OF_FACTORS = r"factors?|ldfs?|cdfs?|age to age|ata|link ratios?|selected|average|avg"
_NO_VALUE = r"(?i)\s*(?:#?n/a|na|#error)\s*"  # a workbook's errors all read alike
_AMOUNT = r"(?<![.,\d])\d{4}|\d,\d{3}(?!\d)"


def triangle_alone(sheet: Sheet, years: int, amounts: list[int]) -> Sheet:
    """`years` and `amounts` are the positions of its columns."""
    return _without_trailing_errors(_without_factors(sheet, years, amounts), amounts)


def _without_factors(sheet: Sheet, years: int, amounts: list[int]) -> Sheet:
    """The factors that were worked out below it, unless they are followed by what may be another triangle."""
    is_year = sheet.cells[years].map(lambda text: year_of(text) is not None).astype(bool)
    others = sheet.cells[~is_year]
    words = {row: " ".join(cells) for row, cells in zip(others.index, others.to_numpy(), strict=True)}
    start = next((row for row, text in words.items() if has_word(_OF_FACTORS, text) and is_year.loc[:row].any()), None)
    if start is None:
        return sheet
    below = sheet.cells.loc[start:]
    has_title = any(basis_in(text) and not is_something_else(text) for row, text in words.items() if row > start)
    if has_title or any(below[i].str.contains(_AMOUNT).any() for i in amounts):
        return sheet
    sheet.detected.append(f"the factors below the triangle, from {sheet.place.lines([start])} on, are left out")
    return replace(sheet, cells=sheet.cells.drop(index=below.index))


def _without_trailing_errors(sheet: Sheet, amounts: list[int]) -> Sheet:
    """#N/A in every cell after a year's last amount keeps the future out of Excel's charts."""
    own = sheet.cells[amounts]
    is_trailing = own.apply(lambda cells: cells.str.fullmatch(_NO_VALUE)).iloc[:, ::-1].cummin(axis=1)[amounts]
    if not is_trailing.any(axis=None):
        return sheet
    sheet.detected.append("the errors after each year's last amount are left out")
    cells = sheet.cells.copy()
    cells[amounts] = own.mask(is_trailing, "")
    return replace(sheet, cells=cells)
