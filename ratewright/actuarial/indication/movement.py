"""Why one state's indication moved: the second run's figures take the place of the first's, one group at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ratewright.actuarial.arrays import ratio
from ratewright.actuarial.indication.change import LOSS_FACTORS, indicated_change

# For each piece but new experience: its factors of the losses, its factors of the premium, and its other terms.
_PIECES: dict[str, tuple[list[str], list[str], list[str]]] = {
    "development": (["development", "excess_factor"], ["premium_development"], []),
    "trend": (["trend"], ["wage_level", "payroll_trend"], ["complement"]),
    "benefits": (["benefit_level", "other_factor"], [], []),
    "rate_changes": ([], ["on_level_factor", "mod_factor"], []),
    "expenses": ([], [], ["lae", "fixed_expense", "variable_expense", "profit", "loss_cost_share"]),
}
PIECES = ("new_experience", *_PIECES)
_OF_PREMIUM = ["premium", *(name for _, names, _ in _PIECES.values() for name in names)]


@dataclass(frozen=True)
class Indication:
    """One state's rows of rate_level_losses and rate_level_years, and its row of rate_level."""

    losses: pd.DataFrame
    years: pd.DataFrame
    terms: Mapping[Any, Any]


def movement(first: Indication, second: Indication) -> dict[str, float]:
    """The pieces add up to the change in the indication. All but the first are measured on the years that both runs
    have. New experience is what remains: years that came or went, corrected amounts, and credibility."""
    is_alike = set(first.losses["part"]) == set(second.losses["part"])
    before, after = (_by_place(one.losses, is_alike) for one in (first, second))
    before, after = before.align(after, join="inner")
    # What a year gained without growing older was corrected, and did not develop.
    is_as_old = before["age"].fillna(0) == after["age"].fillna(0)
    before.loc[is_as_old, "ultimate"] *= ratio(after["latest"], before["latest"], 1.0)[is_as_old.to_numpy()]
    old, new = (one.years.set_index("policy_year")[_OF_PREMIUM].loc[before.index.unique(0)] for one in (first, second))
    old["premium"], terms = new["premium"], dict(first.terms)
    before, after = (rows.rename(columns={"ultimate": "development"}) for rows in (before, after))

    def change() -> float:
        losses, premium = before[["development", *LOSS_FACTORS]].prod(axis=1).sum(), old.prod(axis=1).sum()
        return float(indicated_change(terms | {"loss_ratio": losses / premium} if premium else terms))

    pieces = {}
    for piece, (of_losses, of_premium, others) in _PIECES.items():
        was = change()
        before[of_losses], old[of_premium] = after[of_losses], new[of_premium]
        terms |= {name: second.terms[name] for name in others}
        pieces[piece] = change() - was
    whole = second.terms["indicated_change"] - first.terms["indicated_change"]
    return {PIECES[0]: whole - sum(pieces.values())} | pieces


def _by_place(losses: pd.DataFrame, by_part: bool) -> pd.DataFrame:
    """Where the runs have other parts, a year's are added, and its factors are their means."""
    rows = losses.set_index(["policy_year", "part"])[["age", "latest", "ultimate", *LOSS_FACTORS]].astype(float)
    if by_part:
        return rows
    running = rows[["ultimate", *LOSS_FACTORS]].cumprod(axis=1).groupby("policy_year").sum()
    factors = (running / running.shift(axis=1)).where(running.shift(axis=1) != 0, 1.0)[LOSS_FACTORS]
    return rows.groupby("policy_year").agg({"age": "max", "latest": "sum", "ultimate": "sum"}).join(factors)
