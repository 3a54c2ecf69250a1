"""Is anything applied twice, and is each factor plausible for its role?"""

from collections.abc import Iterator

import pandas as pd

from ratewright.actuarial.factor_roles import DEVELOPMENT, OTHER, PLAUSIBLE, PLAUSIBLE_OTHERWISE, UNKNOWN
from ratewright.actuarial.findings import Finding
from ratewright.flows.engine.stage import Context

_YEAR = ["state", "part", "policy_year"]
_STATE_IT = "state its role under [factors.roles]"


def doubtful_factors(context: Context, years: pd.DataFrame) -> Iterator[Finding]:
    """`years` has the rows of year_factors."""
    if context["input.factors"].empty and (years[["development", "trend"]] == 1).all(axis=None):
        return
    factors = context.sql("applied_factors", {"year_factors": years})
    yield from _twice(factors[factors["factor"] != 1])
    yield from _implausible(factors)


def _twice(factors: pd.DataFrame) -> Iterator[Finding]:
    given, computed = factors[~factors["computed"]], factors[factors["computed"]]
    roles = given[~given["role"].isin([UNKNOWN, OTHER])].assign(role=lambda rows: rows["role"].str.split("+"))
    roles = roles.explode("role")
    for role, rows in roles[roles.duplicated([*_YEAR, "role"], keep=False)].groupby("role"):
        message = f"Several input factors have the role {role}, and are all applied"
        advice = f"If they do the same thing, load one of them again as 1. If not, {_STATE_IT} as `other`"
        yield Finding("factor_role_shared", message, _combined(rows), advice=advice)

    unknown = given[given["role"] == UNKNOWN].merge(computed[_YEAR].drop_duplicates())
    both = pd.concat([unknown, computed.merge(unknown[_YEAR].drop_duplicates())])
    message = "An input factor of unknown role is multiplied by a computed one"
    advice = f"To have it replace the computed factor, or to confirm that it is `other`, {_STATE_IT}"
    yield Finding("factor_role_unknown", message, _combined(both), advice=advice)


def _combined(factors: pd.DataFrame) -> pd.DataFrame:
    """A row per year, with the product of its factors. The money is what the first of them alone accounts for."""
    rows = []
    for _, year in factors.groupby(_YEAR):
        state, part, policy_year = year[_YEAR].to_numpy()[0]
        terms = " x ".join(f"{kind} {factor:.4g}" for kind, factor in year[["kind", "factor"]].to_numpy())
        seen = f"In {policy_year}, {terms} make a combined factor of {year['factor'].prod():.4g}"
        rows.append([state, part, policy_year, year["money"].iloc[0], seen])
    return pd.DataFrame(rows, columns=[*_YEAR, "money", "seen"])


def _implausible(factors: pd.DataFrame) -> Iterator[Finding]:
    bounds = [PLAUSIBLE.get(role, PLAUSIBLE_OTHERWISE) for role in factors["role"]]
    factors = factors.join(pd.DataFrame(bounds, factors.index, ["low", "high"]))
    odd = factors[~factors["factor"].between(factors["low"], factors["high"])]
    seen = [
        f"In {row.policy_year}, {row.kind} is {row.factor:.4g}, where {row.low:g} to {row.high:g} is usual"
        for row in odd.itertuples()
    ]
    advice = "Check it against its source. A factor is a multiplier, so 125% or +25% is written as 1.25"
    yield Finding("implausible_factor", "A factor is implausible for its role", odd.assign(seen=seen), advice=advice)

    # The share of ultimate losses that is reported, given in place of its reciprocal, falls in this way.
    given = factors[(factors["role"] == DEVELOPMENT) & ~factors["computed"]].sort_values("policy_year")
    alike = given.groupby(["state", "part", "kind"])
    newest = given.assign(oldest=alike["factor"].transform("first"), money=alike["money"].transform("sum"))
    newest = newest.drop_duplicates(["state", "part", "kind"], keep="last")
    falling = newest[newest["factor"] < 0.9 * newest["oldest"]].merge(odd[_YEAR], how="left_anti")
    seen = [f"{row.kind} falls from {row.oldest:.4g} to {row.factor:.4g}" for row in falling.itertuples()]
    message = "The newest year is developed less than the oldest"
    advice = "Check that the factors are to ultimate, and that their years are not in reverse order"
    yield Finding("implausible_factor", message, falling.assign(seen=seen), advice=advice)
