"""A label in cells that are merged down a column belongs to each of their rows. An amount does not."""

from dataclasses import replace

from ratewright.intake.forms import Sheet
from ratewright.intake.headers.vocabulary import Vocabulary


def unmerged(sheet: Sheet, words: Vocabulary) -> Sheet:
    cells, stored = sheet.cells.copy(), dict(sheet.stored)
    for position, tops in sheet.merged.items():
        column = words.column_of(sheet.headers[position])
        rows = {row: top for row, top in tops.items() if row in cells.index and top in cells.index}
        if column is None:
            rows = {row: top for row, top in rows.items() if not stored[position][top]}
        if rows and (column is None or column.type not in ("money", "number") or column.name == "factor"):
            cells.loc[list(rows), position] = cells.loc[list(rows.values()), position].to_numpy()
            stored[position] = stored[position].copy()
            stored[position].loc[list(rows)] = stored[position].loc[list(rows.values())].to_numpy()
            sheet.detected.append(f'merged cells under "{sheet.headers[position]}" give their value to each row')
    return replace(sheet, cells=cells, stored=stored, merged={})
