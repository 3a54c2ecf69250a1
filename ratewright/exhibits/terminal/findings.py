"""Findings in brief: a line for each kind, with the most money at stake first."""

import pandas as pd

from ratewright.exhibits.terminal.verdicts import count


def findings_text(findings: pd.DataFrame, run_id: int) -> list[str]:
    """The warnings that stand, those that are accepted, and where to find them all. A preview stores none."""
    if findings.empty:
        return ["none"]
    warnings = findings[findings["severity"] == "warning"]
    reasons = warnings.dropna(subset="accepted").groupby("code")["accepted"].first()
    counts = f"{count(len(warnings), 'warning')} and {count((findings['severity'] == 'note').sum(), 'note')}"
    return [
        *first_of_each(warnings[warnings["accepted"].isna()]),
        *(f"- {code} is accepted: {reason}" for code, reason in reasons.items()),
        counts + f", in audit.findings where run_id = {run_id}" * bool(run_id),
    ]


def ranked_by_money(findings: pd.DataFrame, key: list[str]) -> list[tuple[pd.DataFrame, float]]:
    """The rows of each kind, and their money, with the most first in both. Those of a load have no such figure."""
    ranked = findings.assign(money=findings.get("money", float("nan")))
    kinds = ranked.sort_values("money", ascending=False, kind="stable").groupby(key, sort=False)
    return sorted(((rows, float(rows["money"].sum())) for _, rows in kinds), key=lambda kind: -kind[1])


def first_of_each(findings: pd.DataFrame) -> list[str]:
    """For each code, the finding that bears on the most money."""
    return [_line(rows, money) for rows, money in ranked_by_money(findings, ["code"])]


def _line(alike: pd.DataFrame, money: float) -> str:
    first = alike.iloc[0]
    where = ", ".join(
        first[name] for name in ("state", "part") if first[name] not in ("ALL", "total") and pd.notna(first[name])
    )
    stake = f" bears on {money:,.0f} of losses" * bool(money >= 0.5)
    others = f" The same holds in {len(alike) - 1} other {'states or parts' if len(alike) > 2 else 'state or part'}."
    return f"- {first['code']}{stake}. {where + ': ' if where else ''}{first['message']}{others * (len(alike) > 1)}"
