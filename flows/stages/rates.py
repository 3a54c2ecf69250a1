"""From selected pure premiums to the rates to file: the overall change, the limits, and expenses."""

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, floats, labels, ratio, totals
from ratewright.actuarial.swing import balancing_factor, to_the_cent
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.schemas.rates import Rates


@stage(Rates, reads=["pure_premiums", "input.underlying", "class_list"])
def rates(context: Context) -> pd.DataFrame:
    settings = context.plan.settings.rates
    classes = context.sql("class_totals")
    _review_current(context, classes)

    current, selected = floats(classes["current"].fillna(0)), floats(classes["selected"])
    weight = floats(classes["payroll"]) * (current > 0)
    state, group = labels(classes, ("state",)), labels(classes, ("state", "industry_group"))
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
    proposed = level * selected
    change = ratio(totals(weight * proposed, group), totals(weight * current, group), level * indicated) - 1

    swing = np.where(current > 0, np.nan if settings.swing is None else settings.swing, np.nan)
    lower, upper = current * np.maximum(1 + change - swing, 0), current * (1 + change + swing)
    factor = _swing_factors(classes, weight, proposed, lower, upper)
    loss_cost = np.fmin(np.fmax(proposed * factor, lower), upper)
    # Where every class of a group is at a limit, the last one gets there exactly.
    at_limit = np.isclose(loss_cost, lower, rtol=1e-12, atol=0) | np.isclose(loss_cost, upper, rtol=1e-12, atol=0)
    final = classes.assign(
        level_factor=level,
        group_change=change,
        lower_limit=lower,
        upper_limit=upper,
        swing_factor=factor,
        loss_cost=loss_cost,
        capped=at_limit & ~np.isclose(loss_cost, proposed, rtol=1e-12, atol=0),
        change=ratio(loss_cost, current) - 1,
        rate=[to_the_cent(cost / (1 - settings.expense_ratio)) for cost in loss_cost],
    )
    message = "A rate rounds to 0.00. Use loss_cost, or a larger unit of exposure"
    context.warn("rate_rounds_to_zero", message, final[(final["rate"] == 0) & (loss_cost > 0)])
    return final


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


def _swing_factors(classes: pd.DataFrame, weight: Floats, proposed: Floats, lower: Floats, upper: Floats) -> Floats:
    factor = np.ones(len(classes))
    group = labels(classes, ("state", "industry_group"))
    for one in np.unique(group[~np.isnan(upper)]):
        rows = np.flatnonzero((group == one) & ~np.isnan(upper))
        found = balancing_factor(weight[rows], proposed[rows], lower[rows], upper[rows])
        if found is None:
            first = classes.iloc[int(rows[0])]
            stuck = listing(classes["class_code"].iloc[rows[proposed[rows] == 0]])
            raise InputError(
                f"rates.swing cannot be met in state {first['state']}, industry group {first['industry_group']}: "
                f"class {stuck} is selected at 0 and stays at its lower limit, and the others cannot make up the "
                "group's total within theirs. Widen the swing, or override that class."
            )
        factor[rows] = found
    return factor
