"""Percentages, and factors that are written as changes."""

from decimal import Decimal

import pandas as pd

from ratewright import findings
from ratewright.book.names import COSTS
from ratewright.errors import listing
from ratewright.intake.forms import Sheet
from ratewright.intake.headers.units import scaled
from ratewright.intake.values.histories import compounded, is_yearly_trend
from ratewright.intake.values.typed import NUMBER
from ratewright.schemas.fields import Column

_HUNDREDTH = Decimal("0.01")
_PER_CENT = ("%", "%)")
_CHANGES = r"(?i)(?<!ex)change|chg|increase|decrease"
_MAY_CHANGE = r"(?i)trend|benefit|law|amend|wage|inflation|reform"
# No change is as large as a half, and no multiplier as small.
_HALF = 0.5


def per_cent_marks(column: Column, cells: "pd.Series[str]", stored: "pd.Series[bool] | None") -> "pd.Series[bool]":
    """An amount of money is no percentage, unless it is only the cell's format that makes it look like one."""
    marks = cells.str.endswith(_PER_CENT)
    return marks if column.type == "number" else marks & (stored is not None and stored[cells.index])


def as_shares(name: str, cells: "pd.Series[str]", marks: "pd.Series[bool]") -> "pd.Series[str]":
    """A pure premium of 6% of payroll is 6 per 100, and so stays as it is."""
    return cells.mask(marks, scaled(cells[marks], _HUNDREDTH)) if marks.any() and name not in COSTS else cells


def as_multipliers(cells: pd.DataFrame, written: "pd.Series[str]", header: str, sheet: Sheet) -> "pd.Series[str]":
    """The column `factor`, whose percentages are shares by now. `written` are its cells as the file has them."""
    factors = cells["factor"]
    values = factors.where(factors.str.fullmatch(NUMBER)).astype("float64")
    kinds = cells["kind"] + " " + header
    is_per_cent, is_signed = written.str.endswith(_PER_CENT), written.str.match("[-+(\u2212]")

    def in_any(marks: "pd.Series[bool]") -> "pd.Series[bool]":
        return marks.groupby([cells["kind"], cells["part"]]).transform("any")

    is_small = values.abs() < _HALF
    is_yearly = pd.Series(list(map(is_yearly_trend, cells["kind"], cells["part"])), cells.index)
    hints = is_yearly | kinds.str.contains(_CHANGES) | (is_per_cent & (is_signed | kinds.str.contains(_MAY_CHANGE)))
    is_change = in_any(hints | written.str.startswith("+")) & in_any(is_small) & values.notna()
    if (mixed := is_change & ~is_small & ~is_signed).any() or (mixed := is_change & ~is_per_cent & ~is_small).any():
        value = sheet.place.shown(written[mixed].iloc[0])
        cause = f"factor {value} stands among changes, and may be a multiplier or a percentage"
        raise sheet.place.error(cells.index[mixed], cause, "Write every one as a multiplier, such as 1.035 for +3.5%")
    is_change |= is_per_cent & is_signed
    factors = factors.mask(is_change, scaled(factors[is_change], Decimal(1), plus=1)) if is_change.any() else factors
    is_change &= ~is_yearly
    if is_change.any():
        first = int(cells.index[is_change][0])
        sheet.doubts.append(
            findings.factors_as_changes(
                kinds=listing(cells["kind"][is_change].unique()), written=written[first], factor=float(factors[first])
            )
        )

    # A factor of 100 or 1,000, or one on payroll, may be there to change the unit.
    is_index = values.between(50, 999) & ~is_per_cent & (cells["part"].str.lower() != "payroll")
    is_index = ~in_any(~is_index) & in_any(values != 100) & ~kinds.str.contains(r"(?i)conv|unit|scale|curr|exch")
    if is_index.any():
        first = int(cells.index[is_index][0])
        factors = factors.mask(is_index, scaled(factors[is_index], _HUNDREDTH))
        sheet.doubts.append(
            findings.factors_as_percentages(
                kinds=listing(cells["kind"][is_index].unique()), written=written[first], factor=float(factors[first])
            )
        )
    return compounded(cells.assign(factor=factors), written, sheet)
