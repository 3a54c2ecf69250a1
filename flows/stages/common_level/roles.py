"""What each input factor does, and which are not used, as another does the same."""

from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.book import factor_roles as words
from ratewright.book.factor_roles import CONVERSION, DEVELOPMENT, TREND, UNKNOWN, UNUSED, WAGE_LEVEL
from ratewright.book.names import stored_name
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import PART_FACTORS
from ratewright.flows.stages.claims.losses import LIMITS
from ratewright.flows.stages.claims.origins import ORIGINS, ULTIMATE, is_called, was_read_with
from ratewright.schemas import join, keys
from ratewright.schemas.common_level import FactorRoles

_KIND = [*keys.PART, "kind"]


@stage(
    FactorRoles,
    reads=[PART_FACTORS, "input.excess_ratios", ORIGINS],
    settings=["factors", "development.basis", *LIMITS],
)
def factor_roles(context: Context) -> pd.DataFrame:
    kinds = context[PART_FACTORS][_KIND].drop_duplicates(ignore_index=True)
    stated = {stored_name(kind): role for kind, role in context.settings.factors.roles.items()}
    if stray := min(stated.keys() - set(kinds["kind"]), default=None):
        raise InputError(f'factors.roles: no input factor has the kind "{stray}". {suggest(stray, set(kinds["kind"]))}')
    roles = [stated.get(kind) or words.role_of(kind, part) for part, kind in kinds[["part", "kind"]].to_numpy()]
    kinds = kinds.assign(role=pd.array(roles, "str"), stated=kinds["kind"].isin(stated))
    if ((kinds["part"] == "payroll") & ((kinds["role"] == CONVERSION) | (kinds["kind"] == CONVERSION))).any():
        raise InputError("input.factors: conversion factors apply to losses. Give them a part, not payroll.")
    # The word is also used of a load for loss adjustment expenses.
    alike = kinds[kinds["kind"].str.contains("conver") & (kinds["kind"] != CONVERSION) & ~kinds["stated"]]
    for (kind, role), rows in alike.groupby(["kind", "role"]):
        use = "serve only to build national pure premiums" if role == CONVERSION else "scale the losses"
        context.report(findings.conversion_lookalike(rows, kind=kind, use=use))
    for find in (_of_other_losses, _repeated, _loaded_already) if len(kinds) else ():
        for rows, why in find(context, kinds[~kinds["stated"]]):
            kinds.loc[rows.index, "role"] = UNUSED
            context.report(findings.factor_unused(rows, why=why))
    return kinds


_Unused = Iterator[tuple[pd.DataFrame, str]]


def _of_other_losses(context: Context, kinds: pd.DataFrame) -> _Unused:
    """Of development factors for paid and for incurred losses, only those that fit are used."""
    for (state, _), rows in kinds[kinds["role"] == DEVELOPMENT].groupby(keys.PART):
        is_paid = context.settings.development.basis == "paid" or any(
            was_read_with(context, findings.paid_losses, kind, state) for kind in ("experience", "claims")
        )
        is_other = pd.Series([words.is_for_paid(kind) == (not is_paid) for kind in rows["kind"]], rows.index)
        if is_called(context, ULTIMATE, state):
            context.report(findings.factor_on_ultimate(rows, kind=rows["kind"].iloc[0]))
        for kind in filter(words.is_one_step, rows["kind"]):
            context.report(findings.factor_of_one_step(rows, kind=kind))
        if not is_other.all():
            yield rows[is_other], f"the losses are {'paid' if is_paid else 'incurred'}"
        elif is_paid:
            context.report(findings.factor_of_incurred(rows, kind=rows["kind"].iloc[0]))


def _repeated(context: Context, kinds: pd.DataFrame) -> _Unused:
    """The same factors under a second name. Two changes in benefits may well be of one size."""
    factors = context[PART_FACTORS].sort_values("policy_year")
    values = factors.assign(
        values=factors["policy_year"].astype("str") + ":" + factors["factor"].round(4).astype("str")
    )
    values = values.groupby(_KIND, as_index=False).agg({"values": " ".join})
    rows = kinds[kinds["role"].isin([DEVELOPMENT, TREND, WAGE_LEVEL])]
    alike = join.left(rows, values, _KIND).assign(piece=[words.piece_of(kind) for kind in rows["kind"]])
    yield rows[alike.duplicated([*keys.PART, "role", "values", "piece"]).to_numpy()], "another has the same figures"


def _loaded_already(context: Context, kinds: pd.DataFrame) -> _Unused:
    if context.settings.claims.limit:
        loads = excess_loads(kinds)
        yield loads[loads["state"].isin(context["input.excess_ratios"]["state"])], "the excess ratios do the same"


def excess_loads(kinds: pd.DataFrame) -> pd.DataFrame:
    """The rows of factor_roles that take limited losses to unlimited ones."""
    return kinds[(kinds["role"] == UNKNOWN) & kinds["kind"].map(words.loads_excess).astype(bool)]
