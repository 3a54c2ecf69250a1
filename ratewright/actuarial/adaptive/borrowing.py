"""What a class's other measures, its other states and its industry group say about it.

The logarithm of a row's relativities, one for each measure, is the sum of effects for its state, its industry group,
the group in that state, the class in all states, and the class in that state. The last two have full covariances
across measures, which are estimated from the book. A measure is seen through a quasi-Poisson likelihood, taken as
normal about the current estimate (a variational approximation), so that loss-free classes count like any other.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ratewright.actuarial.arrays import Floats, Labels, floats, ratio

# Correlations start at zero, and a group's effect at none, each with the weight of this many classes.
PRIOR_CLASSES = 5
# A variance between classes has a lognormal prior, which matters only where there are a handful of them.
PRIOR_VARIANCE = 0.2
PRIOR_LOG_VARIANCE = 2.0**2
VARIANCE_BOUNDS = 1e-6, 16.0
# No relativity is taken to be further from 1 than e to this power. Only a degenerate book comes near it.
MOST_LOG = 30.0


@dataclass(frozen=True)
class Belief:
    """The mean and the variance of the logarithm of a relativity, by row and measure."""

    log_mean: Floats
    log_variance: Floats

    @property
    def mean(self) -> Floats:
        return np.exp(self.log_mean + self.log_variance / 2)


class _Grouping:
    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self._members = sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))

    def sum(self, values: Floats) -> Floats:
        summed = np.asarray(self._members @ values.reshape(len(values), -1))
        return summed.reshape(-1, *values.shape[1:])


class Borrowing:
    """The fit so far. `belief` is the posterior, and `outside` the same without the cell's own observation."""

    def __init__(self, state: Labels, code: Labels, group_of_code: Labels, start: Floats) -> None:
        rows, measures = start.shape
        self._states, self._codes, self._groups = _Grouping(state), _Grouping(code), _Grouping(group_of_code)
        self._local = _Grouping(np.unique(state * rows + group_of_code[code], return_inverse=True)[1])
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
        self.state_covariance = _improved(state, score, information)
        if self.linked:
            self.nation_covariance = _improved(nation, codes.sum(score), code_information.sum(axis=0))

    def _level(self) -> Floats:
        group = self._groups.labels[self._codes.labels]
        return floats(
            self._state_effect[self._states.labels] + self._group_effect[group] + self._local_effect[self._local.labels]
        )

    def _settle(self, mean: Floats, variance: Floats, precision: Floats, pull: Floats) -> None:
        outside_variance = variance / np.maximum(1 - precision * variance, variance / (2 * VARIANCE_BOUNDS[1]))
        outside_mean = mean + outside_variance * (precision * mean - pull)
        self.outside = Belief(np.clip(outside_mean, -MOST_LOG, MOST_LOG), outside_variance)
        # The normal approximation holds only near the last estimate, so the step from there is damped.
        last = self.belief
        self.belief = Belief(last.log_mean + np.clip(mean - last.log_mean, -1, 1), (last.log_variance + variance) / 2)


def _times(matrices: Floats, vectors: Floats) -> Floats:
    product: Floats = np.einsum("rij,rj->ri", matrices, vectors)
    return product


def _step(grouping: _Grouping, information: Floats, score: Floats, effect: Floats, prior: Floats) -> Floats:
    """Newton's step for the effects of a grouping, whose prior has this precision."""
    gradient = grouping.sum(score) - effect @ prior
    return np.clip(np.linalg.solve(grouping.sum(information) + prior, gradient[..., None])[..., 0], -1, 1)


def _improved(covariance: Floats, scores: Floats, information: Floats) -> Floats:
    """One minorise-maximise step for a covariance, which keeps it positive definite."""
    inverse, variances = np.linalg.inv(covariance), np.diag(covariance)
    pull = ratio(2 * np.log(PRIOR_VARIANCE / variances) / PRIOR_LOG_VARIANCE, variances)
    seen = scores.T @ scores + PRIOR_CLASSES * (inverse * variances) @ inverse + np.diag(np.maximum(pull, 0))
    due = information + PRIOR_CLASSES * inverse + np.diag(np.maximum(-pull, 0))
    # Shrinking the correlations must not also inflate the variances.
    due += PRIOR_CLASSES * np.diag(np.maximum(np.diag(inverse) - 1 / variances, 0))
    root = _root(due)
    inverse_root = np.linalg.inv(root)
    found = inverse_root @ _root(root @ covariance @ seen @ covariance @ root) @ inverse_root
    scale = np.sqrt(np.clip(np.diag(found), *VARIANCE_BOUNDS) / np.diag(found))
    bounded: Floats = (found + found.T) / 2 * np.outer(scale, scale)
    return bounded


def _root(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
    root: Floats = (vectors * np.sqrt(np.maximum(values, 1e-14 * values[-1]))) @ vectors.T
    return root
