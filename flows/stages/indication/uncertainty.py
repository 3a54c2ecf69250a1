"""How sure each state's loss ratio is, and so its credibility and the range of its change."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, ratio
from ratewright.actuarial.development.mack import estimation_error
from ratewright.actuarial.indication.change import Scatter, credibility_of, half_range, with_loss_level
from ratewright.actuarial.indication.ultimates import JUDGMENT
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.claims.losses import ACCIDENT_COSTS
from ratewright.flows.stages.development.bases import of_state
from ratewright.flows.stages.development.triangles import LINE
from ratewright.flows.stages.indication.amounts import relative_variances
from ratewright.flows.stages.review.years import is_level_open, unstated_trend
from ratewright.schemas import join, keys

READS = (
    *(
        "ultimates",
        "latest_amounts",
        "triangle_factors",
        "levelled_experience",
        "chance_variances",
        ACCIDENT_COSTS,
        "input.underlying",
    ),
)
SETTINGS = (
    "chance.default_cv",
    *(f"rate_level.{n}" for n in ("credibility", "prior_error", "full_credibility", "confidence", "trend_error")),
)
_MATERIAL = 0.02


class Errors:
    """Each is a standard error, as a share of the loss ratio. `losses` has the rows of rate_level_losses."""

    def __init__(self, context: Context, losses: pd.DataFrame) -> None:
        self.context = context
        self.of_factors = _development_errors(context, losses)
        self.of_claims, self.of_classes = _errors_of_claims(context), _errors_of_classes(context)

    def credibility(self, terms: dict[Any, Any], years: pd.DataFrame, losses: pd.DataFrame) -> dict[str, float]:
        settings, state, years = self.context.settings, terms["state"], years.set_index("policy_year")
        if settings.trend.historical is not None:  # then the annual trend runs only from the latest year
            losses = losses.assign(trend_years=losses.groupby("part")["trend_years"].transform("min"))

        def scatter(rows: pd.DataFrame) -> Scatter:
            by_year = rows.groupby("policy_year")["projected_losses"].sum()
            premium = years["projected_premium"][by_year.index]
            return Scatter.of(floats(by_year.index), floats(by_year), floats(premium), bool(rows["is_fitted"].any()))

        whole, fitted, chosen = scatter(losses), losses[losses["is_fitted"]], losses[~losses["is_fitted"]]
        reach = ratio(
            fitted["projected_losses"].abs() @ fitted["trend_years"], fitted["projected_losses"].abs().sum(), 0
        )
        of_fit = (
            np.nan_to_num(abs(float(reach)) * scatter(fitted).of_slope / terms["loss_ratio"]) if len(fitted) else 0.0
        )
        exposed = abs(chosen["projected_losses"] @ (chosen["trend_years"] / (1 + chosen["annual_trend"])))
        of_choice = settings.rate_level.trend_error * exposed / terms["projected_losses"]
        of_counts = (
            math.sqrt((1 + settings.chance.default_cv**2) / terms["claims"]) if terms["claims"] > 0 else math.nan
        )
        measured = self.of_claims.get(state, self.of_classes.get(state, of_counts))
        found = {"scatter_error": whole.of_mean / terms["loss_ratio"], "trend_error": math.hypot(of_fit, of_choice)}
        found["chance_error"] = (
            measured if state in self.of_claims else float(np.fmax(measured, found["scatter_error"]))
        )
        if math.isnan(found["chance_error"]):
            found["chance_error"] = measured = _error_between_classes(self.context, state)
        found["development_error"] = self.of_factors.get(state, 0.0) / terms["projected_losses"]
        found["standard_error"] = math.hypot(found["chance_error"], found["development_error"], of_fit)
        self._ask(terms | found, years, losses, measured)
        return found | {
            "credibility": credibility_of(terms | found, settings.rate_level),
            "of_choice": of_choice,
            "freedom": math.inf if found["chance_error"] == measured else whole.freedom,
        }

    def range(self, terms: dict[Any, Any]) -> dict[str, float]:
        half = half_range(terms, self.context.settings.rate_level)
        self.context.report(findings.no_range(pd.DataFrame({"state": [terms["state"]] * math.isnan(half)})))
        return {"low": max(terms["indicated_change"] - half, -1), "high": terms["indicated_change"] + half}

    def _ask(self, terms: dict[Any, Any], years: pd.DataFrame, losses: pd.DataFrame, chance: float) -> None:
        """Where a change is selected, the answers would not move the rates, and a warning is enough."""
        settings, where, asked = self.context.settings, years[["state"]].head(1), []
        level = settings.rate_level
        is_measured = terms["claims"] >= 0 if level.full_credibility else terms["standard_error"] >= 0
        if (
            level.credibility is None
            and not is_measured
            and abs(terms["experience_change"] - terms["complement"]) > _MATERIAL
        ):
            asked.append(findings.credibility_unknown(where, change=terms["experience_change"]))
        if level.full_credibility and years["claims"].notna().any():
            self.context.report(findings.counts_missing(years[years["claims"].isna()].reset_index()[keys.YEAR]))
        if not losses["has_trend"].any():
            asked += unstated_trend(self.context, where, years["loss_ratio"], chance)
        self.context.report(*(one.asked_if(is_level_open(self.context)) for one in asked))


def _errors_of_claims(context: Context) -> dict[Any, float]:
    """sqrt(sum(x^2)) / sum(x) over the accidents, each at its year's projected level (Bailey 1942). Years that are not
    from claims are taken to vary as much."""
    if (accidents := context[ACCIDENT_COSTS]).empty:
        return {}
    sums = accidents.assign(amount=accidents["count"] * accidents["limited"]).groupby(keys.YEAR, as_index=False)
    years = join.left(context["rate_level_years"], sums[["amount", "squares"]].sum().query("amount > 0"), keys.YEAR)
    years["variance"] = years["squares"] * (years["projected_losses"] / years["amount"]) ** 2
    years["listed"] = years["projected_losses"].where(years["variance"].notna())
    states = years.groupby("state")[["variance", "listed", "projected_losses"]].sum().query("listed > 0")
    return (states["variance"] / states["listed"] / states["projected_losses"]).pow(0.5).to_dict()


def _errors_of_classes(context: Context) -> dict[Any, float]:
    """From the run's own measure of chance. Medical losses share their claims with the others, so those errors add."""
    years = context["levelled_experience"]
    parts = join.inner(
        years.groupby(keys.PART, as_index=False)[["losses"]].sum(), context["chance_variances"], keys.PART
    )
    variances = (parts["chance_variance"] * parts["losses"].clip(lower=0)).groupby(
        [parts["state"], parts["part"] == "medical"]
    )
    errors = (
        variances.sum(min_count=1).pow(0.5).groupby("state").sum(min_count=1) / parts.groupby("state")["losses"].sum()
    )
    errors *= (
        years.groupby("state")["policy_year"].nunique() / context["rate_level_years"].groupby("state").size()
    ) ** 0.5
    return errors[errors > 0].to_dict()


def _error_between_classes(context: Context, state: str) -> float:
    """For a single year with no counts. How far its classes lie from their current loss costs is at most chance."""
    years, costs = (of_state(context, name, state) for name in ("levelled_experience", "input.underlying"))
    classes = years.groupby("class_code").agg({"payroll": "max", "losses": "sum"})
    due = (classes["payroll"] * costs.groupby("class_code")["pure_premium"].sum()).loc[lambda amounts: amounts > 0]
    actual = classes["losses"][due.index]
    if len(due) < 2 or actual.sum() <= 0:
        return math.nan
    return math.sqrt(((actual / actual.sum() - due / due.sum()) ** 2).sum() * len(due) / (len(due) - 1))


def _development_errors(context: Context, losses: pd.DataFrame) -> dict[Any, float]:
    """As amounts. Only the error of the factors counts: what chance will yet add to these years says nothing of the
    next. Parts share their claims, so their errors are added."""
    key, errors = [*LINE, "policy_year"], dict[Any, float]()
    chosen = context["ultimates"].loc[lambda rows: rows["selected"] & (rows["method"] != JUDGMENT)]
    chosen = chosen[[*key, "ultimate", "expected", "to_ultimate"]]
    rows = join.inner(chosen, context["latest_amounts"][[*key, "report"]].dropna(), key)
    rows = join.inner(rows, with_loss_level(losses), keys.PART_YEAR, "level")
    # How much of each ultimate moves in proportion to its factor.
    moved = np.where(rows["expected"].isna(), rows["ultimate"], rows["expected"] / rows["to_ultimate"])
    factors = relative_variances(context["triangle_factors"]).groupby(LINE)["estimation"]
    for line, years in rows.assign(moved=moved * rows["level"]).groupby(LINE):
        error = estimation_error(floats(years["moved"]), floats(years["report"] - 1), floats(factors.get_group(line)))
        errors[line[0]] = errors.get(line[0], 0) + error
    return errors
