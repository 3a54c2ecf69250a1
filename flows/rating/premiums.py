"""Keeps a risk from being charged twice for one hazard, where it is schedule rated after it was experience rated."""

import math
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats, ratio
from ratewright.actuarial.rating.modifications import Rules, by_formula, safeguarded
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.rating import shared
from ratewright.flows.stages.plan import PLAN, SOURCES
from ratewright.schemas import join, keys
from ratewright.schemas.rating.risks import RiskPremiums
from ratewright.settings import Settings, stored_settings
from ratewright.sql import Connection
from ratewright.warehouse import runs

_STORED = ("stored_experience_modifications", "stored_experience_constants", "experience_rules")


def rules_of(settings: Settings) -> Rules:
    return Rules(**settings.experience_rating.model_dump(include={f.name for f in fields(Rules)}, exclude_none=True))


def mean_schedule_factors(rows: pd.DataFrame, scheduled: pd.DataFrame) -> Floats:
    """Of each row's risk, over its classes by their expected losses. It is 1 for a risk that is not schedule rated."""
    losses = scheduled[["pure_premium", "class_pure_premium"]].mul(scheduled["payroll"], axis="index")
    by_risk = losses.join(scheduled[keys.RISK]).groupby(keys.RISK, as_index=False).sum()
    summed = join.left(rows[keys.RISK], by_risk, keys.RISK)
    return ratio(summed["pure_premium"], summed["class_pure_premium"], 1.0)


def gather_modifications(connection: Connection, context: Context) -> dict[str, Any]:
    """The newest modifications, with the constants and the settings of the runs that made them."""
    names = ["rates", "class_list", "experience_modifications", "experience_constants"]
    stored = shared.gather_stored(names, connection, context)
    records = {record["run_id"]: record for record in runs.find_runs(connection, "experience")}
    sources = stored[SOURCES]["experience_modifications"]
    settings = [(state, records[run_id]["settings"]) for state, run_id in sources.items()]
    return stored | {"experience_rules": pd.DataFrame(settings, columns=["state", "settings"], dtype="str")}


@stage(RiskPremiums, reads=["merged_risks", "merged_exposure", "class_rates", "schedule_rates", *_STORED, PLAN])
def risk_premiums(context: Context) -> pd.DataFrame:
    stored = shared.chosen(context, _STORED[0]).reset_index(drop=True)
    scale = ratio(mean_schedule_factors(stored, context["schedule_rates"]), stored["schedule_factor"], 1.0)
    moved = stored.assign(**{name: stored[name] * scale for name in ("expected", "expected_primary")})
    stale = stored.loc[~np.isclose(scale, 1, rtol=1e-9), ["state"]].drop_duplicates()
    for state, rows in moved[moved["state"].isin(stale["state"])].groupby("state"):
        [constants] = (
            context[_STORED[1]].set_index("state").loc[[state], ["k", "ballast"]].fillna(math.inf).to_dict("records")
        )
        settings = context[_STORED[2]].set_index("state")["settings"][state]
        rules = rules_of(stored_settings(settings))
        restated = by_formula(rows, constants["k"], constants["ballast"])
        stored.loc[rows.index, "modification"] = safeguarded(
            floats(restated[rules.plan]), floats(rows["expected"]), rules
        )[0]
    context.report(findings.modifications_restated(stale))
    factors = {"scheduled": context["schedule_rates"], "modified": stored}
    return context.sql("risk_premiums", factors, states=context[PLAN].states)
