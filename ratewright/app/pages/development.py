"""The triangles, their link ratios, and the factors that are selected from them."""

import json
from typing import Any

import pandas as pd

from ratewright.app.fields import Field
from ratewright.app.pages.selecting import save_edits
from ratewright.app.routing import Contents, Form, Reply, action, page
from ratewright.app.view import View
from ratewright.exhibits.report.indication import averages
from ratewright.exhibits.report.indication.triangles import cells_of, in_order, step_labels
from ratewright.schemas.inputs.indication import PAID, REPORTED

_AVERAGES = {name.removeprefix("volume"): averages.PRINTED[name][0] for name in ("volume", "simple", "medial")}
_FIELDS = (
    Field(("development", "average"), "Average of the link ratios", "word", choices=_AVERAGES),
    Field(("development", "last"), "Latest years in each average", "whole", "all"),
    Field(("development", "tail"), "Tail factor, or \u201cexponential\u201d", "factor", "none"),
    Field(("development", "tail_age"), "The tail applies from month", "whole", "last age"),
    Field(("development", "basis"), "Losses to rate", "word", choices={"": "Incurred", "paid": "Paid"}),
    Field(("claims", "claim_limit"), "Loss limit per claim", "money", "none"),
)
_STRUCK = ("development", "struck")
# A ratio is shaded if it lies so many times further from its column's median than is usual there, and by over 1%.
_ODD, _VERY_ODD, _LEAST = 2, 4, 0.01


def _shades(links: pd.DataFrame) -> "pd.Series[str]":
    gap = links["link"] / links.groupby("report")["link"].transform("median") - 1
    times = gap.abs() / gap.abs().groupby(links["report"]).transform("median").clip(lower=_LEAST / _ODD)
    way = gap.gt(0).map({True: "high", False: "low"})
    return (way + (times > _VERY_ODD).map({True: " very", False: ""})).where(times > _ODD, "")


def _by_year(cells: pd.DataFrame) -> dict[Any, dict[Any, dict[Any, Any]]]:
    return {year: rows.set_index("report").to_dict("index") for year, rows in cells.groupby("policy_year")}


@page("/development", "development")
def _development(view: View) -> Contents:
    yield {"fields": _FIELDS, "struck": view.settings.of_state(view.state).development.struck}
    run = view.run
    factors = in_order(run["triangle_factors"])
    if factors.empty:
        yield {"lines": []}
        return
    rated = next(iter(run["rate_level_sources"]["basis"]), PAID if run.settings.development.basis == PAID else REPORTED)
    lines = sorted(dict.fromkeys(zip(factors["basis"], factors["part"], strict=True)), key=lambda one: one[0] != rated)
    asked = view.query.get("basis", ""), view.query.get("part", "")
    basis, part = next((line for line in lines if line == asked), lines[0])
    cells, factors = (rows[(rows["basis"] == basis) & (rows["part"] == part)] for rows in (cells_of(run), factors))
    links = cells.dropna(subset="link")
    links = links.assign(step=step_labels(links), shade=_shades(links), struck=links["struck"].fillna(""))
    links = links.assign(from_age=links["age"].fillna(12 * links["report"]).astype(int))

    own = ("development",) if basis == rated else ("development", "other", basis)
    parts = view.parts_in_scope("triangle_factors", basis)
    steps = links.groupby("report")["step"].first().to_dict()
    # The settings list yearly factors from the first report, so only such a triangle's can be typed in place.
    is_yearly = not (factors["age"].astype(float).diff() < 12).any() and not run.settings.development.first_age
    *reports, last = factors["report"].tolist()
    typed = {
        report: Field((*own, "selected"), f"Factor for {steps.get(report, report)}", "factor", part=part, report=report)
        for report in reports * is_yearly
    }
    yield {
        "lines": lines,
        "line": (basis, part),
        "rated": rated,
        "ages": cells.groupby("report")["label"].first().to_dict(),
        "headings": {report: steps.get(report, f"Report {report}") for report in reports} | {last: "Tail"},
        "amounts": _by_year(cells[~cells["interpolated"]]),
        "links": _by_year(links),
        "factors": factors.assign(source=averages.sources(factors, run.settings.development)).to_dict("records"),
        "averages": {name: label for name, (label, *_) in averages.PRINTED.items()},
        "typed": typed | {last: Field((*own, "tail"), "Tail of this part", "factor", part=part, parts=parts)},
        "judgment": Field((*own, "selected"), "Reason for the typed factors"),
    }


@action("/development/strike")
def _strike(view: View, form: Form) -> Reply:
    ratio = json.loads(form["ratio"]) | {"reason": form["reason"].strip()}
    view.query = {**view.query, "scope": ""}  # a triangle is one state's
    return save_edits(view, form, view.in_scope({_STRUCK: [*(view.selected(_STRUCK) or ()), ratio]}))


@action("/development/restore")
def _restore(view: View, form: Form) -> Reply:
    view.query = {**view.query, "scope": ""}
    kept = [one for at, one in enumerate(view.selected(_STRUCK) or ()) if at != int(form["at"])]
    return save_edits(view, form, view.in_scope({_STRUCK: kept if kept or view.is_for_one_state else None}))
