"""How far a class's relativity moves from year to year, and why: chance, passing shocks, and lasting drift."""

from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, ratio, totals
from ratewright.actuarial.credibility.adaptive.panel import Panel

# Each variance has a lognormal prior, which matters only where there are a handful of classes.
PRIOR_SHOCK, PRIOR_DRIFT = 0.002, 0.005
PRIOR_SPREAD_OF_CLASSES = 0.5
PRIOR_LOG_VARIANCE = 1.5**2
PRIOR_POWER_VARIANCE = 0.3**2
# A pair whose squared difference is more than this many times the usual is weighted down by the square of the excess,
# so that one catastrophe cannot set a variance.
MOST_SQUARE = 25
LONGEST_LAG = 6
_ROUNDS = 40


@dataclass(frozen=True)
class Noise:
    """Relative variances, by row. `chance` is Bailey's H, which is estimated for each state. `shock` passes after its
    year, and `drift` is the yearly step of a random walk. A class's own H is `chance` x its relativity to the `power`:
    hazardous classes may have larger claims, and not only more of them."""

    chance: Floats
    shock: Floats
    drift: Floats
    power: float = 0.0

    def shares(self, panel: Panel, expected: Floats) -> Floats:
        """What H is divided by in each cell, for the relative variance of chance at a row's `expected` relativity."""
        return panel.volume * (expected ** (1 - self.power))[:, None] if panel.is_rate else panel.volume


def estimate_noise(panel: Panel, prior_chance: float | None = None) -> Noise:
    """Fit the three variances to the squared differences between pairs of a class's years:

        E (y_t - y_u)^2 = H m (1 / volume_t + 1 / volume_u) + m^2 (2 shock + drift |t - u|)

    The class's mean m and its square are estimated without bias from the pair itself. The weights come from the
    class's other years, so that a large deviation does not weight itself down.
    """
    states = int(panel.state.max()) + 1
    prior = np.full(states, prior_chance) if prior_chance else _chance_from_scatter(panel, states)
    first, second = np.triu_indices(len(panel.years), 1)
    near = second - first <= LONGEST_LAG
    first, second = first[near], second[near]
    # A state's levels are fitted to its own classes, which uses up one of them.
    peers = np.bincount(panel.state, panel.overall > 0, states)[panel.state]
    row, pair = np.nonzero((panel.volume[:, first] > 0) & (panel.volume[:, second] > 0) & (peers > 1)[:, None])
    t, u, state = first[pair], second[pair], panel.state[row]
    x_t, x_u, y_t, y_u = panel.volume[row, t], panel.volume[row, u], panel.relativity[row, t], panel.relativity[row, u]

    squares = (y_t - y_u) ** 2 * peers[row] / (peers[row] - 1)
    thinness, lag = 1 / x_t + 1 / x_u, panel.years[u] - panel.years[t]
    pair_mean = (x_t * y_t + x_u * y_u) / (x_t + x_u)
    other_volume = np.maximum(panel.volume.sum(axis=1)[row] - x_t - x_u, 0)
    other_amount = np.maximum((panel.volume * panel.relativity).sum(axis=1)[row] - x_t * y_t - x_u * y_u, 0)
    repeats = np.maximum((panel.volume > 0).sum(axis=1)[row] / 2, 1)  # a class's pairs share their years

    # From above, the fit could settle where a catastrophe looks usual.
    chance, shock, drift = prior / 100, np.array([PRIOR_SHOCK]), np.array([PRIOR_DRIFT])
    everywhere, power = np.zeros_like(state), 0.0
    for _ in range(_ROUNDS):
        h = chance[state]
        mean = np.maximum((other_amount + h) / (other_volume + h), np.minimum(y_t, y_u))
        h = h * mean**power
        by_chance = h * thinness / (mean if panel.is_rate else 1)
        lasting = 2 * shock + drift * lag
        expected = h * thinness * (pair_mean if panel.is_rate else y_t * y_u) + lasting * y_t * y_u
        variance = by_chance + lasting
        weight = 1 / (2 * repeats * (mean * variance) ** 2 * (1 + variance))
        weight /= np.maximum(squares / (MOST_SQUARE * mean**2 * variance * (1 + variance)), 1) ** 2
        seen, due = weight * squares, weight * expected
        if not prior_chance:
            power = _improved_power(power, np.log(mean), state, by_chance * seen, by_chance * due)
        chance, shock, drift = (
            _improved(chance, prior, state, by_chance * seen, by_chance * due),
            _improved(shock, PRIOR_SHOCK, everywhere, 2 * shock * seen, 2 * shock * due),
            _improved(drift, PRIOR_DRIFT, everywhere, drift * lag * seen, drift * lag * due),
        )
    return Noise(chance[panel.state], shock.repeat(len(panel.state)), drift.repeat(len(panel.state)), power)


def _chance_from_scatter(panel: Panel, states: int) -> Floats:
    """H from how much more widely small classes scatter than large ones. One year can tell no more."""
    row, column = np.nonzero(panel.volume)
    state, volume, squares = panel.state[row], panel.volume[row, column], (panel.relativity[row, column] - 1) ** 2
    cells = np.bincount(state, minlength=states)
    start = ratio(np.bincount(state, volume * (squares + PRIOR_SHOCK), states), cells, 1.0)
    chance, spread = start, np.array([PRIOR_SPREAD_OF_CLASSES])
    for _ in range(_ROUNDS):
        by_chance = chance[state] / volume
        variance = by_chance + spread
        weight = 1 / (2 * variance**2 * (1 + by_chance))
        seen, due = weight * squares, weight * variance
        chance, spread = (
            _improved(chance, start, state, by_chance * seen, by_chance * due),
            _improved(spread, PRIOR_SPREAD_OF_CLASSES, np.zeros_like(state), spread * seen, spread * due),
        )
    return chance


def _improved(value: Floats, prior: Floats | float, groups: Labels, seen: Floats, due: Floats) -> Floats:
    """One multiplicative step towards the value at which `seen` less `due`, the score, offsets the prior's pull."""
    pull = np.log(prior / value) / PRIOR_LOG_VARIANCE
    up = np.bincount(groups, seen, len(value)) + np.maximum(pull, 0) + 1 / PRIOR_LOG_VARIANCE
    down = np.bincount(groups, due, len(value)) + np.maximum(-pull, 0) + 1 / PRIOR_LOG_VARIANCE
    return value * np.maximum(up / down, 0.5)


def _improved_power(power: float, log_mean: Floats, state: Labels, seen: Floats, due: Floats) -> float:
    """Half of Newton's step, between 0 (claims of one size in all classes) and 1 (one frequency in all)."""
    if not len(state):
        return power
    centred = log_mean - ratio(totals(due * log_mean, state), totals(due, state), 0.0)
    step = (centred @ (seen - due) - power / PRIOR_POWER_VARIANCE) / (centred**2 @ due + 1 / PRIOR_POWER_VARIANCE)
    return float(np.clip(power + np.clip(step / 2, -0.1, 0.1), 0, 1))
