"""Is anything applied twice, and is each factor plausible for its role?"""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.book.factor_roles import (
    BENEFIT_LEVEL,
    DEVELOPMENT,
    OTHER,
    PLAUSIBLE,
    PLAUSIBLE_OTHERWISE,
    UNKNOWN,
    is_tail,
    loads_excess,
    loads_expenses,
    piece_of,
)
from ratewright.findings.definition import Finding
from ratewright.flows.engine.stage import Context
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.schemas import join, keys

_MATERIAL = 0.02


def doubtful_factors(context: Context, years: pd.DataFrame) -> Iterator[Finding]:
    """`years` has the rows of year_factors."""
    if context[PART_FACTORS].empty and (years[["development", "trend"]] == 1).all(axis=None):
        return
    factors = context.sql("applied_factors", {"year_factors": years})
    yield from _twice(context, factors[factors["factor"] != 1])
    yield from _implausible(factors)


def _twice(context: Context, factors: pd.DataFrame) -> Iterator[Finding]:
    given, computed = factors[~factors["computed"]], factors[factors["computed"]]
    roles = given[~given["role"].isin([UNKNOWN, OTHER])].assign(role=lambda rows: rows["role"].str.split("+"))
    roles = roles.explode("role").assign(piece=lambda rows: rows["kind"].map(piece_of))
    for role, rows in roles[roles.duplicated([*keys.PART_YEAR, "role", "piece"], keep=False)].groupby("role"):
        # Successive laws each have a factor of their own.
        figures = rows.groupby([*keys.PART, "kind"], as_index=False)[["factor"]].agg(tuple)
        is_open = role != BENEFIT_LEVEL or figures.duplicated([*keys.PART, "factor"]).any()
        yield findings.factor_role_shared(_combined(rows), role=role, kind=rows["kind"].max()).asked_if(is_open)

    unknown = join.among(given[given["role"] == UNKNOWN], computed, keys.PART_YEAR)
    for kind, rows in unknown.groupby("kind"):
        name, both = str(kind), pd.concat([rows, join.among(computed, rows, keys.PART_YEAR)])
        if is_tail(name):
            is_open = context.settings.development.tail not in (None, 1)
        else:
            is_open = (rows["factor"] - 1).abs().mean() > _MATERIAL and not (loads_excess(name) or loads_expenses(name))
        yield findings.factor_role_unknown(_combined(both), kind=kind).asked_if(is_open)


def _combined(factors: pd.DataFrame) -> pd.DataFrame:
    """A row per year, with the product of its factors. The money is what the first of them alone accounts for."""
    terms = [f"{kind} {factor:.4g}" for kind, factor in zip(factors["kind"], factors["factor"], strict=True)]
    by_year = factors.assign(terms=pd.Series(terms, factors.index, dtype="str")).groupby(keys.PART_YEAR, as_index=False)
    years = by_year.agg(money=("money", "first"), terms=("terms", " x ".join), factor=("factor", "prod"))
    seen = [f"In {y.policy_year}, {y.terms} make a combined factor of {y.factor:.4g}" for y in years.itertuples()]
    return years[[*keys.PART_YEAR, "money"]].assign(seen=seen)


def _outside(factors: pd.DataFrame) -> pd.DataFrame:
    bounds = [PLAUSIBLE.get(role, PLAUSIBLE_OTHERWISE) for role in factors["role"]]
    factors = factors.join(pd.DataFrame(bounds, factors.index, ["low", "high"]))
    return factors[~factors["factor"].between(factors["low"], factors["high"])]


def out_of_range(factors: pd.DataFrame) -> Finding:
    odd = _outside(factors)
    seen = [
        f"In {year}, {kind} is {factor:.4g}, where {low:g} to {high:g} is usual{_likely_meaning(factor, low, high)}"
        for year, kind, factor, low, high in zip(
            *(odd[name] for name in ("policy_year", "kind", "factor", "low", "high")), strict=True
        )
    ]
    return findings.implausible_factor(odd.assign(seen=seen))


def _likely_meaning(factor: float, low: float, high: float) -> str:
    readings = {"a percentage": factor / 100, "a change": 1 + factor, "a change in per cent": 1 + factor / 100}
    likely = [f". As {name}, it would be {value:.4g}" for name, value in readings.items() if low <= value <= high]
    return likely[0] if likely else ""


def _implausible(factors: pd.DataFrame) -> Iterator[Finding]:
    yield out_of_range(factors[~factors["computed"]])
    yield out_of_range(factors[factors["computed"]]).as_warning()

    # The share of ultimate losses that is reported, given in place of its reciprocal, falls in this way.
    given = factors[(factors["role"] == DEVELOPMENT) & ~factors["computed"]].sort_values("policy_year")
    alike = given.groupby(["state", "part", "kind"])
    newest = given.assign(oldest=alike["factor"].transform("first"), money=alike["money"].transform("sum"))
    newest = newest.drop_duplicates(["state", "part", "kind"], keep="last")
    falling = join.without(newest[newest["factor"] < 0.9 * newest["oldest"]], _outside(factors), keys.PART_YEAR)
    seen = [f"{row.kind} falls from {row.oldest:.4g} to {row.factor:.4g}" for row in falling.itertuples()]
    yield findings.development_reversed(falling.assign(seen=seen))
