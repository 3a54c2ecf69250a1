"""Each class's own sheet on the page: its bridge, its experience, its intervals and the arithmetic of its rate."""

from collections import defaultdict
from itertools import groupby
from operator import itemgetter
from typing import Any

import pandas as pd

from ratewright.exhibits.report.content import LOSSES, PART, PAYROLL, YEAR, Column, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import counted_as_payroll
from ratewright.exhibits.terminal.audit_text import working
from ratewright.exhibits.terminal.bridge import with_words
from ratewright.exhibits.terminal.explanation import EXPLAINED_FROM, explanations
from ratewright.schemas import join

_STEPS = ("Step", "Arithmetic", "Value", "Note")


def experience(run: StoredRun) -> Table:
    years = run["levelled_experience"]
    years["indicated"] = 100 * years["losses"] / years["payroll"].where(years["payroll"] > 0)
    columns = [
        *(PART, YEAR, PAYROLL, Column("claims", "Claims", Style.AMOUNT)),
        *(Column("loaded_losses", "Input losses", Style.AMOUNT), LOSSES),
        Column("indicated", "Per 100 of payroll", Style.FINE, "=100*{losses}/{payroll}"),
    ]
    return Table(
        "Experience by year", years, columns, f"Payroll and losses are on the common level.{counted_as_payroll(run)}"
    )


def _bridges(run: StoredRun) -> Table:
    tables = {name: run[name] for name in ("class_bridge", "rate_table", "pure_premiums")}
    rows = with_words(tables, run.settings, run.states[0], run["rates"]["class_code"])
    columns = [
        *(Column("label", "Step"), Column("amount", "Amount", Style.FINE), Column("change", "Change", Style.CHANGE)),
        *(Column("rate", "Rate reached", Style.FINE), Column("words", "Why", Style.PROSE)),
    ]
    return Table("From the current rate to the proposed one", rows, columns)


def _intervals(run: StoredRun) -> Table:
    key = ["state", "class_code", "part"]
    tested = run["class_significance"].rename(columns={"lower": "ratio_lower", "upper": "ratio_upper"})
    rows = join.left(run["pure_premiums"], run["dependability_report"], key, "tolerance")
    rows = join.left(rows, tested, key, "ratio", "ratio_lower", "ratio_upper")
    chance, level = run.settings.chance.probability, 1 - run.settings.test.level
    reach = rows["formula"] * rows["tolerance"]
    rows = rows.assign(
        truth=_between(rows["lower"], rows["upper"], Style.FINE),
        chance=_between((rows["formula"] - reach).clip(lower=0), rows["formula"] + reach, Style.FINE),
        allowed=_between(rows["ratio_lower"], rows["ratio_upper"], Style.CENTS),
    )
    columns = [
        *(PART, Column("formula", "Formula", Style.FINE), Column("truth", "True value, 90% interval")),
        Column("indicated", "Indicated", Style.FINE),
        Column("chance", f"Its {100 * chance:g}% interval by chance"),
        *(
            Column("ratio", "Test year: actual / expected", Style.CENTS),
            Column("allowed", f"Its {100 * level:g}% range"),
        ),
    ]
    note = (
        "If the formula pure premium were right, chance would leave the indicated one within its interval (Mowbray "
        "1914, a normal approximation that is rough for a class with few claims). "
        "The test year's range is Bailey's (1942)."
    )
    return Table("Intervals", rows, columns, note)


def _between(lower: "pd.Series[float]", upper: "pd.Series[float]", style: Style) -> "pd.Series[str]":
    spans = [f"{style.show(a)} to {style.show(b)}" for a, b in zip(lower, upper, strict=True)]
    return pd.Series(spans, lower.index, "str").where(lower.notna())


def class_sheets(run: StoredRun) -> dict[str, Any]:
    """For the page's script, of one state: what each table of a sheet is headed with, and each class's rows of it."""
    heads: list[dict[str, Any]] = []
    classes: dict[str, list[list[list[str]]]] = defaultdict(lambda: [[], [], [], []])
    for i, table in enumerate((_bridges(run), experience(run), _intervals(run))):
        columns = table.filled()
        labels, numeric = [c.label for c in columns], [c.style.is_number for c in columns]
        heads.append({"title": table.title, "note": table.note, "labels": labels, "numeric": numeric})
        for code, row in zip(table.rows["class_code"].tolist(), table.shown(columns), strict=True):
            classes[code][i].append(row)

    heads.append({"title": "Arithmetic", "note": "", "labels": _STEPS, "numeric": [False, False, True, False]})
    [state] = run.states
    tables = {name: run[name] for name in EXPLAINED_FROM}
    for code, lines in explanations(tables, run.settings, state, tables["rates"]["class_code"].tolist()):
        for part, steps in groupby(lines, key=itemgetter(0)):
            classes[code][3].append([part or "the rate"])
            classes[code][3] += [[line.step, *working(*line[:3]), line.note or ""] for _, line in steps]
    return {"heads": heads, "classes": [classes[code] for code in tables["rates"]["class_code"]]}
