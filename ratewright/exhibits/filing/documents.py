"""Every file of a filing but its manifest, and what the actuary has still to see to."""

from collections.abc import Iterator

from ratewright.errors import listing
from ratewright.exhibits.filing.data_files import data_files
from ratewright.exhibits.filing.figures import form_figures, title_of
from ratewright.exhibits.filing.memorandum import memorandum
from ratewright.exhibits.filing.numbered import as_exhibits, exhibits
from ratewright.exhibits.filing.story.appendix import standing_warnings
from ratewright.exhibits.filing.story.reasons import made
from ratewright.exhibits.report.impact import has_policies
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.verdicts import count


def documents(run: StoredRun, verified: str, identify: bool) -> dict[str, bytes]:
    """An indication has no rates, and so only a memorandum and exhibits."""
    numbered, has_rates = exhibits(run, identify), run.has("rates")
    return {
        "memorandum.docx": memorandum(run, title_of(run), numbered, verified),
        "exhibits.xlsx": as_exhibits(run, title_of(run), [form_figures(run)] * has_rates, numbered),
        **(data_files(run) if has_rates else {}),
    }


def gaps(run: StoredRun) -> Iterator[str]:
    yield from _of_rates(run) if run.has("rates") else ()
    if len(codes := standing_warnings(run)["code"].unique()):
        yield f"These warnings stand, and are in the memorandum: {listing(codes, 20)}. Mend or accept each."
    if unexplained := sum(one.reason is None for one in made(run.settings)):
        yield f"No reason is given for {count(unexplained, 'setting')}. Give each under [reasons], or in Word."
    yield "Fill in the highlighted passages of the memorandum, and sign it."


def _of_rates(run: StoredRun) -> Iterator[str]:
    rates = run["rate_table"]
    if run.settings.trend.effective_date is None:
        yield "The rate table has no effective date. Set effective_date under [trend], run again and file again."
    if len(unrated := rates.loc[rates["rate"].isna(), "class_code"]):
        yield f"Class {listing(unrated)} has a current rate or a policy, but no proposed rate. The rate table lacks it."
    if rates["current_rate"].isna().all():
        yield "No current loss costs were loaded, so the filing shows no change. Load `underlying` and run again."
    if not has_policies(run):
        yield "The run priced no policy of this state, so the filing has no impact. Load `policies` and run again."
