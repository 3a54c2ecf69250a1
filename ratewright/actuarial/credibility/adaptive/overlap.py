"""How input rates that were fitted on the very years being rated are recognised.

Such rates follow the experience's own luck. Judged by their fit to it they would seem exact, and would freeze that luck
into every later revision.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, ratio, totals

# The test's limits, in standard deviations. Current rates usually do rest on the book's own years.
LIMITS = {"national": -3.0, "underlying": -1.75}
# A class has half of its greatest weight in the test at the first number of claims. Past the second, it varies by more
# than chance, and must not outweigh the rest.
HALF_WEIGHT_CLAIMS, LARGE_CLAIMS = 8, 500
_ROUNDS = 8


@dataclass(frozen=True)
class RatedPart:
    """A part's input rates beside its experience. `logs` has the rates' relativities by row, or NaN. By row and year,
    `due` is the losses that a relativity of 1 would give, and `seen` the actual ones, both over H, as if in claims."""

    state: Labels
    logs: Floats
    due: Floats
    seen: Floats


def cancellation(parts: Sequence[RatedPart]) -> float:
    """In standard deviations, the lowest correlation between the departures of a class's years from its rate, over the
    first two years, the first three, and so on.

    Rates that have not seen the years can only err the same way in each, which gives 0 or more. A rate that was fitted
    on them lies between its good and its bad years, which gives less.
    """
    lowest = 0.0
    for years in range(2, parts[0].due.shape[1] + 1):
        products = variance = 0.0
        for part in parts:
            seen, due = (~np.isnan(part.logs)[:, None] * values[:, :years] for values in (part.seen, part.due))
            due = _fitted(seen, due, np.nan_to_num(part.logs), part.state)
            departures = (seen - due) / np.sqrt((due.sum(axis=1) + HALF_WEIGHT_CLAIMS) * _unit(due))[:, None]
            squares = (departures**2).sum(axis=1)
            products += (departures.sum(axis=1) ** 2 - squares).sum() / 2
            variance += (squares**2 - (departures**4).sum(axis=1)).sum() / 2
        lowest = min(lowest, products / np.sqrt(variance) if variance > 1e-20 else 0.0)
    return lowest


def _unit(due: Floats) -> Floats:
    unit: Floats = 1 + due.sum(axis=1) / LARGE_CLAIMS
    return unit


def _fitted(seen: Floats, due: Floats, logs: Floats, state: Labels) -> Floats:
    """The claims due under the power of the rates that fits best, at each state's level in each year."""
    power = 1.0
    for _ in range(_ROUNDS):
        fitted = due * np.exp(power * logs)[:, None]
        weight = 1 / _unit(fitted)
        levels = [
            ratio(totals(weight * a, state), totals(weight * b, state), 0.0)
            for a, b in zip(seen.T, fitted.T, strict=True)
        ]
        fitted *= np.column_stack(levels)
        claims = weight * fitted.sum(axis=1)
        centred = logs - ratio(totals(claims * logs, state), totals(claims, state), 0.0)
        step = (weight * centred) @ (seen - fitted).sum(axis=1) / (claims @ centred**2 + 1e-9)
        power = float(np.clip(power + np.clip(step, -1, 1), 0, 5))
    return fitted
