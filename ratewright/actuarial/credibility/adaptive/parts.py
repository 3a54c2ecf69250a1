"""From the model's beliefs to one part's own experience, credibility, complement and doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ratewright.actuarial.arrays import Floats, Mask, ratio, totals
from ratewright.actuarial.credibility.adaptive.beliefs import MOST_LOG
from ratewright.actuarial.credibility.adaptive.measures import Layout, Measure, PartData, counted_rows
from ratewright.actuarial.credibility.adaptive.mixed import MixedModel
from ratewright.actuarial.credibility.adaptive.noise import Noise
from ratewright.actuarial.credibility.adaptive.panel import Panel, panel_of
from ratewright.actuarial.credibility.adaptive.years import OwnExperience, own_experience

# Past this log variance, the upper end of a lognormal interval would fall again.
MOST_DOUBT = 2.7
# The response may raise Z only so far, and Z stays below 1 so that a class without losses has a rate above zero.
_MOST_RAISED, _MOST_CREDIBILITY = 0.99, 1 - 1e-9


@dataclass(frozen=True)
class PartFit:
    """By row, as relativities to `panel.mean`. `doubt` is the log variance of the true pure premium about the
    formula, and `constants` has what was estimated. The factors in `makeup` multiply to the complement,
    whose error has Student's distribution with `freedom` degrees."""

    panel: Panel
    own: OwnExperience
    credibility: Floats
    complement: Floats
    doubt: Floats
    counted: Mask
    constants: dict[str, Floats]
    makeup: dict[str, Floats] = field(default_factory=dict)
    freedom: float = np.inf


@dataclass(frozen=True)
class Outlook:
    """What a model says of a part's relativity, by row.

    Given everything, `log_mean` is the logarithm of its mean, and `doubt` its log variance. Without the cost of the
    row's own claims they are `complement` and `outside_doubt`, and `spread` is the log variance of the measure that was
    left out. `response` is how far the logarithm of the relativity moves with that measure's.
    """

    log_mean: Floats
    doubt: Floats
    complement: Floats
    outside_doubt: Floats
    spread: Floats
    response: Floats


def part_fit(
    layout: Layout, data: PartData, measures: Mapping[str, Measure], model: MixedModel, outlook: Outlook
) -> PartFit:
    """Without counts, the complement is what everything else says of the pure premium. With them it is the class's
    credible frequency times what everything else says of its average claim (after Couret and Venter 2008)."""
    belief, outside = model.belief, model.outside
    counted = counted_rows(layout, data)
    expected = np.ones(len(counted))
    chance, shock, drift, doubt, known, stale = np.zeros((6, len(counted)))
    shares, level = np.zeros_like(data.payroll), np.ones_like(data.payroll)
    constants = {}
    for name, measure in measures.items():
        column, noise = measure.column, measure.noise
        rows = measure.rows
        mean, variance = belief.mean[rows, column], belief.log_variance[rows, column]
        level[rows] *= measure.panel.level[rows]
        expected[rows] *= mean
        chance[rows] += noise.chance[rows]
        shock[rows] += noise.shock[rows]
        drift[rows] += noise.drift[rows]
        doubt[rows] += variance
        stale[rows] += noise.drift[rows] * variance / outside.log_variance[rows, column]
        if name != "severity":
            shares[rows] = noise.shares(measure.panel, belief.mean[:, column])[rows]
        if name == "frequency":
            known[rows] = variance
        for constant, value in {
            "chance": noise.chance,
            "power": noise.power,
            "shock": noise.shock,
            "drift": noise.drift,
            "nation_variance": model.nation_covariance[column, column],
            "state_variance": model.state_covariance[column, column],
        }.items():
            constants[f"{name}_{constant}"] = np.where(rows, value, np.nan)

    panel = panel_of(layout.state, layout.years, data.payroll, data.losses, level=level)
    own = own_experience(panel, Noise(np.where(chance > 0, chance, 1), shock, drift), shares, expected, doubt)
    complement, response, spread, doubt = outlook.complement, outlook.response, outlook.spread, outlook.doubt
    above = np.exp(np.clip(np.log(complement) - outlook.log_mean, -MOST_LOG, MOST_LOG))
    # Chance is measured midway between the complement and the posterior mean, which the formula then nears.
    precision = own.precision * (above + 1) / 2
    credibility = ratio(spread * precision, spread * precision + np.maximum(1 - known * precision, 1e-3), 0.0)
    credibility = np.clip(response * credibility, 0, np.clip(credibility, _MOST_RAISED, _MOST_CREDIBILITY))
    # Next year drifts a step further, what is borrowed is as old as the rest, and the state's level is an estimate.
    doubt = doubt + (drift + stale * own.age + ratio(chance, totals(shares.sum(axis=1), layout.state), 0.0))
    return PartFit(panel, own, credibility, complement, np.minimum(doubt, MOST_DOUBT), counted, constants)


def without_losses(layout: Layout, data: PartData) -> PartFit:
    """A book with no loss at all has a mean of 0, so every class gets a pure premium of 0."""
    zeros, ones = np.zeros(len(layout.state)), np.ones(len(layout.state))
    panel = panel_of(layout.state, layout.years, data.payroll, data.losses, level=np.ones_like(data.payroll))
    own = own_experience(panel, Noise(ones, zeros, zeros), np.zeros_like(data.payroll), ones, zeros)
    return PartFit(panel, own, zeros, ones, zeros, counted_rows(layout, data), {})
