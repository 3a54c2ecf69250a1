"""Classes on another exposure base than the rest: which they are, and how the steps keep them out of every average."""

import math
from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.actuarial.development.trend import exponential_fit
from ratewright.actuarial.indication.change import has_clear_trend
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.exposure_bases import COUNTED, ON_PAYROLL

# Four years' rise in costs, on this share of the losses, is about 2% of the level.
_MATERIAL_SHARE = 0.15
# Four years of this are a tenth of a rate.
_RISING = 0.024


def set_apart(context: Context, classes: pd.DataFrame) -> pd.DataFrame:
    """The class list with `rated_apart`. The base that most of a state's classes have is its usual one, and payroll
    wins a tie."""
    if not classes["exposure_base"].isin(COUNTED).any():
        return classes.assign(rated_apart=False)
    targets = classes[[*keys.CLASS, "exposure_base"]].set_axis(["state", "rated_as", "new_base"], axis="columns")
    for row in (
        join.inner(classes, targets, ["state", "rated_as"]).query("exposure_base != new_base").to_dict("records")
    ):
        raise InputError(
            f"input.classes: class {row['class_code']} is rated on {row['exposure_base']}, and is merged into class "
            f"{row['rated_as']}, which is rated on {row['new_base']}. Give both the same exposure_base, or clear the "
            "merger."
        )
    counts = classes.groupby(["state", "exposure_base"], as_index=False).agg(classes=("rated_as", "nunique"))
    counts["classes"] += 0.5 * (counts["exposure_base"] == ON_PAYROLL)
    usual = counts.sort_values("classes", kind="stable").groupby("state")["exposure_base"].last()
    if usual.nunique() > 1:
        one, other = (f"{state} on {base}" for state, base in list(usual.drop_duplicates().items())[:2])
        raise InputError(
            f"input.classes: most classes are rated in {one}, and in {other}. The states of a warehouse borrow from "
            "each other's experience, so keep these in separate warehouses."
        )
    is_apart = classes["exposure_base"] != usual.iloc[0]
    context.report(findings.rated_apart(classes[is_apart], base=usual.iloc[0]))
    return classes.assign(rated_apart=is_apart, excluded=classes["excluded"] | is_apart)


def split(rows: pd.DataFrame, class_list: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the classes that are pooled, and those of the classes that are rated apart, with their base."""
    apart = class_list.loc[class_list["rated_apart"], [*keys.CLASS, "exposure_base"]]
    if apart.empty:
        return rows, rows.head(0)
    return join.without(rows, apart, keys.CLASS).reset_index(drop=True), join.inner(rows, apart, keys.CLASS)


def on_payroll(rows: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """Without the classes that `classes` gives hours or persons."""
    counted = classes.loc[classes["exposure_base"].isin(COUNTED), keys.CLASS]
    return join.without(rows, counted, keys.CLASS) if len(counted) else rows


def without_wages(context: Context, years: pd.DataFrame) -> Iterator[findings.Finding]:
    """Payroll rises with costs by itself, so a book on payroll may do without a trend. A count does not."""
    rows, trend = context["class_years"], context.settings.trend
    is_counted = rows["exposure_base"].isin(COUNTED)
    if not is_counted.any():
        return
    share = (rows["losses"] * is_counted).groupby(rows["state"]).sum() / rows.groupby("state")["losses"].sum()
    asked = share.index[(share > _MATERIAL_SHARE) & (trend.annual is None and trend.historical is None)]
    asked = asked.difference(pd.Index(years.loc[years["has_trend"], "state"]))
    yield findings.counts_without_trend(pd.DataFrame({"state": asked}))
    levelled = years.loc[years["payroll_factor"] != years["count_factor"], "state"]
    counted = rows[is_counted & rows["state"].isin({*rows["state"][~is_counted]} - {*levelled, *asked})]
    for _, own in counted.groupby("state") if trend.payroll is None else ():
        sums = own.groupby("policy_year")[["losses", "payroll"]].sum().query("losses > 0 and payroll > 0")
        fit = exponential_fit(floats(sums.index), floats(sums["losses"] / sums["payroll"]))
        is_rising = len(sums) > 2 and fit.annual > _RISING and has_clear_trend(fit, floats(sums.index), math.inf)
        yield findings.counts_without_wages(own[keys.CLASS].drop_duplicates()).asked_if(is_rising)
