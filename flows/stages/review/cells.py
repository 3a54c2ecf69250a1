"""Does a class's year lack its claims, or have a slip in its payroll, that would move the level?"""

import pandas as pd

from ratewright import findings
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.review.years import chance_by_state, whole_years
from ratewright.schemas import join, keys

_MATERIAL = 0.02
# A slip of one digit is tenfold, and the losses of a real change in payroll would follow it part of the way.
_SLIP, _FOLLOWED = 7, 3
# So many claims are never absent by chance. Those of a class may be this many times the state's usual size.
_MANY_CLAIMS, _LARGER = 12, 3


@stage(reads=["levelled_experience", "chance_variances", "input.underlying"])
def cells_of_the_book(context: Context) -> None:
    years = context["levelled_experience"]
    cells = whole_years(years, "class_code").query("payroll > 0")
    cells = cells[cells.groupby(keys.YEAR)["losses"].transform("sum") > 0]  # a bare year is asked about as a whole
    cells = cells.assign(least=_MATERIAL * cells.groupby("state")["losses"].transform("sum"))
    context.report(findings.odd_payroll(_slips(cells)), findings.class_without_losses(_bare(context, cells)))


def _slips(cells: pd.DataFrame) -> pd.DataFrame:
    by_class = cells.groupby(keys.CLASS)
    payroll, losses = (by_class[name].transform("median") for name in ("payroll", "losses"))
    times, moved = cells["payroll"] / payroll, cells["losses"] / losses.where(losses > 0)
    is_slip = ((times > _SLIP) & (moved < _FOLLOWED)) | ((times < 1 / _SLIP) & (moved > 1 / _FOLLOWED))
    # A whole year that moves so is in another unit.
    is_slip &= is_slip.groupby([cells[name] for name in keys.YEAR]).transform("mean") <= 0.5
    money = (times - 1).abs() * losses
    matters = (money > cells["least"]) & (by_class["losses"].transform("size") > 2)
    return cells.assign(times=times, money=money)[is_slip & matters]


def _bare(context: Context, cells: pd.DataFrame) -> pd.DataFrame:
    """A class is expected to cost what it does in its other years, and at most its current loss cost."""
    if not (cells["losses"] == 0).any():
        return cells.head(0)
    years, costs = context["levelled_experience"], context["input.underlying"]
    others = cells[cells["losses"] != 0].groupby(keys.CLASS, as_index=False)[["payroll", "losses"]].sum()
    others = others[keys.CLASS].assign(own=100 * others["losses"] / others["payroll"])
    bare = join.left(cells[cells["losses"] == 0], others, keys.CLASS)
    bare = join.left(bare, costs.groupby(keys.CLASS, as_index=False)[["pure_premium"]].sum(), keys.CLASS)
    bare["money"] = bare["payroll"] * bare[["own", "pure_premium"]].min(axis=1) / 100
    counts = years.groupby(keys.PART)["claims"].sum().groupby("state").max()
    sizes = (_LARGER * years.groupby("state")["losses"].sum() / counts[counts > 0]).fillna(chance_by_state(context))
    size, missing = (
        bare["state"].map(sizes[sizes > 0]).astype(float),
        bare.groupby(keys.CLASS)["money"].transform("sum"),
    )
    return bare[(missing > _MANY_CLAIMS * size) & (missing > bare["least"])]
