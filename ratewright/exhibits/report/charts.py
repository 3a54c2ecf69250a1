"""The charts of a revision, its test and the back-test."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ratewright.exhibits.report import drawing
from ratewright.exhibits.report.drawing import BLUE, GREY, HATCHED, INK, ORANGE, PALE, STEPS, label, panels, short

_X = "x = log10(actual / expected losses)"
_FREE = "no losses"
_MOST_NAMED = 6


def _steps(bars: pd.DataFrame) -> tuple[Any, Any]:
    """Counts and edges, with any gap between the stored intervals as an empty one."""
    edges = np.unique(bars[["x_from", "x_to"]].round(9))
    return bars["classes"].set_axis(bars["x_from"].round(9)).reindex(edges[:-1], fill_value=0), edges


def _free_block(axes: Axes, bars: pd.DataFrame, span: tuple[float, float]) -> Any:
    """The classes at minus infinity, left of the scale. A block that would dwarf the rest is drawn broken."""
    low, high = span
    width, free = (high - low) / 12, int(bars.loc[bars["x_from"].isna(), "classes"].max())
    finite = bars.dropna(subset="x_from")[["classes", "normal"]].astype(float).fillna(0).to_numpy()
    tallest = max(finite.max(initial=0), 1)
    block = axes.bar(low - 1.5 * width, min(free, 2 * tallest), width, **HATCHED)
    axes.bar_label(block, [f"{free:,}"], padding=2)
    if free > 2 * tallest:
        across, up = [low - 2.1 * width, low - 0.9 * width], [1.6 * tallest, 1.7 * tallest]
        axes.plot(across, up, color="white", linewidth=7, solid_capstyle="projecting")
    ticks = [tick for tick in MaxNLocator(6, steps=STEPS).tick_values(low, high) if low + width / 4 <= tick <= high]
    axes.set_xticks([low - 1.5 * width, *ticks], ["\u2212\u221e", *(f"{round(tick, 6) + 0:g}" for tick in ticks)])
    axes.set(xlim=(low - 2.3 * width, high), ylim=(0, 1.14 * max(tallest, min(free, 2 * tallest))))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=STEPS))
    return block


def _span(bars: pd.DataFrame) -> tuple[float, float]:
    return float(np.fmin(bars["x_from"].min(), -0.2)), float(np.fmax(bars["x_to"].max(), 0.2))


def deviations_by_band(figure: Figure, bars: pd.DataFrame) -> None:
    """Peters's Charts I to III. `bars` are one part's rows of deviation_histograms, with a `panel` for each band."""
    keys: dict[str, Any] = {}
    for axes, rows in panels(figure, bars, "panel"):
        if len(finite := rows.dropna(subset="x_from")):
            keys["classes"] = axes.stairs(*_steps(finite), fill=True, facecolor=PALE, edgecolor=BLUE, linewidth=0.8)
        if finite["normal"].notna().any():
            middle = (finite["x_from"] + finite["x_to"]) / 2
            [keys["normal, with mean 0 and the same spread"]] = axes.plot(middle, finite["normal"], color=INK)
        keys[_FREE] = _free_block(axes, rows, _span(bars))
    label(figure, _X, "Classes", keys)


def deviations_compared(figure: Figure, bars: pd.DataFrame, rate_sets: list[str]) -> None:
    """Peters's Chart IV."""
    keys: dict[str, Any] = {}
    looks: list[dict[str, Any]] = [
        {"fill": True, "facecolor": PALE, "edgecolor": BLUE, "linewidth": 0.8},
        {"color": INK, "linestyle": (0, (3, 1)), "linewidth": 1.2},
    ]
    for axes, rows in panels(figure, bars, "part"):
        for name, look in zip(rate_sets, looks, strict=True):
            if len(finite := rows[rows["rate_set"] == name].dropna(subset="x_from")):
                keys[short(name)] = axes.stairs(*_steps(finite), **look)
        keys[_FREE] = _free_block(axes, rows.assign(normal=0), _span(rows))
    label(figure, _X, "Classes", keys)


def funnel(figure: Figure, classes: pd.DataFrame, level: float) -> None:
    """Rows of class_significance, inside Bailey's ranges."""
    keys: dict[str, Any] = {}
    top = 1.4 * max(classes["ratio"].max(), 2)
    for axes, rows in panels(figure, classes.sort_values(["order", "expected_claims"]), "part", sharey=True):
        size, outside = rows["expected_claims"], ~rows["ratio"].between(rows["lower"], rows["upper"])
        keys[f"{100 * (1 - level):g}% range of chance"] = axes.fill_between(
            size, rows["lower"], rows["upper"], facecolor="#e3eff7", edgecolor=GREY, linewidth=0.6
        )
        axes.axhline(1, color=GREY, linewidth=0.6)
        for name, chosen, marker, colour, points in (
            ("inside", ~outside & ~rows["significant"], "o", BLUE, 2.2),
            ("outside", outside & ~rows["significant"], "^", ORANGE, 5),
            ("beyond chance, among so many", rows["significant"], "D", INK, 5),
        ):
            if chosen.any():
                look: dict[str, Any] = {"color": colour, "markersize": points, "markeredgewidth": 0, "clip_on": False}
                [keys[name]] = axes.plot(size[chosen], rows["ratio"][chosen], marker, **look)
        for row in rows[rows["significant"]].nsmallest(_MOST_NAMED, "p_value").to_dict("records"):
            place = row["expected_claims"], row["ratio"]
            axes.annotate(short(row["class_code"]), place, (-4, 3), textcoords="offset points", ha="right")
        drawing.log_x(axes)
        axes.set_yscale("function", functions=(lambda y: np.log1p(2 * np.maximum(y, 0)), lambda y: np.expm1(y) / 2))
        ticks = [0, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000, 10000]
        axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        axes.set_ylim(0, top)
    label(figure, "Expected number of claims (log scale)", "Actual / expected (compressed)", keys)


def credibility_by_size(figure: Figure, premiums: pd.DataFrame) -> None:
    for axes, rows in panels(figure, premiums, "part", sharey=True):
        axes.plot(rows["payroll"], rows["credibility"], "o", color=BLUE, markersize=3, markeredgewidth=0)
        drawing.log_x(axes)
        axes.set_ylim(-0.04, 1.04)
    label(figure, "Payroll of the experience period (log scale)", "Credibility, Z")


def ranking(figure: Figure, ranked: pd.DataFrame) -> None:
    axes, is_reference = figure.subplots(), (ranked["verdict"] == "reference").to_numpy()
    places, keys = np.arange(len(ranked)), {}
    looks: list[dict[str, Any]] = [HATCHED, {"facecolor": BLUE}]
    for name, chosen, look in zip(("the reference", "others"), (is_reference, ~is_reference), looks, strict=True):
        if chosen.any():
            keys[name] = axes.barh(places[chosen], ranked["deviance"][chosen], 0.7, **look)
            axes.bar_label(keys[name], fmt="%.4f", padding=3)
    axes.set_yticks(places, list(ranked["method"]))
    axes.invert_yaxis()
    axes.margins(x=0.08)
    axes.grid(visible=False)
    label(figure, "Deviance on the test years (lower is better)", "Method", keys)


def fifths(figure: Figure, rows: pd.DataFrame, by: str, series: dict[str, str], x: str, y: str) -> None:
    """`series` names the columns to draw against `quintile`."""
    for axes, found in panels(figure, rows, by, sharey=True):
        keys = drawing.draw_lines(axes, {name: (found["quintile"], found[column]) for column, name in series.items()})
        axes.set_xticks(range(1, 6))
    label(figure, x, y, keys)
