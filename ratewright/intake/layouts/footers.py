"""The footnotes below a table's rows."""

from collections.abc import Sequence
from dataclasses import replace

from ratewright.intake.forms import Sheet


def without_footnotes(sheet: Sheet, required: Sequence[int]) -> Sheet:
    """The rows above any last ones that hold words but no number, and lack a cell that `required` has the place of."""
    cells, kept, notes = sheet.cells, len(sheet.cells), []
    while kept > 1 and cells.shape[1] > 1:
        row = cells.iloc[kept - 1].str.strip()
        filled = row[row != ""]
        is_words = filled.str.contains("[A-Za-z]{3}").any() and not filled.str.fullmatch(r"[^A-Za-z]*").any()
        # Where only a code is required, a lone word may be one.
        is_sentence = len(filled) == 1 and " " in filled.iloc[0]
        if not (is_words and (is_sentence or (row.iloc[list(required)] == "").any())):
            break
        kept -= 1
        notes.append(" ".join(filled))
    told = [f"{sheet.place.lines(cells.index[kept:])} is a footnote, and left out"] if notes else []
    return replace(sheet, cells=cells.iloc[:kept], detected=[*sheet.detected, *told], titles=[*sheet.titles, *notes])
