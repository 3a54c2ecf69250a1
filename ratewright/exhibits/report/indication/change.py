"""The indicated change on one page, and how it responds to each selection."""

import pandas as pd

from ratewright.exhibits.report.content import STATE, YEAR, Block, Column, Figures, Points, Section, Style, Table
from ratewright.exhibits.report.indication.lookups import OF_YEAR, matching, total
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.indication import company_text, indicated_text, selected_text, sources_text
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.indication import EXPENSE
from ratewright.settings.rate_level import RateLevelSettings

_STATE = ("state",)


def answer(run: StoredRun) -> list[Block]:
    tables = {name: run[name] for name in ("rate_level", "rate_level_sources", "rate_level_years")}
    lines = [*indicated_text(tables, run.settings), *company_text(tables), *sources_text(tables)]
    if run.record["flow"] == "revision":
        is_balanced = run.settings.rates.change == "indicated" or run["rate_level"]["selected_change"].notna().any()
        selected = [f"the selected change is {line}" for line in selected_text(tables)]
        lines += selected or [f"the class rates are {'not ' * (not is_balanced)}balanced to it"]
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
    return " or ".join(sorted(run.every(lambda own: f"{100 * own.rate_level.confidence:g}%"))) + " range"


def change(run: StoredRun) -> Section:
    columns = [
        *(STATE, Column("alternative", "Selected instead", Style.PROSE)),
        Column("indicated_change", "Indicated change", Style.CHANGE),
        Column("difference", "Difference", Style.CHANGE),
    ]
    note = "Each selection is varied alone, from the published run. One that would change nothing is left out."
    sensitivity = Table("Response to each selection", run["rate_level_sensitivity"], columns, note)
    return Section("Indication", [*loss_ratio_and_change(run), sensitivity])


def loss_ratios(run: StoredRun) -> Section:
    return Section("Loss ratios", [_loss_ratios(run)])


def loss_ratio_and_change(run: StoredRun) -> list[Table]:
    return [_loss_ratios(run), _statement(run)]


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
    rows = join.inner(run["rate_level"], run["premium_levels"].drop_duplicates("state"), keys.STATE, "wage_growth")
    rules = run.setting(rows, lambda own: own.rate_level.model_dump())
    settings = pd.DataFrame(rules.tolist(), rows.index, list(RateLevelSettings.model_fields))
    is_counted = settings["full_credibility"].notna()
    by_claims, by_error = (
        "=MIN(1,SQRT(MAX({claims},0)/{standard}))",
        "={prior_error}^2/({prior_error}^2+{standard_error}^2)",
    )
    is_measured = rows["claims"].where(is_counted, rows["standard_error"]).notna() & settings["credibility"].isna()
    bases = settings["expense_base"].replace({"projected": "projected_losses"})
    rows = rows.assign(
        wage_growth=rows["wage_trend"].fillna(rows["wage_growth"]),
        other_lae=settings["lae"],
        standard=settings["full_credibility"].astype(float),
        prior_error=settings["prior_error"],
        of_credibility=is_counted.map({True: by_claims, False: by_error}).where(is_measured),
        of_allocated=[
            f"=IF({base}>0,MAX({total('years', 'allocated_expense', _STATE)}/{base},0),0)"
            for base in (total("years", name, _STATE) for name in bases)
        ],
    )
    weights = f"{matching('losses', _STATE)}*({{losses!projected_losses}}>0)*{{losses!projected_losses}}"
    net_trend = f"=SUMPRODUCT({weights}*(1+{{losses!annual_trend}}))/SUMPRODUCT({weights})/(1+{{wage_growth}})-1"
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
            formulas="of_allocated",
        ),
        Column("other_lae", "(5) Other loss adjustment expense, to losses", share, is_input=True),
        Column("fixed_expense", "(6) Fixed expenses, to premium", share, is_input=True),
        Column("variable_expense", "(7) Variable expenses, to premium", share, is_input=True),
        Column("profit", "(8) Profit, to premium", share, is_input=True),
        Column("loss_cost_share", "(9) Share of a rate that the premium covers", share),
        Column(
            "experience_change",
            "(10) Change by experience: [(3) x (9) x (1 + (4) + (5)) + (6)] / [1 - (7) - (8)] - 1",
            move,
            "=({loss_ratio}*{loss_cost_share}*(1+{allocated_ratio}+{other_lae})+{fixed_expense})"
            "/(1-{variable_expense}-{profit})-1",
        ),
        Column("claims", "Claims in the period", Style.AMOUNT),
        *[Column("standard", "Claims for full credibility", Style.AMOUNT, is_input=True)] * bool(is_counted.any()),
        *[
            Column("standard_error", "Standard error of the loss ratio, as a share of it", share),
            Column("prior_error", "Likely error of today's level", share, is_input=True),
        ]
        * (not is_counted.all()),
        Column("credibility", "(11) Credibility", Style.RATIO, formulas="of_credibility"),
        Column("wage_growth", "Annual trend in wages", move),
        Column("net_trend", "(12) Annual trend in losses, net of wages", move, net_trend),
        Column("rates_age", "(13) Years since today's rates took effect", Style.CENTS, is_input=True),
        Column("benefit_change", "(14) Change in benefits since then", move, is_input=True),
        Column("provision_change", "(15) Change in provisions", move, is_input=True),
        Column(
            "complement",
            "(16) Complement: [1 + (12)] ^ (13) x [1 + (14)] x [1 + (15)] - 1",
            move,
            "=(1+{net_trend})^{rates_age}*(1+{benefit_change})*(1+{provision_change})-1",
        ),
        Column(
            "indicated_change",
            "(17) Indicated change: (11) x (10) + [1 - (11)] x (16)",
            move,
            "={credibility}*{experience_change}+(1-{credibility})*{complement}",
        ),
        Column("low", f"Lower end of the {_range(run)}, as published", Style.CHANGE),
        Column("high", f"Upper end of the {_range(run)}, as published", Style.CHANGE),
        Column("selected_change", "Selected change in loss costs, as published", move),
        Column("multiplier", "Loss cost multiplier, as published", Style.RATIO),
        *[Column("company_change", "The company's change, as published", move)]
        * bool(rows["company_change"].notna().any()),
    ]
    note = "By the loss ratio method of Werner and Modlin (2010). Line (9) is below 1 where premium is at loss costs."
    return Table("Indicated change", rows, columns, note, turned=True, upright=True)
