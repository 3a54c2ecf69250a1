"""The exhibits of `monitor`."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator, PercentFormatter, StrMethodFormatter

from ratewright.exhibits.report import drawing
from ratewright.exhibits.report.content import STATE, YEAR, Block, Chart, Column, Points, Section, Style, Table
from ratewright.exhibits.report.indication.lookups import AGE
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.monitoring import basis_text, classes_text, totals_text, verdict

_TITLES = {"year": ("By year", "Year"), "company": ("By company", "Company"), "class": ("By class", "Class")}
_LARGEST_CLASSES = 15


def answer(run: StoredRun) -> list[Block]:
    totals = run["monitoring_totals"]
    lines = [line for breakdown in ("state", "year", "company") for line in totals_text(totals, breakdown)]
    lines.append(f"of the classes, {classes_text(totals)[0]}")
    level = f"{100 * run.settings.test.level:g}%"
    return [
        f"This report monitors {basis_text(run['monitoring'])}.",
        Points("Losses against the filed rates", [f"{line[0].upper()}{line[1:]}." for line in lines]),
        f"If the rates were right, the probability that any figure here is called beyond chance is at most {level}.",
    ]


def level(run: StoredRun) -> Section:
    totals = run["monitoring_totals"]
    whole = totals[totals["breakdown"] == "state"].assign(name="All later years")
    others = totals[totals["breakdown"].isin(["year", "company"])].sort_values("breakdown", ascending=False)
    shown = pd.concat([whole, others[others.duplicated(["state", "breakdown"], keep=False)]])
    tables = [_totals(run, name) for name in ("year", "company") if (totals["breakdown"] == name).any()]
    return Section("The level", [_ranges("Losses to date against the filed rates", shown), *tables])


def emergence(run: StoredRun) -> Section:
    rows = run["monitoring_emergence"]
    height = 2.8 * drawing.rows_of_panels(rows["policy_year"].nunique())
    columns = [
        *(STATE, YEAR, AGE, Column("share", "Share expected", Style.SHARE)),
        *(Column("expected_reported", "Expected", Style.AMOUNT), Column("reported", "Reported", Style.AMOUNT)),
        Column("claims", "Claims", Style.AMOUNT),
    ]
    chart = Chart("Losses as they emerge", partial(_draw_emergence, rows=rows), height=height)
    return Section(
        "Emergence", [chart, Table("Emergence by age", rows, columns, "Losses are within any filed limits.")]
    )


def classes(run: StoredRun) -> Section:
    rows = run["monitoring_totals"].query("breakdown == 'class'")
    shown = rows.sort_values(["is_alarm", "expected"], ascending=False).head(_LARGEST_CLASSES)
    return Section("Classes", [_ranges("The largest classes, and any beyond chance", shown), _totals(run, "class")])


def _totals(run: StoredRun, breakdown: str) -> Table:
    rows, (title, label) = run["monitoring_totals"].query("breakdown == @breakdown"), _TITLES[breakdown]
    columns = [
        *(STATE, Column("name", label), Column("reported", "Losses to date", Style.AMOUNT)),
        Column("expected_reported", "Expected by now", Style.AMOUNT),
        Column("ratio", "Ratio", Style.SHARE, "={reported}/{expected_reported}"),
        *(Column("low", "Lowest by chance", Style.SHARE), Column("high", "Highest by chance", Style.SHARE)),
        Column("verdict", "Verdict"),
        *(Column("actual", "At ultimate", Style.AMOUNT), Column("expected", "Expected at ultimate", Style.AMOUNT)),
    ]
    return Table(title, rows.assign(verdict=[verdict(row) for row in rows.to_dict("records")]), columns)


def _ranges(title: str, rows: pd.DataFrame) -> Chart:
    note = "The bar is the range that chance would explain."
    return Chart(title, partial(_draw_ranges, rows=rows), note, 1.1 + 0.28 * len(rows))


def _draw_ranges(figure: Figure, rows: pd.DataFrame) -> None:
    axes, places = figure.subplots(), np.arange(len(rows))[::-1]
    is_alarm, ratios = rows["is_alarm"].fillna(False).to_numpy(bool), rows["ratio"].to_numpy(float)
    axes.barh(places, (rows["high"] - rows["low"]).fillna(0), 0.55, rows["low"].fillna(1), color=drawing.PALE)
    axes.axvline(1, color=drawing.GREY, linewidth=1)
    keys: dict[str, object] = {}
    for name, own, colour, marker in (
        ("within chance", ~is_alarm, drawing.INK, "o"),
        ("beyond chance", is_alarm, drawing.ORANGE, "D"),
    ):
        keys |= {name: axes.plot(ratios[own], places[own], marker, color=colour)[0]} if own.any() else {}
    axes.set_yticks(places, [drawing.short(name) for name in rows["name"]])
    axes.use_sticky_edges = False
    axes.set_xlim(
        max(axes.get_xlim()[0] - 0.02, -0.02), min(axes.get_xlim()[1], max(2.5, 1.1 * np.nan_to_num(ratios).max()))
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(visible=False)
    drawing.label(figure, "Losses to date, as a share of those expected by now", "", keys)


def _draw_emergence(figure: Figure, rows: pd.DataFrame) -> None:
    keys = {}
    for axes, own in drawing.panels(figure, rows, "policy_year", sharey=True):
        seen = own.dropna(subset="reported")
        [keys["the filed pattern"]] = axes.plot(
            [0, *own["age"]], [0, *own["expected_reported"]], "--", color=drawing.GREY, linewidth=1.4
        )
        [keys["reported"]] = axes.plot(seen["age"], seen["reported"], "o-", color=drawing.BLUE, markersize=5)
        axes.xaxis.set_major_locator(MultipleLocator(12 * (1 + own["age"].max() // 100)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.set_xlim(left=0)
    drawing.label(figure, "Age in months", "Losses", keys)
