"""Step 6, the rate level: the one factor in each state that gives the overall change.

It writes no table of its own. The stage `rates` publishes its figures beside each class's rate.
"""

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import floats, labels, ratio, totals
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context

READS = ("pure_premiums", "input.underlying", "class_list")


def on_level(context: Context) -> pd.DataFrame:
    """A row per class, with its `weight` in the overall change, its state's `level_factor`, and `state_ratio`: the
    state's proposed loss costs over its current ones."""
    settings = context.plan.settings.rates
    classes = context.sql("class_totals")
    _review_current(context, classes)

    current, selected = floats(classes["current"].fillna(0)), floats(classes["selected"])
    weight, state = floats(classes["payroll"]) * (current > 0), labels(classes, ("state",))
    indicated = ratio(totals(weight * selected, state), totals(weight * current, state))
    for name in ("change", "swing"):
        if getattr(settings, name) is not None and not (indicated > 0).all():
            cause = "no class with payroll has a current loss cost" if np.isnan(indicated).any() else "every rate is 0"
            raise InputError(
                f"rates.{name} cannot be met in state {listing(classes['state'][~(indicated > 0)].unique())}: {cause}. "
                "Load the current pure premiums with `ratewright load underlying FILE`, or leave the setting out."
            )
    level = np.ones(len(classes)) if settings.change is None else (1 + settings.change) / indicated
    message = (
        "The overall change leaves the loss costs far from what the experience indicates. "
        "Check that the underlying pure premiums are loss costs, without expenses"
    )
    context.warn("far_from_indicated", message, classes.loc[(level < 0.8) | (level > 1.25), ["state"]])
    return classes.assign(weight=weight, level_factor=level, state_ratio=level * indicated)


def _review_current(context: Context, classes: pd.DataFrame) -> None:
    message = "A rated part has no underlying pure premium of its name. The current loss cost sums those loaded"
    context.warn("partial_current", message, classes[classes["lacks_a_part"]])
    key = ["state", "class_code"]
    unrated = context["input.underlying"][key].drop_duplicates().merge(classes[key], how="left_anti")
    merged = unrated.merge(context["class_list"].query("rated_as != class_code"))[key]
    message = "A merged class's payroll counts in the overall change at its new class's current loss cost, not its own"
    context.warn("merged_current", message, merged)
    message = "A class has a current loss cost but no row in the period, so gets no rate. Load a row with zero payroll"
    context.warn("current_not_rated", message, unrated.merge(merged, how="left_anti"))
