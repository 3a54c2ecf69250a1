"""An indication in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ratewright.exhibits.terminal.findings import findings_text
from ratewright.exhibits.terminal.screen import screen, title
from ratewright.exhibits.terminal.verdicts import years_text
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL
from ratewright.settings import Settings

Tables = Mapping[str, pd.DataFrame]
_MOST_STATES = 12
_PREMIUM = {"payroll": "payroll at the current loss costs", "triangles": "the premium triangle", "premium": "premium"}


def change_text(change: float, places: int = 1) -> str:
    return f"{round(change, places + 2) + 0:+.{places}%}"


def _rows(tables: Tables) -> list[dict[Any, Any]]:
    return join.inner(tables["rate_level"], tables["rate_level_sources"], keys.STATE).to_dict("records")


def _by_state(lines: dict[str, str]) -> list[str]:
    shown = [text if state == ALL and len(lines) == 1 else f"{state}: {text}" for state, text in lines.items()]
    more = len(shown) - _MOST_STATES
    return shown if more <= 0 else [*shown[:_MOST_STATES], f"and {more} more states, in the table rate_level"]


def indicated_text(tables: Tables, settings: Settings) -> list[str]:
    """A line for each state."""
    lines = {}
    for row in _rows(tables):
        text = f"{change_text(row['indicated_change'], 2)}, at a loss ratio of {row['loss_ratio']:.1%}"
        text += f" and credibility of {row['credibility']:.2f}" * (row["credibility"] < 1)
        if pd.notna(row["low"]):
            ends = f"{change_text(row['low'])} to {change_text(row['high'])}"
            text += f"; {100 * settings.of_state(row['state']).rate_level.confidence:g}% range {ends}"
        lines[row["state"]] = text
    return _by_state(lines)


def selected_text(tables: Tables) -> list[str]:
    """For the states whose rates are not to make the indicated change."""
    return _by_state(
        {
            row["state"]: f"{change_text(row['selected_change'], 2)} in loss costs"
            for row in _rows(tables)
            if abs(row["selected_change"] - row["indicated_change"]) > 1e-9
        }
    )


def sources_text(tables: Tables) -> list[str]:
    years = tables["rate_level_years"].groupby("state")["policy_year"]
    lines = {
        row["state"]: f"{row['year_basis']} {years_text(years.get_group(row['state']))}; {row['basis']} losses of the "
        f"{row['losses_from']}, against {_PREMIUM[row['premium_from']]}"
        for row in _rows(tables)
    }
    return _by_state(lines) if len(set(lines.values())) > 1 else list(lines.values())[:1]


def company_text(tables: Tables) -> list[str]:
    return _by_state(
        {
            row["state"]: f"loss cost multiplier {row['multiplier']:.3f}"
            + (
                f"; the company's change is {change_text(row['company_change'], 2)}"
                if pd.notna(row["company_change"])
                else ""
            )
            for row in _rows(tables)
            if row["multiplier"] != 1 or pd.notna(row["company_change"])
        }
    )


def indication_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    return screen(
        title("Indication", run_id, settings),
        {
            "Experience": sources_text(tables),
            "Indicated": indicated_text(tables, settings),
            "Selected": selected_text(tables),
            "Company": company_text(tables),
            "Findings": findings_text(findings, run_id),
        },
        "select * from latest.rate_level_years" if run_id else None,
    )
