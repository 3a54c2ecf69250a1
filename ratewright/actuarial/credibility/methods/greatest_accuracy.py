"""The methods `buhlmann-straub` and `hierarchical`: one collective per state and part."""

from functools import partial

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import PART, floats, labels, ratio
from ratewright.actuarial.credibility import buhlmann
from ratewright.actuarial.credibility.methods.interface import (
    Book,
    Fit,
    Method,
    blend,
    constants,
    exposed_experience,
    part_average,
    rebalance,
    spare_loss_free,
)

_STRUCTURE = ("collective", "within_variance", "between_variance", "between_group_variance")


def _fit(book: Book, by_group: bool) -> Fit:
    classes, years = exposed_experience(book)
    payroll = floats(classes["payroll"])
    means = ratio(100 * classes["losses"], payroll, 0.0)
    year_payroll, year_class = floats(years["payroll"]), years["row"].to_numpy()
    year_ratios = ratio(100 * years["losses"], year_payroll)
    part, group = labels(classes, PART), labels(classes, ("industry_group",))
    year_rows = pd.Series(year_class).groupby(part[year_class]).indices

    credibility, complement = np.zeros((2, len(classes)))
    structure = {name: np.zeros(len(classes)) for name in _STRUCTURE[: 4 if by_group else 3]}
    for collective, rows in classes.groupby(part).indices.items():
        cells = year_rows[collective]
        members = np.unique(year_class[cells], return_inverse=True)[1]
        within = buhlmann.within_variance(year_payroll[cells], year_ratios[cells], members)
        if by_group:
            estimate = buhlmann.hierarchical(payroll[rows], means[rows], within, group[rows])
        else:
            estimate = buhlmann.buhlmann_straub(payroll[rows], means[rows], within)
        credibility[rows], complement[rows] = estimate.credibility, estimate.complement
        for name, values in structure.items():
            values[rows] = getattr(estimate, name)

    safe, spared = spare_loss_free(classes, credibility)
    usable = np.where(complement > 0, complement, part_average(classes))
    premiums = blend(classes, safe, usable, "group" if by_group else "collective")
    premiums, rebalanced = rebalance(premiums, (safe != credibility) | (complement <= 0) | (means < 0))

    single_year = np.isnan(structure["within_variance"])
    found = [
        findings.no_within_variance(classes.loc[single_year, list(PART)]),
        findings.no_between_variance(classes.loc[~single_year & ~(structure["between_variance"] > 0), list(PART)]),
        spared,
        rebalanced,
    ]
    return Fit(premiums, constants(classes[list(PART)], structure), found)


BUHLMANN_STRAUB = Method("buhlmann-straub", partial(_fit, by_group=False), PART, uses_loaded=False)
HIERARCHICAL = Method("hierarchical", partial(_fit, by_group=True), PART, uses_loaded=False)
