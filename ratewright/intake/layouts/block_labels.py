"""Labels that are written only on the first row of their block."""

from collections.abc import Sequence

import pandas as pd

from ratewright import findings
from ratewright.intake.forms import Sheet
from ratewright.intake.places import PIECE
from ratewright.schemas.fields import Column

_LABELS = ("state", "industry_group", "hazard_group", "coverage", "class_code", "policy_year", "part", "kind")
# With fewer empty cells than this share, they are more likely slips.
_LEAST_EMPTY = 0.3


def filled_down(
    cells: pd.DataFrame, columns: Sequence[Column], sheet: Sheet, totals: "pd.Series[bool]", is_book: bool
) -> pd.DataFrame:
    """The rows that are marked as `totals` give no label to those below them."""
    filled, piece = cells.copy(), cells.index // PIECE
    for column in sorted(
        (c for c in columns if c.name in _LABELS or (c.name == "risk_id" and c.required)),
        key=lambda column: column.nullable,
    ):
        name, empty = column.name, cells[column.name] == ""
        if not (empty & ~totals).any() or not _is_by_block(cells.loc[~totals, name]):
            continue
        is_optional = column.nullable and (name != "policy_year" or "policy_date" in cells or "accident_date" in cells)
        if is_optional and not _is_meant(filled[~totals], name, sheet, is_book):
            continue
        above = cells[name].mask(empty | totals).groupby(piece).ffill()
        filled[name] = cells[name].mask(empty, above).fillna("")
    return filled


def _is_by_block(labels: "pd.Series[str]") -> bool:
    is_repeated = (labels != "") & (labels == labels.groupby(labels.index // PIECE).shift())
    return bool(labels.iloc[0] != "" and (labels == "").mean() >= _LEAST_EMPTY and not is_repeated.any())


def _is_meant(cells: pd.DataFrame, name: str, sheet: Sheet, is_book: bool) -> bool:
    """An optional label may also be empty because there is none. It heads a block only if it is never written twice."""
    written = cells[cells[name] != ""]
    if name == "part":  # a change with none is for all parts, and only a change in benefits can have one
        is_open = "kind" not in cells or cells.loc[cells[name] == "", "kind"].isin(written["kind"]).any()
        if is_open and written[name].is_unique:
            sheet.doubts.append(findings.parts_in_some_rows())
        return False
    if written.duplicated([name, *(other for other in ("state", "policy_year") if other in cells)]).any():
        return False
    if "class_code" in cells and cells["class_code"].isin(written["class_code"]).all():
        return False  # every class has its own
    is_meant = written[name].nunique() > 1
    if not is_meant or not is_book or len(written) > len(cells) / 2:
        did = "was taken to hold for the rows below each" if is_meant else "was left empty in the others"
        sheet.doubts.append(findings.labels_in_some_rows(name=name, treatment=did))
    return is_meant
