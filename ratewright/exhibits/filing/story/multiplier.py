"""The parts of a memorandum that only the adoption of a bureau's loss costs has."""

import pandas as pd

from ratewright.exhibits.filing.numbered import without
from ratewright.exhibits.filing.story.indication import projection
from ratewright.exhibits.filing.story.reasons import reasons
from ratewright.exhibits.filing.story.words import in_words, only_row, percent
from ratewright.exhibits.report import multipliers
from ratewright.exhibits.report.content import Block, Column, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas.multipliers import CONTINUING

_WEIGHTS = {
    "policies": "On the company's policies",
    "payroll": "On the company's latest payroll",
    "bureau": "By the bureau's own figure",
}


def _support(run: StoredRun, *titles: str) -> list[Table]:
    return [without(table, (multipliers.COMPANY,)) for table in multipliers.support(run) if table.title in titles]


def request(run: StoredRun) -> Section:
    row = only_row(run, "editions") | only_row(run, "multipliers") | only_row(run, "company_changes")
    adopted, effective = (in_words(row[name]) for name in ("proposed_edition", "effective_date"))
    text = f"{row['company']} proposes to adopt the advisory loss costs of {adopted}, with a multiplier of "
    text += f"{row['multiplier']:.4f}, to take effect on {effective}."
    if pd.notna(row["current_multiplier"]):
        current = in_words(row["current_edition"])
        text += f" Its rates are now the loss costs of {current}, with a multiplier of {row['current_multiplier']:.4f}."
    if pd.notna(row["rate_impact"]):
        text += f" The overall rate impact is {Style.FINE_CHANGE.show(row['rate_impact'])}."
    return Section("The request", [text, multipliers.rate_information(run), *reasons(run, "request")])


def loss_costs(run: StoredRun) -> Section:
    book, costs = only_row(run, "company_books"), run["bureau_costs"]
    text = f"The edition that is adopted has a loss cost for {costs['loss_cost'].notna().sum():,} classes."
    if pd.notna(book["weights"]) and pd.notna(book["loss_cost_change"]):
        text += (
            f" {_WEIGHTS[book['weights']]}, loss costs change by {Style.FINE_CHANGE.show(book['loss_cost_change'])}."
        )
    costs = costs[costs["status"] != CONTINUING]
    codes = costs["class_code"].mask(
        costs["rated_as"] != costs["class_code"], costs["class_code"] + " (to " + costs["rated_as"] + ")"
    )
    rows = codes.groupby(costs["status"].str.capitalize()).agg(", ".join).reset_index()
    columns = [Column("status", "Status"), Column("class_code", "Classes", Style.PROSE)]
    others = [Table("Classes that do not simply continue", rows, columns)] * bool(len(rows))
    return Section("The loss costs", [text, *others, *reasons(run, "loss costs")])


def modification(run: StoredRun) -> Section:
    row, lae = only_row(run, "company_modifications"), only_row(run, "rate_level")["lae"]
    first, *tables = projection(run)
    whose = "The company's share of each year is then taken." if row["is_own"] else "They stand for the company's own."
    loaded = f" Losses are raised by {percent(lae)} for adjustment expense." * bool(lae)
    found = (
        f"Losses are {row['ratio']:.1%} of those that the loss costs expect. "
        * pd.notna(row["ratio"])
        + f"With a credibility of {row['credibility']:.2f}, and the rest of the weight on the loss costs as they are, "
        f"the indicated modification is {row['indicated_modification']:.4f}."
    )
    blocks: list[Block] = [f"Premium and losses are first projected for all companies together. {first}", *tables]
    blocks += [whose + loaded, *_support(run, "Experience by year", "Indicated modification"), found]
    return Section(
        "The modification of the loss costs", [*blocks, *reasons(run, "credibility"), *reasons(run, "indication")]
    )


def expenses(run: StoredRun) -> Section:
    row = only_row(run, "multipliers")
    if pd.isna(row["permissible_loss_ratio"]):
        text = "No expenses were input. [To be stated by the actuary: the support for the multiplier.]"
    else:
        text = f"Expenses and profit take {percent(1 - row['permissible_loss_ratio'])} of the premium."
        if row["investment_income"] > 0:
            profit, income = percent(row["gross_profit"]), percent(row["investment_income"])
            text += f" Profit is {profit}, less investment income of {income}."
    tables = _support(run, "History of expenses", "Payment of losses")
    return Section("Expenses and profit", [text, *tables, *reasons(run, "expenses")])


def multiplier(run: StoredRun) -> Section:
    row = only_row(run, "multipliers")
    text = f"The formula gives a multiplier of {row['formula_multiplier']:.4f}. " * pd.notna(row["formula_multiplier"])
    text += f"Each rate is the loss cost times the selected multiplier of {row['multiplier']:.4f}, rounded."
    return Section("The multiplier", [text, *multipliers.lines(run), *reasons(run, "multiplier")])
