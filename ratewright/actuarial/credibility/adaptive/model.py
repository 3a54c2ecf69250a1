"""The adaptive model, put together."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ratewright.actuarial.arrays import Floats, Labels, Mask, ratio
from ratewright.actuarial.credibility.adaptive.input_rates import foretold, log_relativities, with_stand_ins
from ratewright.actuarial.credibility.adaptive.measures import Layout, Measure, PartData, measures_of, settle
from ratewright.actuarial.credibility.adaptive.mixed import MixedModel
from ratewright.actuarial.credibility.adaptive.news import with_news
from ratewright.actuarial.credibility.adaptive.outlook import outlook_of
from ratewright.actuarial.credibility.adaptive.overlap import LIMITS, RatedPart, cancellation
from ratewright.actuarial.credibility.adaptive.panel import panel_of
from ratewright.actuarial.credibility.adaptive.parts import PartFit, part_fit, without_losses
from ratewright.actuarial.credibility.adaptive.scatter import DEGREES_OF_FREEDOM
from ratewright.actuarial.credibility.adaptive.slips import slips
from ratewright.actuarial.credibility.adaptive.slopes import SIZE, Term


@dataclass(frozen=True)
class BookFit:
    """`overlapping` has the sources of input rates that were fitted on the book's own years. `slips` marks, by source,
    the rows whose rate was set aside."""

    parts: dict[str, PartFit]
    overlapping: list[str]
    slips: dict[str, Mask]


def fit_adaptive(
    layout: Layout,
    parts: Mapping[str, PartData],
    groupings: Mapping[str, Labels],
    size: Floats,
    rates: Mapping[tuple[str, str], Floats],
) -> BookFit:
    """`groupings` are by class, and include `industry_group`. `size` is each row's payroll in a year. `rates` are by
    source and part, and NaN where a row has none."""
    measures = measures_of(layout, parts)
    if not measures:
        return BookFit({part: without_losses(layout, data) for part, data in parts.items()}, [], {})
    by_part = {part: {name: one for (p, name), one in measures.items() if p == part} for part in parts}
    given = _given(layout, parts, by_part, rates)
    by_row = [labels[layout.code] for labels in groupings.values()]
    slipped = {
        source: np.any([slips(one, *foretold(one.logs, layout.code, by_row)) for one in rated.values()], axis=0)
        for source, rated in given.items()
    }
    if any(rows.any() for rows in slipped.values()):
        given = _given(
            layout, parts, by_part, {k: np.where(slipped.get(k[0], False), np.nan, v) for k, v in rates.items()}
        )
    tests = {source: cancellation(list(rated.values())) for source, rated in given.items()}
    overlapping = [source for source, test in tests.items() if test < LIMITS[source]]

    independent = {source: rated for source, rated in given.items() if source not in overlapping}
    terms, unknown = _terms(layout, measures, by_row, size, independent)
    pairs = [(own["frequency"].column, own["severity"].column) for own in by_part.values() if "severity" in own]
    start = np.column_stack([measure.start for measure in measures.values()])
    model = MixedModel(layout.state, layout.code, groupings, terms, unknown, pairs, start)
    settle(model, list(measures.values()))

    fits, effects = {}, model.effects()
    for part, own in by_part.items():
        outlook, logs = outlook_of(own, model, effects)
        estimates = _estimates(model, part, own) | {f"{source}_overlap": test for source, test in tests.items()}
        for source in (source for source in overlapping if part in given[source]):
            before, outlook = outlook, with_news(outlook, given[source][part])
            logs[source] = np.log(outlook.complement / before.complement)
        fit = part_fit(layout, parts[part], own, model, outlook)
        fits[part] = replace(
            fit,
            constants=fit.constants | {name: np.full(len(size), value) for name, value in estimates.items()},
            makeup={source: np.exp(values) for source, values in logs.items()},
            freedom=DEGREES_OF_FREEDOM + len(measures),
        )
    return BookFit(fits, overlapping, slipped)


def _given(
    layout: Layout,
    parts: Mapping[str, PartData],
    measures: Mapping[str, Mapping[str, Measure]],
    rates: Mapping[tuple[str, str], Floats],
) -> dict[str, dict[str, RatedPart]]:
    """By source and part."""
    given: dict[str, dict[str, RatedPart]] = {}
    for (source, part), values in rates.items():
        if measures.get(part) and (rated := _rated(layout, parts[part], measures[part], values)):
            given.setdefault(source, {})[part] = rated
    return given


def _rated(layout: Layout, data: PartData, measures: Mapping[str, Measure], values: Floats) -> RatedPart | None:
    """None where the rates tell no classes apart."""
    logs = log_relativities(values, data.payroll.sum(axis=1), layout.state)
    if not (np.abs(logs) > 1e-9).any():
        return None
    panel = panel_of(layout.state, layout.years, data.payroll, data.losses)
    chance = sum(measure.rows * measure.noise.chance for measure in measures.values())
    if "frequency" in measures:  # whose H, like that of severity, is in claims
        chance = chance * ratio(panel.mean, measures["frequency"].panel.mean, 1.0)
    claims = ratio(panel.volume, np.reshape(chance, (-1, 1)), 0.0)
    return RatedPart(layout.state, logs, claims, claims * panel.relativity)


def _terms(
    layout: Layout,
    measures: Mapping[tuple[str, str], Measure],
    by_row: Collection[Labels],
    size: Floats,
    rates: Mapping[str, Mapping[str, RatedPart]],
) -> tuple[list[Term], Floats]:
    """The terms, and by row and term the variance of any stand-in."""
    sizes = np.nan_to_num(log_relativities(size, np.ones(len(size)), layout.state)), np.zeros(len(size))
    facts = {
        part: with_stand_ins(
            {source: one[part].logs for source, one in rates.items() if part in one}, layout.code, by_row
        )
        for part in {part for part, _ in measures}
    }
    found = [
        (Term(source, part, name, measure.column, values), variance)
        for (part, name), measure in measures.items()
        for source, (values, variance) in (facts[part] | {SIZE: sizes}).items()
    ]
    return [term for term, _ in found], np.column_stack([variance for _, variance in found])


def _estimates(model: MixedModel, part: str, measures: Mapping[str, Measure]) -> dict[str, float]:
    slopes = zip(model.terms, model.slopes, strict=True)
    found = {f"{term.measure}_{term.source}_slope": slope for term, slope in slopes if term.part == part}
    for grouping, shares in model.shares.items():
        found |= {f"{name}_{grouping}_share": shares[measure.column] for name, measure in measures.items()}
    return found | dict(zip(("hazard_power", "size_power"), model.scatter.powers, strict=True))
