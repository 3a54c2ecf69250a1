"""What is asked for, and on what data."""

from dataclasses import replace

import pandas as pd

from ratewright.exhibits.filing.figures import form_figures, indicates_rates
from ratewright.exhibits.filing.story.reasons import reasons
from ratewright.exhibits.filing.story.words import YEAR, by_year, in_words, joined, only_row, spelt, to_date
from ratewright.exhibits.report import loss_run
from ratewright.exhibits.report.content import Block, Column, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.verdicts import YEAR_TABLES, count, kind_of_year, years_text
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.exposure_bases import COUNTED, ON_PAYROLL, PER_UNIT, UNITS

WHO_SUPPLIED = "[To be stated by the actuary: who supplied the data, and how they were reconciled to the accounts.]"


def request(run: StoredRun) -> Section:
    day, figures, show = run.settings.trend.effective_date, form_figures(run), Style.FINE_CHANGE.show
    effective = in_words(day) if day else "[To be stated by the actuary: the effective date]"
    [row] = figures.rows.to_dict("records")
    indicated = f" The indicated change in {'rates' if indicates_rates(run) else 'loss costs'} is "
    indicated += show(row["indicated_change"])
    if not run.has("rates"):
        text = f"This memorandum finds the change in the rate level that is needed from {effective}.{indicated}."
        return Section("The request", [text, *reasons(run, "request")])
    classes = f"{len(run['rates']):,} {'class' if len(run['rates']) == 1 else 'classes'}"
    if merged := len(run["rate_table"].query("rated_as != class_code").dropna(subset="rate")):
        classes += f", and of {merged:,} more that {'is' if merged == 1 else 'are'} merged"
    text = f"This memorandum describes the proposed rates of {classes}, to take effect on {effective}."
    if pd.notna(row["proposed_change"]):
        text += f"{indicated}, and the proposed change in loss costs is {show(row['proposed_change'])}."
    else:
        text += (
            f"{indicated}." * run.has("rate_level")
            + " No current loss costs were input, so no change in them is shown."
        )
    if pd.notna(row["premium_change"]):
        text += f" On the policies that were priced, premium changes by {show(row['premium_change'])}."
    return Section("The request", [text, replace(figures, columns=figures.filled(), note=""), *reasons(run, "request")])


def data(run: StoredRun) -> Section:
    sources, basis = only_row(run, "rate_level_sources"), only_row(run, "claim_basis")
    years = run["rate_level_losses"] if sources else run["year_factors"]
    kind = sources.get("year_basis") or kind_of_year({name: run[name] for name in YEAR_TABLES})
    told = [f"The experience period is {kind} {years_text(years['policy_year'])}."]
    if basis:
        valued = f", valued at {in_words(basis['valuation_date'])}" if pd.notna(basis["valuation_date"]) else ""
        told.append(f"The losses are the {basis['amounts']} amounts of the claims{valued}.")
        told += [f"Allocated expenses are {basis['expenses']}."] * pd.notna(basis["expenses"])
        told += [f"Losses are {basis['recoveries']} of recoveries."] * pd.notna(basis["recoveries"])
    if sources.get("losses_from") == "triangles":
        told.append(f"The rate level rests on triangles of {sources['basis']} losses.")
    if sources:
        on_payroll = (
            "the payroll, priced at the " + ("proposed" if run.has("multipliers") else "current") + " loss costs"
        )
        told.append(f"Losses are set against {on_payroll if sources['premium_from'] == 'payroll' else 'the premium'}.")
    if (parts := years["part"].unique()).size > 1:
        told.append(f"They are rated in {count(len(parts), 'part')}: {joined(map(spelt, parts))}.")
    told += [f"Only the coverage {run.settings.coverage} is rated."] * bool(run.settings.coverage)
    blocks: list[Block] = [" ".join(told), _by_class(run) if run.has("levelled_experience") else _in_all(run)]
    if len(run["claim_reconciliation"]):
        steps = loss_run.reconciliation(run)
        blocks.append(replace(steps, turned=True, note="Each year's figures add up to its rated losses."))
    return Section("The data", [*blocks, *reasons(run, "data"), WHO_SUPPLIED])


def _in_all(run: StoredRun) -> Table:
    losses = run["rate_level_losses"].groupby(keys.YEAR, as_index=False)[["latest"]].sum()
    rows = by_year(join.inner(run["rate_level_years"], losses, keys.YEAR), "premium", "latest", "claims")
    is_payroll = only_row(run, "rate_level_sources")["premium_from"] == "payroll"
    columns = [
        *(YEAR, Column("premium", "Payroll at the loss costs" if is_payroll else "Premium", Style.AMOUNT)),
        *(to_date(run), Column("claims", "Claims", Style.AMOUNT)),
    ]
    return Table("The experience period", rows, columns)


def _by_class(run: StoredRun) -> Table:
    years = join.inner(run["levelled_experience"], run["class_list"], keys.CLASS, "exposure_base")
    years = years.fillna({"exposure_base": ON_PAYROLL})
    exposure = years.groupby(["policy_year", "exposure_base", "class_code"])["loaded_payroll"].max()
    bases = exposure.groupby(["policy_year", "exposure_base"]).sum().unstack().reindex(columns=list(UNITS))
    rows = years.groupby("policy_year")[["loaded_losses"]].sum()
    rows = rows.join(bases.assign(**{base: bases[base] / PER_UNIT for base in COUNTED}))
    rows = rows.join(run["rate_level_years"].set_index("policy_year")["claims"]).reset_index()
    columns = [
        *(YEAR, *(Column(base, base.capitalize(), Style.AMOUNT) for base in UNITS)),
        *(Column("loaded_losses", "Losses to date", Style.AMOUNT), Column("claims", "Claims", Style.AMOUNT)),
    ]
    return Table("The experience period", by_year(rows, *UNITS, "loaded_losses", "claims"), columns)
