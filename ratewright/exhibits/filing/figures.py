"""The headline figures of a filing. The memorandum, the exhibits and the form all show these same tables."""

from dataclasses import replace

import pandas as pd

from ratewright.exhibits.report.content import CLASS, Column, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import rate_style
from ratewright.exhibits.terminal import summary
from ratewright.exhibits.terminal.bridge import LABELS
from ratewright.schemas import join
from ratewright.schemas.fields import ALL

_FORM = (
    Column("indicated_change", "Indicated change in loss costs", Style.FINE_CHANGE),
    Column("proposed_change", "Proposed change in loss costs", Style.FINE_CHANGE),
    Column("rounding_effect", "Effect of rounding the rates", Style.FINE_CHANGE),
    Column("premium_change", "Change in premium", Style.FINE_CHANGE),
    Column("current_premium", "Premium at the current rates", Style.AMOUNT),
    Column("premium_difference", "Change in premium, as an amount", Style.AMOUNT),
    Column("policyholders", "Policyholders priced at both sets of rates", Style.AMOUNT),
    Column("policyholders_affected", "Policyholders affected", Style.AMOUNT),
    Column("policyholders_left_out", "Policyholders left out for want of a rate", Style.AMOUNT),
    Column("largest_change", "Largest change for a policyholder", Style.FINE_CHANGE),
    Column("smallest_change", "Smallest change for a policyholder", Style.FINE_CHANGE),
    Column("largest_class_change", "Largest change in a class's rate", Style.FINE_CHANGE),
    Column("smallest_class_change", "Smallest change in a class's rate", Style.FINE_CHANGE),
)
_OF_POLICIES = {
    "change": "premium_change",
    "difference": "premium_difference",
    "affected": "policyholders_affected",
}


def title_of(run: StoredRun) -> str:
    [state] = run.states
    coverage = run.settings.coverage
    return "Workers' compensation rates" + f" for {state}" * (state != ALL) + f", {coverage} coverage" * bool(coverage)


def indicates_rates(run: StoredRun) -> bool:
    """Whether the indicated change has expenses in it, and so is one of rates and not of loss costs."""
    expenses = ["fixed_expense", "variable_expense", "profit"]
    return bool(run["rate_level"].query("loss_cost_share == 1")[expenses].any(axis=None))


def form_figures(run: StoredRun) -> Table:
    """One row. A figure that the run cannot give is empty."""
    rates, totals, changes = run["rates"], run["impact_summary"], run["rate_table"]["change"]
    of_policies = totals[totals["breakdown"] == "all"].rename(columns=_OF_POLICIES).to_dict("records")
    left_out = totals.loc[totals["breakdown"] == "not_compared", "policyholders"].sum()
    has_indication = run.has("rate_level")
    figures = {
        **(of_policies[0] if of_policies else {}),
        "indicated_change": run["rate_level"]["indicated_change"].item()
        if has_indication
        else overall_steps(run).rows["change"].iloc[1],
        "proposed_change": summary.overall_change(rates),
        "rounding_effect": summary.rounding_effect(rates, run.settings),
        "policyholders_left_out": left_out if len(totals) else None,
        "largest_class_change": changes.max(),
        "smallest_class_change": changes.min(),
    }
    row = pd.DataFrame([figures]).reindex(columns=[column.name for column in _FORM]).astype(float)
    note = "The indicated change is " + (
        "that of the loss ratio method." if has_indication else "that of the classes' formula pure premiums."
    )
    indicated = replace(_FORM[0], label="Indicated change in rates") if indicates_rates(run) else _FORM[0]
    columns = [Column("heading", "Figure"), indicated, *_FORM[1:]]
    return Table("Figures for the form", row.assign(heading="Value"), columns, note, turned=True, upright=True)


def bridges(run: StoredRun) -> Table:
    """A row per class that has a current rate, with a column for each step of class_bridge that moves any."""
    steps = run["class_bridge"].query("position > 1").dropna(subset="change")
    wide = steps.pivot(index="class_code", columns="step", values="change").fillna(0).reset_index()
    rows = join.inner(run["rate_table"][["class_code", "current_rate", "rate", "change"]], wide, ["class_code"])
    names = [name for name in LABELS if name in set(steps["step"])]
    columns = [
        *(CLASS, Column("current_rate", "Current rate", rate_style(run))),
        *(Column(name, LABELS[name], Style.FINE_CHANGE) for name in names),
        Column("change", "Change", Style.FINE_CHANGE, "=" + "+".join(f"{{{name}}}" for name in names)),
        Column("rate", "Proposed rate", rate_style(run), "={current_rate}*(1+{change})"),
    ]
    return Table("From the current rate to the proposed", rows, columns, "Each step is a share of the current rate.")


def overall_steps(run: StoredRun) -> Table:
    rates, premiums = run["rates"], run["pure_premiums"]
    # Where parts have their own payrolls, each is collected on its own, as in the weights of the selected ones.
    parts = premiums.assign(**{name: premiums[name] * premiums["payroll"] for name in ("formula", "selected")})
    by_class = rates[["class_code"]].join(parts.groupby("class_code")[["formula", "selected"]].sum(), on="class_code")
    formula = rates["class_code"].map(premiums.groupby("class_code")["formula"].sum())
    formula = (rates["selected"] * by_class["formula"] / by_class["selected"]).where(by_class["selected"] > 0, formula)
    costs = {
        "Formula pure premiums": formula,
        "Selected pure premiums, after any overrides": rates["selected"],
        "Proposed loss costs": rates["loss_cost"],
        "Rounded rates, without their expenses": summary.as_rounded(rates, run.settings)["loss_cost"],
    }
    current = summary.collected(rates)["current"].sum()
    money = {name: summary.collected(rates.assign(loss_cost=cost))["loss_cost"].sum() for name, cost in costs.items()}
    rows = pd.Series({"Current loss costs": current} | money).rename_axis("step").reset_index(name="losses")
    rows["change"] = (rows["losses"] / current - 1).iloc[1:] if current > 0 else float("nan")
    columns = [
        Column("step", "Payroll priced at", Style.PROSE),
        Column("losses", "Expected losses", Style.AMOUNT),
        Column("change", "Change from current", Style.FINE_CHANGE),
    ]
    years = "latest year" if run.settings.rates.weights == "latest" else "experience period"
    note = f"On the payroll of the {years}, for the classes that have a current loss cost."
    return Table("From the experience to the proposed change", rows, columns, note)
