"""The test years against chance alone: class by class, and band by band."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import chain

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, Labels, Mask, floats, labels
from ratewright.actuarial.chance import deviations as distribution
from ratewright.actuarial.chance.claim_sizes import ClaimSizes, LognormalSizes
from ratewright.actuarial.chance.ranges import ChanceRanges
from ratewright.actuarial.chance.significance import (
    CalibratedMean,
    Null,
    calibrated_means,
    chance_for_test,
    false_discovery_q_values,
    null_hypothesis,
)
from ratewright.actuarial.chance.variances import ClassYears
from ratewright.actuarial.grouping import positions_by, renumbered
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.credibility.chance import ListedSizes
from ratewright.flows.stages.plan import PAIRS, PLAN
from ratewright.schemas import join
from ratewright.schemas.frames import from_records
from ratewright.schemas.out_of_time.peters_test import SignificanceReport
from ratewright.schemas.out_of_time.significance import ClassSignificance, ExpectedClaims
from ratewright.warehouse.runs import Record

_ROW = ["state", "rate_set", "class_code", "coverage", "part"]
_NULL = ("expected_claims", "cv", "alternative_claims", "alternative_cv")


def _listed_sizes(context: Context, parts: Iterable[tuple[str, str]]) -> dict[tuple[str, str], ClaimSizes | None]:
    """By state and part, the listing's accidents in the test years and in the period before them.
    They are not limited, as the test's losses are not."""
    listed, plan = ListedSizes.of_accidents(context["accident_sizes"], "reported"), context[PLAN]
    loaded = context["accident_sizes"]["policy_year"].unique()

    def years(tested: list[int]) -> dict[int, float]:
        return {year: 1.0 for year in loaded if min(tested) - context.settings.years <= year <= max(tested)}

    return {(state, part): listed.of(state, part, years(plan.test_years[state])) for state, part in set(parts)}


@stage(
    ExpectedClaims,
    reads=["deviations", "tested_rates", "class_years", "claim_sizes", "accident_sizes", PLAN],
    settings=["years", "chance.default_cv"],
    per=PLAN,
)
def expected_claims(context: Context) -> pd.DataFrame:
    years, rows = context.sql("chance_years"), context.sql("adjusted_expected")
    if rows.empty:
        return from_records(ExpectedClaims, [])
    book, tested, histories = ClassYears.of(years), years["tested"].to_numpy(), positions_by(years, "state", "part")
    classes, expected = pd.Index(years["class_code"].unique()).get_indexer(rows["class_code"]), floats(rows["expected"])
    tests: dict[tuple[str, str], list[Labels]] = {}
    for (state, part, _), members in positions_by(rows, "state", "part", "rate_set").items():
        tests.setdefault((state, part), []).append(members)

    pieces, sizes = [], _listed_sizes(context, tests)
    for key, rate_sets in tests.items():
        history = histories[key]
        own = pd.Index(pd.unique(book.classes[history]))
        rated = [(own.get_indexer(pd.Index(classes[members])), expected[members]) for members in rate_sets]
        counted = book.among(history)
        if sizes[key]:  # then it is accidents that are counted
            counted = replace(counted, claims=counted.claims * _accidents_per_claim(context, *key))
        pieces.append((counted, tested[history], sizes[key], rated, context.settings.chance.default_cv))
    sources, found = np.empty(len(rows), object), np.full((4, len(rows)), np.nan)
    for members, null in zip(chain(*tests.values()), chain(*context.each(_nulls, pieces)), strict=True):
        sources[members], found[0, members], found[1, members] = null.source, null.claims, null.sizes.cv
        if null.alternative:
            found[2, members], found[3, members] = null.alternative.claims, null.alternative.sizes.cv

    claims = rows.assign(source=sources, **dict(zip(_NULL, found, strict=True)))
    for source, parts in claims[["source", "state", "part"]].drop_duplicates().groupby("source"):
        context.report(findings.chance_source(parts[["state", "part"]], source=source))
    return claims


def _accidents_per_claim(context: Context, state: str, part: str) -> float:
    claims, accidents = (context[name] for name in ("claim_sizes", "accident_sizes"))
    claims, accidents = (rows[(rows["state"] == state) & (rows["part"] == part)] for rows in (claims, accidents))
    return float(accidents.loc[accidents["basis"] == "reported", "accidents"].sum() / claims["claims"].sum())


def _nulls(
    book: ClassYears, tested: Mask, sizes: ClaimSizes | None, rated: list[tuple[Labels, Floats]], default_cv: float
) -> list[Null]:
    """For one state and part: a null for each rate set's classes and expected losses."""
    measured = chance_for_test(book, tested, sizes, default_cv)
    return [null_hypothesis(book, tested, measured, classes, expected, default_cv) for classes, expected in rated]


@stage(ClassSignificance, reads=["expected_claims", "accident_sizes", PLAN, PAIRS], settings=["years", "test.level"])
def class_significance(context: Context) -> pd.DataFrame:
    level = context.settings.test.level
    classes = context.sql("class_ratios", rate_set_1=context[PAIRS][0][0])
    claims, ratios, cv = (floats(classes[name]) for name in ("expected_claims", "ratio", "cv"))
    parts = positions_by(classes, "state", "part")
    sizes = _listed_sizes(context, parts)
    pieces = [
        (claims[rows], sizes[key] or LognormalSizes(cv[rows[0]]), ratios[rows], level) for key, rows in parts.items()
    ]
    found = np.zeros((4, len(classes)))
    for rows, judged in zip(parts.values(), context.each(_judged_classes, pieces), strict=True):
        found[:, rows] = judged
    lower, upper, p_values, q_values = found
    return classes.assign(lower=lower, upper=upper, p_value=p_values, q_value=q_values, significant=q_values < level)


def _judged_classes(claims: Floats, sizes: ClaimSizes, ratios: Floats, level: float) -> tuple[Floats, ...]:
    ranges = ChanceRanges(claims, sizes)
    p_values = ranges.p_values(ratios)
    return ranges.quantile(level / 2), ranges.quantile(1 - level / 2), p_values, false_discovery_q_values(p_values)


@stage(
    SignificanceReport,
    reads=["deviations", "expected_claims", "accident_sizes", PLAN],
    settings=["years", "chance.trials", "test.seed", "test.level"],
    per=PLAN,
)
def significance_report(context: Context) -> pd.DataFrame:
    settings = context.settings
    rows = join.left(context["deviations"], context["expected_claims"][[*_ROW, "source", *_NULL]], _ROW)
    numbers = np.array([floats(rows[name]) for name in ("x", "expected", *_NULL)])
    groups, (bands, band_names) = labels(rows, ("industry_group", "coverage")), pd.factorize(rows["band"], sort=True)
    tests = positions_by(rows, "state", "rate_set", "part")
    sizes = _listed_sizes(context, ((state, part) for state, _, part in tests))

    pieces = []
    for (state, _, part), members in tests.items():
        x, expected, claims, cv, other_claims, other_cv = numbers[:, members].copy()
        source, null = rows["source"].iloc[members[0]], None
        if not np.isnan(claims).any():  # else the part has no losses to test
            other = None if np.isnan(other_cv[0]) else Null(source, other_claims, LognormalSizes(other_cv[0]))
            null = Null(source, claims, sizes[state, part] or LognormalSizes(cv[0]), other)
        cells = renumbered(groups[members]), renumbered(bands[members])
        pieces.append((null, x, expected, *cells, settings.chance.trials, settings.test.seed, settings.test.level))

    lines: list[Record] = []
    for ((state, rate_set, part), members), judged in zip(
        tests.items(), context.each(_judged_bands, pieces), strict=True
    ):
        for band, line in zip(np.unique(bands[members]), judged, strict=True):
            lines.append({"state": state, "rate_set": rate_set, "part": part, "band": band_names[band]} | line)
    return from_records(SignificanceReport, lines)


def _judged_bands(
    null: Null | None, x: Floats, expected: Floats, groups: Labels, bands: Labels, trials: int, seed: int, level: float
) -> list[Record]:
    of_bands = [x[bands == band] for band in range(bands.max() + 1)]
    tests = [distribution.table_a(values[~np.isnan(values)]) for values in of_bands]
    means = floats([test.mean for test in tests])
    calibrated = [CalibratedMean()] * len(tests)
    if null:
        calibrated = calibrated_means(null, expected, groups, bands, means, trials, seed)
    return [
        {
            "n": len(values),
            "n_finite": np.count_nonzero(~np.isnan(values)),
            **asdict(test),
            **asdict(by_chance),
            "significant": distribution.below(test.p_value, level),
            "calibrated_significant": distribution.below(by_chance.calibrated_p_value, level),
        }
        for values, test, by_chance in zip(of_bands, tests, calibrated, strict=True)
    ]
