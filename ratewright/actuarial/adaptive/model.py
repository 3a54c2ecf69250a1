"""The adaptive model, put together: each part's own experience, its credibility, its complement and its doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ratewright.actuarial.adaptive.borrowing import Belief, Borrowing
from ratewright.actuarial.adaptive.noise import Noise, estimate_noise
from ratewright.actuarial.adaptive.panel import Panel, panel_of
from ratewright.actuarial.adaptive.years import OwnExperience, own_experience, steadier_levels
from ratewright.actuarial.arrays import Floats, Labels, Mask, ratio, totals
from ratewright.actuarial.chance import DEFAULT_CV

# A class's size or loaded rate is taken as known to 10%. Loaded rates often rest on the same years as the experience,
# and taken as exact they would seem to leave it nothing to add.
PRECISION_OF_HINTS = 100
# Counts serve where the class-years that have losses but no claims hold less than this share of the losses.
MOST_UNCOUNTED = 0.05
# Past this log variance, the upper end of a lognormal interval would fall again.
MOST_DOUBT = 2.7
_PASSES, _ROUNDS = 10, 5


@dataclass(frozen=True)
class Layout:
    """The book's rows, one per state and class, and its years. Classes are numbered across states by `code`."""

    state: Labels
    code: Labels
    group_of_code: Labels
    years: Floats


@dataclass(frozen=True)
class PartData:
    """By row and year. A cell that the book lacks is 0, and `claims` is NaN where they were not counted."""

    payroll: Floats
    losses: Floats
    claims: Floats


@dataclass(frozen=True)
class PartFit:
    """By row, as relativities to `panel.mean`. `doubt` is the log variance of the true pure premium about the
    formula, and `constants` has what was estimated."""

    panel: Panel
    own: OwnExperience
    credibility: Floats
    complement: Floats
    doubt: Floats
    counted: Mask
    constants: dict[str, Floats]


@dataclass(frozen=True)
class _Measure:
    column: int
    panel: Panel
    noise: Noise

    def own(self, belief: Belief) -> OwnExperience:
        expected, doubt = belief.mean[:, self.column], belief.log_variance[:, self.column]
        return own_experience(self.panel, self.noise, self.noise.shares(self.panel, expected), expected, doubt)


def fit_adaptive(layout: Layout, parts: Mapping[str, PartData], hints: Sequence[Floats]) -> dict[str, PartFit]:
    """`hints` are further facts of each row that may bear on its hazard, above zero or else NaN."""
    measures: dict[tuple[str, str], _Measure] = {}
    counted = {part: _counted(layout, data) for part, data in parts.items()}
    for part, data in parts.items():
        payroll, claims = data.payroll * counted[part][:, None], np.where(counted[part][:, None], data.claims, 0)
        for name, exposure, amounts, prior_chance in (
            ("pure_premium", data.payroll - payroll, data.losses, None),
            ("frequency", payroll, claims, 1.0),
            ("severity", claims * (payroll > 0), data.losses, DEFAULT_CV**2),
        ):
            laid_out = partial(panel_of, layout.state, layout.years, exposure, amounts, name != "severity")
            panel = laid_out()
            if panel.volume.any():
                panel = laid_out(steadier_levels(panel, estimate_noise(panel, prior_chance)))
                measures[part, name] = _Measure(len(measures), panel, estimate_noise(panel, prior_chance))
    borrowing = _borrow(layout, list(measures.values()), [_centred(layout, hint) for hint in hints])
    return {
        part: _part_fit(layout, data, counted[part], {n: m for (p, n), m in measures.items() if p == part}, borrowing)
        for part, data in parts.items()
    }


def _counted(layout: Layout, data: PartData) -> Mask:
    """The rows of the states whose claim counts are complete, and account for their losses."""
    losses = np.where(data.payroll > 0, np.maximum(data.losses, 0), 0)
    gaps = totals(np.isnan(data.claims).sum(axis=1), layout.state)
    uncounted = totals((losses * (data.claims == 0)).sum(axis=1), layout.state)
    usable: Mask = (gaps == 0) & (uncounted < MOST_UNCOUNTED * totals(losses.sum(axis=1), layout.state))
    return usable


def _centred(layout: Layout, hint: Floats) -> Floats:
    """Over the geometric mean of its state, so that no unit matters."""
    known = hint > 0
    logs = np.log(np.where(known, hint, 1))
    centred: Floats = np.exp(logs - ratio(totals(logs, layout.state), totals(known, layout.state), 0.0))
    return np.where(known, centred, np.nan)


def _borrow(layout: Layout, measures: Sequence[_Measure], hints: Sequence[Floats]) -> Borrowing:
    starts = []
    for measure in measures:
        volume, chance = measure.panel.volume.sum(axis=1), measure.noise.chance
        starts.append((volume * measure.panel.overall + chance) / (volume + chance))
    start = np.column_stack([*starts, *(np.nan_to_num(hint, nan=1.0) for hint in hints)])
    borrowing = Borrowing(layout.state, layout.code, layout.group_of_code, start)
    counts, exposures = np.zeros((2, *start.shape))
    for column, hint in enumerate(hints, len(measures)):
        counts[:, column] = PRECISION_OF_HINTS * (hint > 0)
        exposures[:, column] = ratio(PRECISION_OF_HINTS, hint, 0.0)
    for _ in range(_PASSES):
        for measure in measures:
            own = measure.own(borrowing.belief)
            exposures[:, measure.column] = own.precision / borrowing.belief.mean[:, measure.column]
            counts[:, measure.column] = exposures[:, measure.column] * own.value
        for _ in range(_ROUNDS):
            borrowing.improve(counts, exposures)
    return borrowing


def _part_fit(
    layout: Layout, data: PartData, counted: Mask, measures: Mapping[str, _Measure], borrowing: Borrowing
) -> PartFit:
    """Without counts, the complement is what everything else says of the pure premium. With them it is the class's
    credible frequency times what everything else says of its average claim (after Couret and Venter 2008)."""
    belief, outside = borrowing.belief, borrowing.outside
    expected, complement = np.ones((2, len(counted)))
    chance, shock, drift, doubt, spread, known, stale = np.zeros((7, len(counted)))
    shares, level = np.zeros_like(data.payroll), np.ones_like(data.payroll)
    constants = {}
    for name, measure in measures.items():
        column, noise = measure.column, measure.noise
        rows = totals(measure.panel.volume.sum(axis=1), layout.state) > 0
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
            complement[rows] *= mean
            known[rows] = variance
        else:
            complement[rows] *= outside.mean[rows, column]
            spread[rows] = outside.log_variance[rows, column]
        for constant, value in {
            "chance": noise.chance,
            "power": noise.power,
            "shock": noise.shock,
            "drift": noise.drift,
            "nation_variance": borrowing.nation_covariance[column, column],
            "state_variance": borrowing.state_covariance[column, column],
        }.items():
            constants[f"{name}_{constant}"] = np.where(rows, value, np.nan)

    panel = panel_of(layout.state, layout.years, data.payroll, data.losses, level=level)
    own = own_experience(panel, Noise(np.where(chance > 0, chance, 1), shock, drift), shares, expected, doubt)
    # The gamma distribution that responds to a year of losses as the lognormal does has this relative variance.
    spread = spread / (1 + spread / 6)
    precision = own.precision * np.where(counted, 1, complement / expected)
    credibility = ratio(spread * precision, spread * precision + np.maximum(1 - known * precision, 1e-3), 0.0)
    # Next year drifts a step further, what is borrowed is as old as the rest, and the state's level is an estimate.
    doubt += drift + stale * own.age + ratio(chance, totals(shares.sum(axis=1), layout.state), 0.0)
    return PartFit(panel, own, credibility, complement, np.minimum(doubt, MOST_DOUBT), counted, constants)
