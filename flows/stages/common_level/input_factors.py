"""The input factors, as the indication uses them."""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.book.factor_roles import BENEFIT_LEVEL, CONVERSION, DEVELOPMENT, OTHER, TREND, WAGE_LEVEL
from ratewright.book.parts import holders
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.development.bases import PAYROLL, of_state
from ratewright.schemas import join, keys
from ratewright.schemas.frames import from_records
from ratewright.schemas.indication import RateLevelFactors
from ratewright.schemas.inputs.indication import EXPENSE

NEW_LAW = "new_law"
_FACTOR = ["part", "policy_year", "role"]


@stage(
    RateLevelFactors,
    reads=[PART_FACTORS, "factor_roles", "rate_level_sources", "loss_triangles", "book_years"],
    idle_without=PART_FACTORS,
)
def rate_level_factors(context: Context) -> pd.DataFrame:
    found = [from_records(RateLevelFactors, [])]
    factors = join.inner(context[PART_FACTORS], context["factor_roles"], [*keys.PART, "kind"])
    factors = factors[factors["role"] != CONVERSION]
    if factors.empty:
        return found[0]
    # A factor that both develops and trends takes the place of both.
    both = factors["role"].str.contains("+", regex=False)
    role = factors["role"].mask(both, DEVELOPMENT)
    role = role.mask((role == BENEFIT_LEVEL) & factors["kind"].str.startswith("law_"), NEW_LAW)
    role = role.where(role.isin([DEVELOPMENT, TREND, BENEFIT_LEVEL, NEW_LAW, WAGE_LEVEL]), OTHER)
    factors = pd.concat([factors.assign(role=role), factors[both].assign(role=TREND, factor=1.0)])
    for source in context["rate_level_sources"].to_dict("records"):
        own = factors[factors["state"] == source["state"]].groupby(_FACTOR, as_index=False)[["factor"]].prod()
        if source["losses_from"] == "triangles":
            own = pd.concat([own.head(0), *_on_triangles(context, own, source["state"], source["basis"])])
        found.append(own.assign(state=source["state"]))
    return pd.concat(found, ignore_index=True)


def _on_triangles(context: Context, factors: pd.DataFrame, state: str, basis: str) -> Iterator[pd.DataFrame]:
    """The factors of each part of the triangles: its own, those of a wider part, or those of the classes' pieces."""
    cells, book = of_state(context, "loss_triangles", state), of_state(context, "book_years", state)
    cells = cells[cells["basis"] == basis]
    parts, weights = sorted(cells["part"].unique()), book.groupby("part")["losses"].sum().clip(lower=0)
    known = {PAYROLL, EXPENSE, *weights.index, *(holder for part in parts for holder in holders(part))}
    for part in sorted(set(factors["part"]) - known):
        raise InputError(f'input.factors: the triangles of state {state} have no part "{part}". {suggest(part, parts)}')
    yield factors[factors["part"].isin([PAYROLL, EXPENSE])]
    if len(book) and cells.duplicated(["part", "policy_year"]).any() and (factors["role"] == DEVELOPMENT).any():
        context.report(findings.development_of_classes(book[["state"]].head(1)))
        factors = factors[factors["role"] != DEVELOPMENT]
    for part in parts:
        wider = [factors[factors["part"] == holder] for holder in holders(part)]
        pieces = weights[[part in holders(piece)[1:] for piece in weights.index]]
        wide = factors[factors["part"].isin(pieces.index)].pivot(index=_FACTOR[1:], columns="part", values="factor")
        if len(wide) and pieces.sum() > 0:
            mean = wide.reindex(columns=pieces.index).fillna(1) @ (pieces / pieces.sum())
            wider.insert(1, mean.rename("factor").reset_index())
        yield pd.concat(wider).drop_duplicates(_FACTOR[1:]).assign(part=part)


def factor_of(context: Context, rows: pd.DataFrame, role: str) -> "pd.Series[float]":
    """For each row's state, part and year, the input factor of this role; NaN where there is none."""
    factors, key = context["rate_level_factors"], keys.PART_YEAR
    found = factors[factors["role"] == role].set_index(key)["factor"]
    return pd.Series(
        found.reindex(pd.MultiIndex.from_frame(rows[key])).to_numpy() if len(found) else None, rows.index, float
    )
