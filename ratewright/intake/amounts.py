"""One column of amounts, for a calculator."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ratewright.book.names import plain_name
from ratewright.errors import InputError
from ratewright.intake.forms import Form, Sheet, several_meant
from ratewright.intake.headers.choice import position_of
from ratewright.intake.layouts.footers import without_footnotes
from ratewright.intake.layouts.rows import checked_totals
from ratewright.intake.layouts.subtotals import Subtotals
from ratewright.intake.layouts.sums import Amounts
from ratewright.intake.sources.files import read_sheets
from ratewright.intake.values.cells import with_plain_numbers, written_cells
from ratewright.intake.values.typed import typed_values
from ratewright.schemas.fields import Column

_AMOUNT = Column("amount", "money", float, "", nullable=False, default=None, is_pattern=False)
_TOTAL = r"(?i)\s*(?:grand )?(?:totals?|sum):?\s*"


def read_amounts(path: Path, header: str, above_zero: bool = False) -> NDArray[np.float64]:
    """None of them is negative, and not all are zero."""

    def fit(row: Sequence[str]) -> tuple[bool, int]:
        found = plain_name(header) in map(plain_name, row)
        return found, 2 * found

    column = replace(_AMOUNT, name=header)
    try:
        (sheet, *others), _ = read_sheets(path, Form(), fit, fit)
        if others:
            raise several_meant(str(path), "sheet", [one.tab for one in (sheet, *others)])
        positions = {column: position_of(sheet, header)}
        sheet = without_footnotes(sheet, list(positions.values()))
        cells = _without_total(with_plain_numbers(written_cells(sheet, positions), positions, sheet, None), sheet)[
            header
        ]
        amounts = typed_values(column, cells, sheet.place)
    except InputError as error:
        if " --" in str(error):
            raise InputError(f"{error} Only `load` has that flag: for a calculator, save plain CSV.") from None
        raise
    if (bad := amounts <= 0 if above_zero else amounts < 0).any():
        cause = f'{header} "{cells[bad].iloc[0]}" is {"zero or less" if above_zero else "negative"}'
        raise sheet.place.error(cells.index[bad], cause, "Correct it, or leave the row out")
    if not amounts.any():
        raise InputError(f"{path}: every {header} is 0. Name the column that holds the amounts.")
    return amounts.to_numpy(dtype=np.float64)


def _without_total(cells: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """The last row may be one, with its label in any other column."""
    named = pd.Series(cells.index == cells.index[-1], cells.index)
    if len(cells) < 2 or not sheet.cells.iloc[-1].str.fullmatch(_TOTAL).any():
        return cells
    amounts, labels = Amounts(cells, list(cells.columns), None, is_rounded=False), cells.assign(label="")[["label"]]
    return cells[~checked_totals(Subtotals(labels, labels, amounts, named), named, named, cells, sheet, amounts)]
