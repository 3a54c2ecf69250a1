"""What input rates that were fitted on the book's own years still add to it."""

from dataclasses import replace

import numpy as np
import scipy

from ratewright.actuarial.arrays import Floats, ratio, totals
from ratewright.actuarial.credibility.adaptive.overlap import RatedPart
from ratewright.actuarial.credibility.adaptive.parts import Outlook

# Rates are tried as credibility blends with these constants, in claims, which end 0, 1 or 2 years before the book does.
CONSTANTS, LAGS = (5.0, 0.0, 25.0, 1.0), (1, 0, 2)
CLASSES_TO_A_TERM = 5
# Before the book is seen, rates follow the complement with a slope of 1, give or take this.
SPREAD_OF_FOLLOWING = 0.3
# News counts in full while its variance is within about this factor of the doubt about the class.
LEEWAY = 1.25
_MOST_EXPLAINED, _MOST_RATIO = 0.9, 10.0


def with_news(outlook: Outlook, part: RatedPart) -> Outlook:
    """News is what a regression on the experience leaves of a rate. Where it is larger than the doubt about the class,
    the excess must be error. Where it is far smaller, it is rounding or a difference of method."""
    known, doubt = ~np.isnan(part.logs) & (outlook.doubt > 0), outlook.doubt
    is_new = known & (part.due.sum(axis=1) == 0)
    if not (known & ~is_new).any():
        return outlook
    news, variance, follows = _news(outlook, part, ratio(known & ~is_new, doubt + np.median(doubt[known]), 0.0))
    share = np.minimum(ratio(LEEWAY * follows * doubt, variance, 0.0), ratio(LEEWAY**6 * variance, doubt, 0.0))
    share = (known & ~is_new) * np.minimum(share, 1)
    shift = np.log(np.maximum(1 + share * news, 1 / _MOST_RATIO))
    # A new class's rate cannot have seen its experience, and is news in full unless the rates are mostly an average.
    gaps = np.nan_to_num(part.logs) - outlook.log_mean
    shift = np.where(is_new, min(2 * follows, 1) * (gaps - _within_states(gaps, 1.0 * (known & ~is_new), part)), shift)
    explained = np.minimum(share**2 * ratio(variance, doubt, 0.0), _MOST_EXPLAINED)

    # The news is one more observation, which belongs to the complement and takes credibility from the experience.
    credibility = 1 - ratio(doubt, outlook.outside_doubt, 1.0)
    left = 1 - credibility * (1 - explained)
    narrower = (1 - explained) * (1 - credibility) / left
    own = outlook.log_mean - np.log(outlook.complement)
    return replace(
        outlook,
        log_mean=outlook.log_mean + shift,
        doubt=doubt * (1 - explained),
        complement=outlook.complement * np.exp((shift + explained * own) / left),
        outside_doubt=outlook.outside_doubt * narrower,
        spread=outlook.spread * narrower,
    )


def _news(outlook: Outlook, part: RatedPart, weight: Floats) -> tuple[Floats, Floats, float]:
    """Each row's news as a share of its pure premium, the variance of that, and the slope of the rates on the
    complement, which shows whether their news is of the class's hazard."""
    mean, root = np.exp(outlook.log_mean), np.sqrt(weight)
    rates = np.exp(np.nan_to_num(part.logs)) / mean
    rates = np.minimum(rates / np.exp(_within_states(np.log(rates), weight, part)), _MOST_RATIO)

    def left_by(values: Floats, facts: list[Floats]) -> Floats:
        y, *columns = (one - _within_states(one, weight, part) for one in (values, *facts))
        x = np.column_stack([0 * y, *columns])
        residuals: Floats = (weight > 0) * (y - x @ np.linalg.lstsq(x * root[:, None], y * root, rcond=1e-8)[0])
        return residuals

    classes, blends = int((weight > 0).sum()), [one / mean for one in _blends(part)]
    blends = blends[: max(classes // CLASSES_TO_A_TERM - 1, 0)]
    outside = outlook.complement / mean
    news = left_by(rates, [outside, *blends])
    freedom = max(classes - len(blends) - 1 - len(np.unique(part.state[weight > 0])), 1)
    shapes = np.column_stack([outlook.doubt, np.ones(len(mean))])
    variance = shapes @ scipy.optimize.nnls(shapes * weight[:, None], news**2 * weight)[0] * classes / freedom

    # The part of a rate that is neither the state's average nor the class's own experience should follow its hazard.
    flat = left_by(1 / mean, [outside, *blends[1:]])
    prior = weight @ news**2 / freedom / SPREAD_OF_FOLLOWING**2
    unmoved = ratio(weight @ (left_by(rates, [outside, *blends[1:]]) * flat), weight @ flat**2 + prior, 0.0)
    return news, variance, float(np.clip(1 - unmoved, 0, 1))


def _blends(part: RatedPart) -> list[Floats]:
    """Columns whose sums are the credibility blends of the experience with an average, the likeliest first."""
    found = [np.ones(len(part.logs))]
    for constant in CONSTANTS:
        for years in (part.due.shape[1] - lag for lag in LAGS if lag < part.due.shape[1]):
            seen, due = part.seen[:, :years].sum(axis=1), part.due[:, :years].sum(axis=1)
            found.append(ratio(seen - due, due + constant, 0.0))
    return found


def _within_states(values: Floats, weight: Floats, part: RatedPart) -> Floats:
    return ratio(totals(weight * values, part.state), totals(weight, part.state), 0.0)
