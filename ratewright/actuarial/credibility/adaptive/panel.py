"""One measure of experience, such as claims per payroll, as relativities by class and year."""

from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, ratio, totals
from ratewright.actuarial.credibility.national import marginal_total_levels


@dataclass(frozen=True)
class Panel:
    """A row per state and class, and a column per year.

    `relativity` is a cell's ratio over its state's `mean` and its year's `level`. `volume` is what chance shrinks
    with: for a rate, the amount that a relativity of 1 would give, and for an average claim the number of claims.
    It is 0 in a cell that tells nothing.
    """

    state: Labels
    years: Floats
    mean: Floats
    level: Floats
    volume: Floats
    relativity: Floats
    is_rate: bool

    @property
    def overall(self) -> Floats:
        """Each row's relativity over all its years, by volume; 0 with none."""
        return ratio((self.volume * self.relativity).sum(axis=1), self.volume.sum(axis=1), 0.0)


def panel_of(
    state: Labels, years: Floats, exposure: Floats, amounts: Floats, is_rate: bool = True, level: Floats | None = None
) -> Panel:
    """Take out each state's mean and each year's level, which is fitted by marginal totals unless it is given, on any
    scale. Negative amounts count as none."""
    amounts = np.where(exposure > 0, np.maximum(amounts, 0), 0)
    state_exposure = totals(exposure.sum(axis=1), state)
    mean = ratio(totals(amounts.sum(axis=1), state), state_exposure, 0.0)
    if level is None:
        level = np.zeros_like(exposure)
        for one in np.unique(state[mean > 0]):
            rows = state == one
            classes, columns = np.indices((rows.sum(), len(years))).reshape(2, -1)
            level[rows], _ = marginal_total_levels(exposure[rows].ravel(), amounts[rows].ravel(), classes, columns)
    level = level * ratio(state_exposure, totals((exposure * level).sum(axis=1), state), 0.0)[:, None]
    expected = exposure * level * mean[:, None]
    volume = expected if is_rate else np.where(expected > 0, exposure, 0)
    return Panel(state, years, mean, level, volume, ratio(amounts, expected, 0.0), is_rate)
