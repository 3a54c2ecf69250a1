"""The rows of a premium extract that are charges, and no classes. Some of them repeat the whole payroll."""

import numpy as np
import pandas as pd

from ratewright.book.names import code_identity
from ratewright.errors import listing
from ratewright.intake.forms import Sheet

# The charges for terrorism and catastrophe.
_ON_PAYROLL = ("9740", "9741", "9752", "9757", "9758")
# The premium discount, the constants, minimum premium, waivers, increased limits, and credits and debits.
_OTHERS = ("63", "64", "900", "930", "931", "990", "9046", "9663", "9664", "9848", "9887", "9889", "9898")
_LIMITS = tuple(map(str, range(9803, 9817)))
_NEARLY_ALL = 0.8
_OF_A_CHARGE = r"(?i)terroris|catastroph|expense constant"


def without_charges(cells: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """A book may have codes of its own, so a number alone proves nothing. A charge also has no losses."""
    codes, payroll = code_identity(cells["class_code"]), pd.to_numeric(cells["payroll"], errors="coerce").fillna(0)
    losses = cells.filter(regex="losses$").apply(pd.to_numeric, errors="coerce").fillna(0)
    is_bare = ~(losses != 0).any(axis=1).groupby(codes).transform("any").astype(bool)
    is_usual = codes.isin([*_ON_PAYROLL, *_OTHERS, *_LIMITS]) & is_bare
    groups = [cells[name] for name in ("state", "policy_year") if name in cells] or [codes.isna()]
    totals = payroll[~is_usual].groupby([*(one[~is_usual] for one in groups), codes[~is_usual]]).sum()
    is_charge = codes.isin(_repeating(totals) & set(codes[is_bare]))
    rest = payroll[~is_usual & ~is_charge].sum()
    sizes = payroll[is_usual & codes.isin(_ON_PAYROLL)].groupby(codes).sum()
    rows = sheet.cells.loc[cells.index[is_usual]]
    is_named = any(column.str.contains(_OF_A_CHARGE).any() for _, column in rows.items())
    if (
        is_named
        or is_charge.any()
        or _repeat_their_policies(sheet.cells.loc[cells.index], payroll, is_usual)
        or sizes.duplicated().any()
        or (sizes.between(rest / 2, 1.001 * rest).any() and losses.empty)
    ):
        is_charge |= is_usual
    if is_charge.any():
        found = listing(sorted(cells["class_code"][is_charge].unique()))
        sheet.detected.append(f"{found} is a statistical code and no class, and is left out")
    return cells[~is_charge]


def _repeat_their_policies(rows: pd.DataFrame, payroll: "pd.Series[float]", is_usual: "pd.Series[bool]") -> bool:
    """Whether, by any one column, nearly every such row has all the payroll of the classes beside it."""
    if not (charges := is_usual & (payroll > 0)).any():
        return False
    runs = (is_usual.shift(fill_value=False) & ~is_usual).cumsum()
    sums = (payroll.where(~is_usual, 0).groupby(by).transform("sum") for by in (runs, *(rows[i] for i in rows)))
    return any(((payroll - total).abs() < 1)[charges].mean() > _NEARLY_ALL for total in sums)


def _repeating(totals: "pd.Series[float]") -> set[str]:
    """Two or more codes that each have, in every state and year, the payroll of three or more others together."""
    table = totals.unstack(fill_value=0)
    tied = table.columns[(table.sub(table.max(axis=1), axis="index").abs() < 1).all()]
    others = table.drop(columns=tied)
    is_sum = len(tied) > 1 and others.shape[1] > 2 and np.allclose(others.sum(axis=1), table[tied[0]], rtol=1e-6)
    return set(tied) if is_sum and others.nunique(axis=1).max() > 2 else set()
