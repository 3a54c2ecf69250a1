"""The exhibits of a revision's rates."""

from dataclasses import replace
from functools import partial

import pandas as pd

from ratewright.exhibits.report import charts, drawing
from ratewright.exhibits.report.content import (
    CLASS,
    DESCRIPTION,
    GROUP,
    LOSSES,
    PART,
    PAYROLL,
    STATE,
    Block,
    Chart,
    Column,
    Figures,
    Section,
    Style,
    Table,
)
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import exposure_columns, per_unit, rate_style, with_units
from ratewright.exhibits.terminal import summary

CURRENT = Column("current", "Current loss cost", Style.FINE)
LOSS_COST = Column("loss_cost", "Proposed loss cost", Style.FINE)
CHANGE = Column("change", "Change", Style.CHANGE)
CAPPED = Column("capped", "Capped", Style.FLAG)
RATE = Column("rate", "Rate", Style.CENTS)
NO_CURRENT = "No current loss costs are loaded, so there is no change to show. `ratewright load underlying` gives them."
_MOVES = 5


def answer(run: StoredRun) -> list[Block]:
    rates, premiums = with_units(run, run.described(run["rates"])), run["pure_premiums"]
    change = summary.overall_change(rates)
    figures = {
        "Overall change": Style.CHANGE.show(change) or "not known",
        "Class rates": f"{len(rates):,}",
        "Capped": f"{rates['capped'].sum():,}" if rates["upper_limit"].notna().any() else "no swing limit",
        "Method": premiums["method"].iloc[0],
    }
    reasons = run.findings.loc[run.findings["code"] == "method", "message"]
    book = summary.book_text({name: run[name] for name in summary.BOOK_TABLES})
    blocks: list[Block] = [Figures(figures), " ".join([f"Experience: {book}.", *("Method: " + reasons)])]
    blocks += run.findings.loc[run.findings["code"] == summary.METHOD_ADVICE, "message"].tolist()
    if pd.isna(change):
        return [*blocks, NO_CURRENT]
    moved = rates.dropna(subset="change").sort_values(["change", "payroll"], ascending=False)
    largest = pd.concat([moved[moved["change"] > 0].head(_MOVES), moved[moved["change"] < 0].tail(_MOVES)])
    columns = [STATE, CLASS, DESCRIPTION, exposure_columns(run)[0], CURRENT, LOSS_COST, CHANGE, CAPPED]
    return [
        *blocks,
        _overall(run),
        Table("Largest moves, as published", largest, columns, if_empty="No class moves."),
    ]


def weight_columns(run: StoredRun) -> list[Column]:
    """The payrolls that price the current and the proposed loss costs, unless both are simply the payroll."""
    rates = run["rates"].query("current > 0")
    if rates[list(summary.WEIGHTS)].eq(rates["payroll"], axis="index").all(axis=None):
        return []
    return [Column(f"{side}_weight", f"Payroll for the {side} cost", Style.AMOUNT) for side in ("current", "proposed")]


def _overall(run: StoredRun) -> Table:
    rows = summary.collected(run["rates"]).groupby("state").sum().query("current > 0").reset_index()
    rounded = summary.collected(summary.as_rounded(run["rates"], run.settings)).groupby("state")["loss_cost"].sum()
    rows["rounding"] = (rows["state"].map(rounded) - rows["loss_cost"]) / rows["current"]
    total = "SUMPRODUCT(EXACT({rates!state},{state})*({rates!current}>0)*{rates!%s}*%s)/100"
    before, after = (column.name for column in weight_columns(run) or [PAYROLL, PAYROLL])
    at_rates = total % (after, "{rates!rate}*(1-{rates!expense_ratio})")
    columns = [
        STATE,
        Column("current", "Losses at current costs", Style.AMOUNT, "=" + total % (before, "{rates!current}")),
        Column("loss_cost", "At proposed costs", Style.AMOUNT, "=" + total % (after, "{rates!loss_cost}")),
        replace(CHANGE, formula="={loss_cost}/{current}-1"),
        Column("rounding", "Effect of rounding", Style.FINE_CHANGE, f"=({at_rates}-{{loss_cost}})/{{current}}"),
    ]
    weights = run.every(lambda own: "latest year" if own.rates.weights == "latest" else "experience period")
    years = " or the ".join(sorted(weights))
    note = f"On the payroll of the {years}, for the classes that have a current loss cost."
    return Table("Overall change", rows.assign(change=rows["loss_cost"] / rows["current"] - 1), columns, note)


def rates(run: StoredRun) -> Section:
    classes = with_units(run, run.described(run["rates"]))
    moved = classes.dropna(subset="change")
    groups = {"not capped": moved["change"][~moved["capped"]], "capped": moved["change"][moved["capped"]]}
    draw = partial(drawing.histogram, groups=groups, x="Change in loss cost", y="Classes", as_change=True)
    note = "A capped class is held at its swing limit. The off-balance is spread over the rest of its industry group."
    changes = Chart("Distribution of rate changes", draw, note) if len(moved) else NO_CURRENT
    columns = [
        CLASS,
        STATE,
        DESCRIPTION,
        GROUP,
        *exposure_columns(run),
        CURRENT,
        LOSS_COST,
        CHANGE,
        CAPPED,
        replace(RATE, style=rate_style(run)),
    ]
    classes["capped"] = classes["capped"].where(classes["upper_limit"].notna())
    note = f"{per_unit(run).capitalize()}. The rate is the loss cost with expenses."
    return Section("Rates", [changes, Table("Class rates", classes, columns, note, key="rates", opens_classes=True)])


def credibility(run: StoredRun) -> Section:
    premiums = run["pure_premiums"].query("payroll > 0")
    height = 2.6 * drawing.rows_of_panels(premiums["part"].nunique())
    note = "Each point is a class. Its credibility Z is the weight that its own experience takes."
    columns = [
        *(STATE, PART, GROUP, Column("band", "Band"), Column("classes", "Classes", Style.AMOUNT), PAYROLL, LOSSES),
        Column("standard", "Full credibility standard", Style.AMOUNT),
        Column("fully_credible", "With Z = 1", Style.AMOUNT),
        Column("mean_credibility", "Mean Z", Style.RATIO),
    ]
    bands = (
        f"The high band has credibility Z of {run.settings.test.high_credibility:g} or more. "
        "Mean Z is weighted by payroll."
    )
    return Section(
        "Credibility",
        [
            Chart("Credibility against size", partial(charts.credibility_by_size, premiums=premiums), note, height),
            Table("Credibility by band", run["credibility_report"], columns, bands),
        ],
    )
