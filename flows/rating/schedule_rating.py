"""Schedule rating: a plant's rate from its inspected hazards (Whitney 1920)."""

from functools import partial

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels
from ratewright.actuarial.rating.swing import balancing_factor
from ratewright.errors import InputError, listing
from ratewright.exhibits.terminal.rating import rating_summary
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.rating import premiums, shared
from ratewright.flows.rating.shared import chosen, refuse
from ratewright.flows.running.runner import Procedure
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.rating.risks import CauseShares, ScheduleCauses, ScheduleRates
from ratewright.warehouse.workbench import LISTING

_KEY = ["state", "risk_id", "class_code"]


@stage(
    CauseShares,
    reads=["merged_risks", "input.inspections", "merged_causes", "merged_claims", "class_rates", LISTING, PLAN],
    settings=["state", "schedule.formula"],
    per=PLAN,
)
def cause_shares(context: Context) -> pd.DataFrame:
    inspections, asked = context["input.inspections"], context.settings.state
    inspections = chosen(context, "input.inspections") if asked else inspections
    strangers = join.without(inspections, context["merged_risks"], keys.RISK)
    cure = "Correct it, or add it with `ratewright load risks FILE`"
    refuse(strangers, "inspections", ["state", "risk_id"], "a risk is not in input.risks", cure)
    shared.refuse_unrated(context, chosen(context, "merged_risks"), "risks")

    general = context.settings.schedule.formula == 4
    shares = shared.on_claims(context, "cause_shares", states=context[PLAN].states, general=general)
    if (shares["source"] == "nothing").all():
        raise InputError("No class of these risks has losses by cause. Give them with `ratewright load causes FILE`.")
    context.report(findings.no_causes(shares[shares["source"] == "nothing"]))
    context.report(findings.causes_from_claims(shares[shares["source"] == "claims"]))
    named = pd.concat([shares, context["merged_causes"]])[["state", "cause"]].drop_duplicates()
    if len(unknown := join.without(inspections, named, ["state", "cause"])):
        context.report(findings.unknown_cause(unknown[["state"]], causes=listing(unknown["cause"].unique())))
    return shares


@stage(
    ScheduleCauses,
    reads=["merged_risks", "input.inspections", "cause_shares", "class_rates"],
    settings=["schedule.formula", "schedule.catastrophe_susceptibility"],
)
def schedule_causes(context: Context) -> pd.DataFrame:
    settings = context.settings.schedule
    causes = context.sql(
        "schedule_causes", general=settings.formula == 4, catastrophe_susceptibility=settings.catastrophe_susceptibility
    )
    if settings.formula == 5:
        context.report(findings.unmeasured_cause(causes[causes["treatment"] == "unmeasured"]))
    return causes


@stage(
    ScheduleRates, reads=["merged_risks", "schedule_causes", "class_rates", PLAN], settings=["schedule.limit"], per=PLAN
)
def schedule_rates(context: Context) -> pd.DataFrame:
    summed = context["schedule_causes"].groupby(_KEY, as_index=False)[["contribution"]].sum()
    rows = join.inner(join.left(chosen(context, "merged_risks"), summed, _KEY), context["class_rates"], keys.CLASS)
    inspected, payroll = rows["contribution"].notna().to_numpy(), floats(rows["payroll"])
    context.report(findings.not_inspected(rows[~inspected]))
    unlimited = floats(rows["contribution"].fillna(1))

    factor, limit, classes = (
        unlimited.copy(),
        context.settings.schedule.limit,
        labels(rows, ("state", "class_code")),
    )
    for one in np.unique(classes[inspected]) if limit is not None else ():
        assert limit is not None
        members = (classes == one) & inspected
        lower, upper = (np.full(members.sum(), 1 + side * limit) for side in (-1, 1))
        scale = balancing_factor(payroll[members], unlimited[members], lower, upper)
        if scale is None:
            cause = "schedule.limit cannot keep the class's total, as a risk has a factor of 0"
            refuse(
                rows[members & (unlimited == 0)], "risks", _KEY, cause, "Give its class a residue, or widen the limit"
            )
        factor[members] = np.clip((scale or 1) * unlimited[members], lower, upper)
    context.report(findings.zero_schedule_factor(rows[factor == 0]))
    pure_premium = factor * rows["class_pure_premium"]
    return rows.assign(
        inspected=inspected, unlimited_factor=unlimited, schedule_factor=factor, pure_premium=pure_premium
    )


_STAGES = (
    *(shared.plan_on("risks", "risks", "inspections"), *shared.MERGERS, shared.class_rates),
    *(cause_shares, schedule_causes, schedule_rates, premiums.risk_premiums),
)
SCHEDULE = Procedure("schedule", _STAGES, partial(rating_summary, "schedule"), premiums.gather_modifications)
