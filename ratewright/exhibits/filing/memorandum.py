"""The actuarial memorandum, in the order in which a reviewer checks it. Every opinion is left to the actuary."""

from collections.abc import Iterator

import pandas as pd

from ratewright.exhibits.filing.story import classes, development, indication, levels, multiplier, request
from ratewright.exhibits.filing.story.appendix import appendix
from ratewright.exhibits.filing.story.words import only_row
from ratewright.exhibits.filing.word import as_word
from ratewright.exhibits.report.content import Points, Section, Table
from ratewright.exhibits.report.outline import heading
from ratewright.exhibits.report.stored import StoredRun

SIGNATURE = [f"{label}: {'_' * 40}" for label in ("Name", "Signature", "Date")]
_STATEMENT = Section(
    "The actuary's statement",
    [
        "This memorandum was drafted by Ratewright from a stored run. The draft gives no opinion on the rates, "
        "and does not say that they meet any law or standard of practice.",
        "[To be written by the actuary: your qualifications, your opinion, and any statement that the state requires.]",
        *SIGNATURE,
    ],
)
_LOSSES = (request.data, development.development, levels.trend, levels.benefits, levels.large_losses)


def memorandum(run: StoredRun, title: str, numbered: dict[str, list[Table]], verified: str) -> bytes:
    """Of one state, and for `lcm` of one company. `verified` says how the run was checked."""
    has_level = run.has("rate_level")
    if run.record["flow"] == "lcm":
        parts = [multiplier.request, multiplier.loss_costs, *[*_LOSSES, multiplier.modification] * has_level]
        parts += [multiplier.expenses, multiplier.multiplier, classes.impact_on_policies]
    else:
        parts = [request.request, *_LOSSES, indication.expenses]
        parts += [indication.credibility, indication.indication] * has_level
        parts += [classes.classes, classes.impact_on_policies] * run.has("rates")
    exhibits = [
        f"Exhibit {number}: {subject}" for number, (subject, tables) in enumerate(numbered.items(), 1) if tables
    ]
    sections = [
        *(part(run) for part in parts),
        Section("Limitations", [Points("", list(_limitations(run)))]),
        Section("Exhibits", ["The workbook exhibits.xlsx has these, with their formulas.", Points("", exhibits)]),
        _STATEMENT,
    ]
    headings = ("Actuarial memorandum", title, heading(run)[1])
    return as_word(headings, sections, appendix(run, verified), run.record["started_at"])


def _limitations(run: StoredRun) -> Iterator[str]:
    yield "The data are checked for form and consistency, but not against their source."
    if run.record["flow"] == "lcm":
        yield "The bureau's loss costs are taken as published, and their own support is not reviewed."
    elif pd.notna(only_row(run, "rate_level").get("low")):
        is_open = run.settings.rate_level.trend_error or run["loss_levels"]["is_fitted"].any()
        yield f"The range of the change takes the selections as right{', apart from the trend' * bool(is_open)}."
    if (run["rate_level_years"]["on_level_factor"] != 1).any():
        yield "The on-level factors assume that policies are written evenly through the year."
    if run.has("comparison_report"):
        yield "The test of accuracy is of the relativities between classes. On few years it has little power."
