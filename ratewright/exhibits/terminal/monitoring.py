"""The watch on filed rates, in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ratewright.errors import listing
from ratewright.exhibits.terminal.findings import findings_text
from ratewright.exhibits.terminal.screen import screen, title
from ratewright.exhibits.terminal.summary import Tables
from ratewright.exhibits.terminal.verdicts import years_text
from ratewright.schemas.fields import ALL
from ratewright.settings import Settings

_MOST_LINES = 8


def verdict(row: Mapping[Any, Any]) -> str:
    return (
        "chance is not known" if pd.isna(row["is_alarm"]) else "beyond chance" if row["is_alarm"] else "within chance"
    )


def _line(row: Mapping[Any, Any]) -> str:
    if pd.isna(row["ratio"]):
        return "no losses were expected"
    difference = row["ratio"] - 1
    text = f"losses to date are {abs(difference):.1%} {'above' if difference > 0 else 'below'} the filed rates"
    allowed = f" ({row['low'] - 1:+.1%} to {row['high'] - 1:+.1%})" if pd.notna(row["low"]) else ""
    return f"{text}; {verdict(row)}{allowed}"


def totals_text(totals: pd.DataFrame, breakdown: str) -> list[str]:
    """Alarms come first. A state's only year or company is not told again."""
    rows = totals[totals["breakdown"] == breakdown].sort_values("is_alarm", ascending=False, kind="stable")
    rows = rows if breakdown == "state" else rows[rows.duplicated("state", keep=False)]
    lines = []
    for row in rows.head(_MOST_LINES).to_dict("records"):
        names = [row["state"]] * (row["state"] != ALL) + [row["name"]] * (breakdown != "state")
        lines.append(f"{', '.join(names)}: " * bool(names) + _line(row))
    return lines + [f"and {len(rows) - _MOST_LINES} more, in the table monitoring_totals"] * (len(rows) > _MOST_LINES)


def classes_text(totals: pd.DataFrame) -> list[str]:
    classes = totals[totals["breakdown"] == "class"]
    alarms, is_several = classes[classes["is_alarm"].fillna(False)], totals["state"].nunique() > 1
    named = [
        f"{row['name']}{f' in {state}' * is_several} ({row['ratio'] - 1:+.0%})"
        for row in alarms.to_dict("records")
        for state in [row["state"]]
    ]
    return [f"beyond chance: class {listing(named)}" if named else f"none of the {len(classes):,} is beyond chance"]


def basis_text(rows: pd.DataFrame) -> str:
    """Of the table monitoring."""
    share = rows["expected_reported"].sum() / rows["expected"].sum() if rows["expected"].any() else 1
    return (
        f"the rates of run {rows['filed_run'].iloc[0]}, against {years_text(rows['policy_year'])}; about {share:.0%} "
        "of the ultimate losses should be known by now"
    )


def monitoring_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    totals = tables["monitoring_totals"]
    return screen(
        title("Monitoring", run_id, settings),
        {
            "Monitored": [basis_text(tables["monitoring"])],
            "Level": totals_text(totals, "state"),
            "Years": totals_text(totals, "year"),
            "Companies": totals_text(totals, "company"),
            "Classes": classes_text(totals),
            "Findings": findings_text(findings[findings["code"] != "rates_off"], run_id),
        },
        "select * from latest.monitoring_totals",
    )
