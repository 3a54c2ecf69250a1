"""From the projected losses to the indicated change. A reader can carry out each step from the tables here."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ratewright.actuarial.indication.change import LOSS_FACTORS
from ratewright.exhibits.filing.figures import indicates_rates
from ratewright.exhibits.filing.story.levels import changes
from ratewright.exhibits.filing.story.reasons import reasons
from ratewright.exhibits.filing.story.words import YEAR, by_year, exact, joined, lines, only_row, part_column, percent
from ratewright.exhibits.report.content import Block, Column, Section, Style, Table
from ratewright.exhibits.report.indication.expenses import provisions
from ratewright.exhibits.report.stored import StoredRun

_OF_PREMIUM = {
    "premium_development": ("Development", "developed to its final amount"),
    "on_level_factor": ("On-level factor", "brought to today's rates by the parallelogram method"),
    "wage_level": ("Wage level", "brought to the latest wages"),
    "payroll_trend": ("Wage trend", "trended to the wages of the new policies"),
    "mod_factor": ("Modification factor", "multiplied by the average modification that is expected"),
}
_OF_LOSSES = dict(
    zip(LOSS_FACTORS, ("Large loss factor", "Benefit factor", "Other factors", "Trend factor"), strict=True)
)


def expenses(run: StoredRun) -> Section:
    table, level = provisions(run), only_row(run, "rate_level")
    [row] = table.rows.to_dict("records")
    if not (row["expense_ratio"] or row["whole_lae"]):
        return Section("Expenses and profit", ["The rates are loss costs, with no provision for expenses or profit."])
    told = [f"Loss adjustment expense is {percent(row['whole_lae'])} of losses."] * bool(row["whole_lae"])
    if row["expense_ratio"]:
        told.append(f"Expenses and profit take {percent(row['expense_ratio'])} of each rate.")
    if level.get("provision_change"):
        told.append(
            f"The change in these provisions alone would move the rates by {percent(level['provision_change'], True)}."
        )
    shown = replace(table, title="Provisions", columns=[c for c in table.columns if c.name == "heading" or row[c.name]])
    return Section("Expenses and profit", [" ".join(told), shown, *reasons(run, "expenses")])


def credibility(run: StoredRun) -> Section:
    row, rules = only_row(run, "rate_level"), run.settings.rate_level
    z, blocks = f"The experience has a credibility of {row['credibility']:.2f}", list[Block]()
    if rules.credibility is not None:
        blocks.append(f"{z}, which is selected by judgment.")
    elif rules.full_credibility and pd.notna(row["claims"]):
        blocks.append(
            f"{z}. That is the square root of its {row['claims']:,.0f} claims over the {rules.full_credibility:,.0f} "
            "that are selected for full credibility, and at most 1."
        )
    elif pd.isna(row["standard_error"]):
        blocks.append("The experience has full credibility, as its standard error could not be measured.")
    else:
        blocks += [f"{z}. Its weight follows from how precise it is, beside the current level.", _errors(run, row)]
    if row["credibility"] < 1:
        blocks.append(
            "The rest of the weight goes to the complement, which is the change that today's rates would need if there "
            "were no experience to go by."
        )
        blocks.append(_complement(run, row))
    return Section("Credibility and its complement", [*blocks, *reasons(run, "credibility")])


def _errors(run: StoredRun, row: dict[Any, Any]) -> Table:
    fitted = math.sqrt(max(row["standard_error"] ** 2 - row["chance_error"] ** 2 - row["development_error"] ** 2, 0))
    row = row | {"prior": run.settings.rate_level.prior_error, "fitted": round(fitted, 6)}
    pieces = {
        "chance_error": "chance in the claims",
        "development_error": "the development factors",
        "fitted": "the trend",
    }
    columns = [
        *(
            Column(name, f"Standard error from {cause}", Style.FINE_SHARE)
            for name, cause in pieces.items()
            if row[name]
        ),
        Column("standard_error", "(a) Standard error of the loss ratio: the root of their squares", Style.FINE_SHARE),
        Column("prior", "(b) Likely error of the current level", Style.FINE_SHARE),
        Column("credibility", "Credibility: (b) squared / [(a) squared + (b) squared]", Style.FINE),
    ]
    note = "Each error is a share of the loss ratio. Chance follows Bailey (1942)"
    return lines(
        "Credibility", row, columns, note + ", and development Mack (1993)" * bool(row["development_error"]) + "."
    )


def _complement(run: StoredRun, row: dict[Any, Any]) -> Table:
    row = row | {"loss_trend": (1 + row["net_trend"]) * (1 + row["wage_trend"]) - 1}
    one, terms = pd.DataFrame([row]), ["(1 + net trend) to the power of the years"]
    wages = "Annual trend in wages" + ", times the share of premium that is on wages" * _has_counted(run)
    trends = {"loss_trend": "Annual trend in losses", "wage_trend": wages} if abs(row["wage_trend"]) > 0 else {}
    columns = [
        *(exact(name, label, one, Style.CHANGE) for name, label in trends.items()),
        exact("net_trend", "Net trend: the annual trend in losses, net of wages", one, Style.CHANGE),
        Column("rates_age", "Years since today's rates took effect", Style.FINE),
    ]
    for name, noun in (("benefit_change", "benefits"), ("provision_change", "provisions")):
        if row[name]:
            columns.append(exact(name, f"Change in {noun} since then", one, Style.CHANGE))
            terms.append(f"(1 + change in {noun})")
    columns.append(exact("complement", "Complement", one, Style.CHANGE))
    net = "The net trend is (1 + trend in losses) / (1 + trend in wages), less 1. " * bool(trends)
    return lines("The complement", row, columns, f"{net}The complement is {' x '.join(terms)}, less 1.")


def _has_counted(run: StoredRun) -> bool:
    return bool(run["book_years"]["counted_share"].any())


def projection(run: StoredRun) -> Iterator[Block]:
    """The premium and the losses of each year, at the level of the new policies."""
    years, losses = run["rate_level_years"], run["rate_level_losses"]
    is_payroll = only_row(run, "rate_level_sources")["premium_from"] == "payroll"
    costs = f"the {'proposed' if run.has('multipliers') else 'current'} loss costs"
    used = {name: words for name, words in _OF_PREMIUM.items() if (years[name] != 1).any()}
    if (
        not run["input.changes"]["kind"].eq("wage").any()
        and not run["rate_level_factors"]["role"].eq("wage_level").any()
    ):
        used |= {"wage_level": ("Factor for hours and persons", "")} if "wage_level" in used else {}
    start = f"The premium is each year's payroll at {costs}." if is_payroll else "The premium is as it was input."
    steps = [words for _, words in used.values() if words]
    yield (
        start
        + f" It is {joined(steps or [''])}." * bool(steps)
        + (" The part of it that comes from hours or persons does not rise with wages.")
        * ("wage_level" in used and _has_counted(run))
    )
    yield from changes(run, "rate", "Past changes in the rates") if "on_level_factor" in used else ()
    rows = by_year(years, "premium", "projected_premium", "projected_losses")
    rows["loss_ratio"] = rows["projected_losses"] / rows["projected_premium"]
    projected = Column("projected_premium", "Projected premium", Style.AMOUNT)
    if used:
        factors = [exact(name, label, years) for name, (label, _) in used.items()]
        columns = [YEAR, Column("premium", "Premium", Style.AMOUNT), *factors, projected]
        yield Table("Projected premium", rows, columns, "Each year's premium is multiplied by its factors.")
    factors = [exact(name, label, losses) for name, label in _OF_LOSSES.items() if (losses[name] != 1).any()]
    total = Column("projected_losses", "Projected losses", Style.AMOUNT)
    if factors:
        columns = [*part_column(losses), YEAR, Column("ultimate", "Ultimate losses", Style.AMOUNT), *factors, total]
        note = "Each year's ultimate losses are multiplied by its factors."
        yield Table("Projected losses", by_year(losses, "ultimate", "projected_losses"), columns, note)
    yield Table(
        "Loss ratios",
        rows,
        [YEAR, projected, total, Column("loss_ratio", "Loss ratio", Style.SHARE)],
        "This premium has no expenses in it, so a loss ratio near 100% is to be expected." * is_payroll,
    )


def indication(run: StoredRun) -> Section:
    row, show = only_row(run, "rate_level"), Style.CHANGE.show
    noun = "rates" if indicates_rates(run) else "loss costs"
    text = f"The indicated change in {noun} is {Style.FINE_CHANGE.show(row['indicated_change'])}."
    if pd.notna(row["low"]):
        text += (
            f" With a probability of {percent(run.settings.rate_level.confidence)}, the change that is truly needed "
        )
        text += f"lies between {show(row['low'])} and {show(row['high'])}."
    if abs(row["selected_change"] - row["indicated_change"]) > 1e-9:
        text += f" The change that is selected for the loss costs is {Style.FINE_CHANGE.show(row['selected_change'])}."
    opening = "The indication follows the loss ratio method (Werner and Modlin 2010)."
    first, *tables = projection(run)
    return Section(
        "The indication", [f"{opening} {first}", *tables, _statement(row), text, *reasons(run, "indication")]
    )


def _statement(row: dict[Any, Any]) -> Table:
    """Only the lines that bear on this run's change."""
    row = row | {"permissible": 1 - row["variable_expense"] - row["profit"]}
    one, columns = pd.DataFrame([row]), list[Column]()

    def line(name: str, label: str, style: Style) -> str:
        number = f"({len(columns) + 1})"
        is_exact = style in (Style.RATIO, Style.SHARE, Style.CHANGE)
        columns.append(
            exact(name, f"{number} {label}", one, style) if is_exact else Column(name, f"{number} {label}", style)
        )
        return number

    premium, losses = (line(f"projected_{name}", f"Projected {name}", Style.AMOUNT) for name in ("premium", "losses"))
    needed = line("loss_ratio", f"Loss ratio: {losses} / {premium}", Style.SHARE)
    if row["lae"]:
        needed += f" x [1 + {line('lae', 'Loss adjustment expense, as a share of losses', Style.SHARE)}]"
    if row["fixed_expense"] or not math.isclose(row["loss_cost_share"], row["permissible"]):
        if row["loss_cost_share"] != 1:
            needed += f" x {line('loss_cost_share', 'Share of a rate that the premium covers', Style.SHARE)}"
        if row["fixed_expense"]:
            needed = f"[{needed} + {line('fixed_expense', 'Fixed expenses, as a share of premium', Style.SHARE)}]"
        if row["permissible"] != 1:
            needed += f" / {line('permissible', 'Premium less variable expenses and profit', Style.SHARE)}"
    if row["credibility"] < 1:
        own = line("experience_change", f"Change by the experience alone: {needed} - 1", Style.CHANGE)
        z, other = line("credibility", "Credibility", Style.RATIO), line("complement", "Complement", Style.CHANGE)
        line("indicated_change", f"Indicated change: {z} x {own} + [1 - {z}] x {other}", Style.FINE_CHANGE)
    else:
        line("indicated_change", f"Indicated change: {needed} - 1", Style.FINE_CHANGE)
    return lines("Indicated change", row, columns)
