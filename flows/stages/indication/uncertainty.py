"""How sure one state's indication is."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, ratio
from ratewright.actuarial.indication.change import Scatter, experience_change, range_factor, with_loss_level
from ratewright.actuarial.indication.mack import estimation_error
from ratewright.actuarial.indication.ultimates import JUDGMENT
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.development.bases import of_state
from ratewright.flows.stages.development.triangles import LINE
from ratewright.flows.stages.indication.amounts import relative_variances
from ratewright.schemas import join, keys


def errors_and_range(context: Context, terms: dict[str, Any]) -> dict[str, float]:
    """The range is of the change that the book's own experience needs, and always holds the indicated one."""
    settings, state = context.settings, terms["state"]
    years = of_state(context, "rate_level_years", state).set_index("policy_year")
    losses = join.inner(
        of_state(context, "rate_level_losses", state), context["loss_levels"], keys.PART_YEAR, "is_fitted"
    )
    if settings.trend.historical is not None:  # then the annual trend runs only from the latest year
        losses["trend_years"] = losses.groupby("part")["trend_years"].transform("min")

    def scatter(rows: pd.DataFrame) -> Scatter:
        by_year = rows.groupby("policy_year")["projected_losses"].sum()
        premium = years["projected_premium"][by_year.index]
        return Scatter.of(floats(by_year.index), floats(by_year), floats(premium), bool(rows["is_fitted"].any()))

    whole, fitted, chosen = scatter(losses), losses[losses["is_fitted"]], losses[~losses["is_fitted"]]
    reach = ratio(fitted["projected_losses"].abs() @ fitted["trend_years"], fitted["projected_losses"].abs().sum(), 0)
    of_fit = abs(float(reach)) * scatter(fitted).of_slope / terms["loss_ratio"] if len(fitted) else 0.0
    exposed = abs(chosen["projected_losses"] @ (chosen["trend_years"] / (1 + chosen["annual_trend"])))
    of_choice = settings.rate_level.trend_error * exposed / terms["projected_losses"]
    found = {
        "development_error": _development_error(context, losses) / terms["projected_losses"],
        "trend_error": math.hypot(of_fit, of_choice),
        "scatter_error": whole.of_mean / terms["loss_ratio"],
    }
    if not whole.freedom:
        context.report(findings.no_range(years[["state"]].head(1)))
        return found | {"low": math.nan, "high": math.nan}
    estimated, known = math.hypot(found["scatter_error"], of_fit), math.hypot(found["development_error"], of_choice)
    factor = range_factor(estimated, whole.freedom, known, settings.rate_level.confidence)
    low, high = (experience_change(terms | {"loss_ratio": terms["loss_ratio"] * side}) for side in (1 / factor, factor))
    return found | {"low": min(low, terms["indicated_change"]), "high": max(high, terms["indicated_change"])}


def _development_error(context: Context, losses: pd.DataFrame) -> float:
    """Only the error of the factors counts. What chance will yet add to these years says nothing of the next. Parts
    share their claims, so their errors are added."""
    key = [*LINE, "policy_year"]
    chosen = context["ultimates"].loc[lambda rows: rows["selected"] & (rows["method"] != JUDGMENT)]
    chosen = chosen[[*key, "ultimate", "expected", "to_ultimate"]]
    rows = join.inner(chosen, context["latest_amounts"][[*key, "report"]].dropna(), key)
    rows = join.inner(rows, with_loss_level(losses), keys.PART_YEAR, "level")
    # How much of each ultimate moves in proportion to its factor.
    moved = np.where(rows["expected"].isna(), rows["ultimate"], rows["expected"] / rows["to_ultimate"])
    rows["moved"] = moved * rows["level"]
    factors = relative_variances(context["triangle_factors"]).groupby(LINE)["estimation"]
    return sum(
        estimation_error(floats(years["moved"]), floats(years["report"] - 1), floats(factors.get_group(line)))
        for line, years in rows.groupby(LINE)
    )
