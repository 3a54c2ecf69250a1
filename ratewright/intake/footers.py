"""What stands below a table's rows: footnotes, and a total, which is checked and then left out."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ratewright.errors import listing
from ratewright.intake import limits
from ratewright.intake.forms import Sheet
from ratewright.intake.values import typed_values
from ratewright.intake.workbooks import UNSAVED_CELL
from ratewright.schemas.fields import Column

TOTAL_WORDS = r"(?i)\b(?:sub-?)?totals?\b|^sum:?$|^all (?:classes|years|states|claims)"
TOTAL_LETTERS = (b"total", b"sum", b"all ")  # any match of the above holds one
_LABEL = r"(?i)^\s*(?:grand )?(?:totals?|sum):?\s*$"
# These say what a row is about. Any other, such as `part`, may rightly hold the word "total".
IDENTIFIERS = ("class_code", "claim_id", "policy_year", "state", "risk_id", "item", "age")
_FEWEST_ROUNDED = 10


def without_footnotes(sheet: Sheet, required: Sequence[int]) -> pd.Index:
    """The rows above any last ones that hold words but no number, and lack a cell that `required` has the place of."""
    cells, kept = sheet.cells, len(sheet.cells)
    while kept > 1 and cells.shape[1] > 1:
        row = cells.iloc[kept - 1].str.strip()
        filled = row[row != ""]
        is_words = filled.str.contains("[A-Za-z]{3}").any() and not filled.str.fullmatch(r"[^A-Za-z]*").any()
        # Where only a code is required, a lone word may be one.
        is_sentence = len(filled) == 1 and " " in filled.iloc[0]
        if not (is_words and (is_sentence or (row.iloc[list(required)] == "").any())):
            break
        kept -= 1
    if kept < len(cells):
        sheet.detected.append(f"{sheet.place.unit} {listing(cells.index[kept:], 5)} is a footnote, and left out")
    return cells.index[:kept]


def total_row(cells: pd.DataFrame, columns: Sequence[Column], sheet: Sheet) -> int | None:
    """The last row, if it is a total. A total anywhere else is refused, as it would be counted twice."""
    identifiers = cells[[name for name in IDENTIFIERS if name in cells]]
    labelled = identifiers.apply(lambda column: column.str.contains(TOTAL_WORDS)).any(axis=1)
    required = [column.name for column in columns if column.required and column.type in ("text", "integer")]
    unnamed = cells[required] == ""
    incomplete = sheet.cells.loc[cells.index[unnamed.any(axis=1)]]
    if not required:  # a lone column of amounts, whose label may be in any other
        incomplete = sheet.cells.loc[cells.index[-1:]]
    parts = [i for i, header in enumerate(sheet.headers) if header.strip().lower() == "part"]
    for _, column in incomplete.drop(columns=parts).items():
        labelled[column.index[column.str.contains(TOTAL_WORDS if required else _LABEL)]] = True

    last = cells.index[-1]
    amounts = cells[[column.name for column in columns if column.type in ("money", "number")]]
    bare = (
        bool(required) and (identifiers.loc[last] == "").all() and unnamed.loc[last].drop("part", errors="ignore").all()
    )
    if labelled.iloc[:-1].any():
        cure = "Remove subtotals, or give --no-total-row if it is a name"
        raise sheet.place.error(cells.index[:-1][labelled.iloc[:-1]], "there is a total among the rows", cure)
    return int(last) if len(cells) > 1 and (labelled[last] or (bare and (amounts.loc[last] != "").any())) else None


def check_total(
    cells: pd.DataFrame, line: int, columns: Sequence[Column], sheet: Sheet, aside: Callable[[str], ArrayLike] | None
) -> None:
    """`cells` are plain numbers by now, and `line` is their total row. `aside` gives a column's further amounts."""
    checked = []
    for column in columns:
        stated = cells[column.name][line]
        if column.type not in ("money", "number") or stated in ("", UNSAVED_CELL):
            continue
        texts = cells[column.name][cells[column.name] != ""]
        values = typed_values(column, texts, sheet.place)
        total, rows = values[line], np.append(values.drop(line), aside(column.name) if aside else [])
        # The total, and in a long column each row, may have been rounded for show.
        slack = _last_place(stated) / 2 + 1e-12 * np.abs(rows).sum()
        if len(rows) >= _FEWEST_ROUNDED:
            slack += math.sqrt(len(rows)) * min(map(_last_place, texts.drop(line).head(limits.SAMPLE_ROWS)))
        if abs(total - math.fsum(rows)) > slack:
            cause = f"the total of {column.name} is {total:,.15g}, but the rows above add up to {math.fsum(rows):,.15g}"
            cure = "Look for missing or changed rows, or give --no-total-row if this is a row of data"
            raise sheet.place.error([line], cause, cure)
        checked.append(column.name)
    agrees = f"agrees with the sum of {listing(checked)}" if checked else "has no amount to check"
    sheet.detected.append(f"{sheet.place.unit} {line} is a total, which {agrees}, and is left out (--no-total-row)")


def _last_place(number: str) -> float:
    return 10.0 ** min(int(Decimal(number).as_tuple().exponent), 0)
