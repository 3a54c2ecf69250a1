"""Peters's formula pure premium: a complement reverted to the level of the losses that it replaces."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ratewright import findings
from ratewright.actuarial.arrays import GROUP, PART, Floats, Labels, floats, labels, ratio, totals
from ratewright.actuarial.credibility.methods.interface import Fit, blend, constants, rebalance, spare_loss_free
from ratewright.actuarial.credibility.priors import first_available


def reverted_fit(classes: pd.DataFrame, credibility: Floats, sources: Sequence[str]) -> Fit:
    """Weight each class's indication against the first of `sources` that it has (Peters 1941, section B)."""
    base, source = first_available(classes, sources)
    lacking = findings.no_national if sources[0] == "national" else findings.no_underlying
    missing = lacking(classes[source != sources[0]])
    fit = revert(classes, credibility, base, source)
    return replace(fit, findings=[missing, *fit.findings])


def revert(classes: pd.DataFrame, credibility: Floats, base: Floats, source: ArrayLike) -> Fit:
    """Weight each class's indication against R x `base`, with one R per industry group and part."""
    credibility, spared = spare_loss_free(classes, credibility)
    group, part = labels(classes, GROUP), labels(classes, PART)

    by_group = reversion_factors(classes, credibility, base, group)
    widened = totals(np.isnan(by_group), part) > 0
    factor = np.where(widened, reversion_factors(classes, credibility, base, part), by_group)
    # Where fully credible classes hold all of a part's losses, the rest take the part's overall level.
    stranded = np.isnan(factor)
    factor = np.where(stranded, _overall_level(classes, base, part), factor)
    premiums, rebalanced = rebalance(blend(classes, credibility, factor * base, source), stranded)

    widening = findings.reversion_widened(classes.loc[widened, list(PART)])
    return Fit(premiums, constants(classes, {"reversion_factor": factor}), [spared, widening, rebalanced], widened)


def reversion_factors(classes: pd.DataFrame, credibility: Floats, base: Floats, groups: Labels) -> Floats:
    """R = sum((1 - Z) payroll indicated) / sum((1 - Z) payroll base), for each row's group; NaN where no R
    above zero would balance the group.

    The numerator is taken as the losses that credibility leaves over. That is the same sum, and also carries
    what `indicated` cannot show: negative losses, and losses without payroll.
    """
    losses = floats(classes["losses"])
    left_over = totals(losses - credibility * np.maximum(losses, 0), groups)
    replaced = totals((1 - credibility) * floats(classes["payroll"]) * base / 100, groups)
    factor = ratio(left_over, replaced)
    # Only classes without payroll need the complement: it moves no total, and takes the group's level.
    factor = np.where((replaced == 0) & (left_over == 0), _overall_level(classes, base, groups), factor)
    factor = np.where(totals(1 - credibility, groups) == 0, 1.0, factor)
    return np.where(factor > 0, factor, np.nan)


def _overall_level(classes: pd.DataFrame, base: Floats, groups: Labels) -> Floats:
    losses = np.maximum(totals(classes["losses"], groups), 0)
    return ratio(losses, totals(floats(classes["payroll"]) * base / 100, groups), 0.0)
