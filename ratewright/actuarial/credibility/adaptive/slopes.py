"""How far each measure follows a class's input rates and its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ratewright.actuarial.arrays import Floats

SIZE = "size"
# Before the book is seen, input rates are as likely as not to be in proportion to the truth. Whatever else they are,
# they most likely say nothing. The odds are against a slope that is free, and normal with the priors below.
ODDS_OF_RATES = {1.0: 2.0, 0.0: 0.5}
ODDS_OF_NONE = {0.0: 1.0}
ODDS_OF_SIZE = {0.0: 10.0}
RATE_SLOPE, RATE_SPREAD = 0.7, 0.5
SEVERITY_SLOPE, SEVERITY_SPREAD = 0.1, 0.2
SIZE_SPREAD = 0.1
# Current rates may rest on these years unrecognised. A slope above 1 would then undo their credibility weighting.
CAPPED_AT_1 = "underlying"
# Rates that are good for one part tend to be good for the others.
CORRELATION_OF_PARTS = 0.75


@dataclass(frozen=True)
class Term:
    """A fact of each row, as a logarithm, which bears on one measure. `source` is `size`, or names the input rates."""

    source: str
    part: str
    measure: str
    column: int
    values: Floats


class Slopes:
    """The prior of the terms' slopes. A thin book cannot tell a slope of .97 from 1, and an estimate that is free would
    spoil good rates by its own error, so 1 and 0 have weight of their own (Mitchell and Beauchamp 1988)."""

    def __init__(self, terms: Sequence[Term]) -> None:
        source, part, measure = (np.array([getattr(t, name) for t in terms]) for name in ("source", "part", "measure"))
        is_rate, is_severity = source != SIZE, measure == "severity"
        rivals = ((part[:, None] == part) & (measure[:, None] == measure) & is_rate).sum(axis=1)
        self.mean = is_rate * np.where(is_severity, SEVERITY_SLOPE, RATE_SLOPE) / np.maximum(rivals, 1)
        spread = np.where(is_rate, np.where(is_severity, SEVERITY_SPREAD, RATE_SPREAD), SIZE_SPREAD)
        alike = (source[:, None] == source) & (measure[:, None] == measure)
        correlation = np.where(part[:, None] == part, alike, CORRELATION_OF_PARTS * alike)
        self.covariance = correlation * np.outer(spread, spread)
        self._is_capped = source == CAPPED_AT_1
        self._sums: list[tuple[Floats, Mapping[float, float]]] = []
        for one in dict.fromkeys(part):
            # A state's part has either a pure premium, or a frequency and a severity.
            for whole in (measure == "pure_premium", measure != "pure_premium"):
                mine = (part == one) & whole
                sources = list(dict.fromkeys(source[mine & is_rate]))
                self._sums += [(1.0 * (mine & is_rate), ODDS_OF_RATES)] * bool(sources)
                rivalled = sources if len(sources) > 1 else []
                self._sums += [(1.0 * (mine & (source == name)), ODDS_OF_NONE) for name in rivalled]
                self._sums.append((1.0 * (mine & ~is_rate), ODDS_OF_SIZE))
        self._sums = [(weights, odds) for weights, odds in self._sums if weights.any()]

    def estimate(self, information: Floats, score: Floats) -> Floats:
        """The posterior mean, where the log likelihood has this curvature, and this gradient at slopes of zero."""
        prior = np.linalg.inv(self.covariance)
        covariance = np.linalg.inv(information + prior)
        mean: Floats = covariance @ (score + prior @ self.mean)
        for weights, odds in self._sums:
            along = covariance @ weights
            free, variance = float(weights @ mean), max(float(weights @ along), 1e-12)
            points = np.array(list(odds))
            # A point's evidence is its posterior density over its prior density (Dickey 1971).
            before = _log_density(points, float(weights @ self.mean), float(weights @ self.covariance @ weights))
            evidence = _log_density(points, free, variance) - before
            chances = np.append(np.array(list(odds.values())) * np.exp(np.minimum(evidence, 50)), 1)
            chances, values = chances / chances.sum(), np.append(points, free)
            settled = float(chances @ values)
            left = min(float(chances @ (values - settled) ** 2 + chances[-1] * variance), variance)
            settled = min(settled, 1.0) if weights[self._is_capped].any() else settled
            mean = mean + along * (settled - free) / variance
            covariance = covariance - np.outer(along, along) * (variance - left) / variance**2
        return mean


def _log_density(values: Floats, mean: float, variance: float) -> Floats:
    density: Floats = -((values - mean) ** 2 / variance + np.log(variance)) / 2
    return density
