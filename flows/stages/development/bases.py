"""What each state's rate level rests on: its losses, its premium and its years."""

from typing import Any

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR
from ratewright.book.parts import covered_parts
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.plan import ON_TRIANGLES, PLAN
from ratewright.schemas import join
from ratewright.schemas.inputs.indication import EXPENSE, LOSS_BASES, PAID, PREMIUM, REPORTED

PAYROLL, CLASSES, TRIANGLES = "payroll", "classes", "triangles"
# A row for each state, with the columns of rate_level_sources, and whether it `has_classes`.
BASES: Value[pd.DataFrame] = Value("bases")
# Triangles and classes whose losses differ by more than this factor are of different books.
SAME_BOOK = 1.25
_MANY_YEARS = 3
_ADVICE = 'Load the reported triangle too, or set development.basis = "paid"'


def of_state(context: Context, name: str, state: object) -> pd.DataFrame:
    return context[name][context[name]["state"] == state]


def its(context: Context, rows: pd.DataFrame, name: str) -> "pd.Series[Any]":
    """For each row, this column of its state's basis."""
    return rows["state"].map(dict(zip(context[BASES]["state"], context[BASES][name], strict=True)))


def in_period(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    first, last = (its(context, rows, end).astype(float) for end in ("first_year", "through"))
    return rows[rows["policy_year"].between(first, last)]


def rated(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the losses that each state rates: the reported ones, or the paid."""
    return join.among(rows, context[BASES], ["state", "basis"])


@stage(
    BASES,
    reads=[
        *("loss_triangles", "class_years", "claim_basis", "experience_sources", "input.triangles", "input.premium"),
        *("input.changes", PLAN, ON_TRIANGLES),
    ],
    settings=[
        *("through", "years", "rate_level.basis", "claims.year_basis", "claims.year_start"),
        *("development.basis", "development.selected", "trend.annual"),
    ],
)
def bases(context: Context) -> pd.DataFrame:
    settings, plan, given = context.settings, context[PLAN], context["input.triangles"]
    claims, sources = context["claim_basis"], context["experience_sources"]
    with_classes = set(context["class_years"]["state"].unique())
    states = pd.Series(sorted({*with_classes, *context[ON_TRIANGLES]}), dtype="str")
    summed = sources[
        (sources["source"] == "experience") & sources["policy_year"].between(plan.first_year, plan.through)
    ]
    is_by_accident = states.isin({*claims["state"][claims["year_basis"] == "accident"]} - {*summed["state"]})
    is_by_accident |= "accident" in (settings.rate_level.basis, settings.claims.year_basis)
    offered = [states.isin(context["input.premium"]["state"]), states.isin(given["state"][given["basis"] == PREMIUM])]
    columns = {
        "state": states,
        "has_classes": states.isin(with_classes),
        "losses_from": np.where(states.isin(_with_whole_triangles(context)), TRIANGLES, CLASSES),
        "premium_from": np.select(offered, [PREMIUM, TRIANGLES], PAYROLL),
        "basis": np.where(states.isin(claims["state"][claims["amounts"] == PAID]), PAID, REPORTED),
        "year_basis": np.where(is_by_accident, "accident", "policy"),
        "through": plan.through,
    }
    rows = pd.DataFrame(columns).to_dict("records")
    found = pd.DataFrame(
        [row | _of_triangles(context, row) if row["losses_from"] == TRIANGLES else row for row in rows]
    )
    return found.assign(first_year=found["through"] - settings.years + 1)


def _with_whole_triangles(context: Context) -> list[object]:
    """The states whose level the input triangles give. One that lacks a part of the experience only develops the
    others, so that losses and premium keep the same parts."""
    given, listed = context["input.triangles"], set(context["claim_basis"]["state"])
    return [
        state
        for state, rows in given[given["basis"].isin(LOSS_BASES)].groupby("state")
        for parts in [set(of_state(context, "class_years", state).query("losses != 0")["part"])]
        if state in listed or len(covered_parts(parts, set(rows["part"]))) in (0, len(parts))
    ]


def _of_triangles(context: Context, row: dict[Any, Any]) -> dict[str, object]:
    """What one state's triangles say of themselves. A setting comes before the file's own kind of year."""
    settings, state = context.settings, row["state"]
    given, name = of_state(context, "input.triangles", state), f"The triangles of state {state}"
    basis = PAID if settings.development.basis == PAID or REPORTED not in set(given["basis"]) else REPORTED
    where, told = given[["state"]].head(1), set(given["year_from"].dropna().str.removesuffix("_year"))
    if basis == PAID and settings.development.basis != PAID:
        if settings.development.selected:
            raise InputError(
                f"{name} have only paid losses, but [development.selected] is for incurred ones. {_ADVICE}."
            )
        context.report(findings.rated_on_paid(where))
    if (given["basis"] == EXPENSE).any() and given.loc[given["basis"] == basis, "includes"].eq(EXPENSE).any():
        raise InputError(
            f"{name} have losses that include allocated expense, and an `expense` triangle would add it again. Load "
            "the losses without it, or leave that triangle out. If they do not include it, load them with "
            "--set includes=none."
        )
    taken = settings.rate_level.basis or settings.claims.year_basis or min(told, default=row["year_basis"])
    for other in told - {taken}:
        context.report(findings.year_basis(where, other=other, taken=taken))
    if given["year_kind"].eq("fiscal").any() and not settings.claims.year_start:
        is_dated = settings.trend.annual or len(of_state(context, "input.changes", state))
        context.report(findings.fiscal_triangles(where).asked_if(is_dated))
    through = row["through"] if context[PLAN].is_refit else _last_year(context, row, basis)
    return {"basis": basis, "year_basis": taken, "through": through}


def _last_year(context: Context, row: dict[Any, Any], basis: str) -> int:
    """The last that is 12 months old, and that has payroll if that is to give the premium."""
    state, asked = row["state"], context.settings.through
    cells = of_state(context, "loss_triangles", state).loc[lambda rows: rows["basis"] == basis]
    if cells.empty:
        raise InputError(f'development.basis is "paid", but state {state} has no paid triangle. Load one.')
    ages = cells.groupby("policy_year")["age"].max()
    young = pd.DataFrame({"state": state, "policy_year": ages.index[ages < YEAR]})
    if asked is not None:
        if asked not in ages.index:
            raise InputError(
                f"--through {asked}: state {state} has no such year. Choose from {listing(ages.index, 30)}."
            )
        context.report(findings.young_triangle_year(young[young["policy_year"] == asked]))
        return asked
    years = ages.index[ages >= YEAR]
    firsts = cells[cells["report"] == 1].groupby("policy_year")["amount"].sum()
    if len(firsts) > _MANY_YEARS and firsts.iloc[-1] == 0 and (firsts.iloc[:-1] > firsts.median() / 3).all():
        context.report(findings.unreported_year(pd.DataFrame({"state": state, "policy_year": firsts.index[-1:]})))
        years = years[years < firsts.index[-1]]
    if row["premium_from"] == PAYROLL and row["has_classes"]:
        years = years.intersection(pd.Index(of_state(context, "class_years", state)["policy_year"].unique()))
    if years.empty:
        raise InputError(
            f"No year of the triangles of state {state} is 12 months old and has premium or payroll. Check that "
            "their ages are in months, or name the last year with --through."
        )
    context.report(findings.young_year(young))
    if ages.iloc[-1] >= cells["age"].min() + YEAR:  # the next year is old enough to have had a cell
        premium = of_state(context, "input.premium", state)[["state", "policy_year"]]
        context.report(findings.last_year_without_losses(premium[premium["policy_year"] == ages.index.max() + 1]))
    return int(years.max())
