"""The later years' totals, each judged against chance, and their emergence."""

from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, ratio
from ratewright.actuarial.chance.monitoring import chance_range, share_at
from ratewright.actuarial.development.ages import YEAR
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.monitoring.expected import AMOUNTS, CELLS
from ratewright.flows.monitoring.filed import PATTERN, TERMS
from ratewright.flows.monitoring.years import LATER
from ratewright.flows.stages.indication.amounts import claims_by_year
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import PAID, REPORTED
from ratewright.schemas.monitoring import Monitoring, MonitoringEmergence, MonitoringTotals

_NAMED_BY = {"state": "state", "year": "policy_year", "company": "company", "class": "rated_as"}
# The level is shared out, so that it holds for a whole run. The states' own totals matter most.
_SHARE_OF_LEVEL = {"state": 0.6, "year": 0.1, "company": 0.1, "class": 0.1}
_ENOUGH_CLAIMS, _LEAST_CV = 30, 0.5


@stage(Monitoring, reads=[CELLS])
def monitoring(context: Context) -> pd.DataFrame:
    rows = context[CELLS].groupby([*keys.YEAR, "rated_as", "age", "filed_run"], as_index=False)[AMOUNTS].sum()
    return rows.rename(columns={"rated_as": "class_code"})


def _years(context: Context) -> pd.DataFrame:
    """Each year's totals, with its number of `claims`, and the `error` of the share that is known by now."""
    years = context[CELLS].groupby([*keys.YEAR, "age"], as_index=False)[[*AMOUNTS, "levelled"]].sum()
    counts = context["class_years"].groupby(keys.PART_YEAR, as_index=False)[["claims"]].sum(min_count=1)
    errors = context[LATER].groupby(keys.YEAR, as_index=False)[["error"]].mean()
    return join.inner(join.left(years, claims_by_year(counts, "claims"), keys.YEAR), errors, keys.YEAR)


@stage(
    MonitoringTotals,
    reads=["class_years", CELLS, LATER, TERMS],
    settings=["test.level", "chance.default_cv"],
    across=[],
)
def monitoring_totals(context: Context) -> pd.DataFrame:
    years = join.inner(_years(context), context[TERMS], keys.STATE)
    spread = (years["variance"] / years["average_claim"]).clip(lower=1 + _LEAST_CV**2)
    # A young year's claims are either few or small. Their number shows which, and without it they are taken as few.
    by_counts = (spread / years["claims"]).where(years["claims"] >= _ENOUGH_CLAIMS)
    years["size"] = by_counts.fillna(years["variance"] / years["levelled"]) * years["expected_reported"]
    years["cv"] = np.sqrt(spread - 1).fillna(context.settings.chance.default_cv)
    cells = join.inner(context[CELLS], years, keys.YEAR, "size", "error", "cv")
    cells = cells.assign(variance=cells["size"], shared=cells["error"])
    cells[["variance", "shared"]] = cells[["variance", "shared"]].mul(cells["expected_reported"], axis="index")

    def totals(breakdown: str, column: str) -> pd.DataFrame:
        groups = cells.assign(name=cells[column].astype("str")).groupby(["state", "name"])
        rows = groups[[*AMOUNTS, "variance", "shared"]].sum(min_count=1).assign(cv=groups["cv"].max()).reset_index()
        # A state's only year or company is the state over again, and has its verdict.
        is_whole = rows.groupby("state")["name"].transform("size") == 1
        own = _SHARE_OF_LEVEL[breakdown] / max((~is_whole).sum(), 1)
        level = np.where(is_whole, _SHARE_OF_LEVEL["state"] / cells["state"].nunique(), own)
        return rows.assign(breakdown=breakdown, level=level * context.settings.test.level, is_whole=is_whole)

    rows = pd.concat([totals(*pair) for pair in _NAMED_BY.items()], ignore_index=True)
    rows["ratio"] = ratio(rows["reported"], rows["expected_reported"])
    judged = rows[(rows["expected_reported"] > 0) & (rows["variance"] > 0)]
    ends = chance_range(*(floats(judged[name]) for name in ("expected_reported", "variance", "shared", "cv", "level")))
    rows["low"], rows["high"] = (pd.Series(end, judged.index) for end in ends)
    is_alarm = (rows["ratio"].clip(lower=0) < rows["low"]) | (rows["ratio"] > rows["high"])
    rows["is_alarm"] = is_alarm.astype("boolean").where(rows["low"].notna())

    alarms = rows[is_alarm & (~rows["is_whole"] | (rows["breakdown"] == "state"))]
    alarms = alarms.assign(money=alarms["actual"] - alarms["expected"])
    for at, row in alarms[alarms["breakdown"] != "class"].iterrows():
        name = "all later years" if row["breakdown"] == "state" else row["name"]
        context.report(findings.rates_off(alarms.loc[[at]].assign(name=name)))
    context.report(
        findings.class_rates_off(alarms.query("breakdown == 'class'").rename(columns={"name": "class_code"}))
    )
    return rows


@stage(MonitoringEmergence, reads=["class_years", "loss_triangles", "claim_basis", CELLS, LATER, PATTERN])
def monitoring_emergence(context: Context) -> pd.DataFrame:
    triangles, paid = context["loss_triangles"], context["claim_basis"].query("amounts == 'paid'")["state"]
    is_rated = triangles["basis"] == np.where(triangles["state"].isin(paid), PAID, REPORTED)
    triangles = triangles[is_rated & ~triangles["interpolated"]]
    valued = triangles.assign(age=triangles["age"].fillna(YEAR * triangles["report"])).groupby([*keys.YEAR, "age"])
    amounts: dict[Any, float] = valued["amount"].sum().to_dict()
    found = []
    for year in _years(context).to_dict("records"):
        state, place, now = year["state"], (year["state"], year["policy_year"]), year["age"]
        parts = join.among(context[LATER], pd.DataFrame([place], columns=keys.YEAR), keys.YEAR)
        points = join.inner(context[PATTERN], parts, keys.PART, "weight")
        points["known"] = points["share"] * points["weight"]
        sums = points.groupby("age")[["known", "weight"]].sum()
        ages, shares = floats(sums.index), ratio(sums["known"], sums["weight"], 1.0)
        basis = "accident" if parts["is_by_accident"].any() else "policy"
        share_now = float(ratio(parts["share"] @ parts["weight"], parts["weight"].sum(), 1.0))
        # A triangle may have classes with no filed rate, so it gives only the way to the latest amount.
        scale = year["reported"] / amounts[*place, now] if amounts.get((*place, now), 0) > 0 else np.nan
        for age in sorted({*map(int, ages), now, *(at[2] for at in amounts if at[:2] == place and at[2] < now)}):
            share = share_now if age == now else share_at(age, ages, shares, basis)[0]
            point = {"state": state, "policy_year": place[1], "age": age, "share": share}
            point |= {"expected_reported": year["expected_reported"] * share / share_now}
            latest = {"reported": year["reported"], "claims": year["claims"]}
            found.append(point | (latest if age == now else {"reported": scale * amounts.get((*place, age), np.nan)}))
    return pd.DataFrame(found)
