"""A normal belief about a logarithm, and the step that fits a covariance."""

from dataclasses import dataclass

import numpy as np
import scipy

from ratewright.actuarial.arrays import Floats, Labels, ratio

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

    def towards(self, mean: Floats, variance: Floats) -> "Belief":
        """The normal approximation holds only near the last estimate, so the step from there is damped."""
        return Belief(self.log_mean + np.clip(mean - self.log_mean, -1, 1), (self.log_variance + variance) / 2)


def without_own(mean: Floats, variance: Floats, precision: Floats, pull: Floats) -> Belief:
    """A posterior less its cell's own observation, which is `pull` / `precision`."""
    outside_variance = variance / np.maximum(1 - precision * variance, variance / (2 * VARIANCE_BOUNDS[1]))
    outside_mean = mean + outside_variance * (precision * mean - pull)
    return Belief(np.clip(outside_mean, -MOST_LOG, MOST_LOG), outside_variance)


class Grouping:
    def __init__(self, labels: Labels) -> None:
        self.labels = labels
        self._members = scipy.sparse.csr_array((np.ones(len(labels)), (labels, np.arange(len(labels)))))

    def sum(self, values: Floats) -> Floats:
        summed = np.asarray(self._members @ values.reshape(len(values), -1))
        return summed.reshape(-1, *values.shape[1:])


def improved_covariance(
    covariance: Floats, scores: Floats, information: Floats, prior: Floats | float = PRIOR_VARIANCE
) -> Floats:
    """One minorise-maximise step for a covariance, which keeps it positive definite."""
    inverse, variances = np.linalg.inv(covariance), np.diag(covariance)
    pull = ratio(2 * np.log(prior / variances) / PRIOR_LOG_VARIANCE, variances)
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
