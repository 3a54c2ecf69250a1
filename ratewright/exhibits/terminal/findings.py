"""Findings in brief: a line for each kind, with the most money at stake first."""

import pandas as pd

from ratewright.exhibits.terminal.verdicts import count


def findings_text(findings: pd.DataFrame, run_id: int) -> list[str]:
    """The warnings that stand, those that are accepted, and where to find them all. A preview stores none."""
    if findings.empty:
        return ["none"]
    warnings = findings[findings["severity"] == "warning"]
    reasons = warnings.dropna(subset="accepted").groupby("code")["accepted"].first()
    counts = f"{count(len(warnings), 'warning')} and {count(len(findings) - len(warnings), 'note')}"
    return [
        *first_of_each(warnings[warnings["accepted"].isna()]),
        *(f"- {code} is accepted: {reason}" for code, reason in reasons.items()),
        counts + f", in audit.findings where run_id = {run_id}" * bool(run_id),
    ]


def first_of_each(findings: pd.DataFrame) -> list[str]:
    """For each kind, the finding that bears on the most money. Those of a load have no such figure."""
    ranked = findings.assign(money=findings.get("money", float("nan")))
    ranked = ranked.sort_values("money", ascending=False, kind="stable")
    totals = ranked.groupby("code", sort=False)["money"].sum().sort_values(ascending=False, kind="stable")
    return [_line(ranked[ranked["code"] == code], money) for code, money in totals.items()]


def _line(alike: pd.DataFrame, money: float) -> str:
    first = alike.iloc[0]
    where = ", ".join(
        first[name] for name in ("state", "part") if first[name] not in ("ALL", "total") and pd.notna(first[name])
    )
    stake = f" bears on {money:,.0f} of losses" * bool(money >= 0.5)
    others = f" The same holds in {len(alike) - 1} other {'states or parts' if len(alike) > 2 else 'state or part'}."
    return f"- {first['code']}{stake}. {where + ': ' if where else ''}{first['message']}{others * (len(alike) > 1)}"
