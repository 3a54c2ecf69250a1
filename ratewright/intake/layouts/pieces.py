"""Cuts a sheet's columns into pieces, and stacks them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ratewright.intake.forms import Sheet
from ratewright.intake.places import PIECE

# For each new column, the position that it comes from, or else its text in every row.
Sources = Sequence[int | str]


def stacked(sheet: Sheet, headers: Sequence[str], pieces: Mapping[str, Sources]) -> Sheet:
    """`pieces` are named by the words that tell a person where in a row to look."""
    before, index = sheet.place.every_piece, sheet.cells.index
    cells, stored = [], []
    for number, sources in enumerate(pieces.values()):
        lines = index + number * len(before) * PIECE
        texts = {i: sheet.cells[source] if isinstance(source, int) else source for i, source in enumerate(sources)}
        marks = {i: sheet.stored.get(one, False) if isinstance(one, int) else False for i, one in enumerate(sources)}
        cells.append(pd.DataFrame(texts, index=index, dtype="str").set_axis(lines))
        stored.append(pd.DataFrame(marks, index=index).set_axis(lines))
    is_stored = pd.concat(stored)
    return replace(
        sheet,
        headers=list(headers),
        cells=pd.concat(cells),
        stored={i: is_stored[i] for i in range(len(headers))},
        place=replace(sheet.place, pieces=tuple((name, where + more) for more in pieces for name, where in before)),
        stored_in_full=frozenset(
            i for sources in pieces.values() for i, source in enumerate(sources) if source in sheet.stored_in_full
        ),
    )


def is_empty(cells: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: column.str.strip() == "" for name, column in cells.items()})
