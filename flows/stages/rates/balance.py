"""The one factor in each state that gives the selected change.

It writes no table of its own. The stage `rates` publishes its figures beside each class's rate.
"""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats, labels, ratio, totals
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.credibility.overrides import held_amounts
from ratewright.flows.stages.development.bases import SAME_BOOK
from ratewright.schemas import join, keys

READS = (
    *("pure_premiums", "input.underlying", "class_list", "class_years", "year_factors", "input.overrides"),
    *("provisions", "rate_level", "rate_level_years", "rate_level_sources", "levelled_experience"),
)


def on_level(context: Context) -> pd.DataFrame:
    """A row per class, with its weights in the overall change, its state's `level_factor`, and `state_ratio`: the
    money that the state's proposed loss costs collect, over that which its current ones do."""
    settings = context.settings.rates
    classes = context.sql("class_totals", latest=settings.weights == "latest")
    classes = join.left(classes, context["class_list"], keys.CLASS, "exposure_base")
    selected, state = floats(classes["selected"]), labels(classes, ("state",))
    for name in ("current_weight", "proposed_weight"):
        classes[name] *= classes["current"] > 0
    indicated = _to_current(classes)
    is_stated = {"change": isinstance(settings.change, float), "swing": settings.swing is not None}
    is_stated["change"] |= (
        settings.change == "indicated" and not classes["state"].isin(context["rate_level"]["state"]).all()
    )
    for name in (name for name in is_stated if is_stated[name] and not (indicated > 0).all()):
        cause = "no class with payroll has a current loss cost" if np.isnan(indicated).any() else "every rate is 0"
        raise InputError(
            f"rates.{name} cannot be met in state {listing(classes['state'][~(indicated > 0)].unique())}: {cause}. "
            "Load the current pure premiums with `ratewright load underlying FILE`, or leave the setting out."
        )
    levels, provisions = (context[name].set_index("state") for name in ("rate_level", "provisions"))
    change = floats(classes["state"].map(levels["selected_change"]))
    change = np.full(len(classes), settings.change) if isinstance(settings.change, float) else change
    measured = _to_current(context.sql("class_totals", latest=False)) if is_on_period(context) else indicated
    overall = np.where(indicated > 0, ratio(1 + change, measured), floats(classes["state"].map(_from_premium(context))))
    # With nothing to balance to, the classes keep their own level, and take only the provisions.
    own = floats(classes["state"].map((1 + provisions["lae"]) * (1 + provisions["loss_deviation"].fillna(0))))
    is_balanced = ~np.isnan(overall)

    held = join.left(
        classes[keys.CLASS], held_amounts(context["input.overrides"], context["pure_premiums"]), keys.CLASS
    )["held"]
    classes["final"], share = held.notna().to_numpy(), ratio(held.fillna(0), selected, held.notna())
    level = np.where(is_balanced, _around_held(context, classes, overall, share), own)
    _review_current(context, classes)
    factor, money = share + (1 - share) * level, classes["proposed_weight"] * selected
    collected = indicated * ratio(totals(money * factor, state), totals(money, state), 1.0)
    return classes.assign(level_factor=factor, state_ratio=collected)


def is_on_period(context: Context) -> bool:
    """The indication is of the period's payroll. By default the rates meet it there, even if their change is to be
    shown on the latest year's."""
    settings = context.settings.rates
    is_default = settings.change is None and context["provisions"]["loss_deviation"].isna().all()
    return settings.weights == "latest" and bool(is_default)


def _to_current(classes: pd.DataFrame) -> Floats:
    """What each class's state collects at the selected pure premiums, over what it does at the current loss costs."""
    current, state = floats(classes["current"].fillna(0)), labels(classes, ("state",))
    proposed = classes["proposed_weight"] * classes["selected"] * (current > 0)
    return ratio(totals(proposed, state), totals(classes["current_weight"] * current, state))


def _around_held(context: Context, classes: pd.DataFrame, overall: Floats, share: Floats) -> Floats:
    """The level factor with which all that is not held makes up the state's total. If every class is held, that is the
    selection, unless a change is stated too."""
    if not share.any():
        return overall
    state, money = labels(classes, ("state",)), floats(classes["proposed_weight"] * classes["selected"])
    money = np.where(totals(money, state) > 0, money, floats(classes["payroll"] * classes["selected"]))
    free = totals(money * (1 - share), state)
    level = ratio(
        overall * totals(money, state) - totals(money * share, state),
        free,
        1 if context.settings.rates.change is None else np.nan,
    )
    if (is_lost := ~np.isnan(overall) & ~(level > 0)).any():
        raise InputError(
            f"The overall change cannot be met in state {listing(classes['state'][is_lost].unique())}: the overrides "
            "leave nothing for the other classes to make up. Select another as rates.change, or set some of them again "
            "with --no-final."
        )
    return level


def _from_premium(context: Context) -> "pd.Series[float]":
    """By state, the level factor at which the payroll collects the premium with its selected change. Where the
    premium is of a larger or a smaller book than the classes, it is that at which both have the same loss ratio."""
    states = join.inner(
        context["rate_level"], context["rate_level_sources"], keys.STATE, "premium_basis", "premium_from"
    )
    states = join.inner(
        states.query("premium_from != 'payroll'"), context["provisions"], keys.STATE, "expense_ratio", "modification"
    )
    if states.empty:
        return pd.Series(dtype=float)
    years = join.among(context["levelled_experience"], context["rate_level_years"], keys.YEAR)
    years = join.inner(years, context["pure_premiums"], keys.CLASS_PART, "selected")
    own = years.assign(money=years["payroll"] * years["selected"] / 100).groupby("state")[["money", "losses"]].sum()
    premium = (
        join.among(context["rate_level_years"], years, keys.YEAR)
        .groupby("state")[["projected_premium", "projected_losses"]]
        .sum()
    )
    states, size = states.set_index("state"), own["losses"] / premium["projected_losses"]
    kept = (1 - states["expense_ratio"]).where(states["premium_basis"] == "rates", 1) / states["modification"].fillna(1)
    needed = premium["projected_premium"] * (1 + states["selected_change"]) * (1 + states["provision_change"]) * kept
    return needed * size.mask(size.between(1 / SAME_BOOK, SAME_BOOK), 1) / own["money"].where(own["money"] > 0)


def _review_current(context: Context, classes: pd.DataFrame) -> None:
    context.report(findings.partial_current(classes[classes["lacks_a_part"]]))
    merged = context["class_list"].query("rated_as != class_code")
    if len(join.among(merged, context["input.underlying"], keys.CLASS)):
        _review_mergers(context, classes)


def _review_mergers(context: Context, classes: pd.DataFrame) -> None:
    members = context.sql("member_costs", latest=context.settings.rates.weights == "latest")
    members = join.inner(members, classes.assign(mean_cost=classes["current"]), keys.CLASS, "mean_cost")
    members = members[~np.isclose(members["current"], members["mean_cost"])].query("priced_as != class_code")
    shifted = members["payroll"] * (members["mean_cost"] - members["current"]) / 100
    context.report(findings.merged_current(members.assign(class_code=members["loaded_class"], money=shifted)))
