"""The exhibits of `lcm`, for its report and for each company's filing."""

from dataclasses import replace

import pandas as pd

from ratewright.actuarial.arrays import ratio
from ratewright.exhibits.report import impact
from ratewright.exhibits.report.content import CLASS, DESCRIPTION, STATE, Block, Column, Points, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import UNIT, rate_style
from ratewright.exhibits.terminal.multipliers import changes_text, editions_text
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.exposure_bases import COUNTED, UNITS
from ratewright.schemas.multipliers import CONTINUING
from ratewright.schemas.results import RESULTS

COMPANY = Column("company", "Company")
_SHARE, _CHANGE, _FACTOR = Style.FINE_SHARE, Style.FINE_CHANGE, Style.FINE
_EXPENSES = "N({commission})+N({other_acquisition})+N({general})+N({taxes})+N({other_expense})"
_LINES = (
    Column("modification", "(1) Loss cost modification", _FACTOR, is_input=True),
    Column("loss_load", "(2) Load on losses", _FACTOR, is_input=True),
    Column("commission", "(3a) Commission and brokerage", _SHARE, is_input=True),
    Column("other_acquisition", "(3b) Other acquisition", _SHARE, is_input=True),
    Column("general", "(3c) General expenses", _SHARE, is_input=True),
    Column("taxes", "(3d) Taxes, licences and fees", _SHARE, is_input=True),
    Column("profit", "(3e) Profit and contingencies, net of investment income", _SHARE, is_input=True),
    Column("other_expense", "(3f) Other expenses", _SHARE, is_input=True),
    Column(
        "permissible_loss_ratio", "(4) Permissible loss ratio: 1 - (3a) to (3f)", _SHARE, f"=1-({_EXPENSES}+{{profit}})"
    ),
    Column("constants_impact", "(5) Impact of the expense constant and minimum premiums", _FACTOR, is_input=True),
    Column(
        "formula_multiplier",
        "(6) Formula multiplier: (1) x (2) / [(4) x (5)]",
        _FACTOR,
        "={modification}*{loss_load}/({permissible_loss_ratio}*{constants_impact})",
    ),
    Column("multiplier", "(7) Selected multiplier", _FACTOR),
    Column("current_multiplier", "(8) Current multiplier", _FACTOR),
    Column("indicated_modification", "Indicated modification", _FACTOR),
    Column("indicated_multiplier", "Multiplier at the indicated modification", _FACTOR),
    Column("gross_profit", "Profit before investment income", _SHARE),
    Column("investment_income", "Investment income", _SHARE),
)
_SUPPLEMENT = (
    Column("fixed_expense", "(9) Fixed expenses", _SHARE),
    Column("variable_loss_ratio", "(10) Variable expected loss ratio: (4) + (9)", _SHARE),
    Column("variable_multiplier", "(11) Formula variable multiplier: (1) x (2) / (10)", _FACTOR),
    Column("average_loss_cost", "(12) Average loss cost of a policy", Style.CENTS),
    Column("formula_constant", "(13) Formula expense constant: [1 / (4) - 1 / (10)] x (12)", Style.CENTS),
    Column("expense_constant", "(14) Selected expense constant", Style.CENTS),
)
_RATE_INFORMATION = (
    Column("indicated_change", "Overall indicated change", _CHANGE),
    Column("rate_impact", "Overall rate impact", _CHANGE),
    Column("premium_change", "Written premium change", Style.AMOUNT),
    Column("affected", "Number of policyholders affected", Style.AMOUNT),
    Column("written_premium", "Written premium", Style.AMOUNT),
    Column("largest_change", "Maximum change", _CHANGE),
    Column("smallest_change", "Minimum change", _CHANGE),
    Column("loss_cost_change", "Change in loss costs", _CHANGE),
    Column("multiplier_change", "Change in the multiplier", _CHANGE),
    Column("other_change", "Other changes", _CHANGE),
    Column("policyholders", "Policyholders priced at both sets of rates", Style.AMOUNT),
    Column("left_out", "Policyholders left out for want of a rate", Style.AMOUNT),
)
_OWN_TABLES = [name for name, model in RESULTS.items() if model.__module__.endswith("multipliers")]


def of_company(run: StoredRun, company: str) -> StoredRun:
    """With only this company's rows, which also stand in the place of a revision's impact."""
    own = {name: rows[rows["company"] == company] for name in _OWN_TABLES if "company" in (rows := run.tables[name])}
    impacts = {"impact": "company_impact", "impact_summary": "company_impact_summary", "rate_table": "company_rates"}
    return replace(run, tables={**run.tables, **own, **{name: own[theirs] for name, theirs in impacts.items()}})


def answer(run: StoredRun) -> list[Block]:
    tables = {name: run[name] for name in ("editions", "bureau_costs", "multipliers", "company_changes")}
    return [
        Points("Changes", [f"{line}." for line in changes_text(tables)]),
        Points("Editions", [f"{line}." for line in editions_text(tables)]),
    ]


def _by_company(run: StoredRun, title: str, rows: pd.DataFrame, lines: tuple[Column, ...], note: str) -> Table:
    heading = rows["company"] + (", " + rows["state"] if len(run.states) > 1 else "")
    return Table(
        title, rows.assign(heading=heading), [Column("heading", "Company"), *lines], note, turned=True, upright=True
    )


def lines(run: StoredRun) -> list[Table]:
    rows = run["multipliers"]
    note = "The lines are in the order of the NAIC's loss cost filing form. They are not the form itself."
    supplement = _by_company(run, "Expense constant supplement", rows.dropna(subset="fixed_expense"), _SUPPLEMENT, note)
    return [_by_company(run, "Loss cost multiplier", rows, _LINES, note), *[supplement] * bool(len(supplement.rows))]


def rate_information(run: StoredRun) -> Table:
    note = (
        "The first seven are SERFF's. The three changes after them compound to the rate impact. The indicated change "
        "is the rate impact with the multiplier at the indicated modification, or else the formula's, in the place of "
        "the selected one."
    )
    return _by_company(run, "Company rate information", run["company_changes"], _RATE_INFORMATION, note)


def support(run: StoredRun) -> list[Table]:
    """Those that have rows."""
    amounts = [
        Column("expected_losses", "Expected losses", Style.AMOUNT),
        Column("projected_losses", "Projected losses", Style.AMOUNT),
    ]
    year = Column("policy_year", "Year", Style.WHOLE)
    shares = [
        Column("premium_share", "Share of the group's premium", Style.EXACT_SHARE),
        Column("own_mod", "Average modification over the group's", Style.TINY),
        Column("loss_share", "Share of the group's losses", Style.EXACT_SHARE),
    ]
    years = join.left(run["company_years"], run["rate_level_years"], keys.YEAR, "projected_premium")
    years["own_mod"] = ratio(years["expected_losses"], years["projected_premium"] * years["premium_share"])
    credibility = [
        Column("ratio", "Ratio", _FACTOR, "={projected_losses}/{expected_losses}"),
        *(Column("standard_error", "Standard error", _SHARE), Column("credibility", "Credibility", Style.RATIO)),
        Column("indicated_modification", "Indicated modification", _FACTOR),
        Column("is_own", "On its own experience", Style.FLAG),
    ]
    expenses = [
        *(
            Column("line", "Line"),
            year,
            Column("amount", "Expense", Style.AMOUNT),
            Column("premium", "Premium", Style.AMOUNT),
        ),
        *(Column("ratio", "Ratio", _SHARE, "={amount}/{premium}"), Column("is_averaged", "In the average", Style.FLAG)),
    ]
    paid = [
        Column("years", "Years to payment", Style.CENTS),
        Column("share", "Share paid", _SHARE),
        Column("present_value", "Present value", _SHARE),
    ]
    tables = [
        Table(
            "Experience by year",
            years,
            [year, *shares, *amounts],
            "Expected losses are the group's projected premium x the company's share x its average modification over "
            "the group's. Projected losses are the group's x the company's share, with any adjustment expense.",
        ),
        Table(
            "Indicated modification",
            run["company_modifications"],
            [*amounts, *credibility],
            "The rest of the weight goes to the loss costs as they are.",
        ),
        Table(
            "History of expenses",
            run["expense_ratios"].assign(line=lambda rows: rows["line"].str.replace("_", " ").str.capitalize()),
            expenses,
            "The average is weighted by premium. A selection may take its place.",
        ),
        Table(
            "Payment of losses",
            run["paid_patterns"],
            paid,
            "Investment income is the permissible loss ratio x (1 - the sum of the present values).",
        ),
    ]
    return [replace(table, columns=[STATE, COMPANY, *table.columns]) for table in tables if len(table.rows)]


def rate_page(run: StoredRun) -> Table:
    rows = run["company_rates"]
    costs = rows[["current_cost", "loss_cost"]]
    remark = rows["status"].str.capitalize().where(rows["status"] != CONTINUING)
    remark = remark.mask(rows["rated_as"] != rows["class_code"], remark + ", and rated as " + rows["rated_as"])
    places = Style.FINE if ((costs.round(2) - costs).abs() > 1e-9).any(axis=None) else Style.CENTS
    columns = [
        *(STATE, COMPANY, CLASS, DESCRIPTION, *[UNIT] * bool(rows["exposure_base"].isin(COUNTED).any())),
        *(Column("current_cost", "Current loss cost", places), Column("loss_cost", "Proposed loss cost", places)),
        *(Column("current_rate", "Current rate", rate_style(run)), Column("rate", "Proposed rate", rate_style(run))),
        Column("change", "Change in rate", _CHANGE, "={rate}/{current_rate}-1"),
        *[Column("minimum_premium", "Minimum premium", Style.AMOUNT)] * bool(rows["minimum_premium"].any()),
        Column("remark", "Remark"),
    ]
    rows = rows.assign(remark=remark, unit=rows["exposure_base"].map(UNITS)).sort_values(keys.COMPANY, kind="stable")
    return Table("Rates", rows, columns, "A rate is the loss cost x the multiplier, rounded half up.")


def impacts(run: StoredRun) -> list[Table]:
    """Of a run that has one company's rows."""
    if not (run["impact_summary"]["breakdown"] == "all").any():
        return []
    return [impact.by_band(run, "change"), impact.by_band(run, "size"), impact.largest(run)]


def multipliers(run: StoredRun) -> Section:
    of_policies = [
        replace(table, title=f"{table.title}: {company}")
        for company in sorted(run["multipliers"]["company"].unique())
        for table in impacts(of_company(run, company))
    ]
    return Section("Multipliers", [rate_information(run), *lines(run), *support(run), *of_policies, rate_page(run)])
