"""Trend, expenses and credibility, and the indication that follows from them."""

from dataclasses import replace

from ratewright.app.fields import Field
from ratewright.app.routing import Contents, page
from ratewright.app.view import View
from ratewright.exhibits.report.content import Chart, Table
from ratewright.exhibits.report.indication import change, trends

_ANNUAL = ("trend", "annual")
_TREND = (
    Field(("trend", "payroll"), "Annual trend in wages", usual="none"),
    Field(("trend", "effective_date"), "Effective date", "date"),
    Field(("years",), "Years of experience", "whole", "5"),
    Field(("through",), "Last year of experience", "whole", "latest"),
)
_LAE = Field(("rate_level", "lae"), "Adjustment expense, to losses", usual="0")
_WHOLE = Field(("rates", "expense_ratio"), "Expenses and profit, in all", usual="their sum")
_EXPENSES = (
    Field(("rate_level", "fixed_expense"), "Fixed expenses", usual="0"),
    Field(("rate_level", "variable_expense"), "Variable expenses", usual="0"),
    Field(("rate_level", "profit"), "Profit and contingencies", usual="0"),
)
_CREDIBILITY = (
    Field(("rate_level", "credibility"), "Credibility of the experience", usual="by variance"),
    Field(("rate_level", "prior_error"), "Likely error of today's level", usual="10"),
    Field(("rate_level", "full_credibility"), "Or claims for full credibility", "money", "none"),
)
_CHANGE = Field(("rates", "change"), "Selected overall change", usual="indicated")


@page("/indication", "indication")
def _indication(view: View) -> Contents:
    is_own = view.job == "revision"
    groups = {
        "Trend": [Field(_ANNUAL, "Annual trend in losses, or \u201cfitted\u201d", usual="none"), *_TREND],
        "Expenses": [_LAE, _WHOLE, *_EXPENSES] * is_own,
        "Credibility and the change": [*_CREDIBILITY, *[_CHANGE] * is_own],
    }
    yield {"groups": groups}
    run = view.run
    if not run.has("rate_level"):
        yield {"blocks": ["There is no indication, as it needs experience with current loss costs or premium."]}
        return
    if len(parts := list(run["loss_levels"]["part"].unique())) > 1:
        own = [
            Field(_ANNUAL, f"For {part.replace('_', ' ')} alone", usual="none", part=part, parts=every)
            for every in [view.parts_in_scope("loss_levels")]
            for part in parts
        ]
        groups["Trend"][1:1] = own
    *drawn, fits, _ = trends.trends(run).blocks
    # That of the pure premium is the nearest to the selection, so it comes first.
    charts = [replace(one, height=0.8 * one.height) for one in drawn if isinstance(one, Chart)][::-1]
    assert isinstance(fits, Table)
    fits = replace(fits, rows=fits.rows.sort_values("measure", key=lambda one: one != "pure_premium", kind="stable"))
    basis = [one for one in drawn if isinstance(one, str)]
    given = ["The factors that you loaded give the trend, so they take the place of a trend that is selected here."]
    given *= bool((run["rate_level_factors"]["role"] == "trend").any())
    yield {"blocks": [*given, *charts[:1], fits, *basis, *charts[1:], *change.loss_ratio_and_change(run)]}
