"""Why one state's indication moved: the second run's figures take the place of the first's, one group at a time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ratewright.actuarial.arrays import ratio
from ratewright.actuarial.indication.change import LOSS_FACTORS, complement_of, indicated_change

# For each piece that is measured on the years that both runs have: its factors of the losses, its factors of the
# premium, and its other terms.
_PIECES: dict[str, tuple[list[str], list[str], list[str]]] = {
    "development": (["development"], ["premium_development"], []),
    "trend": (["trend"], ["wage_level", "payroll_trend"], ["net_trend"]),
    "benefits": (["benefit_level", "other_factor"], [], ["benefit_change"]),
    "large_losses": (["excess_factor"], [], []),
    "rate_changes": ([], ["on_level_factor", "mod_factor"], ["rates_age"]),
    "expenses": ([], [], ["lae", "fixed_expense", "variable_expense", "profit", "loss_cost_share", "provision_change"]),
}
_NO_MOVE = 1e-9
_OF_PREMIUM = ["premium", *(name for _, names, _ in _PIECES.values() for name in names)]


@dataclass(frozen=True)
class Indication:
    """One state's rows of rate_level_losses and rate_level_years, its row of rate_level, and its loss limits."""

    losses: pd.DataFrame
    years: pd.DataFrame
    terms: Mapping[Any, Any]
    limits: tuple[float | None, ...] = ()

    def change(self, without: Collection[int] = (), **terms: float) -> float:
        """What it would indicate without these years, and with these terms."""
        years = self.years[~self.years["policy_year"].isin(without)]
        sums = (years if len(years) else self.years)[["projected_losses", "projected_premium"]].sum()
        return _change({**self.terms, "loss_ratio": sums["projected_losses"] / sums["projected_premium"], **terms})


def _change(terms: dict[Any, Any]) -> float:
    return float(indicated_change(terms | {"complement": complement_of(terms)}))


def movement(first: Indication, second: Indication, is_same_data: bool = False) -> dict[str, float]:
    """The pieces add up to the change in the indication. New experience is what remains: later years that came, as
    many old ones as they pushed out, and corrected amounts."""
    one, other = (set(run.years["policy_year"]) for run in (first, second))
    newer = {year for year in other if year > max(one)}
    left_out, taken_in = sorted(one - other)[len(newer) :], other - one - newer
    same_weight = {"credibility": first.terms["credibility"]}
    pieces = {"period": first.change(left_out) - first.change()}
    pieces["period"] += second.change(**same_weight) - second.change(taken_in, **same_weight)
    pieces |= _on_shared_years(first, second, is_same_data)
    pieces["credibility"] = second.change() - second.change(**same_weight)
    # The credibility follows the length of the period, but also the error of a fitted trend.
    if (left_out or taken_in) and not newer and abs(pieces["trend"]) < _NO_MOVE:
        pieces["period"], pieces["credibility"] = pieces["period"] + pieces["credibility"], 0.0
    rest = second.terms["indicated_change"] - first.terms["indicated_change"] - sum(pieces.values())
    # With the same data, what remains is from a selection of other premium or other classes.
    pieces["rate_changes" if is_same_data and not newer else "new_experience"] += rest
    return {"new_experience": 0.0} | pieces


def _on_shared_years(first: Indication, second: Indication, is_same_data: bool) -> dict[str, float]:
    is_alike = set(first.losses["part"]) == set(second.losses["part"])
    before, after = (_by_place(one.losses, is_alike) for one in (first, second))
    before, after = before.align(after, join="inner")
    # What a year gained without growing older did not develop. It was corrected, or is counted within another limit.
    is_as_old = before["age"].fillna(0) == after["age"].fillna(0)
    gained = pd.Series(ratio(after["latest"], before["latest"], 1.0), before.index).where(is_as_old, 1.0)
    if first.limits != second.limits:
        gained = gained.where(gained > 0, 1.0)
        after = after.assign(ultimate=after["ultimate"] / gained, excess_factor=after["excess_factor"] * gained)
        gained[:] = 1.0
    old, new = (one.years.set_index("policy_year")[_OF_PREMIUM].loc[before.index.unique(0)] for one in (first, second))
    is_same_history = is_same_data and old["on_level_factor"].equals(new["on_level_factor"])
    old["premium"], terms = new["premium"], dict(first.terms)
    before, after = (rows.rename(columns={"ultimate": "development"}) for rows in (before, after))

    def change() -> float:
        losses, premium = before[["development", *LOSS_FACTORS]].prod(axis=1).sum(), old.prod(axis=1).sum()
        return _change(terms | {"loss_ratio": losses / premium} if premium else terms)

    was = change()
    before["development"] *= gained
    pieces = {"new_experience": change() - was}
    for piece, (of_losses, of_premium, others) in _PIECES.items():
        was = change()
        before[of_losses], old[of_premium] = after[of_losses], new[of_premium]
        # With the same history of rates, they are older only by a later effective date, which is more trend.
        names = [*others, *["rates_age"] * (piece == "trend" and is_same_history)]
        terms |= {name: second.terms[name] for name in names}
        pieces[piece] = change() - was
    return pieces


def _by_place(losses: pd.DataFrame, by_part: bool) -> pd.DataFrame:
    """Where the runs have other parts, a year's are added, and its factors are their means."""
    rows = losses.set_index(["policy_year", "part"])[["age", "latest", "ultimate", *LOSS_FACTORS]].astype(float)
    if by_part:
        return rows
    running = rows[["ultimate", *LOSS_FACTORS]].cumprod(axis=1).groupby("policy_year").sum()
    factors = (running / running.shift(axis=1)).where(running.shift(axis=1) != 0, 1.0)[LOSS_FACTORS]
    return rows.groupby("policy_year").agg({"age": "max", "latest": "sum", "ultimate": "sum"}).join(factors)
