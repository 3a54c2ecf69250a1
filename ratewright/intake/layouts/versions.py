"""Rows of an extract that restate or reverse others, and so must not be added to them."""

import re
from collections.abc import Collection

import pandas as pd

from ratewright.intake.forms import Form, Sheet, flag_name, ignoring
from ratewright.intake.headers.loss_columns import has_amounts
from ratewright.intake.headers.measures import words_of

_OF_A_SNAPSHOT = re.compile(r"\b(?:as of|as at|valu\w+|snapshot|extract(?:ed)?|version)\b")
_STAGES = r"(?i)\s*(?:est\w*|audit\w*|final|deposit|actual)\s*"
_REVERSING = r"(?i)\s*(?:revers\w+|offset|credit|cr|cancel\w*|void\w*|previous)\s*"
_OF_A_SIDE = {"dr cr": "C", "debit credit": "C", "update type": "P"}


def refuse_versions(cells: pd.DataFrame, sheet: Sheet, used: Collection[int | None], form: Form) -> None:
    """Before --sum. A column that --ignore names says nothing."""
    rows, amount = sheet.cells.loc[cells.index], "payroll" if "payroll" in cells else "premium"
    amounts = pd.to_numeric(cells[amount], errors="coerce")
    for i, header in enumerate(sheet.headers):
        if i in used or flag_name(header) in map(flag_name, form.ignore):
            continue
        words, texts = words_of(header), rows[i].str.strip()
        is_reversal = texts.str.fullmatch(_REVERSING) | (texts.str.upper() == _OF_A_SIDE.get(words))
        if (is_reversal & (amounts > 0)).any() and not (amounts < 0).any():
            cause = f'"{header}" says that this row takes {amount} away, but it has no minus sign'
            raise sheet.place.error(rows.index[is_reversal], cause, f"Give it one, or add it with {ignoring([header])}")
        if _OF_A_SNAPSHOT.search(words) or texts.str.fullmatch(_STAGES).all():
            others = [
                rows[n]
                for n in range(rows.shape[1])
                if n != i and (not has_amounts(sheet, n) or _is_a_key(rows[n], cells))
            ]
            is_restated = texts.groupby(others or [texts.isna()]).transform("nunique") > 1
            if is_restated.any() and not (amounts < 0).any():
                cause = f'the rows differ only in "{header}", so a later one may take the place of an earlier one'
                cure = f"Keep only the latest. If they are to be added up, give {ignoring([header])}"
                raise sheet.place.error(rows.index[is_restated], cause, cure)


def _is_a_key(column: "pd.Series[str]", cells: pd.DataFrame) -> bool:
    """Codes and years look like amounts."""
    keys = (cells[name] for name in ("class_code", "policy_year", "risk_id") if name in cells)
    return any((column.str.strip() == key).all() for key in keys)
