"""The two editions of the loss costs, side by side."""

import json

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.book.names import code_identity
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.plan import Plan
from ratewright.schemas import join
from ratewright.schemas.inputs.exposure_bases import ON_PAYROLL
from ratewright.schemas.multipliers import CONTINUING, DISCONTINUED, INDIVIDUAL, NEW, BureauCosts, Editions

# The states that get rates.
FILED: Value[Plan] = Value("filed")


@stage(FILED, settings=["state"])
def states_to_file(context: Context) -> Plan:
    return Plan(context.settings.state)


@stage(Editions, reads=[FILED], settings=["bureau.current", "bureau.proposed", "trend.effective_date"], per=FILED)
def editions(context: Context) -> pd.DataFrame:
    bureau, effective = context.settings.bureau, context.settings.trend.effective_date
    for state in context[FILED].states if effective and bureau.proposed and effective < bureau.proposed else ():
        where = pd.DataFrame({"state": [state]})
        context.report(
            findings.adopted_early(where, effective=effective, proposed=bureau.proposed, state=json.dumps(state))
        )
    days = {"current_edition": bureau.current, "proposed_edition": bureau.proposed, "effective_date": effective}
    return pd.DataFrame(
        {"state": context[FILED].states} | {name: day and day.isoformat() for name, day in days.items()}
    )


@stage(
    BureauCosts, reads=["editions", "input.loss_costs", "input.classes"], settings=["bureau.successors"], per="editions"
)
def bureau_costs(context: Context) -> pd.DataFrame:
    rows = context.sql("bureau_costs")
    is_same = (rows["loss_cost"].fillna(0) == rows["current_cost"].fillna(0)).groupby(rows["state"]).all()
    moved = context["editions"].query("current_edition != proposed_edition")
    context.report(findings.same_editions(moved.loc[moved["state"].map(is_same).astype(bool), ["state"]]))
    is_gone = ~rows["is_proposed"]
    kinds = [is_gone, rows["loss_cost"].isna(), rows["is_new"]]
    rows["status"] = np.select(kinds, [DISCONTINUED, INDIVIDUAL, NEW], CONTINUING)
    named = pd.Series(context.settings.bureau.successors, dtype="str")
    named = named.set_axis(code_identity(named.index.to_series().astype("str")).tolist())
    stated = code_identity(rows["class_code"]).map(named.to_dict()).astype("str")
    heirs = rows.assign(code=code_identity(stated.fillna(rows["merged_into"]).astype("str").where(is_gone)))
    priced = rows.assign(code=code_identity(rows["class_code"])).dropna(subset="loss_cost")
    heirs = join.left(heirs[["state", "code"]], priced, ["state", "code"], "class_code", "loss_cost")
    for at in rows.index[heirs["code"].notna() & heirs["loss_cost"].isna()]:
        raise InputError(
            f"In state {rows['state'][at]}, class {rows['class_code'][at]} is to move to class "
            f"{stated.fillna(rows['merged_into'])[at]}, which has no loss cost in the proposed edition. Name another."
        )
    rows = rows.assign(
        rated_as=heirs["class_code"].fillna(rows["class_code"]), loss_cost=rows["loss_cost"].fillna(heirs["loss_cost"])
    )
    return rows.assign(change=rows["loss_cost"] / rows["current_cost"] - 1).fillna({"exposure_base": ON_PAYROLL})
