"""The review of the loss run: its triangles, the claims to look at, and whether it is what it seems."""

import math
import re
from collections.abc import Iterator

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.valuations import appeared_claims, are_movements, in_other_units, vanished_claims
from ratewright.exhibits.terminal.verdicts import count
from ratewright.findings.definition import Definition
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.ages import CLAIMS, VALUATIONS
from ratewright.flows.stages.claims.basis import TRAITS
from ratewright.flows.stages.claims.origins import ORIGINS
from ratewright.schemas.claims import LossRunReview, LossRunTriangles

_NEARLY_ALL = 0.8
_SELDOM, _MATERIAL = 0.2, 0.02
_OF_MOVEMENTS = re.compile(r"(?i)trans|txn|payment|che(ck|que)|post")


@stage(
    LossRunTriangles,
    LossRunReview,
    reads=[*CLAIMS, VALUATIONS, TRAITS, ORIGINS],
    settings=["claims.amounts", "claims.vanished", "claims.claim_limit", "development.selected"],
    idle_without="input.claims",
)
def loss_run_review(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    context.report(*_doubtful_listing(context))
    full, limit = context[VALUATIONS].query("not is_set_aside"), context.settings.claims.claim_limit or math.inf
    triangles = context.sql("loss_run_triangles", {"valuations": full}, claim_limit=limit)
    movements = context.settings.claims.amounts == "movements"
    return triangles, context.sql("loss_run_review", {"loss_run_triangles": triangles}, movements=movements)


@stage(reads=[*CLAIMS, TRAITS], idle_without="input.claims")
def claims_in_one_state(context: Context) -> None:
    if len(context[TRAITS]) > 1:
        context.report(findings.claim_in_two_states(context.sql("claims_in_two_states")))


def _doubtful_listing(context: Context) -> Iterator[findings.Finding]:
    traits, settings = context[TRAITS], context.settings.claims
    seen = [f"{count(movers, 'claim')} changed year" for movers in traits["movers"]]
    yield findings.claim_changed_year(traits[["state"]].assign(seen=seen)[traits["movers"] > 0])
    yield findings.numbers_reused(traits.loc[traits["unlike"] > _SELDOM * traits["revalued"], ["state"]])
    yield from _of_amounts(context, traits)
    for (state, is_dated), reports in context[VALUATIONS].query("not is_set_aside").groupby(["state", "is_dated"]):
        is_cumulative, material = settings.amounts != "movements", _MATERIAL * reports["last_losses"].sum()
        gone = vanished_claims(reports if is_cumulative else reports.head(0), bool(is_dated))
        if len(gone):
            told = findings.vanished_claims_dropped if settings.vanished else findings.claims_vanished
            yield _of_claims(told, str(state), gone).asked_if(gone["losses"].sum() > material)
        by_accident = traits.set_index("state")["by_accident"][str(state)] > 0
        mature_at = 2 if not is_dated else YEAR if by_accident else 2 * YEAR
        new = appeared_claims(reports, mature_at)
        if new["losses"].sum() > 2 * gone["losses"].sum():  # else they stand in for those that are gone
            is_open = new["losses"].sum() > material and not context.settings.development.selected
            yield _of_claims(findings.claims_appeared, str(state), new).asked_if(is_open)
        yield findings.odd_valuation(in_other_units(reports if is_cumulative else reports.head(0)))


def _of_amounts(context: Context, traits: pd.DataFrame) -> Iterator[findings.Finding]:
    stated = context.settings.claims.amounts
    if stated == "movements":
        stays = (traits["revalued"] > 0) & (traits["at_peak"] > _NEARLY_ALL * traits["revalued"])
        yield findings.not_movements(traits.loc[stays & ~traits["state"].isin(_transactions(context)), ["state"]])
        return
    falling = traits[are_movements(traits)]
    seen = [
        f"Of {count(row['revalued'], 'claim')} with several rows, {row['fallen']:,} end below their highest amount, "
        f"and together at {row['last_amounts'] / row['peak_amounts']:.0%} of it"
        for _, row in falling.iterrows()
    ]
    yield findings.movements(falling[["state"]].assign(seen=seen)).asked_if(not stated)
    for state, header in _transactions(context).items() if not stated and falling.empty else ():
        yield findings.called_transactions(pd.DataFrame({"state": [state]}), header=header)


def _transactions(context: Context) -> dict[str, str]:
    """By state, the header of a file whose rows are dated as movements are."""
    return {
        state: header
        for one in context[ORIGINS]
        if one.kind == "claims" and _OF_MOVEMENTS.search(header := one.headers.get("valuation_date", ""))
        for state in sorted(one.states)
    }


def _of_claims(told: Definition, state: str, years: pd.DataFrame) -> findings.Finding:
    claims = f"{count(int(years['claims'].sum()), 'claim')} with losses of {years['losses'].sum():,.0f}"
    return told(years[["policy_year"]].assign(state=state, money=years["losses"]), claims=claims)
