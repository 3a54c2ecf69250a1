"""The one factor in each state that gives the overall change.

It writes no table of its own. The stage `rates` publishes its figures beside each class's rate.
"""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats, labels, ratio, totals
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.credibility.overrides import final_classes
from ratewright.schemas import join, keys

READS = ("pure_premiums", "input.underlying", "class_list", "class_years", "year_factors", "input.overrides")


def on_level(context: Context) -> pd.DataFrame:
    """A row per class, with its weights in the overall change, its state's `level_factor`, and `state_ratio`: the
    money that the state's proposed loss costs collect, over that which its current ones do."""
    settings = context.settings.rates
    classes = context.sql("class_totals", latest=settings.weights == "latest")
    classes = join.left(classes, context["class_list"], keys.CLASS, "exposure_base")
    current, selected = floats(classes["current"].fillna(0)), floats(classes["selected"])
    for name in ("current_weight", "proposed_weight"):
        classes[name] *= current > 0
    state = labels(classes, ("state",))
    indicated = ratio(
        totals(classes["proposed_weight"] * selected, state), totals(classes["current_weight"] * current, state)
    )
    for name in ("change", "swing"):
        if getattr(settings, name) is not None and not (indicated > 0).all():
            cause = "no class with payroll has a current loss cost" if np.isnan(indicated).any() else "every rate is 0"
            raise InputError(
                f"rates.{name} cannot be met in state {listing(classes['state'][~(indicated > 0)].unique())}: {cause}. "
                "Load the current pure premiums with `ratewright load underlying FILE`, or leave the setting out."
            )
    marked = final_classes(context["input.overrides"], context["pure_premiums"]).assign(final=True)
    classes["final"] = join.left(classes[keys.CLASS], marked, keys.CLASS)["final"].notna().to_numpy()
    overall = np.ones(len(classes)) if settings.change is None else (1 + _wanted(context, classes)) / indicated
    level = overall if settings.change is None or marked.empty else _around_final(classes, overall)
    context.report(findings.far_from_indicated(classes.loc[(level < 0.8) | (level > 1.25), ["state"]]))
    _review_current(context, classes)
    return classes.assign(level_factor=level, state_ratio=overall * indicated)


def _around_final(classes: pd.DataFrame, overall: Floats) -> Floats:
    """The level factors, where those of final classes are 1 and the others make up the state's total."""
    state, money = labels(classes, ("state",)), floats(classes["proposed_weight"] * classes["selected"])
    fixed = totals(money * classes["final"], state)
    level = ratio(overall * totals(money, state) - fixed, totals(money * ~classes["final"], state))
    if not (level > 0).all():
        raise InputError(
            f"rates.change cannot be met in state {listing(classes['state'][~(level > 0)].unique())}: the final "
            "overrides leave nothing for the other classes to make up. Set some of them again without --final."
        )
    return np.where(classes["final"], 1.0, level)


def _wanted(context: Context, classes: pd.DataFrame) -> Floats:
    change = context.settings.rates.change
    if change == "indicated":
        return floats(classes["state"].map(context["rate_level"].set_index("state")["indicated_change"]))
    return np.full(len(classes), change)


def _review_current(context: Context, classes: pd.DataFrame) -> None:
    context.report(findings.partial_current(classes[classes["lacks_a_part"]]))
    key = keys.CLASS
    unrated = join.without(context["input.underlying"][key].drop_duplicates(), classes, key)
    merged = join.inner(unrated, context["class_list"].query("rated_as != class_code"), key)[key]
    context.report(findings.current_not_rated(join.without(unrated, merged, key)))
    if len(merged):
        _review_mergers(context, classes)


def _review_mergers(context: Context, classes: pd.DataFrame) -> None:
    members = context.sql("member_costs", latest=context.settings.rates.weights == "latest")
    members = join.inner(members, classes.assign(mean_cost=classes["current"]), keys.CLASS, "mean_cost")
    members = members[~np.isclose(members["current"], members["mean_cost"])].query("priced_as != class_code")
    shifted = members["payroll"] * (members["mean_cost"] - members["current"]) / 100
    context.report(findings.merged_current(members.assign(class_code=members["loaded_class"], money=shifted)))
