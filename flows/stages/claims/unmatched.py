"""Payroll that has no losses, and losses that have no payroll."""

import pandas as pd

from ratewright.actuarial.development.coverage import chance_of_no_losses
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.schemas import join, keys

_TYPES = {"state": "str", "class_code": "str", "policy_year": "int64"}
# The classes and years whose losses are left out, for want of payroll.
UNEXPOSED: Value[pd.DataFrame] = Value("unexposed", pd.DataFrame(columns=list(_TYPES)).astype(_TYPES))
_PLAIN = 0.01


def bare_years(cells: pd.DataFrame) -> pd.DataFrame:
    """The years that have payroll and no losses, in the states that have others. Each has the `chance` of that, and
    the `money` that the others suggest. `cells` have a class, a year, `payroll` and `losses`."""
    cells = cells[cells["payroll"] > 0]
    years = cells.assign(size=cells["losses"].abs()).groupby(keys.YEAR, as_index=False)[["payroll", "size"]].sum()
    others = years[years["size"] > 0].groupby("state").sum()
    bare = years[(years["size"] == 0) & years["state"].isin(others.index)].assign(chance=1.0)
    for state, rows in bare.groupby("state"):
        wide = cells[cells["state"] == state].groupby(["class_code", "policy_year"])["losses"].sum().unstack()
        bare.loc[rows.index, "chance"] = rows["policy_year"].map(chance_of_no_losses(wide))
    return bare.assign(money=bare["payroll"] * bare["state"].map(others["size"] / others["payroll"]).astype(float))


def unreported_years(experience: pd.DataFrame, through: int | None) -> pd.DataFrame:
    """The bare years that follow all the others, and that chance does not explain. `through` keeps those up to it."""
    cells = experience.assign(losses=experience.filter(regex="losses$").abs().sum(axis=1))
    bare = bare_years(cells)
    last = bare["state"].map(cells[cells["losses"] > 0].groupby("state")["policy_year"].max()).astype(float)
    return bare.loc[(bare["chance"] < _PLAIN) & (bare["policy_year"] > last.clip(lower=through)), keys.YEAR]


@stage(
    UNEXPOSED,
    reads=["input.experience", "input.exposure", "input.claims", "input.classes", "experience_sources"],
    settings=["experience.without_payroll"],
)
def unexposed(context: Context) -> pd.DataFrame:
    """A class has the payroll of those that it is merged with."""
    if context.settings.experience.without_payroll != "leave_out":
        return UNEXPOSED.default
    kinds = {"experience": "experience", "exposure": "claims", "claims": "claims"}
    cells = pd.concat(
        context[f"input.{kind}"].reindex(columns=[*_TYPES, "payroll"]).assign(source=source)
        for kind, source in kinds.items()
    )
    cells = join.among(cells, context["experience_sources"], [*keys.YEAR, "source"])
    rated = join.left(cells, context["input.classes"], keys.CLASS, "merged_into")["merged_into"]
    payroll = cells.groupby(["state", rated.fillna(cells["class_code"]), "policy_year"])["payroll"].transform("sum")
    return cells.loc[payroll == 0, list(_TYPES)].drop_duplicates()
