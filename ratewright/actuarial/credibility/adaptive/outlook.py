"""What the mixed model says of one part's pure premium, and what that is made of."""

from collections.abc import Mapping

import numpy as np

from ratewright.actuarial.arrays import Floats, ratio
from ratewright.actuarial.credibility.adaptive.beliefs import MOST_LOG
from ratewright.actuarial.credibility.adaptive.measures import Measure
from ratewright.actuarial.credibility.adaptive.mixed import CLASS, LEVEL, STATE, MixedModel
from ratewright.actuarial.credibility.adaptive.parts import Outlook

BASE, SAME_CLASS, UNCERTAINTY = "base", "same_class", "uncertainty"


def outlook_of(
    measures: Mapping[str, Measure], model: MixedModel, effects: Mapping[str, tuple[Floats, Floats]]
) -> tuple[Outlook, dict[str, Floats]]:
    """The part's outlook, and by source the logarithms that add up to that of its complement. Each effect is as it
    would be without the cost of the row's own claims."""
    summed, left_out = np.zeros((2, *model.mean.shape))
    for name, measure in measures.items():
        summed[:, measure.column] = measure.rows
        left_out[:, measure.column] = measure.rows * (name != "frequency")

    def between(first: Floats, covariance: Floats, second: Floats) -> Floats:
        found: Floats = np.einsum("ri,rij,rj->r", first, covariance, second)
        return found

    doubt, variance = between(summed, model.covariance, summed), between(left_out, model.covariance, left_out)
    response = ratio(between(summed, model.covariance, left_out), variance, 0.0)
    shift = (left_out * (model.outside.log_mean - model.mean)).sum(axis=1)
    spread = (left_out * model.outside.log_variance).sum(axis=1)
    log_mean = (summed * model.mean).sum(axis=1) + doubt / 2
    log_complement = np.clip(log_mean + response * shift, -MOST_LOG, MOST_LOG)
    outside_doubt = doubt + response**2 * (spread - variance)

    means = {name: (summed * mean).sum(axis=1) for name, (mean, _) in effects.items()}
    without_own = {
        name: means[name] + between(summed, covariance, left_out) * ratio(shift, variance, 0.0)
        for name, (_, covariance) in effects.items()
    }
    logs = {BASE: means[LEVEL] + means.get(STATE, 0)}
    for term, slope in zip(model.terms, model.slopes, strict=True):
        logs[term.source] = logs.get(term.source, 0) + slope * term.values * summed[:, term.column]
    coarse_first = sorted(set(effects) - {LEVEL, STATE, CLASS}, key=lambda name: (model.sizes[name], name))
    logs |= {name: without_own[name] for name in coarse_first}
    uncertainty = doubt / 2 + without_own[LEVEL] - means[LEVEL]
    logs |= {SAME_CLASS: log_complement - uncertainty - sum(logs.values()), UNCERTAINTY: uncertainty}
    return Outlook(log_mean, doubt, np.exp(log_complement), outside_doubt, spread, response), logs
