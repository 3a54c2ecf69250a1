"""Each class's expected loss rate and D-ratio (Werner and Modlin 2010, chapter 15)."""

import numpy as np
import pandas as pd

from ratewright.actuarial.arrays import Floats, Labels, floats, ratio, sums
from ratewright.actuarial.credibility.buhlmann import buhlmann_straub

FEWEST_ACCIDENTS = 30  # with fewer in all, chance cannot be measured, and every class takes the state's shares


def credible_shares(
    parts: Floats, wholes: Floats, products: tuple[Floats, Floats, Floats], groups: Labels
) -> tuple[Floats, Floats]:
    """Each class's share `parts` / `wholes`, credibility-weighted with its hazard group's, and its credibility.

    A group's share is in turn weighted with that of all classes. `products` has each class's sums, over its accidents,
    of part x part, part x whole and whole x whole. They give the chance variance of a share, by the delta method.

    >>> wholes, exact = np.array([100.0, 100, 0]), np.array([0.8, 0.2, 0])
    >>> products = (exact**2 * wholes, exact * wholes, wholes)
    >>> credible_shares(exact * wholes, wholes, products, np.zeros(3, int))[0].round(2).tolist()
    [0.8, 0.2, 0.5]
    """
    if not wholes.sum() > 0:
        return np.ones(len(wholes)), np.zeros(len(wholes))
    own = ratio(parts, wholes, 0.0)
    # A class's own share is fitted to its accidents, and leaves no residual at all where it has only one.
    residuals = np.sum(products[0] - 2 * own * products[1] + own**2 * products[2])
    free = np.sum(wholes - ratio(products[2], wholes, 0.0))
    within = max(float(ratio(residuals, free, np.inf)), 0.0)

    of_groups = sums(wholes, groups)
    group_means = ratio(sums(parts, groups), of_groups, 0.0)
    spread = wholes @ (own - group_means[groups]) ** 2
    freedom = np.count_nonzero(wholes) - np.count_nonzero(of_groups)
    weight = np.sum(of_groups - ratio(sums(wholes**2, groups), of_groups, 0.0))
    between = float(ratio(spread - freedom * within, weight, 0.0)) if freedom else 0.0
    credibility = ratio(wholes, wholes + within / between, 0.0) if between > 0 else np.zeros(len(wholes))

    top = buhlmann_straub(of_groups, group_means, within)
    complement = top.credibility * group_means + (1 - top.credibility) * parts.sum() / wholes.sum()
    return credibility * own + (1 - credibility) * complement[groups], credibility


def class_shares(classes: pd.DataFrame, groups: Labels) -> pd.DataFrame:
    """From each class's sums of the columns of risk_class_years: the share of its losses that counts in a risk's
    experience, and the primary share of that."""

    def shares(part: str, whole: str, *products: str) -> tuple[Floats, Floats]:
        if classes["accidents"].sum() < FEWEST_ACCIDENTS:
            return np.full(len(classes), ratio(classes[part].sum(), classes[whole].sum(), 1.0)), np.zeros(len(classes))
        squares, cross, whole_squares = (floats(classes[name]) for name in products)
        return credible_shares(floats(classes[part]), floats(classes[whole]), (squares, cross, whole_squares), groups)

    ratable, _ = shares("actual", "unlimited", "squares", "actual_products", "unlimited_squares")
    d_ratio, credibility = shares("primary_losses", "actual", "primary_squares", "primary_products", "squares")
    return classes.assign(ratable_share=ratable.clip(0, 1), d_ratio=d_ratio.clip(0, 1), credibility=credibility)
