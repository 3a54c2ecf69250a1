"""What may be wrong with the current rates."""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.flows.engine.stage import Context
from ratewright.schemas import join, keys
from ratewright.schemas.fields import TOTAL

_FAR = 0.2


def review_named(context: Context, named: pd.DataFrame, classes: pd.DataFrame) -> Iterator[findings.Finding]:
    """Of the set that premium.current_rates names, and the rate table that has its rates."""
    yield findings.partial_current_rate(_short_of_a_part(named))
    kept = _kept_for_losses(context, classes)
    added = 1 / kept - 1
    far = added[added.abs() > _FAR]
    yield findings.current_rates_far(
        pd.DataFrame({"state": far.index, "seen": [f"That alone changes the rates by {one:+.0%}" for one in far]})
    )


def _short_of_a_part(premiums: pd.DataFrame) -> pd.DataFrame:
    """The classes that have no total, and lack a part that most such classes of their state have."""
    key = keys.CLASS
    parts = join.without(premiums[[*key, "part"]], premiums.loc[premiums["part"] == TOTAL, key], key)
    having = parts.groupby(keys.PART)["class_code"].transform("size")
    usual = parts.loc[2 * having > parts.groupby("state")["class_code"].transform("nunique"), keys.PART]
    wanted = parts[key].drop_duplicates().merge(usual.drop_duplicates(), on=keys.STATE, validate="m:m")
    return join.without(wanted, parts, keys.CLASS_PART)[key].drop_duplicates()


def _kept_for_losses(context: Context, classes: pd.DataFrame) -> "pd.Series[float]":
    """By state: the current rates less the proposed expenses, over the current loss costs."""
    rows = join.inner(classes, context["rates"], keys.CLASS, "current_weight")
    rows = rows.dropna(subset=["current_cost", "current_rate"])
    money = (
        rows[["current_cost", "current_rate"]].mul(rows["current_weight"], axis="index").groupby(rows["state"]).sum()
    )
    return money["current_rate"] * (1 - context.settings.expense_ratio) / money["current_cost"]
