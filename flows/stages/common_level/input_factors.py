"""The input factors: what each does, and their product by role for every part of the classes and of the triangles."""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.book.factor_roles import BENEFIT_LEVEL, CONVERSION, DEVELOPMENT, OTHER, TREND, WAGE_LEVEL, role_of
from ratewright.book.names import stored_name
from ratewright.book.parts import holders
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.development.bases import BASES, PAYROLL, of_state
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import FactorRoles, RateLevelFactors
from ratewright.schemas.inputs.indication import EXPENSE

# A law that `rate prospective` has priced is a new one, and so is in no history of changes.
NEW_LAW = "new_law"
ROLES = (DEVELOPMENT, TREND, BENEFIT_LEVEL, NEW_LAW, WAGE_LEVEL, OTHER)
_FACTOR = ["part", "policy_year", "role"]


@stage(FactorRoles, reads=[PART_FACTORS], settings=["factors"])
def factor_roles(context: Context) -> pd.DataFrame:
    kinds = context[PART_FACTORS][["state", "part", "kind"]].drop_duplicates()
    stated = {stored_name(kind): role for kind, role in context.settings.factors.roles.items()}
    if stray := min(stated.keys() - set(kinds["kind"]), default=None):
        raise InputError(f'factors.roles: no input factor has the kind "{stray}". {suggest(stray, set(kinds["kind"]))}')
    roles = [stated.get(kind) or role_of(kind, part) for part, kind in kinds[["part", "kind"]].to_numpy()]
    kinds = kinds.assign(role=pd.array(roles, "str"), stated=kinds["kind"].isin(stated))
    if ((kinds["part"] == "payroll") & ((kinds["role"] == CONVERSION) | (kinds["kind"] == CONVERSION))).any():
        raise InputError("input.factors: conversion factors apply to losses. Give them a part, not payroll.")
    # The word is also used of a load for loss adjustment expenses.
    alike = kinds[kinds["kind"].str.contains("conver") & (kinds["kind"] != CONVERSION) & ~kinds["stated"]]
    for (kind, role), rows in alike.groupby(["kind", "role"]):
        use = "serve only to build national pure premiums" if role == CONVERSION else "scale the losses"
        context.report(findings.conversion_lookalike(rows, kind=kind, use=use))
    return kinds


@stage(
    RateLevelFactors,
    reads=[PART_FACTORS, "factor_roles", "loss_triangles", "class_years", BASES],
    idle_without=PART_FACTORS,
)
def rate_level_factors(context: Context) -> pd.DataFrame:
    factors = join.inner(context[PART_FACTORS], context["factor_roles"], [*keys.PART, "kind"])
    factors = factors[(factors["role"] != CONVERSION) & factors["state"].isin(context[BASES]["state"])]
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
