"""Conversion factors, which put several states' losses on one level (Peters 1941, section B)."""

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, ratio, sums

_TOLERANCE = 1e-13
_MOST_ROUNDS = 5000


def marginal_total_levels(payroll: Floats, losses: Floats, classes: Labels, cells: Labels) -> tuple[Floats, bool]:
    """Fit losses = payroll x class effect x the level of the row's cell, so that the fitted losses of every
    class and of every cell total the actual ones. Returns the cells' levels, and whether the fit settled.

    A cell is a state and year. Levels are scaled so that dividing by them keeps total losses. A cell with no
    losses has level 0.

    >>> payroll, losses = np.array([1.0, 1, 1, 1]), np.array([1.0, 3, 2, 6])
    >>> marginal_total_levels(payroll, losses, np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1]))[0].round(4)
    array([0.6667, 1.3333])
    """
    exposure = np.zeros((classes.max() + 1, cells.max() + 1))
    np.add.at(exposure, (classes, cells), payroll)
    # Marginal totals have no solution for losses that no payroll can produce.
    usable = np.where(payroll > 0, np.maximum(losses, 0), 0)
    class_losses, cell_losses = sums(usable, classes), sums(usable, cells)
    level = np.ones(len(cell_losses))
    for _ in range(_MOST_ROUNDS):
        effect = ratio(class_losses, np.einsum("ij,j->i", exposure, level), 0.0)
        previous, level = level, ratio(cell_losses, np.einsum("ij,i->j", exposure, effect), 0.0)
        level *= ratio(ratio(cell_losses, level, 0.0).sum(), cell_losses.sum(), 1.0)
        if np.allclose(level, previous, rtol=_TOLERANCE, atol=0):
            return level, True
    return level, False
