"""Peters's test of the rate sets in tested_rates."""

from dataclasses import asdict
from itertools import combinations

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import Floats, floats, labels
from ratewright.actuarial.chance import deviations as distribution
from ratewright.actuarial.chance.comparison import table_b
from ratewright.actuarial.grouping import grouped, positions_by, renumbered
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.out_of_time import significance, verdicts
from ratewright.flows.stages.plan import PAIRS, PLAN
from ratewright.schemas import join
from ratewright.schemas.frames import from_records
from ratewright.schemas.out_of_time import peters_test
from ratewright.warehouse.runs import Record

BAND = ["state", "rate_set", "part", "band"]
PAIR = ["state", "rate_set_1", "rate_set_2", "part", "selection"]


def _finite(x: Floats) -> Floats:
    return x[~np.isnan(x)]


@stage(peters_test.TestedExperience, reads=[verdicts.SCORED_YEARS])
def tested_experience(context: Context) -> pd.DataFrame:
    years = context[verdicts.SCORED_YEARS]
    unrated = years[years["unrated"] & (years["payroll"] > 0)]
    context.report(findings.new_class(unrated.drop(columns="part")))
    unexposed = years[(years["payroll"] == 0) & (years["actual"] != 0)]
    context.report(findings.test_losses_without_payroll(unexposed))
    context.report(findings.test_negative_losses(years[years["actual"] < 0]))
    context.report(findings.part_not_tested(years.loc[years["pure_premium"] == 0, ["state", "part", "rate_set"]]))
    tested = context.sql("tested_experience")
    context.report(findings.zero_rate(tested[tested["zero_rate"]]))
    return tested


@stage(peters_test.AdjustmentFactors, reads=["tested_experience"], keeps=["actual", "expected"])
def adjustment_factors(context: Context) -> pd.DataFrame:
    factors = context.sql("adjustment_factors")
    bare = factors.loc[factors["factor"].isna(), ["state", "part", "industry_group"]]
    context.report(findings.no_adjustment_factor(bare))
    return factors


@stage(
    peters_test.Deviations,
    reads=["tested_experience", "adjustment_factors"],
    settings=["test.high_credibility"],
    keeps=["actual", "expected"],
)
def deviations(context: Context) -> pd.DataFrame:
    return context.sql("deviations", high_credibility=context.settings.test.high_credibility)


@stage(peters_test.NormalityReport, reads=["deviations"], settings=["test.level"])
def normality_report(context: Context) -> pd.DataFrame:
    level = context.settings.test.level
    lines = []
    for key, [x] in grouped(context["deviations"], BAND, "x"):
        test = distribution.normality_test(_finite(x))
        verdict = {"n_finite": len(_finite(x)), "significant": distribution.below(test.p_value, level)}
        lines.append(key | asdict(test) | verdict)
    return from_records(peters_test.NormalityReport, lines)


@stage(peters_test.PartCorrelations, reads=["deviations"])
def part_correlations(context: Context) -> pd.DataFrame:
    lines: list[Record] = []
    rows = context["deviations"]
    classes, values = labels(rows, ("class_code", "coverage")), floats(rows["x"])
    parts, names = pd.factorize(rows["part"], sort=True)
    for (state, rate_set), members in positions_by(rows, "state", "rate_set").items():
        x = np.full((len(members), len(names)), np.nan)
        x[renumbered(classes[members]), parts[members]] = values[members]
        for first, second in combinations(np.unique(parts[members]), 2):
            part_1, part_2, both = names[first], names[second], x[:, [first, second]]
            both = both[~np.isnan(both).any(axis=1)]
            r, p_value = distribution.correlation(both[:, 0], both[:, 1])
            key = {"state": state, "rate_set": rate_set, "part_1": part_1, "part_2": part_2}
            lines.append({**key, "m": len(both), "correlation": r, "p_value": p_value})
    return from_records(peters_test.PartCorrelations, lines)


@stage(peters_test.PairedDeviations, reads=["deviations", PAIRS], settings=["test.classes", "test.min_classes"])
def paired_deviations(context: Context) -> pd.DataFrame:
    test = context.settings.test
    pairs = pd.DataFrame(context[PAIRS], columns=["rate_set_1", "rate_set_2"], dtype="str")
    return context.sql("paired_deviations", {"pairs": pairs}, classes=test.classes, min_classes=test.min_classes)


@stage(peters_test.DeviationHistograms, reads=["deviations", "paired_deviations"], settings=["test.histogram_width"])
def deviation_histograms(context: Context) -> pd.DataFrame:
    paired = context["paired_deviations"].assign(band="compared")
    sides = [paired.rename(columns={f"rate_set_{i}": "rate_set", f"x_{i}": "x"}) for i in (1, 2)]
    rows = pd.concat([table[[*BAND, "x"]] for table in (context["deviations"], *sides)])
    bars: list[Record] = []
    for key, [x] in grouped(rows, BAND, "x"):
        bars.append(key | {"classes": len(x) - len(_finite(x))})
        chart = distribution.histogram(_finite(x), context.settings.test.histogram_width)
        bars += [key | dict(zip(chart, bar, strict=True)) for bar in zip(*chart.values(), strict=True)]
    return from_records(peters_test.DeviationHistograms, bars)


@stage(
    peters_test.ComparisonReport,
    reads=["paired_deviations", "class_deviances", "tested_rates", "adoptions", PAIRS, PLAN],
    settings=["test.max_correlation", "test.level", "test.seed"],
)
def comparison_report(context: Context) -> pd.DataFrame:
    test = context.settings.test
    lines = []
    for key, [x_1, x_2] in grouped(context["paired_deviations"], PAIR, "x_1", "x_2"):
        both = ~np.isnan(x_1 + x_2)
        lines.append(key | table_b(x_1[both], x_2[both], test.max_correlation, test.level))
    found = verdicts.sign_flip_verdicts(context)
    tables = from_records(peters_test.ComparisonReport, lines).drop(columns=found.columns.difference([*PAIR, "same"]))
    return verdicts.with_caveats(context, join.left(tables, found, PAIR[:-1]))


PETERS_TEST = (
    verdicts.scored_years,
    tested_experience,
    adjustment_factors,
    deviations,
    significance.expected_claims,
    significance.class_significance,
    significance.significance_report,
    normality_report,
    part_correlations,
    paired_deviations,
    deviation_histograms,
    verdicts.class_deviances,
    comparison_report,
)
