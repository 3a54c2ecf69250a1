"""The product of the input factors by role, for every part of the classes and of the triangles."""

from collections.abc import Iterator

import pandas as pd

from ratewright.book.factor_roles import BENEFIT_LEVEL, CONVERSION, DEVELOPMENT, OTHER, TREND, UNUSED, WAGE_LEVEL
from ratewright.book.parts import holders
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.development.bases import BASES, PAYROLL, of_state
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import RateLevelFactors
from ratewright.schemas.inputs.indication import EXPENSE

# A law that `rate prospective` has priced is a new one, and so is in no history of changes.
NEW_LAW = "new_law"
ROLES = (DEVELOPMENT, TREND, BENEFIT_LEVEL, NEW_LAW, WAGE_LEVEL, OTHER)
_FACTOR = ["part", "policy_year", "role"]


@stage(
    RateLevelFactors,
    reads=[PART_FACTORS, "factor_roles", "loss_triangles", "class_years", BASES],
    idle_without=PART_FACTORS,
)
def rate_level_factors(context: Context) -> pd.DataFrame:
    factors = join.inner(context[PART_FACTORS], context["factor_roles"], [*keys.PART, "kind"])
    factors = factors[~factors["role"].isin([CONVERSION, UNUSED]) & factors["state"].isin(context[BASES]["state"])]
    # A factor that both develops and trends takes the place of both.
    both = factors["role"].str.contains("+", regex=False)
    role = factors["role"].mask(both, DEVELOPMENT)
    role = role.mask((role == BENEFIT_LEVEL) & factors["kind"].str.startswith("law_"), NEW_LAW)
    is_plain = role.isin(ROLES) & ((factors["part"] != PAYROLL) | (role == WAGE_LEVEL))
    factors = pd.concat(
        [factors.assign(role=role.where(is_plain, OTHER)), factors[both].assign(role=TREND, factor=1.0)]
    )
    found = [factors.groupby(["state", *_FACTOR], as_index=False)[["factor"]].prod()]
    for source in context[BASES].query("losses_from == 'triangles'").to_dict("records"):
        own = found[0][found[0]["state"] == source["state"]]
        found += [
            rows.assign(state=source["state"]) for rows in _carried(context, own, source["state"], source["basis"])
        ]
    return pd.concat(found).drop_duplicates(["state", *_FACTOR])


def _carried(context: Context, factors: pd.DataFrame, state: str, basis: str) -> Iterator[pd.DataFrame]:
    """For each part, its own factors, else the mean of the classes' pieces of it, else those of a wider part."""
    cells = of_state(context, "loss_triangles", state)
    parts = sorted(cells.loc[cells["basis"] == basis, "part"].unique())
    weights = of_state(context, "class_years", state).groupby("part")["losses"].sum().clip(lower=0)
    known = {PAYROLL, EXPENSE, *weights.index, *(holder for part in parts for holder in holders(part))}
    for part in sorted(set(factors["part"]) - known):
        raise InputError(f'input.factors: the triangles of state {state} have no part "{part}". {suggest(part, parts)}')
    for part in {*parts, *weights.index} if len(factors) else ():
        wider = [factors[factors["part"] == holder] for holder in holders(part)]
        pieces = weights[[part in holders(piece)[1:] for piece in weights.index]]
        wide = factors[factors["part"].isin(pieces.index)].pivot(index=_FACTOR[1:], columns="part", values="factor")
        if len(wide) and pieces.sum() > 0:
            mean = wide.reindex(columns=pieces.index).fillna(1) @ (pieces / pieces.sum())
            wider.insert(1, mean.rename("factor").reset_index())
        yield pd.concat(wider).drop_duplicates(_FACTOR[1:]).assign(part=part)


def with_given(context: Context, years: pd.DataFrame) -> pd.DataFrame:
    """With a column `given_ROLE` for each role, and `wage_factor` and `count_factor` for payroll. Each is NaN where
    the input has no such factor."""
    names = {role: f"given_{role}" for role in ROLES}
    if (factors := context["rate_level_factors"]).empty:
        return years.assign(**dict.fromkeys([*names.values(), "wage_factor", "count_factor"], float("nan")))
    wide = factors.pivot(index=keys.PART_YEAR, columns="role", values="factor").reindex(columns=ROLES).reset_index()
    payroll = wide[wide["part"] == PAYROLL].rename(columns={WAGE_LEVEL: "wage_factor", OTHER: "count_factor"})
    years = join.left(years, wide.rename(columns=names), keys.PART_YEAR)
    return join.left(years, payroll, keys.YEAR, "wage_factor", "count_factor")
