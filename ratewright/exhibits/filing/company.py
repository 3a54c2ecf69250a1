"""One company's filing of a loss cost multiplier in one state."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.filing import memorandum, selections
from ratewright.exhibits.filing.data_files import form_file, rate_files
from ratewright.exhibits.filing.numbered import as_exhibits, contents, with_numbers, without
from ratewright.exhibits.filing.word import as_word
from ratewright.exhibits.report import impact, multipliers
from ratewright.exhibits.report.content import STATE, Block, Column, Points, Section, Style, Table
from ratewright.exhibits.report.outline import INDICATION, heading
from ratewright.exhibits.report.statement import statement
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas.fields import ALL
from ratewright.schemas.multipliers import CONTINUING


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
    *factors, result = INDICATION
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
        "memorandum.docx": as_word(
            title, heading(run)[1], _memorandum(run, company, figures, numbered, verified), run.record["started_at"]
        ),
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
    if len(codes := selections.standing_warnings(run)["code"].unique()):
        yield f"These warnings stand, and are in a memorandum: {listing(codes, 20)}. Mend or accept each."
    yield "Fill in the highlighted passages of each memorandum, and sign it."


def _memorandum(
    run: StoredRun, company: str, figures: list[Table], numbered: dict[str, list[Table]], verified: str
) -> list[Section]:
    methods, limitations = (block for block in statement(run).blocks if isinstance(block, Points))
    of_policies: list[Block] = [*multipliers.impacts(run)[:1]]
    return [
        Section("Summary", [_opening(run, company), figures[0]]),
        Section(
            "The multiplier",
            [*figures[1:], *(without(one, (multipliers.COMPANY,)) for one in multipliers.support(run))],
        ),
        Section("Changes in the classes", [_classes(run)]),
        Section("The data", [memorandum.files_read(run, is_lcm=True), verified, memorandum.WHO_SUPPLIED]),
        Section("Methods", [replace(methods, title="")]),
        Section("Selections and their reasons", [selections.settings_table(run.settings, company)]),
        selections.warnings(run),
        Section("Impact on policyholders", of_policies or ["No policy has both premiums, so the impact is not shown."]),
        Section("Limitations", [replace(limitations, title="")]),
        Section("Exhibits", ["The exhibits are in the workbook exhibits.xlsx.", *contents(numbered)]),
        memorandum.STATEMENT,
    ]


def _opening(run: StoredRun, company: str) -> str:
    [row] = pd.concat(
        [run[name].drop(columns="state") for name in ("editions", "multipliers")]
        + [run["company_changes"][["rate_impact"]]],
        axis=1,
    ).to_dict("records")
    adopted, effective = (memorandum.in_words(row[name]) for name in ("proposed_edition", "effective_date"))
    text = f"{company} proposes to adopt the advisory loss costs of {adopted}, with a multiplier of "
    text += f"{row['multiplier']:.4f}, to take effect on {effective}."
    if pd.notna(row["current_multiplier"]):
        current = memorandum.in_words(row["current_edition"])
        text += f" Its rates are now the loss costs of {current}, with a multiplier of {row['current_multiplier']:.4f}."
    if pd.notna(row["rate_impact"]):
        text += f" The overall rate impact is {Style.FINE_CHANGE.show(row['rate_impact'])}."
    return text


def _classes(run: StoredRun) -> Table:
    costs = run["bureau_costs"].loc[lambda rows: rows["status"] != CONTINUING]
    codes = costs["class_code"].mask(
        costs["rated_as"] != costs["class_code"], costs["class_code"] + " (to " + costs["rated_as"] + ")"
    )
    rows = codes.groupby(costs["status"].str.capitalize()).agg(", ".join).reset_index()
    columns = [Column("status", "Status"), Column("class_code", "Classes", Style.PROSE)]
    return Table("Classes that do not simply continue", rows, columns)
