"""The exhibits of the out-of-time test (Peters 1941), and of chance (Bailey 1942)."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ratewright.exhibits.report import charts
from ratewright.exhibits.report.content import CLASS, PART, STATE, Block, Chart, Column, Points, Section, Style, Table
from ratewright.exhibits.report.drawing import rows_of_panels
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal import verdicts

_SKIPPED = "The test was skipped: it needs a year to fit on and a later one with losses. The findings say more."
_WITHHELD = "withheld: in-sample"
_NUMERALS = ("I", "II", "III")


def answer(run: StoredRun) -> list[Block]:
    if run["comparison_report"].empty:
        return [Points("The test", [_SKIPPED])]
    # The verdict on accuracy was reached over every state of the run, so it is told with all of their scores.
    whole = run.tables["comparison_report"]
    tables = {name: run[name] for name in (*verdicts.TEST_TABLES, *verdicts.YEAR_TABLES)}
    tables["comparison_report"] = whole
    basis, *lines = verdicts.peters_test(tables, whole["rate_set_1"].iloc[0], run.settings.test.level)
    if set(whole["state"]) - set(run.states):
        lines[0] += f" That is over all {whole['state'].nunique()} states tested."
    return [Points("The test", [f"The test is {basis}.", *lines])]


def test(run: StoredRun) -> Section:
    comparison = run["comparison_report"]
    if comparison.empty:
        return Section("The test", [_SKIPPED])
    pair = list(comparison.iloc[0][["rate_set_1", "rate_set_2"]])
    bars = run["deviation_histograms"]
    compared = bars[bars["band"] == "compared"]
    chart = Chart(
        f"Chart IV. Distribution of x under {pair[0]} and under {pair[1]}",
        partial(charts.deviations_compared, bars=compared, rate_sets=pair),
        "For the classes of Table B. The narrower distribution is the more accurate set.",
        2.9 * rows_of_panels(compared["part"].nunique()),
    )
    return Section(
        "The test",
        [
            "Rates are compared with the losses of a year that they were not fitted on. The logarithmic deviation x is "
            "0 where a class's losses are as expected, "
            "0.3 where they are double, and minus infinity where there are none.",
            *_charts_by_part(bars[(bars["rate_set"] == pair[0]) & (bars["band"] != "compared")], run),
            _table_a(run),
            chart if len(compared) else "Chart IV is not drawn: no class has an x under both sets.",
            _table_b(comparison),
        ],
    )


def _charts_by_part(bars: pd.DataFrame, run: StoredRun) -> Iterator[Block]:
    high = f"{run.settings.test.high_credibility:g}"
    bars = bars.assign(panel=bars["band"].map({"high": f"Z of {high} or more", "low": f"Z under {high}"}))
    parts = bars.groupby("part", sort=False)
    for i, (part, rows) in enumerate(parts):
        numeral = _NUMERALS[i] if i < len(_NUMERALS) else "III, continued"
        title = f"Chart {numeral}. Distribution of x under {rows['rate_set'].iloc[0]}: {part}"
        yield Chart(title, partial(charts.deviations_by_band, bars=rows), height=2.6)
    if len(parts) < len(_NUMERALS):
        yield f"Peters draws Charts I to III for three parts; this test has {verdicts.count(len(parts), 'part')}."


def _table_a(run: StoredRun) -> Table:
    rows = run["significance_report"]
    way = (rows["mean"] > rows["chance_mean"]).map({True: "rates too low", False: "rates too high"})
    flagged = rows["calibrated_significant"]
    verdict = way.where(flagged.fillna(False).astype(bool), "no bias shown").where(flagged.notna(), "too few classes")
    verdict = verdict.mask(rows["rate_set"].isin(verdicts.in_sample_sets(run["tested_rates"])), _WITHHELD)
    columns = [
        *(STATE, PART, Column("rate_set", "Rate set"), Column("band", "Band")),
        *(Column("n", "Classes", Style.AMOUNT), Column("n_finite", "With losses", Style.AMOUNT)),
        *(Column("mean", "Mean of x", Style.FINE), Column("std_dev", "Std. dev.", Style.FINE)),
        *(Column("std_error", "Std. error", Style.FINE), Column("z", "z", Style.CENTS)),
        *(Column("p_value", "Peters's p", Style.PROBABILITY), Column("significant", "Significant", Style.FLAG)),
        Column("chance_mean", "Mean by chance", Style.FINE),
        *(Column("calibrated_p_value", "Calibrated p", Style.PROBABILITY), Column("verdict", "Calibrated verdict")),
    ]
    note = (
        "Peters tests the mean against zero, but the mean of a logarithm is not zero even when rates are right. The "
        "calibrated test sets it against simulated years in which they are, and is the one to follow."
    )
    return Table("Table A. Are the rates biased?", rows.assign(verdict=verdict), columns, note)


def _table_b(rows: pd.DataFrame) -> Table:
    verdict = (rows["better"] + " is better").fillna("no difference shown").where(rows["p_value"].notna())
    verdict = verdict.mask(rows["caveat"] == "in_sample", _WITHHELD)
    columns = [
        *(PART, STATE, Column("rate_set_1", "Set 1"), Column("rate_set_2", "Set 2")),
        *(Column("selection", "Credibility band"), Column("m", "Classes with losses, m", Style.AMOUNT)),
        *(Column(f"mean_{i}", f"Mean of x, set {i}", Style.FINE) for i in (1, 2)),
        Column("mean_difference", "Difference of means", Style.FINE),
        Column("mean_std_error", "Standard error of the difference", Style.FINE),
        *(
            Column("mean_p_value", "p of the difference", Style.PROBABILITY),
            Column("mean_significant", "Means differ", Style.FLAG),
        ),
        *(Column(f"variance_{i}", f"Variance of x, set {i}", Style.FINE) for i in (1, 2)),
        *(Column("difference_variance", "Variance of x1 - x2", Style.FINE), Column("t", "t", Style.RATIO)),
        *(Column("s_lower", "Least s", Style.RATIO), Column("s_upper", "Greatest s", Style.RATIO)),
        Column("s_lower_p_value", "p at the least s", Style.PROBABILITY),
        Column("s_upper_p_value", "p at the greatest s", Style.PROBABILITY),
        Column("s_significant", "Spreads differ, by Peters"),
        Column("pitman_morgan_p_value", "Pitman-Morgan p", Style.PROBABILITY),
        *(Column(f"deviance_{i}", f"Deviance, set {i}", Style.FINE) for i in (1, 2)),
        *(Column("p_value", "Sign-flip p", Style.PROBABILITY), Column("verdict", "Sign-flip verdict")),
        Column("note", "Note", Style.PROSE),
    ]
    note = (
        "s is the ratio of the two sets' errors, larger over smaller. Peters's test of it finds differences too often. "
        "The sign-flip test of deviance takes in every class, is calibrated, and is the one to follow."
    )
    rows = rows.assign(verdict=verdict, s_significant=rows["s_significant"].replace("?", "undecided"))
    return Table("Table B. Which set is more accurate?", rows, columns, note, turned=True)


def chance(run: StoredRun) -> Section:
    classes, level = run["class_significance"], run.settings.test.level
    if classes.empty:
        return Section("Chance", ["No class is tested against chance: that needs a test year with losses."])
    chart = Chart(
        "Each class's test year, inside Bailey's ranges",
        partial(charts.funnel, classes=classes.assign(order=pd.factorize(classes["part"])[0]), level=level),
        f"If every rate were right, about {100 * level:g}% of classes would still lie outside. A class is beyond "
        "chance only if it stands out after allowing for that.",
        3.3 * rows_of_panels(classes["part"].nunique()),
    )
    columns = [
        *(STATE, CLASS, PART, Column("actual", "Actual", Style.AMOUNT), Column("expected", "Expected", Style.AMOUNT)),
        *(Column("ratio", "Ratio", Style.RATIO), Column("lower", "Range from", Style.RATIO)),
        *(Column("upper", "to", Style.RATIO), Column("p_value", "p", Style.PROBABILITY)),
        *(Column("q_value", "q", Style.PROBABILITY), Column("significant", "Beyond chance", Style.FLAG)),
    ]
    outside = classes[(classes["p_value"] < level)].sort_values(["state", "p_value"])
    note = "q is the false discovery rate at which the class stands out."
    return Section(
        "Chance",
        [chart, Table("Classes outside their range", outside, columns, note, "No class is outside its range.")],
    )
