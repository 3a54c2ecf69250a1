"""Which exhibits the report of each flow has, and in what order."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ratewright.data import DEMO_STATES
from ratewright.errors import listing
from ratewright.exhibits.report import (
    backtest,
    impact,
    loss_run,
    monitoring,
    multipliers,
    peters,
    rating,
    record,
    revision,
)
from ratewright.exhibits.report.content import Block, Points, Section
from ratewright.exhibits.report.indication import change, expenses, levels, trends, triangles, ultimates
from ratewright.exhibits.report.statement import statement
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal import rating as rating_text
from ratewright.exhibits.terminal.summary import Tables
from ratewright.settings import Settings

Answer = Callable[[StoredRun], list[Block]]
Exhibit = Callable[[StoredRun], Section]


@dataclass(frozen=True)
class Outline:
    """A report opens with its `answers`. A page repeats `by_state` for each state, and a workbook has them once."""

    noun: str
    answers: Sequence[Answer]
    by_state: Sequence[Exhibit] = ()
    before: Sequence[Exhibit] = ()
    after: Sequence[Exhibit] = ()


def _in_words(text: Callable[[Settings, Tables], Mapping[str, list[str]]]) -> list[Answer]:
    """What the command printed."""
    return [lambda run: [Points(*lines) for lines in text(run.settings, {n: run[n] for n in run.tables}).items()]]


def _if_indicated(exhibit: Exhibit) -> Exhibit:
    return lambda run: exhibit(run) if run.has("rate_level") else Section("", [])


def _failure(run: StoredRun) -> list[Block]:
    where = f" in the stage {run.record['failed_stage']}" if run.record["failed_stage"] else ""
    status = f"The run's status is {run.record['status']}{where}, and it has published nothing."
    return [status, *filter(None, [run.record["error"]])]


_PROJECTION = [triangles.triangles, ultimates.ultimates, levels.on_level, trends.trends]
INDICATION = [*_PROJECTION, expenses.expenses, change.change]
# Each company has its own expenses and credibility, so `lcm` takes the group's experience only to its loss ratios.
GROUP_EXPERIENCE = [*_PROJECTION, change.loss_ratios]
_OUTLINES = {
    "indication": Outline("Rate level indication", [change.answer], INDICATION),
    "revision": Outline(
        "Rate revision",
        [revision.answer, impact.answer, peters.answer],
        [revision.rates, impact.impact, revision.credibility, loss_run.review, peters.test, peters.chance],
        after=[backtest.beside_revision],
    ),
    "lcm": Outline("Loss cost multipliers", [multipliers.answer], [multipliers.multipliers]),
    "monitoring": Outline(
        "Monitoring of filed rates", [monitoring.answer], [monitoring.level, monitoring.emergence, monitoring.classes]
    ),
    "comparison": Outline("Comparison of rates", [peters.answer], [peters.test, peters.chance]),
    "backtest": Outline("Back-test of methods", [backtest.answer], before=[backtest.ranks], after=[backtest.scores]),
    "prospective": Outline("Prospective rating", _in_words(rating_text.prospective_text), [rating.prospective]),
    "schedule": Outline("Schedule rating", _in_words(rating_text.schedule_text), [rating.schedule]),
    "experience": Outline("Experience rating", _in_words(rating_text.experience_text), [rating.experience]),
    "excess": Outline("Excess and deductible tables", _in_words(rating_text.excess_text), [rating.excess]),
}


def outline_of(run: StoredRun) -> Outline:
    outline = _OUTLINES[run.record["flow"]]
    closing: list[Exhibit] = [record.findings, record.audit_trail, record.settings]
    if run.record["status"] != "succeeded":
        return Outline(outline.noun, [_failure], after=closing)
    if run.record["flow"] == "revision" and run.has("rate_level"):
        rates, *others = outline.answers
        outline = replace(outline, answers=[rates, change.answer, *others], by_state=[*outline.by_state, *INDICATION])
    if run.record["flow"] == "lcm" and run.has("rate_level"):
        outline = replace(outline, by_state=[*outline.by_state, *map(_if_indicated, GROUP_EXPERIENCE)])
    return replace(outline, answers=[*outline.answers, record.decisions], after=[*outline.after, statement, *closing])


def opening(run: StoredRun) -> Section:
    return Section("Summary", [block for answer in outline_of(run).answers for block in answer(run)])


def heading(run: StoredRun) -> tuple[str, str]:
    """The title, and the line under it."""
    details = [f"Run {run.record['run_id']}", f"{run.record['started_at']:%Y-%m-%d %H:%M} UTC"]
    if set(run.states) - {"ALL"}:
        details.append(f"{'State' if len(run.states) == 1 else 'States'} {listing(run.states)}")
    if set(run.states) & set(DEMO_STATES):
        details.append("The demo book is synthetic")
    name = run.record["name"]
    return outline_of(run).noun + (f": {name}" if name else ""), " \u00b7 ".join(details)
