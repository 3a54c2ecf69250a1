"""Trends in frequency, severity and pure premium, fitted over several periods, to set beside the selection."""

from dataclasses import asdict

import pandas as pd

from ratewright.actuarial.arrays import floats, ratio
from ratewright.actuarial.development.trend import exponential_fit
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.development.bases import BASES, rated
from ratewright.flows.stages.indication.amounts import claims_by_year
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.frames import from_records
from ratewright.schemas.indication import TrendFits, TrendPoints
from ratewright.schemas.inputs.indication import COUNT

_PERIODS = (3, 5, 7, 10)


@stage(
    TrendPoints,
    TrendFits,
    reads=["latest_amounts", "premium_levels", "loss_levels", BASES],
    settings=["years"],
)
def trend_fits(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    points, fits = _points(context), []
    selected = context["loss_levels"].groupby(keys.PART)["annual_trend"].first()
    for (state, measure, part), rows in points.groupby(["state", "measure", "part"]):
        chosen = selected.get((state, part)) if measure == "pure_premium" else None
        years, values = floats(rows["policy_year"]), floats(rows["value"])
        for count in sorted({min(n, len(rows)) for n in (*_PERIODS, context.settings.years, len(rows))}):
            if (values[-count:] > 0).sum() > 1:
                fit = asdict(exponential_fit(years[-count:], values[-count:]))
                fits.append(
                    {"state": state, "measure": measure, "part": part, "years": count, "selected": chosen} | fit
                )
    return points, from_records(TrendFits, fits)


def _points(context: Context) -> pd.DataFrame:
    amounts = context["latest_amounts"].assign(ultimate=lambda rows: rows["latest"] * rows["to_ultimate"])
    exposure = context["premium_levels"][[*keys.YEAR, "projected_premium"]]
    counts = claims_by_year(amounts[amounts["basis"] == COUNT], "ultimate").rename(columns={"ultimate": "claims"})
    losses = join.inner(rated(context, amounts), context["loss_levels"], keys.PART_YEAR)
    losses = join.left(join.inner(losses, exposure, keys.YEAR), counts, keys.YEAR)
    levelled = losses[["ultimate", "excess_factor", "benefit_level", "other_factor"]].prod(axis=1)
    counts = join.inner(counts, exposure, keys.YEAR)
    points = [
        counts.assign(measure="frequency", part=TOTAL, value=1e6 * counts["claims"] / counts["projected_premium"]),
        losses.assign(measure="severity", value=ratio(levelled, losses["claims"].astype(float))),
        losses.assign(measure="pure_premium", value=100 * levelled / losses["projected_premium"]),
    ]
    return pd.concat(points).dropna(subset="value").sort_values("policy_year", kind="stable")
