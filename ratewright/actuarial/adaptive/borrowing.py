"""What a class's other measures, its other states and its industry group say about it.

The logarithm of a row's relativities, one for each measure, is the sum of effects for its state, its industry group,
the group in that state, the class in all states, and the class in that state. The last two have full covariances
across measures, which are estimated from the book. A measure is seen through a quasi-Poisson likelihood, taken as
normal about the current estimate (a variational approximation), so that loss-free classes count like any other.
"""

import numpy as np

from ratewright.actuarial.adaptive.beliefs import (
    MOST_LOG,
    PRIOR_CLASSES,
    PRIOR_LOG_VARIANCE,
    PRIOR_VARIANCE,
    VARIANCE_BOUNDS,
    Belief,
    Grouping,
    improved_covariance,
    without_own,
)
from ratewright.actuarial.arrays import Floats, Labels, floats

__all__ = [
    "MOST_LOG",
    "PRIOR_CLASSES",
    "PRIOR_LOG_VARIANCE",
    "PRIOR_VARIANCE",
    "VARIANCE_BOUNDS",
    "Belief",
    "Borrowing",
]


class Borrowing:
    """The fit so far. `belief` is the posterior, and `outside` the same without the cell's own observation."""

    def __init__(self, state: Labels, code: Labels, group_of_code: Labels, start: Floats) -> None:
        rows, measures = start.shape
        self._states, self._codes, self._groups = Grouping(state), Grouping(code), Grouping(group_of_code)
        self._local = Grouping(np.unique(state * rows + group_of_code[code], return_inverse=True)[1])
        self._identity = np.eye(measures)
        self.linked = len(group_of_code) < rows  # whether any class is in two states
        self.state_covariance = self._identity * PRIOR_VARIANCE
        self.nation_covariance = self._identity * PRIOR_VARIANCE * self.linked
        self._state_effect, self._group_effect, self._local_effect = (
            np.zeros((grouping.labels.max() + 1, measures)) for grouping in (self._states, self._groups, self._local)
        )
        self.belief = self.outside = Belief(np.log(start), np.zeros_like(start))

    def improve(self, counts: Floats, exposures: Floats) -> None:
        """One round, for observations that are `counts` with the mean `exposures` x the relativity."""
        codes, nation, state = self._codes, self.nation_covariance, self.state_covariance
        precision = exposures * self.belief.mean
        pull = precision * self.belief.log_mean + counts - precision
        damping = floats(np.linalg.inv(self._identity + precision[:, :, None] * state))
        row_precision = damping * precision[:, None, :]
        code_precision = codes.sum(row_precision)
        code_damping = np.linalg.inv(self._identity + code_precision @ nation)
        code_covariance, code_information = nation @ code_damping, code_damping @ code_precision

        def scores() -> tuple[Floats, Floats]:
            """The derivative of the log likelihood by each row's mean, and each row's nationwide class effect."""
            residual = _times(damping, pull - precision * self._level())
            effect = _times(code_covariance, codes.sum(residual))[codes.labels]
            return residual - _times(row_precision, effect), effect

        self._state_effect += _step(self._states, row_precision, scores()[0], self._state_effect, 1e-6 * self._identity)
        if len(self._group_effect) > 1:
            prior = PRIOR_CLASSES * np.linalg.inv(nation + state)
            self._group_effect += _step(
                self._groups, code_information, codes.sum(scores()[0]), self._group_effect, prior
            )
            if self.linked:
                prior = PRIOR_CLASSES * np.linalg.inv(state)
                self._local_effect += _step(self._local, row_precision, scores()[0], self._local_effect, prior)

        score, effect = scores()
        shared = code_covariance[codes.labels]
        covariance = state @ damping + damping.swapaxes(1, 2) @ shared @ damping
        self._settle(self._level() + effect + score @ state, np.einsum("rmm->rm", covariance), precision, pull)
        information = (row_precision - row_precision @ shared @ row_precision).sum(axis=0)
        self.state_covariance = improved_covariance(state, score, information)
        if self.linked:
            self.nation_covariance = improved_covariance(nation, codes.sum(score), code_information.sum(axis=0))

    def _level(self) -> Floats:
        group = self._groups.labels[self._codes.labels]
        return floats(
            self._state_effect[self._states.labels] + self._group_effect[group] + self._local_effect[self._local.labels]
        )

    def _settle(self, mean: Floats, variance: Floats, precision: Floats, pull: Floats) -> None:
        self.outside = without_own(mean, variance, precision, pull)
        self.belief = self.belief.towards(mean, variance)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    product: Floats = np.einsum("rij,rj->ri", matrices, vectors)
    return product


def _step(grouping: Grouping, information: Floats, score: Floats, effect: Floats, prior: Floats) -> Floats:
    """Newton's step for the effects of a grouping, whose prior has this precision."""
    gradient = grouping.sum(score) - effect @ prior
    return np.clip(np.linalg.solve(grouping.sum(information) + prior, gradient[..., None])[..., 0], -1, 1)
