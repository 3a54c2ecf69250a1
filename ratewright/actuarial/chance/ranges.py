"""The exact distribution of actual over expected losses for many classes at once.

It is computed at four sizes per tenfold step, and interpolated between them.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ratewright.actuarial.arrays import Floats, Labels, floats
from ratewright.actuarial.chance.claim_sizes import ClaimSizes
from ratewright.actuarial.chance.compound import CompoundPoisson

SCORES = np.linspace(-5, 5, 101)
_SCORE_STEP = 0.1
_STEPS_PER_DECADE = 4
_FEWEST, _MOST = 1e-3, 1e6
_BLOCK = 256


@lru_cache(maxsize=8192)
def _log_quantiles(sizes: ClaimSizes, step: int) -> Floats:
    distribution = CompoundPoisson(10 ** (step / _STEPS_PER_DECADE), sizes, points=1024)
    probabilities = distribution.loss_free + (1 - distribution.loss_free) * special.ndtr(SCORES)
    return np.log(np.maximum(distribution.quantile(probabilities), 1e-300))


@lru_cache(maxsize=64)
def _draws(seed: int, block: int, trials: int) -> tuple[NDArray[np.int8], NDArray[np.float32]]:
    """For a block of classes and each trial, a position in SCORES and a uniform number."""
    random = np.random.default_rng([seed, block])
    steps = np.rint(random.standard_normal((_BLOCK, trials)) / _SCORE_STEP) + len(SCORES) // 2
    return np.clip(steps, 0, len(SCORES) - 1).astype(np.int8), random.random((_BLOCK, trials), dtype=np.float32)


class ChanceRanges:
    """`loss_free` is each class's probability of no losses. `logs` has a row per class: the logarithm of its ratio,
    given that it has losses, at the normal scores in SCORES."""

    def __init__(self, claims: Floats, sizes: ClaimSizes) -> None:
        self.loss_free = np.exp(-claims * (1 - sizes.share_of_zeros))
        self._has_losses = -np.expm1(-claims * (1 - sizes.share_of_zeros))
        position = np.log10(np.clip(claims, _FEWEST, _MOST)) * _STEPS_PER_DECADE
        below = np.floor(position).astype(int)
        steps = np.unique(np.unique(below)[:, None] + np.arange(-1, 3))
        table = np.array([_log_quantiles(sizes, int(step)) for step in steps])

        t, row = (position - below)[:, None], np.searchsorted(steps, below)
        cubic = (
            -t * (t - 1) * (t - 2) / 6 * table[row - 1]
            + (t + 1) * (t - 1) * (t - 2) / 2 * table[row]
            - (t + 1) * t * (t - 2) / 2 * table[row + 1]
            + (t + 1) * t * (t - 1) / 6 * table[row + 2]
        )
        # Past the table a class has one claim at most, or is normal.
        shift, shrink = np.log(np.maximum(_FEWEST / claims, 1)), np.sqrt(np.minimum(_MOST / claims, 1))
        self.logs = np.maximum.accumulate(cubic * shrink[:, None] + shift[:, None], axis=1) + 1e-12 * SCORES

    def quantile(self, probability: float) -> Floats:
        share = 1 - (1 - probability) / self._has_losses
        position = (np.clip(special.ndtri(np.clip(share, 0, 1)), SCORES[0], SCORES[-1]) - SCORES[0]) / _SCORE_STEP
        column = np.minimum(position.astype(int), len(SCORES) - 2)
        low, high = self._at(column)
        return np.where(share > 0, np.exp(low + (position - column) * (high - low)), 0.0)

    def p_values(self, ratios: Floats) -> Floats:
        """Twice the chance of the nearer tail. Beyond five normal scores, about 1e-6, it is extrapolated."""
        logs = np.log(np.maximum(ratios, 1e-300))
        column = np.clip(np.sum(self.logs <= logs[:, None], axis=1) - 1, 0, len(SCORES) - 2)
        low, high = self._at(column)
        score = SCORES[column] + _SCORE_STEP * (logs - low) / (high - low)
        at_most = self.loss_free + self._has_losses * np.where(ratios > 0, special.ndtr(score), 0)
        at_least = np.where(ratios > 0, self._has_losses * special.ndtr(-score), 1)
        return floats(np.minimum(2 * np.minimum(at_most, at_least), 1))

    def mean_logs(self) -> Floats:
        """Each class's mean logarithm of its ratio, given that it has losses."""
        density = np.exp(-(SCORES**2) / 2) * _SCORE_STEP / math.sqrt(2 * math.pi)
        return floats(np.einsum("ij,j->i", self.logs, density))

    def simulate(self, weights: Floats, cells: Labels, trials: int, seed: int) -> Floats:
        """Three sums over the classes of each cell that have losses, in each of `trials` simulated years: of 1, of the
        logarithm of the ratio, and of weight x ratio. The result is indexed by sum, cell and trial."""
        totals = np.zeros((3, cells.max() + 1, trials))
        # The two values stand side by side, to be fetched at once. The extra column is a year without losses.
        table = np.zeros((len(self.logs), len(SCORES) + 1, 2))
        table[:, :-1, 0], table[:, :-1, 1] = self.logs, weights[:, None] * np.exp(self.logs)
        pairs = table.view(np.complex128).ravel()
        for cell in np.unique(cells):
            members = np.flatnonzero(cells == cell)
            for block in np.unique(members // _BLOCK):
                rows = members[members // _BLOCK == block]
                columns, chances = (draws[rows % _BLOCK] for draws in _draws(seed, int(block), trials))
                loss_free = (chances < self.loss_free[rows, None].astype(np.float32)).view(np.int8)
                index = np.maximum(columns, loss_free * np.int8(len(SCORES))) + rows[:, None] * table.shape[1]
                summed = pairs.take(index).sum(axis=0)
                totals[:, cell] += len(rows) - loss_free.sum(axis=0, dtype=np.int16), summed.real, summed.imag
        return totals

    def _at(self, column: Labels) -> tuple[Floats, Floats]:
        rows = np.arange(len(column))
        return self.logs[rows, column], self.logs[rows, column + 1]
