"""A class with a current loss cost and no payroll has no experience to move it, and takes the overall change."""

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.flows.engine.stage import Context
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs.exposure_bases import ON_PAYROLL


def with_dormant(context: Context, classes: pd.DataFrame) -> pd.DataFrame:
    """The rows of `on_level`, with those of the classes that have no experience at all, and with whether each
    `is_dormant`. One that the actuary has priced, by an override or prospectively, is not."""
    premiums = context["pure_premiums"]
    priced = premiums[premiums["override_reason"].notna() | (premiums["complement_source"] == "prospective")]
    is_priced = join.left(classes[keys.CLASS], priced[keys.CLASS].drop_duplicates().assign(met=1), keys.CLASS)["met"]
    classes = classes.assign(is_dormant=(classes["payroll"] == 0) & (classes["current"] > 0) & is_priced.isna())
    if len(absent := _absent(context, classes)):
        classes = pd.concat([classes, absent], ignore_index=True)
    dormant = classes["is_dormant"]
    context.report(findings.carried_forward(classes.loc[dormant, keys.CLASS]))
    overall = classes["state_ratio"].groupby(classes["state"]).transform("first")
    return classes.assign(
        selected=classes["selected"].mask(dormant, classes["current"]),
        level_factor=classes["level_factor"].mask(dormant, np.where(overall > 0, overall, 1)),
        state_ratio=overall,
    )


def _absent(context: Context, classes: pd.DataFrame) -> pd.DataFrame:
    """A run of one coverage has only the classes of that coverage."""
    if context["input.underlying"].empty or context.settings.coverage:
        return classes.head(0)
    costs = context.sql("current_costs").groupby(keys.CLASS, as_index=False).agg(current=("pure_premium", "sum"))
    rows = join.without(join.among(costs[costs["current"] > 0], classes, keys.STATE), classes, keys.CLASS)
    rows = join.left(rows, context["input.classes"], keys.CLASS, "industry_group", "exposure_base", "merged_into")
    rows = rows[rows.pop("merged_into").isna()].fillna({"industry_group": ALL, "exposure_base": ON_PAYROLL})
    return rows.assign(payroll=0.0, current_weight=0.0, proposed_weight=0.0, final=False, is_dormant=True)
