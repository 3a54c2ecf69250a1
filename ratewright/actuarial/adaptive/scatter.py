"""How much more widely than usual a class or a group may scatter about the group above it."""

import numpy as np

from ratewright.actuarial.adaptive.hierarchy import Posterior, Solution
from ratewright.actuarial.arrays import Floats

# A class's effect has Student's distribution, so that one that is plainly unlike its neighbours, or its input rate,
# is not held back by the many that are like theirs.
DEGREES_OF_FREEDOM = 12
# A variance goes with the hazard of the group above, to a power that has this normal prior. At 0 the members of all
# groups differ by the same percentage, and at -2 by the same amount.
PRIOR_POWER, PRIOR_POWER_SPREAD = -0.5, 0.2
_MOST_LOG_SCALE = 1.5


class Scatter:
    """`scales` has, by level of a hierarchy, a factor on the covariance of each of its effects. The lowest
    `class_levels` levels are classes. `hazard` weights the measures into one logarithm of hazard."""

    def __init__(self, class_levels: int, hazard: Floats) -> None:
        self.power, self._hazard = PRIOR_POWER, hazard
        self.scales: dict[int, Floats] = {}
        self._unusual: dict[int, Floats] = {level: np.ones(1) for level in range(class_levels)}

    def improve(self, posterior: Posterior, solution: Solution) -> None:
        """Half of Newton's step for the power, and one step of expectation and maximisation for each class."""
        information = 1 / PRIOR_POWER_SPREAD**2
        gradient, hazards = information * (PRIOR_POWER - self.power), {}
        measures = len(self._hazard)
        for level, link in enumerate(posterior.hierarchy.links[1:]):
            seen, due = posterior.seen_and_due(level, solution)
            above, weight = solution.totals[level + 1][link.labels, :, 0] @ self._hazard, due**2 / measures + 1e-12
            hazards[level] = above - np.average(above, weights=weight)
            gradient += hazards[level] @ (seen - due) / 2
            information += hazards[level] ** 2 @ weight / 2
            if level in self._unusual:
                square = self._unusual[level] * (measures + seen - due)
                self._unusual[level] = (DEGREES_OF_FREEDOM + square) / (DEGREES_OF_FREEDOM + measures)
        self.power = float(np.clip(self.power + gradient / information / 2, -2, 1))
        for level, hazard in hazards.items():
            usual = np.exp(np.clip(self.power * hazard, -_MOST_LOG_SCALE, _MOST_LOG_SCALE))
            self.scales[level] = usual * self._unusual.get(level, 1)
