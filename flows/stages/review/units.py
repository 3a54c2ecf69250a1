"""Are the losses of a believable size beside the payroll?"""

import math
from collections.abc import Callable, Iterator

import pandas as pd

from ratewright import findings
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.origins import ORIGINS, load_again
from ratewright.flows.stages.experience.exposure_bases import on_payroll
from ratewright.flows.stages.review.years import whole_years
from ratewright.schemas import join, keys

_BELIEVABLE = (0.02, 50.0)  # a whole year's losses per 100 of payroll
_USUAL_COST = 1.5
_UNIT_SIZES = {"hundreds": 100, "thousands": 1000, "millions": 1_000_000}


def unbelievable_years(
    rows: pd.DataFrame, load: Callable[[object, object, bool], str] = lambda state, year, is_payroll: ""
) -> Iterator[findings.Finding]:
    """`rows` has one row per part, or more, and may have its state's mean `current` loss cost. `load` gives the command
    that loads a state's and year's payroll, or its losses."""
    years = whole_years(rows).query("payroll > 0")
    years = years.assign(cost=100 * years["losses"] / years["payroll"], money=years["losses"])
    for state, own in years.groupby("state"):
        current = rows["current"][rows["state"] == state].max() if "current" in rows else math.nan
        is_tiny = 0 < own["cost"].max() < _BELIEVABLE[0]
        odd = own if is_tiny else own[own["cost"] > _BELIEVABLE[1]]
        if len(odd):
            times = odd["cost"].median() / (current if current > 0 else _USUAL_COST)
            distance = abs(math.log(max(times, 1e-12)))
            unit = min(_UNIT_SIZES, key=lambda name: abs(distance - math.log(_UNIT_SIZES[name])))
            told = findings.losses_tiny if is_tiny else findings.losses_exceed_payroll
            found = told(
                odd, unit=unit, scale=_UNIT_SIZES[unit], load=load(state, odd["policy_year"].max(), not is_tiny)
            )
            yield found.asked_if(not (current > 0 and 1 / 3 < times < 3))


@stage(reads=["levelled_experience", "class_list", "experience_sources", "input.underlying", ORIGINS])
def units_of_the_book(context: Context) -> None:
    """Current loss costs of the same size show that the unit is meant."""
    costs = context["input.underlying"].groupby(keys.CLASS, as_index=False).agg(own=("pure_premium", "sum"))
    rows = join.left(on_payroll(context["levelled_experience"], context["class_list"]), costs, keys.CLASS)
    weights = rows["payroll"].where(rows["own"] > 0, 0).groupby(rows["state"]).sum()
    means = (rows["payroll"] * rows["own"]).groupby(rows["state"]).sum() / weights[weights > 0]
    sources = context["experience_sources"].set_index(keys.YEAR)["source"].to_dict()

    def load(state: object, year: object, is_payroll: bool) -> str:
        kind = "experience" if sources[state, year] == "experience" else "exposure" if is_payroll else "claims"
        return load_again(context, kind, state, year)

    context.report(*(found := list(unbelievable_years(rows.assign(current=rows["state"].map(means)), load))))
    # One large claim can pass a small class's payroll, but not year after year.
    told = [one.rows["state"].iloc[0] for one in found if one.rows is not None]
    cells = whole_years(rows[~rows["state"].isin(told) & ~(rows["own"] > _BELIEVABLE[1])], "class_code").query(
        "payroll > 0"
    )
    by_class = cells.assign(is_above=cells["losses"] > cells["payroll"]).groupby(keys.CLASS)
    classes = by_class.agg(money=("losses", "sum"), above=("is_above", "sum"), years=("is_above", "size")).reset_index()
    classes = classes[(classes["above"] > 1) & (classes["above"] > classes["years"] / 2)]
    context.report(findings.class_losses_exceed_payroll(classes))
