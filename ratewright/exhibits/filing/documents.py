"""Every file of a filing but its manifest, and what the actuary has still to see to."""

from collections.abc import Iterator

from ratewright.errors import listing
from ratewright.exhibits.filing.data_files import data_files
from ratewright.exhibits.filing.figures import form_figures, title_of
from ratewright.exhibits.filing.memorandum import memorandum
from ratewright.exhibits.filing.numbered import as_exhibits, exhibits
from ratewright.exhibits.filing.selections import selected_settings, standing_warnings
from ratewright.exhibits.filing.word import as_word
from ratewright.exhibits.report.impact import has_policies
from ratewright.exhibits.report.outline import heading
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.verdicts import count


def documents(run: StoredRun, verified: str, identify: bool) -> dict[str, bytes]:
    numbered = exhibits(run, identify)
    sections = memorandum(run, numbered, verified)
    return {
        "memorandum.docx": as_word(title_of(run), heading(run)[1], sections, run.record["started_at"]),
        "exhibits.xlsx": as_exhibits(run, title_of(run), [form_figures(run)], numbered),
        **data_files(run),
    }


def gaps(run: StoredRun) -> Iterator[str]:
    rates = run["rate_table"]
    if run.settings.trend.effective_date is None:
        yield "The rate table has no effective date. Set effective_date under [trend], run again and file again."
    if len(unrated := rates.loc[rates["rate"].isna(), "class_code"]):
        yield f"Class {listing(unrated)} has a current rate or a policy, but no proposed rate. The rate table lacks it."
    if rates["current_rate"].isna().all():
        yield "No current loss costs were loaded, so the filing shows no change. Load `underlying` and run again."
    if not has_policies(run):
        yield "The run priced no policy of this state, so the filing has no impact. Load `policies` and run again."
    if len(codes := standing_warnings(run)["code"].unique()):
        yield f"These warnings stand, and are in the memorandum: {listing(codes, 20)}. Mend or accept each."
    if unexplained := int(selected_settings(run.settings)["reason"].isna().sum()):
        yield f"No reason is given for {count(unexplained, 'setting')}. Give each under [reasons], or in Word."
    yield "Fill in the highlighted passages of the memorandum, and sign it."
