"""A book as the model sees it: for each part, a pure premium, or else a frequency and a severity."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, Mask, floats, ratio, totals
from ratewright.actuarial.chance.variances import DEFAULT_CV
from ratewright.actuarial.credibility.adaptive.beliefs import Belief
from ratewright.actuarial.credibility.adaptive.mixed import MixedModel
from ratewright.actuarial.credibility.adaptive.noise import Noise, estimate_noise
from ratewright.actuarial.credibility.adaptive.panel import Panel, panel_of
from ratewright.actuarial.credibility.adaptive.years import OwnExperience, own_experience, steadier_levels

# Counts serve where the class-years that have losses but no claims hold less than this share of the losses.
MOST_UNCOUNTED = 0.05
# A year's excess is a catastrophe past this many times both the next largest and the class's usual amount.
CATASTROPHE, _LEAST_EXCESSES = 2, 5
_PASSES, _ROUNDS = 10, 5


@dataclass(frozen=True)
class Layout:
    """The book's rows, one per state and class, and its years. Classes are numbered across states by `code`."""

    state: Labels
    code: Labels
    years: Floats


@dataclass(frozen=True)
class PartData:
    """By row and year. A cell that the book lacks is 0, and `claims` is NaN where they were not counted."""

    payroll: Floats
    losses: Floats
    claims: Floats


@dataclass(frozen=True)
class Measure:
    column: int
    panel: Panel
    noise: Noise

    @property
    def rows(self) -> Mask:
        """The rows of the states that have this measure."""
        return totals(self.panel.volume.sum(axis=1), self.panel.state) > 0

    @property
    def start(self) -> Floats:
        """A first estimate of each row's relativity."""
        volume, chance = self.panel.volume.sum(axis=1), self.noise.chance
        return floats((volume * self.panel.overall + chance) / (volume + chance))

    def own(self, belief: Belief) -> OwnExperience:
        expected, doubt = belief.mean[:, self.column], belief.log_variance[:, self.column]
        return own_experience(self.panel, self.noise, self.noise.shares(self.panel, expected), expected, doubt)


def measures_of(layout: Layout, parts: Mapping[str, PartData]) -> dict[tuple[str, str], Measure]:
    """By part and name. The noise and the years' levels are measured without any one catastrophe."""
    measures: dict[tuple[str, str], Measure] = {}
    for part, data in parts.items():
        counted = counted_rows(layout, data)[:, None]
        payroll, claims = data.payroll * counted, np.where(counted, data.claims, 0)
        for name, exposure, amounts, prior_chance in (
            ("pure_premium", data.payroll - payroll, data.losses, None),
            ("frequency", payroll, claims, 1.0),
            ("severity", claims * (payroll > 0), data.losses, DEFAULT_CV**2),
        ):
            laid_out = partial(panel_of, layout.state, layout.years, exposure, is_rate=name != "severity")
            usual = _tamed(layout.state, exposure, amounts) if name != "frequency" else amounts
            panel = laid_out(usual)
            if panel.volume.any():
                level = steadier_levels(panel, estimate_noise(panel, prior_chance))
                noise = estimate_noise(laid_out(usual, level=level), prior_chance)
                measures[part, name] = Measure(len(measures), laid_out(amounts, level=level), noise)
    return measures


def _tamed(state: Labels, exposure: Floats, amounts: Floats) -> Floats:
    """The amounts with each state's largest excess of a year over its class's other years held to a multiple of the
    next largest. In a small book, one catastrophe would otherwise make itself look usual."""
    amounts = np.where(exposure > 0, np.maximum(amounts, 0), 0)
    others = ratio(*(values.sum(axis=1)[:, None] - values for values in (amounts, exposure)))
    excess = np.nan_to_num(amounts - exposure * others)
    for rows in (state == one for one in np.unique(state)):
        # Chance goes with the square root of exposure, but a thin class's ordinary claims are no catastrophe.
        exposed = exposure[rows][exposure[rows] > 0]
        usual = np.sqrt(exposure[rows] + (np.median(exposed) if len(exposed) else 1))
        largest = np.sort(excess[rows] / usual, axis=None)[-_LEAST_EXCESSES:]
        if len(largest) == _LEAST_EXCESSES and largest[0] > 0:
            allowed = CATASTROPHE * np.maximum(largest[-2] * usual, (amounts - excess)[rows])
            amounts[rows] -= np.maximum(excess[rows] - allowed, 0)
    return amounts


def counted_rows(layout: Layout, data: PartData) -> Mask:
    """The rows of the states whose claim counts are complete, and account for their losses."""
    losses = np.where(data.payroll > 0, np.maximum(data.losses, 0), 0)
    gaps = totals(np.isnan(data.claims).sum(axis=1), layout.state)
    uncounted = totals((losses * (data.claims == 0)).sum(axis=1), layout.state)
    usable: Mask = (gaps == 0) & (uncounted < MOST_UNCOUNTED * totals(losses.sum(axis=1), layout.state))
    return usable


def settle(model: MixedModel, measures: Sequence[Measure]) -> None:
    """Fit the model and each class's own experience in turn."""
    counts, exposures = np.zeros((2, *model.belief.log_mean.shape))
    for _ in range(_PASSES):
        for measure in measures:
            own = measure.own(model.belief)
            exposures[:, measure.column] = own.precision / model.belief.mean[:, measure.column]
            counts[:, measure.column] = exposures[:, measure.column] * own.value
        for _ in range(_ROUNDS):
            model.improve(counts, exposures)
