"""Pure premiums from outside a class's own experience, and the expected losses that they give."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ratewright.actuarial.arrays import GROUP, PART, Floats, Labels, floats, labels, pure_premium, ratio, totals
from ratewright.schemas import join, keys


def first_available(classes: pd.DataFrame, sources: Sequence[str]) -> tuple[Floats, NDArray[np.str_]]:
    """Each class's pure premium from the first of the columns `sources` that has one above zero, else its
    group's average, and the name of the source.

    Sources are on different levels. A later one is scaled to the earlier ones by the classes that have both:
    those of the industry group, or failing that of the part. Where no class has both, their means are made equal.
    """
    payroll = floats(classes["payroll"])
    group, part = labels(classes, GROUP), labels(classes, PART)
    average = np.ones(len(classes))
    for level in (part, group):
        found = pure_premium(totals(classes["losses"], level), totals(payroll, level))
        average = np.where(found > 0, found, average)

    chosen = np.zeros(len(classes))
    origin = np.full(len(classes), "average", dtype="U16")
    for name in (*sources, "average"):
        offered = average if name == "average" else np.nan_to_num(floats(classes[name]))
        both = payroll * ((chosen > 0) & (offered > 0))
        scale = ratio(_mean(chosen, payroll, part), _mean(offered, payroll, part), 0.0)
        scale = np.where(scale > 0, scale, 1.0)
        for level in (part, group):
            scale = ratio(totals(both * chosen, level), totals(both * offered, level), scale)
        takes = (chosen == 0) & (offered > 0)
        chosen[takes], origin[takes] = (offered * scale)[takes], name
    return chosen, origin


def _mean(premiums: Floats, payroll: Floats, groups: Labels) -> Floats:
    """The mean of the pure premiums above zero in each row's group, weighted by payroll if they have any."""
    plain = ratio(totals(premiums, groups), totals(premiums > 0, groups), 0.0)
    return ratio(totals(payroll * premiums, groups), totals(payroll * (premiums > 0), groups), plain)


def expected_losses(classes: pd.DataFrame) -> pd.DataFrame:
    """Add `expected_losses`: payroll x the prior pure premium, scaled so that each industry group and part
    totals its actual losses. The prior is the underlying pure premium, else the national, else flat."""
    prior, source = first_available(classes, ("underlying", "national"))
    group = labels(classes, GROUP)
    weight = floats(classes["payroll"]) * prior
    share = ratio(weight, totals(weight, group), 0.0)
    return classes.assign(prior_source=source, expected_losses=share * np.maximum(totals(classes["losses"], group), 0))


def expected_apart(classes: pd.DataFrame, others: pd.DataFrame, wage_trend: float) -> pd.DataFrame:
    """Add `prior` and `expected_losses` to classes whose `exposure_base` is not that of the `others`.

    Only ratios of money cross from one base to the other. The prior is the class's underlying or else its national pure
    premium, times the others' losses over what theirs would collect. A current cost per hour or per person needs a
    year's `wage_trend` too, which payroll collects by itself. Failing both, the prior is the average of the class's
    base.
    """
    base = labels(classes, (*PART, "exposure_base"))
    prior = pure_premium(totals(classes["losses"], base), totals(classes["payroll"], base))
    source = np.full(len(classes), "average", dtype="U16")
    wages = (1 + wage_trend) ** floats(classes["exposure_base"] != "payroll")
    for name, failing, growth in (("national", np.nan, 1.0), ("underlying", 1.0, wages)):
        priced = others[others[name] > 0].assign(due=others["payroll"] * others[name] / 100)
        sums = join.left(
            classes[keys.PART], priced.groupby(keys.PART)[["losses", "due"]].sum().reset_index(), keys.PART
        )
        offered = floats(classes[name]) * ratio(sums["losses"], sums["due"].fillna(0), failing) * growth
        prior, source = np.where(offered > 0, offered, prior), np.where(offered > 0, name, source)
    return classes.assign(prior=prior, prior_source=source, expected_losses=classes["payroll"] * prior / 100)
