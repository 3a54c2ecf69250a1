"""How much more widely than usual a class or a group may scatter about the group above it."""

import numpy as np

from ratewright.actuarial.arrays import Floats
from ratewright.actuarial.credibility.adaptive.hierarchy import Posterior, Solution

# A class's effect has Student's distribution, so that one that is plainly unlike its neighbours, or its input rate,
# is not held back by the many that are like theirs.
DEGREES_OF_FREEDOM = 12
# A variance goes with the hazard of the group above, and a class's with its payroll too, to powers that have these
# normal priors. Where the first is 0 the members of all groups differ by the same percentage, and at -2 by one amount.
PRIOR_POWERS, PRIOR_SPREADS = np.array([-0.3, -0.1]), np.array([0.1, 0.05])
_MOST_LOG_SCALE, _MOST_SQUARE = 1.5, 1000.0


class Scatter:
    """`scales` has, by level of a hierarchy, a factor on the covariance of each of its effects. The lowest
    `class_levels` levels are classes. `hazard` weights the measures into one logarithm of hazard, and `size` is
    the logarithm of each leaf's payroll."""

    def __init__(self, class_levels: int, hazard: Floats, size: Floats) -> None:
        self.powers, self._hazard, self._size = PRIOR_POWERS, hazard, size
        self.scales: dict[int, Floats] = {}
        self._unusual: dict[int, Floats] = {level: np.ones(1) for level in range(class_levels)}

    def improve(self, posterior: Posterior, solution: Solution) -> None:
        """Half of Newton's step for the powers, and one step of expectation and maximisation for each class."""
        information = np.diag(1 / PRIOR_SPREADS**2)
        gradient, facts = information @ (PRIOR_POWERS - self.powers), {}
        measures, hierarchy = len(self._hazard), posterior.hierarchy
        for level, link in enumerate(hierarchy.links[1:]):
            seen, due = (np.einsum("rmm->r", one) for one in posterior.seen_and_due(level, solution))
            members, weight = hierarchy.members[level], due**2 / measures + 1e-12
            size = np.bincount(members, self._size) / np.bincount(members) * (level in self._unusual)
            both = np.column_stack([solution.totals[level + 1][link.labels, :, 0] @ self._hazard, size])
            facts[level] = both - np.average(both, axis=0, weights=weight)
            gradient += (seen - due) @ facts[level] / 2
            information += (facts[level].T * weight) @ facts[level] / 2
            if level in self._unusual:
                square = self._unusual[level] * (measures + seen - due)
                self._unusual[level] = (DEGREES_OF_FREEDOM + np.clip(square, 0, _MOST_SQUARE)) / (
                    DEGREES_OF_FREEDOM + measures
                )
        self.powers = np.clip(self.powers + np.linalg.solve(information, gradient) / 2, -2, 1)
        for level, both in facts.items():
            usual = np.exp(np.clip(both @ self.powers, -_MOST_LOG_SCALE, _MOST_LOG_SCALE))
            self.scales[level] = usual * self._unusual.get(level, 1)
