"""A revision's arithmetic as formulas: from each part's pure premium to the rate."""

from dataclasses import replace

import pandas as pd

from ratewright.exhibits.report.class_sheets import experience
from ratewright.exhibits.report.content import CLASS, DESCRIPTION, GROUP, LOSSES, PAYROLL, STATE, Column, Style, Table
from ratewright.exhibits.report.revision import CAPPED, CHANGE, CURRENT, LOSS_COST, RATE, weight_columns
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.report.units import UNIT, counted_as_payroll, has_counts, rate_style, with_units
from ratewright.schemas import join, keys
from ratewright.schemas.inputs.review_sheet import NAME, TRIAL, TRIAL_REASON

OVERRIDE_REASON = Column("override_reason", TRIAL_REASON, Style.PROSE)
# Sheets find each other's rows by this, so that any of them may be sorted. Excel would match codes loosely.
_NUMBER = Column("number", "No.", Style.WHOLE)


def live_sheets(run: StoredRun) -> list[Table]:
    """The rates, a sheet for each part, and the experience."""
    rates = with_units(run, run.described(run["rates"]))
    rates["rounding"] = [
        f"=MAX(ROUND({{loss_cost}}/(1-{{expense_ratio}}),{decimals}),{min(rate, 10.0**-decimals):.{decimals}f})"
        for decimals, rate in zip(rates["decimals"], rates["rate"], strict=True)
    ]
    rates["number"] = range(1, len(rates) + 1)
    premiums = join.inner(run["pure_premiums"], rates, keys.CLASS, "number", "description")
    parts = [
        _part(run, f"part_{i}", str(part), rows) for i, (part, rows) in enumerate(premiums.groupby("part", sort=False))
    ]
    years = experience(run)
    return [_rates(run, rates, parts), *parts, replace(years, columns=[STATE, CLASS, *years.columns])]


def _part(run: StoredRun, key: str, part: str, rows: pd.DataFrame) -> Table:
    overridden = rows["override_reason"].notna()
    has_own = bool((rows["own_experience"] != rows["indicated"]).any())
    is_balanced = bool((rows["balance_factor"] != 1).any())
    formula = f"{{credibility}}*{{{'own_experience' if has_own else 'indicated'}}}+(1-{{credibility}})*{{complement}}"
    chosen = "{formula}"
    if run.settings.selection == "middle":
        chosen = "IF(AND({underlying}>0,{payroll}>0),MEDIAN({indicated},{formula},{underlying}),{formula})"
    columns = [
        *(_NUMBER, STATE, CLASS, DESCRIPTION, GROUP, PAYROLL, LOSSES),
        Column("indicated", "Indicated", Style.FINE, "=IF({payroll}>0,100*MAX({losses},0)/{payroll},0)"),
        *[Column("own_experience", "Own experience", Style.FINE)] * has_own,
        Column("credibility", "Z", Style.RATIO, is_input=True),
        Column("complement", "Complement", Style.FINE, is_input=True),
        *[Column("balance_factor", "Balance factor", Style.FINE)] * is_balanced,
        Column("formula", "Formula", Style.FINE, f"=({formula})*{{balance_factor}}" if is_balanced else f"={formula}"),
        Column("underlying", "Underlying", Style.FINE),
        Column("override", TRIAL, Style.FINE, is_input=True),
        Column("selected", "Selected", Style.FINE, f"=IF(ISNUMBER({{override}}),{{override}},{chosen})"),
        *[OVERRIDE_REASON] * bool(overridden.any()),
    ]
    note = "Pure premiums per 100 of payroll. Change a blue cell and its rate follows. Nothing is rebalanced."
    note += f" To keep a selection, enter it in the sheet {NAME}."
    note += counted_as_payroll(run)
    return Table(part, rows.assign(override=rows["selected"].where(overridden)), columns, note, key=key)


def _rates(run: StoredRun, rates: pd.DataFrame, parts: list[Table]) -> Table:
    # A class with no payroll starts from its current loss cost, and not from its parts.
    of_parts, is_dormant = [], (rates["payroll"] == 0) & (rates["selected"] == rates["current"])
    rates["adding"] = pd.Series("=" + "+".join(f"{{{part.key}}}" for part in parts), rates.index).mask(is_dormant)
    for part in parts:
        rates[part.key] = rates["number"].map(part.rows.set_index("number")["selected"])
        found = f"=INDEX({{{part.key}!selected}},MATCH({{number}},{{{part.key}!number}},0))"
        of_parts.append(Column(part.key, part.title, Style.FINE, found))
    is_limited = bool(rates["upper_limit"].notna().any())
    cost = "{selected}*{level_factor}*{swing_factor}"
    limits = [Column(f"{end}_limit", f"{end.capitalize()} limit", Style.FINE) for end in ("lower", "upper")]
    columns = [
        *(_NUMBER, STATE, CLASS, DESCRIPTION, GROUP, PAYROLL, *of_parts),
        Column("selected", "Selected", Style.FINE, formulas="adding"),
        *(Column("level_factor", "Level factor", Style.FINE), Column("swing_factor", "Swing factor", Style.FINE)),
        *[*limits, replace(CAPPED, label="Capped, as published")] * is_limited,
        # MIN and MAX pass over an empty cell, as that of a class without limits.
        replace(LOSS_COST, formula=f"=MIN(MAX({cost},{{lower_limit}}),{{upper_limit}})" if is_limited else f"={cost}"),
        *(CURRENT, replace(CHANGE, formula="={loss_cost}/{current}-1")),
        Column("expense_ratio", "Expense ratio", Style.SHARE, is_input=True),
        replace(RATE, style=rate_style(run), formulas="rounding"),
        *[UNIT] * has_counts(run),
        *weight_columns(run),
    ]
    note = "Per 100 of payroll. The level factor, swing factor and swing limits stay as published."
    note += counted_as_payroll(run)
    return Table(
        "Rates",
        rates.assign(expense_ratio=run.setting(rates, lambda own: own.expense_ratio)),
        columns,
        note,
        key="rates",
    )
