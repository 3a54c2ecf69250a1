"""Single input rates that a class's own experience flatly contradicts, as a misplaced decimal point does."""

import numpy as np
import scipy
from scipy.special import gammaln

from ratewright.actuarial.arrays import Floats, Mask, ratio, totals
from ratewright.actuarial.credibility.adaptive.overlap import RatedPart

# One rate in this many is a slip, which puts its logarithm out by about this much.
ONE_IN, SPREAD_OF_SLIPS = 200, 3.0
# The relative variance of the truth about a rate that is no slip. It is wide, as this test is not of fine judgment.
LEEWAY = 0.25
# Where more rates than this are contradicted, the source is poor as a whole, and its slope will show it.
MOST_SHARE, MOST_ANYWAY = 0.03, 2
_LEAST_VARIANCE, _DEGREES, _ROUNDS = 0.25, 4, 5


def slips(part: RatedPart, guess: Floats, variance: Floats) -> Mask:
    """The rows whose rate is more likely a slip than not. `guess` is what the other classes' rates foretell of each
    one's logarithm, and `variance` that of its error."""
    known, variance = ~np.isnan(part.logs), np.maximum(variance, _LEAST_VARIANCE)
    rates, seen, due = np.exp(np.nan_to_num(part.logs)), _steady_claims(part), known * part.due.sum(axis=1)
    level = np.ones(len(rates))
    for _ in range(_ROUNDS):  # no one class may set the level
        weight = known / (1 + LEEWAY * np.maximum(seen, level * rates * due))
        level = ratio(totals(weight * seen, part.state), totals(weight * rates * due, part.state), 1.0)

    gap = np.nan_to_num(part.logs) - guess
    if_slip = _log_chance(seen, level * np.exp(guess + variance / 2) * due, variance)
    if_sound = _log_chance(seen, level * rates * due, np.full(len(rates), LEEWAY))
    if_slip += scipy.stats.norm.logpdf(gap, scale=np.sqrt(variance + SPREAD_OF_SLIPS**2)) - np.log(ONE_IN)
    if_sound += scipy.stats.t.logpdf(gap, _DEGREES, scale=np.sqrt(variance))
    found: Mask = known & (if_slip > if_sound)
    return found if found.sum() <= max(MOST_ANYWAY, MOST_SHARE * known.sum()) else np.zeros_like(found)


def _steady_claims(part: RatedPart) -> Floats:
    """Each row's claims, with its worst year held to one claim above its next worst, as that may be a catastrophe."""
    ratios = np.sort(np.column_stack([np.zeros(len(part.seen)), ratio(part.seen, part.due, 0.0)]), axis=1)
    claims: Floats = np.minimum(part.seen, ratios[:, [-2]] * part.due + 1).sum(axis=1)
    return claims


def _log_chance(claims: Floats, mean: Floats, variance: Floats) -> Floats:
    """The negative binomial's, less a term in the claims alone. `variance` is the relative one of the true mean."""
    shape, mean = 1 / variance, np.maximum(mean, 1e-12)
    found: Floats = (
        gammaln(claims + shape) - gammaln(shape) - shape * np.log1p(mean / shape) - claims * np.log1p(shape / mean)
    )
    return found
