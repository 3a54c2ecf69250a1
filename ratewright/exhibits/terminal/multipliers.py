"""A run of `lcm` in words."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ratewright.exhibits.terminal.findings import findings_text
from ratewright.exhibits.terminal.indication import change_text
from ratewright.exhibits.terminal.screen import screen, title
from ratewright.exhibits.terminal.verdicts import count
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL
from ratewright.schemas.multipliers import CONTINUING
from ratewright.settings import Settings

Tables = Mapping[str, pd.DataFrame]
_MOST_LINES = 24


def editions_text(tables: Tables) -> Iterator[str]:
    for state, current, proposed in tables["editions"][["state", "current_edition", "proposed_edition"]].to_numpy():
        statuses = tables["bureau_costs"]["status"][tables["bureau_costs"]["state"] == state]
        others = [
            f"{number:,} {status}"
            for status, number in statuses[statuses != CONTINUING].value_counts().sort_index().items()
        ]
        told = f"{current} to {proposed}" if pd.notna(current) else proposed
        yield f"{state}: " * (state != ALL) + "; ".join(
            [told, ", ".join([f"{len(statuses):,} class{'es' * (len(statuses) > 1)}", *others])]
        )


def changes_text(tables: Tables) -> Iterator[str]:
    for row in join.inner(tables["multipliers"], tables["company_changes"], keys.COMPANY).to_dict("records"):
        before = f"{row['current_multiplier']:.3f} to " * pd.notna(row["current_multiplier"])
        text = f"multiplier {before}{row['multiplier']:.3f}"
        text += f" (formula {row['formula_multiplier']:.3f})" * pd.notna(row["formula_multiplier"])
        if pd.notna(row["rate_impact"]):
            text = f"{change_text(row['rate_impact'])}; loss costs {change_text(row['loss_cost_change'])}; {text}"
        if pd.notna(row["left_out"]) and row["left_out"]:
            text += f"; {count(int(row['left_out']), 'policyholder')} left out"
        yield f"{row['state']}, " * (row["state"] != ALL) + f"{row['company']}: {text}"


def _few(lines: list[str], table: str) -> list[str]:
    return lines[:_MOST_LINES] + [f"and {len(lines) - _MOST_LINES} more, in the table {table}"] * (
        len(lines) > _MOST_LINES
    )


def multiplier_summary(run_id: int, settings: Settings, tables: Tables, findings: pd.DataFrame) -> str:
    unmeasured = tables["company_changes"].query("rate_impact.isna() and multiplier_change.notna()")
    return screen(
        title("Multipliers", run_id, settings),
        {
            "Change": _few(list(changes_text(tables)), "company_changes"),
            "Editions": _few(list(editions_text(tables)), "editions"),
            "To do": ["For the overall change, load `policies`, or set bureau.change."] * bool(len(unmeasured)),
            "Findings": findings_text(findings, run_id),
        },
        "select * from latest.company_changes" if run_id else None,
    )
