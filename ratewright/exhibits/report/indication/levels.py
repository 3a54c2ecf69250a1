"""Premium and losses, taken to the rates, wages, benefits and costs of the new policies."""

import numpy as np
import pandas as pd

from ratewright.actuarial.indication.change import with_loss_level
from ratewright.exhibits.report.content import PART, STATE, YEAR, Block, Column, Section, Style, Table
from ratewright.exhibits.report.indication.lookups import OF_PART, total
from ratewright.exhibits.report.stored import StoredRun
from ratewright.schemas import join, keys

_PREMIUM_FACTORS = {
    "premium_development": "Development",
    "on_level_factor": "On-level factor",
    "wage_level": "Wage level",
    "payroll_trend": "Wage trend",
    "mod_factor": "Modification factor",
}


def on_level(run: StoredRun) -> Section:
    changes = run["input.changes"].sort_values(["state", "kind", "date"])
    columns = [
        *(STATE, Column("kind", "Change in"), PART, Column("date", "Date")),
        *(Column("change", "Change", Style.FINE_CHANGE), Column("applies_to", "Applies to")),
        Column("description", "Description", Style.PROSE),
    ]
    note = "Unless it says otherwise, a rate change applies to new policies, and any other to all policies."
    history: list[Block] = [Table("Rate, benefit and wage changes", changes, columns, note)] * bool(len(changes))
    return Section("Premium at today's level", [*history, _premium(run)])


def _premium(run: StoredRun) -> Table:
    product = "={premium}" + "".join(f"*{{{name}}}" for name in _PREMIUM_FACTORS)
    columns = [
        *(STATE, YEAR, Column("premium", "Premium", Style.AMOUNT)),
        *(Column(name, label, Style.FINE, is_input=True) for name, label in _PREMIUM_FACTORS.items()),
        Column("projected_premium", "Projected premium", Style.AMOUNT, product),
    ]
    on_payroll = run["rate_level_sources"]["premium_from"] == "payroll"
    costs = "proposed" if run.record["flow"] == "lcm" else "current"
    notes = [
        *["The on-level factor is today's rate level over the year's mean, by the parallelogram method."]
        * (not on_payroll.all()),
        *[f"Where no premium is loaded, it is payroll at the {costs} loss costs, and is on level already."]
        * bool(on_payroll.any()),
        *["The wage level is lowered so that the premium from hours and persons does not rise with wages."]
        * bool(run["book_years"]["counted_share"].any()),
    ]
    return Table("Projected premium", run["premium_levels"], columns, " ".join(notes), key="premium")


def projected_losses(run: StoredRun) -> Table:
    rows = join.left(
        with_loss_level(run["loss_levels"]), run["rate_level_losses"], keys.PART_YEAR, "ultimate", "projected_losses"
    )
    # An input factor, or a trend in two steps, is no single power.
    is_power = np.isclose(rows["trend"], (1 + rows["annual_trend"]) ** rows["trend_years"], 1e-12, 0)
    rows["of_trend"] = pd.Series("=(1+{annual_trend})^{trend_years}", rows.index).where(is_power)
    columns = [
        *(STATE, PART, YEAR),
        Column("excess_factor", "Large loss factor", Style.FINE, is_input=True),
        Column("benefit_level", "Benefit level", Style.FINE, is_input=True),
        Column("other_factor", "Other factors", Style.FINE, is_input=True),
        Column("annual_trend", "Annual trend", Style.FINE_CHANGE, is_input=bool(is_power.all())),
        Column("trend_years", "Years of trend", Style.CENTS),
        Column("trend", "Trend factor", Style.FINE, is_input=not is_power.all(), formulas="of_trend"),
        Column("level", "Loss level factor", Style.FINE, "={excess_factor}*{benefit_level}*{other_factor}*{trend}"),
        Column("ultimate", "Selected ultimate", Style.AMOUNT, "=" + total("selected", "ultimate", OF_PART)),
        Column("projected_losses", "Projected losses", Style.AMOUNT, "={ultimate}*{level}"),
    ]
    note = "The loss level factor is the product of the factors before it. Only the experience period is projected."
    return Table("Projected losses", rows, columns, note, key="losses")
