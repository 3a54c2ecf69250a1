"""A long table that is printed in blocks side by side, as a rate page is."""

from dataclasses import replace

from ratewright.intake.forms import Sheet
from ratewright.intake.layouts.pieces import is_empty, stacked
from ratewright.intake.names import plain_name
from ratewright.intake.vocabulary import Vocabulary


def one_block(sheet: Sheet, words: Vocabulary) -> Sheet:
    used = [i for i, header in enumerate(sheet.headers) if header]
    names = [plain_name(sheet.headers[i]) for i in used]
    blocks = names.count(names[0])
    width = len(names) // blocks
    if blocks < 2 or names != names[:width] * blocks or not words.fit([sheet.headers[i] for i in used[:width]])[0]:
        return sheet
    pieces = {f", block {number + 1}": used[number * width : (number + 1) * width] for number in range(blocks)}
    whole = stacked(sheet, [sheet.headers[i] for i in used[:width]], pieces)
    sheet.detected.append(f"the table is in {blocks} blocks side by side")
    return replace(whole, cells=whole.cells[~is_empty(whole.cells).all(axis=1)])
