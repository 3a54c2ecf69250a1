"""The exhibits of what the new rates do to policyholders."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ratewright.exhibits.report.content import STATE, Block, Column, Points, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import rate_style
from ratewright.exhibits.terminal.summary import impact_text
from ratewright.schemas import join

POLICY = Column("risk_id", "Policy")
_PREMIUMS = [
    Column(f"{side}_premium", f"{side.capitalize()} premium", Style.AMOUNT) for side in ("current", "proposed")
]
_CHANGE = Column("change", "Change", Style.FINE_CHANGE)
_BREAKDOWNS = {
    "change": ("Policyholders by change", "Band of change"),
    "size": ("Change by size", "Current premium of a policy"),
    "industry_group": ("Change by industry group", "Industry group"),
}
_STEPS = {
    "loss_costs": "Loss costs, on the experience's payroll",
    "policy_mix": "Loss costs, on the policies' exposure",
    "current_rates": "With current and proposed expenses",
    "manual": "Manual premium, at the rounded rates",
    "subject": "With increased limits, waivers and deductible credits",
    "standard": "With modifications and schedule factors",
    "discount": "Less the premium discount",
    "expense_constant": "With the expense constant",
    "minimum": "Premium, after the minimum",
    "charges": "With the charges for terrorism and catastrophe",
}
_MOVES = 10


def has_policies(run: StoredRun) -> bool:
    return run.has("impact_summary")


def answer(run: StoredRun) -> list[Block]:
    lines = impact_text(run["impact_summary"]) if has_policies(run) else []
    return [Points("Change in premium", [f"{line[0].upper()}{line[1:]}." for line in lines])] * bool(lines)


def impact(run: StoredRun) -> Section:
    if not has_policies(run) or not (run["impact_summary"]["breakdown"] == "all").any():
        return Section("Impact", [])
    return Section("Impact", [*(by_band(run, name) for name in _BREAKDOWNS), steps(run), largest(run)])


def by_band(run: StoredRun, breakdown: str) -> Table:
    summary, (title, label) = run["impact_summary"], _BREAKDOWNS[breakdown]
    rows = pd.concat(summary[summary["breakdown"] == name] for name in (breakdown, "all", "not_compared"))
    columns = [
        *(STATE, Column("band", label, Style.PROSE), Column("policyholders", "Policyholders", Style.AMOUNT)),
        *(*_PREMIUMS, Column("difference", "Difference", Style.AMOUNT), _CHANGE),
    ]
    note = "A policy is in the industry group of its class with the largest manual premium."
    return Table(title, rows.sort_values("state", kind="stable"), columns, note * (breakdown == "industry_group"))


def steps(run: StoredRun) -> Table:
    rows = run["impact_steps"]
    columns = [
        *(STATE, Column("step", "Total", Style.PROSE)),
        *(Column(side, side.capitalize(), Style.AMOUNT) for side in ("current", "proposed")),
        *(_CHANGE, Column("effect", "Effect of the step", Style.FINE_CHANGE)),
    ]
    note = "The first change and the effects add up to the last change, but for rounding."
    return Table("From loss costs to premium", rows.assign(step=rows["step"].map(_STEPS)), columns, note)


def largest(run: StoredRun) -> Table:
    policies = run.tables["impact"]
    policies = policies[policies["state"].isin(run.states)].sort_values(["change", "current_premium"], kind="stable")
    rises = policies[policies["change"] > 0].groupby("state").tail(_MOVES).iloc[::-1]
    falls = policies[policies["change"] < 0].sort_values(["change", "current_premium"], ascending=[True, False])
    rows = pd.concat([rises, falls.groupby("state").head(_MOVES).iloc[::-1]]).sort_values("state", kind="stable")
    rates = run["rate_table"][["state", "class_code", "rated_as", "current_rate", "rate"]]
    rows = join.left(rows, rates.rename(columns={"class_code": "cause"}), ["state", "cause"])
    rows["why"] = pd.Series([_cause(row, rate_style(run)) for row in rows.to_dict("records")], dtype="str")
    columns = [
        *(STATE, POLICY, Column("class_code", "Governing class")),
        *(*(replace(column, style=Style.CENTS) for column in _PREMIUMS), _CHANGE, Column("why", "Cause", Style.PROSE)),
    ]
    return Table("Largest rises and falls", rows, columns, if_empty="No policyholder's premium changes.")


def _cause(row: Mapping[Any, Any], style: Style) -> str:
    merged = f", which is merged into {row['rated_as']}," * (row["rated_as"] != row["cause"])
    old, new = style.show(row["current_rate"]), style.show(row["rate"])
    text = f"The rate of class {row['cause']}{merged} goes from {old} to {new}."
    for side in ("current", "proposed"):
        text += f" The {side} premium is the minimum." * bool(row[f"{side}_at_minimum"])
    return text
