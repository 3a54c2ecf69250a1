"""One company's filing of a loss cost multiplier in one state."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.filing.data_files import form_file, rate_files
from ratewright.exhibits.filing.memorandum import memorandum
from ratewright.exhibits.filing.numbered import as_exhibits, with_numbers, without
from ratewright.exhibits.filing.story.appendix import standing_warnings
from ratewright.exhibits.report import impact, multipliers
from ratewright.exhibits.report.content import STATE, Table
from ratewright.exhibits.report.outline import GROUP_EXPERIENCE
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas.fields import ALL


def of_company(run: StoredRun, company: str) -> StoredRun:
    """Without the other companies' figures, and the findings that name only those."""
    others = [name for name in run["multipliers"]["company"] if name != company]
    messages = run.findings["message"]
    is_foreign = [company not in text and any(name in text for name in others) for text in messages]
    return replace(
        multipliers.of_company(run, company), findings=run.findings[~pd.Series(is_foreign, messages.index, bool)]
    )


def documents(run: StoredRun, verified: str, identify: bool) -> dict[str, bytes]:
    [(state, company)], [day] = run["multipliers"][["state", "company"]].to_numpy(), run["editions"]["effective_date"]
    title = f"{company}: workers' compensation rates" + f" for {state}" * (state != ALL)
    figures = [multipliers.rate_information(run), *multipliers.lines(run)]
    *factors, result = GROUP_EXPERIENCE
    of_group = [block for part in (result, *factors) if run.has("rate_level") for block in part(run).blocks]
    groups = {
        "The multiplier and the change": figures,
        "Support for the multiplier": multipliers.support(run),
        "Rate pages": [multipliers.rate_page(run)],
        "Impact on policyholders": multipliers.impacts(run),
        "All companies' experience against the proposed loss costs": [
            one for one in of_group if isinstance(one, Table)
        ],
    }
    left_out = (multipliers.COMPANY, *[impact.POLICY] * (not identify))
    numbered = with_numbers(
        {
            subject: [without(table, (*left_out, STATE)) if number < len(groups) else table for table in tables]
            for number, (subject, tables) in enumerate(groups.items(), 1)
        }
    )
    rates = run["company_rates"].assign(effective_date=day)
    names = [
        "state",
        "company",
        "class_code",
        "description",
        "exposure_base",
        "rate",
        "minimum_premium",
        "effective_date",
        "rated_as",
    ]
    return {
        "memorandum.docx": memorandum(run, title, numbered, verified),
        "exhibits.xlsx": as_exhibits(run, title, [], numbered),
        "form.csv": form_file(figures),
        **rate_files(run, rates[names]),
    }


def gaps(run: StoredRun) -> Iterator[str]:
    [row] = run["multipliers"].to_dict("records")
    if pd.isna(row["formula_multiplier"]):
        yield "A company has no expenses, so its filing has no formula multiplier. Give them, and run again."
    if not impact.has_policies(run):
        yield "A company has no policies in a state, so its filing has no impact. Load `policies`, and run again."
    if len(codes := standing_warnings(run)["code"].unique()):
        yield f"These warnings stand, and are in a memorandum: {listing(codes, 20)}. Mend or accept each."
    yield "Fill in the highlighted passages of each memorandum, and sign it."
