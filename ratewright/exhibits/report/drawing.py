"""How every chart looks, and the plain kinds of chart.

The colours are Okabe and Ito's, which survive colour blindness. Hatching, dashes and markers repeat what they say,
for a grey printer.
"""

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter
from numpy.typing import ArrayLike

from ratewright.exhibits.report.content import Chart

BLUE, ORANGE, PALE, INK, GREY = "#0072b2", "#d55e00", "#bcdcef", "#1c2430", "#6b7480"
HATCHED: dict[str, Any] = {"facecolor": "white", "edgecolor": ORANGE, "hatch": "/////", "linewidth": 0.8}
_LINES = [(BLUE, "-", "o"), (ORANGE, "--", "s"), (INK, ":", "^"), ("#009e73", "-.", "D"), ("#cc79a7", "-", "v")]
_LINES += [("#56b4e9", "--", "P"), ("#e69f00", ":", "X")]
STEPS = [1, 2, 5, 10]
_WIDTH, _DOTS = 9.0, 144  # inches, and dots to the inch
_LOOK: dict[Any, Any] = {
    "font.size": 9.5,
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "text.parse_math": False,  # a user's $ is a dollar
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
}


@contextmanager
def _drawn(chart: Chart, salt: str = "") -> Iterator[Figure]:
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_LOOK | {"svg.hashsalt": salt})
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, with its own fonts
        figure = Figure((_WIDTH, chart.height), layout="constrained")
        chart.draw(figure)
        yield figure


def as_png(chart: Chart) -> io.BytesIO:
    picture = io.BytesIO()
    with _drawn(chart) as figure:
        figure.savefig(picture, format="png", dpi=_DOTS, metadata={"Software": None})
    return picture


def as_svg(chart: Chart, salt: str) -> str:
    """An element to put in a page. `salt` keeps its ids apart from the other charts', and the same each time."""
    text = io.StringIO()
    with _drawn(chart, salt) as figure:
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    return re.sub(r"<svg [^>]*?(viewBox=\"[^\"]*\")[^>]*>", r'<svg \1 role="img">', svg, count=1)


def rows_of_panels(count: int) -> int:
    return -(-count // 3)


def panels(figure: Figure, rows: pd.DataFrame, by: str, **shared: Any) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """A titled panel for each value of `by`, three to a row."""
    groups = rows.groupby(by, sort=False)
    grid = figure.subplots(rows_of_panels(len(groups)), min(len(groups), 3), squeeze=False, **shared).ravel()
    for axes in grid[len(groups) :]:
        axes.remove()
    for axes, (name, found) in zip(grid, groups, strict=False):
        axes.set_title(short(str(name)))
        yield axes, found


def short(name: str) -> str:
    return name if len(name) <= 28 else f"{name[:27]}\u2026"


def label(figure: Figure, x: str, y: str, keys: Mapping[str, Any] | None = None) -> None:
    """The units of both axes, and a legend above."""
    figure.supxlabel(x, size="medium")
    figure.supylabel(y, size="medium")
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="outside upper right", ncols=min(len(keys), 7))


def log_x(axes: Axes) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, high / 30), high)  # so that at least one power of ten is marked
    axes.xaxis.set_major_formatter(FuncFormatter(_compact))
    axes.minorticks_off()


def _compact(value: float, _: object) -> str:
    size, suffix = next((pair for pair in ((1e9, "bn"), (1e6, "m"), (1e3, "k")) if value >= pair[0]), (1, ""))
    return f"{value / size:g}{suffix}"


def draw_lines(axes: Axes, series: Mapping[str, tuple[Any, Any]], marked: bool = True) -> dict[str, Any]:
    """Each series by name, and the keys of their legend."""
    return {
        short(name): axes.plot(
            x, y, color=colour, linestyle=dashes, marker=marker * marked, markersize=4, linewidth=1.4
        )[0]
        for (name, (x, y)), (colour, dashes, marker) in zip(series.items(), cycle(_LINES))
    }


def lines(figure: Figure, series: Mapping[str, tuple[Any, Any]], x: str, y: str, log: bool = False) -> None:
    """Shares that run from zero."""
    axes = figure.subplots()
    label(figure, x, y, draw_lines(axes, series))
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if log:
        log_x(axes)


def histogram(figure: Figure, groups: Mapping[str, ArrayLike], x: str, y: str, as_change: bool = False) -> None:
    """One group, or two of which the second is hatched and stands on the first."""
    values = np.concatenate([np.asarray(group, float) for group in groups.values()])
    low, high = values.min() - 0.005, values.max() + 0.005
    # A few wild values would squeeze the rest into one bar, so they join the last.
    if clipped := high > (limit := max(2 * np.quantile(values, 0.98), 1.5)):
        high = limit
    edges = MaxNLocator(45, steps=STEPS).tick_values(low, high)
    axes, keys, below = figure.subplots(), {}, np.zeros(len(edges) - 1)
    looks = [{"facecolor": BLUE, "edgecolor": "white", "linewidth": 0.5}, HATCHED]
    for (name, group), look in zip(groups.items(), looks, strict=False):
        counts = np.histogram(np.minimum(group, high), edges)[0]
        if (held := counts > 0).any():
            left, widths = np.asarray(edges)[:-1][held], np.diff(edges)[held]
            keys[name] = axes.bar(left, counts[held], widths, below[held], align="edge", **look)
        below += counts
    axes.set_ylim(0, 1.05 * below.max())
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, steps=STEPS))
    if as_change:
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    label(figure, x + " (the last bar has all above it too)" * bool(clipped), y, keys if len(groups) > 1 else None)


def bars(figure: Figure, heights: pd.DataFrame, x: str, y: str) -> None:
    """A cluster for each row, with a bar for each of one or two columns."""
    axes, keys, width = figure.subplots(), {}, 0.7 / heights.shape[1]
    places = np.arange(len(heights))
    looks: list[dict[str, Any]] = [{"facecolor": BLUE}, HATCHED]
    for i, ((name, values), look) in enumerate(zip(heights.items(), looks, strict=False)):
        keys[str(name)] = axes.bar(places - 0.35 + (i + 0.5) * width, values, width, **look)
        axes.bar_label(keys[str(name)], fmt="%.3f", padding=2)
    axes.set_xticks(places, list(heights.index))
    axes.margins(y=0.12)
    label(figure, x, y, keys)
