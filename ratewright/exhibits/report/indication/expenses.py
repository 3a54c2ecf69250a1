"""The provisions for expenses and profit."""

from ratewright.exhibits.report.content import Column, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys


def provisions(run: StoredRun) -> Table:
    rows = run["provisions"]
    if rows.empty:  # an earlier release kept them in the settings alone
        level, whole = run.settings.rate_level, run.settings.expense_ratio
        terms = {name: getattr(level, name) for name in ("lae", "fixed_expense", "profit")}
        rows = rows.reindex(range(len(run.states))).assign(state=list(run.states), expense_ratio=whole, **terms)
        rows["variable_expense"] = whole - level.fixed_expense - level.profit
    rows = join.left(rows, run["rate_level"], keys.STATE, "allocated_ratio").fillna({"allocated_ratio": 0.0})
    rows = rows.assign(
        whole_lae=rows["lae"] + rows["allocated_ratio"],
        permissible=1 - rows["expense_ratio"],
        load=1 / (1 - rows["expense_ratio"]),
    )
    share, is_split = Style.FINE_SHARE, any(run.every(lambda own: bool(own.rate_level.expenses)))
    of_losses = [
        Column("allocated_ratio", "Allocated adjustment expense, from its triangle", share),
        Column("lae", "Other adjustment expense", share),
        Column("whole_lae", "Loss adjustment expense, as a share of losses", share, "={allocated_ratio}+{lae}"),
    ]
    of_premium = [
        *(Column("fixed_expense", "Fixed expenses", share), Column("variable_expense", "Variable expenses", share)),
        Column("profit", "Profit and contingencies", share),
    ]
    columns = [
        Column("heading", "Provision"),
        *(of_losses if rows["allocated_ratio"].any() else [Column("lae", of_losses[-1].label, share)]),
        *of_premium * is_split,
        Column(
            "expense_ratio",
            "Expenses and profit, as a share of premium",
            share,
            "={fixed_expense}+{variable_expense}+{profit}" if is_split else None,
        ),
        Column("permissible", "Permissible ratio of losses and adjustment expense", share, "=1-{expense_ratio}"),
        Column("load", "Rate over loss cost", Style.FINE, "=1/{permissible}"),
    ]
    rows["heading"] = rows["state"] if len(run.states) > 1 else "Value"
    return Table("Expenses and profit", rows, columns, turned=True, upright=True)


def expenses(run: StoredRun) -> Section:
    return Section("Expenses and profit", [provisions(run)])
