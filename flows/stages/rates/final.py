"""The rates: swing limits on each class's change, and expenses."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats, labels, ratio, totals
from ratewright.actuarial.rating.final_rates import within_swing
from ratewright.actuarial.rounding import half_up
from ratewright.errors import CheckError, InputError, listing
from ratewright.exhibits.terminal.summary import collected
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.credibility.overrides import not_filed_as_set
from ratewright.flows.stages.rates import balance
from ratewright.flows.stages.rates.dormant import with_dormant
from ratewright.schemas.rates import Rates
from ratewright.settings.rates import RateSettings


@stage(Rates, reads=[*balance.READS, "input.classes"], settings=["rates", "coverage"], per="pure_premiums")
def rates(context: Context) -> pd.DataFrame:
    settings, classes = context.settings.rates, with_dormant(context, balance.on_level(context))
    # An overridden or a dormant class has no limits, and no part in its group's change or total.
    is_free = ~(classes["final"] | classes["is_dormant"])
    current, weight = floats(classes["current"].fillna(0) * is_free), floats(classes["proposed_weight"] * is_free)
    proposed = floats(classes["level_factor"] * classes["selected"])
    group = labels(classes, ("state", "industry_group"))
    change, mean_change = (
        ratio(totals(weight * proposed, group), totals(on * current, group), classes["state_ratio"]) - 1
        for on in (classes["current_weight"], weight)
    )
    if settings.swing is not None:
        # The two differ only where parts have their own payrolls. Limits far from the second could not keep the total.
        change = np.clip(change, mean_change - settings.swing / 2, mean_change + settings.swing / 2)

    limited = within_swing(proposed, current, weight, group, change, settings.swing)
    if (stuck := np.isnan(limited.swing_factor)).any():
        _refuse_swing(classes[stuck & (group == group[stuck].min())])
    expenses = classes["state"].map(context["provisions"].set_index("state")["expense_ratio"])
    final = classes.assign(
        **vars(limited),
        group_change=change,
        change=ratio(limited.loss_cost, classes["current"]) - 1,
        rate=as_rates(limited.loss_cost / (1 - floats(expenses)), classes["exposure_base"], settings),
    )
    if not balance.is_on_period(context):
        _check_total(context, final)
    is_zero, is_set = final["rate"] == 0, final["final"] & (final["loss_cost"] == 0)
    context.report(findings.rate_rounds_to_zero(final[is_zero & ~is_set]), findings.override_of_zero(final[is_set]))
    final["rate"] = final["rate"].mask(is_zero & ~is_set, final["exposure_base"].map(settings.least_of).astype(float))
    context.report(not_filed_as_set(final, context["pure_premiums"]))
    return final


def as_rates(amounts: Floats, bases: "pd.Series[str]", settings: RateSettings) -> Floats:
    return half_up(amounts, floats(bases.map(settings.decimals_of)))


def _check_total(context: Context, rates: pd.DataFrame) -> None:
    """Unless every class of a state is overridden, the rates must collect the selected change."""
    money = collected(rates[~rates.groupby("state")["final"].transform("all")]).groupby("state").sum()
    selected = context["rate_level"].set_index("state")["selected_change"]
    gaps = (money["loss_cost"] / money["current"] - 1 - selected).dropna()
    for state in gaps.index[gaps.abs() > 1e-7]:
        raise CheckError(f"The rates of state {state} do not collect the selected change of {selected[state]:+.2%}.")
    context.checks.extend(["collects the selected change"] * bool(len(gaps)))


def _refuse_swing(group: pd.DataFrame) -> None:
    raise InputError(
        f"rates.swing cannot be met in state {group['state'].iloc[0]}, industry group "
        f"{group['industry_group'].iloc[0]}: class {listing(group['class_code'][group['selected'] == 0])} is selected "
        "at 0 and stays at its lower limit, and the others cannot make up the group's total within theirs. "
        "Widen the swing, or override that class."
    )
