"""The exact distribution of actual over expected losses, for Poisson claims, by the fast Fourier transform.

No one grid serves both a hundredth of a claim and a million. But the distribution below any amount does not depend
on how large the claims above it are. So each question is answered on the finest of a ladder of grids that reaches it,
each eight times as wide as the last.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ratewright.actuarial.arrays import Floats, floats
from ratewright.actuarial.chance.claim_sizes import ClaimSizes

_RUNG = 8
_FINEST_RUNG, _WIDEST_RUNG = -12, 12
_DAMPING = 20.0  # what wraps around the end of a grid is shrunk by e to this power
_MOST_POINTS = 2**19


@dataclass(frozen=True)
class Grid:
    """`ogive[j]` is the probability of at most `start` + j x `step` average claims, each claim having been split
    between its two nearest points so as to keep its mean."""

    start: float
    step: float
    ogive: Floats

    @property
    def edges(self) -> Floats:
        """The amounts at which the true distribution has the probabilities in `ogive`."""
        return self.start + self.step * (np.arange(len(self.ogive)) + 0.5)

    @property
    def top(self) -> float:
        return self.start + self.step * (len(self.ogive) - 0.5)


class CompoundPoisson:
    """Actual over expected losses where `claims` are expected. `points` sets the grids' resolution.

    >>> from ratewright.actuarial.chance.claim_sizes import LognormalSizes
    >>> CompoundPoisson(40, LognormalSizes(cv=1.79)).quantile([0.025, 0.975]).round(3)
    array([0.51 , 1.752])
    """

    def __init__(self, claims: float, sizes: ClaimSizes, points: int = 2**16) -> None:
        if not claims > 0:
            raise ValueError("the expected number of claims must be above zero")
        self.claims = claims
        self.loss_free = math.exp(-claims * (1 - sizes.share_of_zeros))
        self._sizes = sizes
        self._points = points
        self._grids: dict[int, Grid] = {}
        self._root_mean_square = math.sqrt(sizes.moments.raw[1]) / sizes.moments.mean
        # Losses are a sum of positive jumps, so they fall nine deviations short with probability under e^-40.
        spread = math.sqrt(claims) * self._root_mean_square
        self._start = max(0, math.floor(claims - 9 * spread))
        self._width = 2.0 ** math.ceil(math.log2(claims - self._start + 4 * spread))

    def cdf(self, ratio: ArrayLike) -> Floats:
        """The probability of this ratio or less."""
        return floats(np.vectorize(self._cdf, otypes=[float])(floats(ratio) * self.claims))

    def quantile(self, probability: ArrayLike) -> Floats:
        """The least ratio whose `cdf` reaches the probability."""
        wanted = floats(probability)
        found = np.zeros(wanted.shape)
        pending = wanted > self.loss_free
        rung = 0
        while pending.any() and self._start == 0 and rung > _FINEST_RUNG:
            if self._grid(rung).ogive[len(self._grid(rung).ogive) // _RUNG] < wanted[pending].min():
                break
            rung -= 1
        while pending.any():
            grid = self._grid(rung)
            reached = pending & ((wanted <= grid.ogive[-1]) | (rung == _WIDEST_RUNG))
            found[reached] = np.interp(wanted[reached], np.append(self.loss_free, grid.ogive), np.append(0, grid.edges))
            pending = pending & ~reached
            rung += 1
        return found / self.claims

    def excess_ratio(self, entry_ratio: ArrayLike) -> Floats:
        """The share of expected losses that lies above the entry ratio (Bailey 1942, part I, section G)."""
        return floats(np.vectorize(self._excess, otypes=[float])(floats(entry_ratio) * self.claims))

    def _cdf(self, amount: float) -> float:
        if amount <= 0:
            return self.loss_free if amount == 0 else 0.0
        grid = self._grid_reaching(amount)
        return float(np.interp(amount, np.append(0, grid.edges), np.append(self.loss_free, grid.ogive)))

    def _excess(self, amount: float) -> float:
        """The mean, less the amount, plus the area under the ogive up to it."""
        grid = self._grid_reaching(amount)
        widths = np.clip(amount - (grid.edges - grid.step / 2), 0, grid.step)
        area = float(np.sum(widths * grid.ogive)) + max(amount - grid.top - grid.step / 2, 0)
        return max(self.claims - amount + area, 0) / self.claims

    def _grid_reaching(self, amount: float) -> Grid:
        rung = math.ceil(math.log(max((amount - self._start) / self._width * 1.01, 1e-300), _RUNG))
        return self._grid(min(max(rung, 0 if self._start else _FINEST_RUNG), _WIDEST_RUNG))

    def _grid(self, rung: int) -> Grid:
        if rung not in self._grids:
            self._grids[rung] = self._transformed(self._width * float(_RUNG) ** rung, self._points_on(rung))
        return self._grids[rung]

    def _points_on(self, rung: int) -> int:
        """Splitting claims between points adds variance, so the bulk of the distribution needs a step well below a
        claim. Further out one large claim dominates, and the step matters less."""
        step = self._root_mean_square * math.sqrt(16 / self._points) * float(_RUNG) ** max(rung, 0) ** 0.5
        needed: int = 2 ** max(math.ceil(math.log2(self._width * float(_RUNG) ** min(rung, 1) / step)), 0)
        return min(max(self._points, needed), _MOST_POINTS)

    def _transformed(self, width: float, points: int) -> Grid:
        step, size = width / points, 2 * points  # the upper half is only a margin, where damping magnifies rounding
        offset = math.floor(self._start / step)
        beyond = np.diff(self._sizes.excess_ratio(step * np.arange(size + 1))) / -step
        masses = -np.diff(beyond, prepend=1.0)  # claims past the grid are left out: they lead past it too
        damping = np.exp(-_DAMPING / size * np.arange(size))
        exponent = self.claims * (np.fft.rfft(masses * damping) - 1) + _DAMPING * offset / size
        damped = np.roll(np.fft.irfft(np.exp(exponent), size), -offset)
        ogive = np.cumsum(damped[:points] / damping[:points])
        return Grid(offset * step, step, np.maximum.accumulate(np.clip(ogive, self.loss_free, 1)))
