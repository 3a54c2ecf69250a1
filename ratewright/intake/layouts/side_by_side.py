"""A long table that is printed in blocks side by side, as a rate page is."""

import re
from dataclasses import replace

from ratewright.book.names import plain_name
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.layouts.pieces import is_empty, stacked


def one_block(sheet: Sheet, words: Vocabulary) -> Sheet:
    """A column that comes only once, such as the state, serves every block."""
    positions: dict[str, list[int]] = {}
    for i, header in enumerate(sheet.headers):
        bare = re.sub(r"(?<=\D)\.\d$", "", header)  # pandas numbers the headers that it meets again
        is_class = words.name_of(bare) == "class_code"
        positions.setdefault("class_code" if is_class else plain_name(bare), []).append(i)
    positions.pop("", None)
    repeated = [found for found in positions.values() if len(found) > 1]
    once = [found[0] for found in positions.values() if len(found) == 1]
    headers = [sheet.headers[i] for i in (*(found[0] for found in repeated), *once)]
    is_regular = len(repeated) > 1 and len(set(map(len, repeated))) == 1
    has_classes = "class_code" in map(words.name_of, headers[: len(repeated)])
    if not (is_regular and has_classes) or any(map(words.is_amount, headers[len(repeated) :])):
        return sheet
    blocks = list(zip(*repeated, strict=True))
    whole = stacked(sheet, headers, {f", block {number}": [*block, *once] for number, block in enumerate(blocks, 1)})
    sheet.detected.append(f"the table is in {len(blocks)} blocks side by side")
    return replace(whole, cells=whole.cells[~is_empty(whole.cells.iloc[:, : len(repeated)]).all(axis=1)])
