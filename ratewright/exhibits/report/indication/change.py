"""The indicated change on one page, and how it responds to each selection."""

import pandas as pd

from ratewright.exhibits.report.content import STATE, Block, Column, Figures, Points, Section, Style, Table
from ratewright.exhibits.report.indication.lookups import OF_YEAR, YEAR, matching, total
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.indication import company_text, indicated_text, sources_text
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import EXPENSE

_STATE = ("state",)


def answer(run: StoredRun) -> list[Block]:
    tables = {name: run[name] for name in ("rate_level", "rate_level_sources", "rate_level_years")}
    lines = [*indicated_text(tables, run.settings), *company_text(tables), *sources_text(tables)]
    if run.record["flow"] == "revision":
        lines.append(f"the class rates are {'not ' * (run.settings.rates.change != 'indicated')}balanced to it")
    points = Points("Indicated change in the rate level", [f"{line[0].upper()}{line[1:]}." for line in lines])
    if run.record["flow"] != "indication" or len(run.states) > 1:
        return [points]
    [row] = tables["rate_level"].to_dict("records")
    ends = " to ".join(Style.CHANGE.show(row[end]) for end in ("low", "high"))
    figures = {
        "Indicated change": Style.FINE_CHANGE.show(row["indicated_change"]),
        _range(run): ends if pd.notna(row["low"]) else "too few years",
        "Projected loss ratio": Style.SHARE.show(row["loss_ratio"]),
        "Credibility": Style.CENTS.show(row["credibility"]),
    }
    return [Figures(figures), Points("Basis", points.lines[1:])]


def _range(run: StoredRun) -> str:
    return f"{100 * run.settings.rate_level.confidence:g}% range"


def change(run: StoredRun) -> Section:
    columns = [
        *(STATE, Column("alternative", "Selected instead", Style.PROSE)),
        Column("indicated_change", "Indicated change", Style.CHANGE),
        Column("difference", "Difference", Style.CHANGE),
    ]
    note = "Each selection is varied alone, from the published run. One that would change nothing is left out."
    sensitivity = Table("Response to each selection", run["rate_level_sensitivity"], columns, note)
    return Section("Indication", [_loss_ratios(run), _statement(run), sensitivity])


def _loss_ratios(run: StoredRun) -> Table:
    def amount(name: str, label: str, key: str) -> Column:
        return Column(name, label, Style.AMOUNT, "=" + total(key, name, OF_YEAR))

    columns = [
        *(STATE, YEAR, amount("projected_premium", "Projected premium", "premium")),
        *(amount("ultimate", "Ultimate losses", "losses"), amount("projected_losses", "Projected losses", "losses")),
        Column("loss_ratio", "Loss ratio", Style.SHARE, "={projected_losses}/{projected_premium}"),
        Column("claims", "Claims", Style.AMOUNT),
        Column(
            "allocated_expense",
            "Allocated expense",
            Style.AMOUNT,
            "=" + total("ladder", "chain_ladder", OF_YEAR, EXPENSE),
        ),
    ]
    return Table("Loss ratios by year", run["rate_level_years"], columns, key="years")


def _statement(run: StoredRun) -> Table:
    settings, wages = run.settings.rate_level, run["premium_levels"].drop_duplicates("state")
    rows = join.inner(run["rate_level"], wages, keys.STATE, "annual_payroll_trend")
    rows = rows.assign(
        other_lae=settings.lae,
        standard=settings.full_credibility,
        current_multiplier=settings.current_multiplier,
        of_credibility=rows["claims"].notna().map({True: "=MIN(1,SQRT(MAX({claims},0)/{standard}))"}),
    )
    base = total("years", "ultimate" if settings.expense_base == "ultimate" else "projected_losses", _STATE)
    weights = f"{matching('losses', _STATE)}*({{losses!projected_losses}}>0)*{{losses!projected_losses}}"
    net_trend = (
        f"=SUMPRODUCT({weights}*(1+{{losses!annual_trend}}))/SUMPRODUCT({weights})/(1+{{annual_payroll_trend}})-1"
    )
    share, move = Style.FINE_SHARE, Style.FINE_CHANGE
    columns = [
        Column("state", "State"),
        Column(
            "projected_premium",
            "(1) Projected premium",
            Style.AMOUNT,
            "=" + total("years", "projected_premium", _STATE),
        ),
        Column(
            "projected_losses", "(2) Projected losses", Style.AMOUNT, "=" + total("years", "projected_losses", _STATE)
        ),
        Column("loss_ratio", "(3) Loss ratio: (2) / (1)", share, "={projected_losses}/{projected_premium}"),
        Column(
            "allocated_ratio",
            "(4) Allocated expense from its triangle, to losses",
            share,
            f"=IF({base}>0,MAX({total('years', 'allocated_expense', _STATE)}/{base},0),0)",
        ),
        Column("other_lae", "(5) Other loss adjustment expense, to losses", share, is_input=True),
        Column("fixed_expense", "(6) Fixed expenses, to premium", share, is_input=True),
        Column("variable_expense", "(7) Variable expenses, to premium", share, is_input=True),
        Column("profit", "(8) Profit, to premium", share, is_input=True),
        Column(
            "experience_change",
            "(9) Change by experience: [(3) x (1 + (4) + (5)) + (6)] / [1 - (7) - (8)] - 1",
            move,
            "=({loss_ratio}*(1+{allocated_ratio}+{other_lae})+{fixed_expense})/(1-{variable_expense}-{profit})-1",
        ),
        Column("claims", "Claims in the period", Style.AMOUNT),
        Column("standard", "Claims for full credibility", Style.AMOUNT, is_input=True),
        Column(
            "credibility",
            "(10) Credibility, by the square root rule; 1 without counts",
            Style.RATIO,
            formulas="of_credibility",
        ),
        Column("annual_payroll_trend", "Annual trend in wages", move),
        Column("complement", "(11) One year's trend in losses, net of wages", move, net_trend),
        Column(
            "indicated_change",
            "(12) Indicated change: (10) x (9) + [1 - (10)] x (11)",
            move,
            "={credibility}*{experience_change}+(1-{credibility})*{complement}",
        ),
        Column("low", f"Lower end of the {_range(run)}, as published", Style.CHANGE),
        Column("high", f"Upper end of the {_range(run)}, as published", Style.CHANGE),
        Column("multiplier", "(13) Loss cost multiplier", Style.RATIO),
    ]
    if settings.current_multiplier:
        columns += [
            Column("current_multiplier", "(14) Current multiplier", Style.RATIO, is_input=True),
            Column(
                "company_change",
                "(15) The company's change: [1 + (12)] x (13) / (14) - 1",
                move,
                "=(1+{indicated_change})*{multiplier}/{current_multiplier}-1",
            ),
        ]
    note = "By the loss ratio method of Werner and Modlin (2010). The range is that of (9), widened to hold (12)."
    return Table("Indicated change", rows, columns, note, turned=True, upright=True)
