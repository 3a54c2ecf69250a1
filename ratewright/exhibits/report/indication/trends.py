"""The fitted trends, beside the ones that are used."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ratewright.exhibits.report import drawing
from ratewright.exhibits.report.content import PART, STATE, Block, Chart, Column, Section, Style, Table
from ratewright.exhibits.report.indication.levels import projected_losses
from ratewright.exhibits.report.stored import StoredRun

_MEASURES = {
    "frequency": ("Frequency", "Claims per million of premium"),
    "severity": ("Severity", "Losses per claim of any kind"),
    "pure_premium": ("Pure premium", "Losses per 100 of premium"),
}
_BASIS = (
    "Losses are the chain ladder's ultimates at the new benefit level, and premium is at today's rates and the new "
    "policies' wages. Each fit is exponential. The trend that is used is drawn through the middle of the longest."
)


def trends(run: StoredRun) -> Section:
    fits, charts = run["trend_fits"], [chart for state in run.states for chart in charts_of(run, state, _MEASURES)]
    columns = [
        *(STATE, Column("name", "Measure"), PART, Column("years", "Latest years", Style.WHOLE)),
        *(Column("annual", "Fitted trend", Style.CHANGE), Column("standard_error", "Standard error", Style.SHARE)),
        *(Column("r_squared", "R squared", Style.CENTS), Column("selected", "Trend used", Style.CHANGE)),
    ]
    named = pd.DataFrame({"measure": list(_MEASURES), "name": [title for title, _ in _MEASURES.values()]})
    rows = named.merge(fits, on=["measure"], validate="1:m").sort_values("state", kind="stable")
    none = "A trend cannot be fitted to fewer than two years with losses."
    table = Table("Trend fits", rows, columns, if_empty=none, pictures=charts)
    blocks: list[Block] = [_BASIS] * bool(charts)
    return Section("Benefits and trend", [*blocks, *charts, table, projected_losses(run)])


def charts_of(run: StoredRun, state: str, measures: Iterable[str]) -> Iterator[Chart]:
    points, fits = (run.of(state)[name] for name in ("trend_points", "trend_fits"))
    for measure in measures:
        title, unit = _MEASURES[measure]
        if len(own := fits[fits["measure"] == measure]):
            draw = partial(_draw, points=points[points["measure"] == measure], fits=own, unit=unit)
            height = 2.7 * drawing.rows_of_panels(own["part"].nunique())
            yield Chart(f"Trend in {title.lower()}" + f", {state}" * (len(run.states) > 1), draw, height=height)


def _draw(figure: Figure, points: pd.DataFrame, fits: pd.DataFrame, unit: str) -> None:
    keys: dict[str, Any] = {}
    for axes, rows in drawing.panels(figure, points[points["part"].isin(fits["part"])], "part"):
        years, own = rows["policy_year"].to_numpy(), fits[fits["part"] == rows["part"].iloc[0]]
        curves = {
            f"last {fit['years']} years": (span, fit["last_value"] * (1 + fit["annual"]) ** (span - years[-1]))
            for fit in own.to_dict("records")
            for span in [np.linspace(years[-fit["years"]], years[-1], 20)]
        }
        for fit in own.dropna(subset="selected").nlargest(1, "years").to_dict("records"):
            span, values = curves[f"last {fit['years']} years"]
            curves["trend used"] = span, np.exp(np.log(values).mean()) * (1 + fit["selected"]) ** (span - span.mean())
        [keys["each year"]] = axes.plot(years, rows["value"], "o", color=drawing.INK, markersize=4.5, zorder=3)
        keys |= drawing.draw_lines(axes, curves, marked=False)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.7g}"))
        axes.margins(y=0.15)
    drawing.label(figure, "Year", unit, keys)
