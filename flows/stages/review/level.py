"""Is the overall level believable beside the current one, and is it one level for all coverages?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import ratio
from ratewright.exhibits.terminal.summary import collected
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.plan import PLAN
from ratewright.flows.stages.review.years import STANDARD_ERRORS
from ratewright.schemas import join, keys

_FAR = 4 / 3
_DIFFERENT = 0.1


def _chance(context: Context) -> "pd.Series[float]":
    """By state, the variance of all parts' losses per unit of expected losses. Parts share their claims, so their
    standard deviations are added. Chance that could not be measured counts as none."""
    parts = context["pure_premiums"].groupby(keys.PART, as_index=False)[["losses"]].sum()
    parts = join.inner(parts, context["chance_variances"], keys.PART)
    errors = np.sqrt(parts["chance_variance"].fillna(0) * parts["losses"].clip(lower=0)).groupby(parts["state"]).sum()
    variances: pd.Series[float] = (errors**2 / parts.groupby("state")["losses"].sum()).fillna(0).clip(lower=0)
    return variances


def far_level(context: Context) -> Iterator[findings.Finding]:
    if isinstance(context.settings.rates.change, float):
        return  # The step `rates` then asks this of the level factor.
    states = (
        collected(context["rates"].assign(loss_cost=context["rates"]["selected"]))
        .groupby("state")
        .sum()
        .query("current > 0 and loss_cost > 0")
    )
    states = states.assign(
        factor=states["loss_cost"] / states["current"], money=states["loss_cost"] - states["current"]
    )
    error = np.sqrt(_chance(context).reindex(states.index) * states[["current", "loss_cost"]].max(axis="columns"))
    far = states[~states["factor"].between(1 / _FAR, _FAR) & (states["money"].abs() > STANDARD_ERRORS * error)]
    far = far.reset_index()
    yield findings.far_from_current(far.assign(seen=[f"It is {factor - 1:+.0%}" for factor in far["factor"]]))


def pooled_coverages(context: Context) -> Iterator[findings.Finding]:
    """Each coverage's losses are set against its share of the class's, by payroll: in the class, and over the state."""
    if context["class_years"]["coverage"].nunique() < 2:
        return
    classes = context.sql("coverage_losses")
    states = classes.groupby(["state", "coverage"], as_index=False)[["actual", "expected", "spread"]].sum()
    chance = _chance(context)

    def differs(rows: pd.DataFrame) -> "pd.Series[bool]":
        gap = (rows["actual"] - rows["expected"]).abs()
        # Losses are skewed, so one large claim lies further out than a normal curve would allow.
        skew = ratio(rows["actual"], rows["expected"], 1.0).clip(1)
        error = (rows["state"].map(chance).astype(float) * rows["spread"] * skew) ** 0.5
        return gap.gt(_DIFFERENT * rows["expected"]) & gap.gt(STANDARD_ERRORS * error)

    in_state = join.inner(classes, states.assign(differs=differs(states)), ["state", "coverage"], "differs")["differs"]
    found = classes.assign(money=(classes["actual"] - classes["expected"]) / 2)[differs(classes) | in_state]
    yield findings.coverages_pooled(found.assign(times=found["actual"] / found["expected"]))
    alike = classes.loc[~classes["state"].isin(found["state"]), ["state"]]
    yield findings.coverages_alike(alike)


def other_coverage(context: Context) -> findings.Finding:
    """The underlying pure premiums name no coverage, so only the run that they were adopted from shows theirs."""
    adopted = context["adoptions"][context["adoptions"]["state"].isin(context[PLAN].states)]
    others = adopted[adopted["coverage"].str.lower() != (context.settings.coverage or "").lower()]
    others = others.dropna(subset="coverage")
    return findings.current_of_other_coverage(
        others[["state"]].assign(seen=[f"Run {row.run_id} rated {row.coverage} alone" for row in others.itertuples()])
    )
