"""The review of the loss run: its triangles, the claims to look at, and whether it is what it seems."""

from collections.abc import Iterator

import pandas as pd

from ratewright.actuarial.development.ages import YEAR
from ratewright.actuarial.development.valuations import appeared_claims, are_movements, vanished_claims
from ratewright.exhibits.terminal.verdicts import count
from ratewright.findings.definition import Finding
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.ages import CLAIMS, VALUATIONS
from ratewright.flows.stages.claims.basis import TRAITS
from ratewright.schemas.claims import LossRunReview, LossRunTriangles

_NEARLY_ALL = 0.8
_SELDOM = 0.2


@stage(
    LossRunTriangles,
    LossRunReview,
    reads=[*CLAIMS, VALUATIONS, TRAITS],
    settings=["claims.amounts", "claims.vanished"],
    idle_without="input.claims",
)
def loss_run_review(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    context.report(*_doubtful_listing(context))
    triangles = context.sql("loss_run_triangles", {"valuations": context[VALUATIONS].query("not is_set_aside")})
    movements = context.settings.claims.amounts == "movements"
    return triangles, context.sql("loss_run_review", {"loss_run_triangles": triangles}, movements=movements)


def _doubtful_listing(context: Context) -> Iterator[Finding]:
    traits, settings = context[TRAITS], context.settings.claims
    seen = [f"{count(movers, 'claim')} changed year" for movers in traits["movers"]]
    message = "A claim that changes year is counted once, in the year where it last stands"
    yield Finding("claim_changed_year", message, traits[["state"]].assign(seen=seen)[traits["movers"] > 0], "note")
    yield Finding(
        "numbers_reused",
        "Many claim numbers change their accident date or class, as if different claims shared them. Only the last of "
        "each is counted",
        traits.loc[traits["unlike"] > _SELDOM * traits["revalued"], ["state"]],
        advice="Give each administrator's claim numbers a prefix of their own, and load them again",
    )
    if len(traits) > 1:
        message = "Claims with the same number and accident date are in two states, and count in both"
        yield Finding("claim_in_two_states", message, context.sql("claims_in_two_states"), advice="Keep each in one")
    if settings.amounts == "movements":
        stays = traits[(traits["revalued"] > 0) & (traits["at_peak"] > _NEARLY_ALL * traits["revalued"])]
        message = "The amounts are added up as movements, but look cumulative. If they are, the rates are far too high"
        yield Finding("not_movements", message, stays[["state"]], advice="Leave claims.amounts out of the settings")
        return
    falling = traits[are_movements(traits)]
    seen = [
        f"Of {count(row['revalued'], 'claim')} with several rows, {row['fallen']:,} end below their highest amount, "
        f"and together at {row['last_amounts'] / row['peak_amounts']:.0%} of it"
        for _, row in falling.iterrows()
    ]
    yield Finding(
        "movements",
        "The amounts look like movements and not cumulative amounts. If they are, the development factors are far "
        "below 1, and the rates far too low",
        falling[["state"]].assign(seen=seen),
        advice='To accumulate them, set claims.amounts = "movements"',
    )
    for (state, is_dated), reports in context[VALUATIONS].query("not is_set_aside").groupby(["state", "is_dated"]):
        if len(gone := vanished_claims(reports, bool(is_dated))):
            yield _vanished(gone.assign(state=str(state)), settings.vanished)
        by_accident = traits.set_index("state")["by_accident"][str(state)] > 0
        mature_at = 2 if not is_dated else YEAR if by_accident else 2 * YEAR
        new = appeared_claims(reports, mature_at)
        if new["losses"].sum() > 2 * gone["losses"].sum():  # else they stand in for those that are gone
            yield _appeared(new.assign(state=str(state)))


def _told(rows: pd.DataFrame) -> str:
    return f"{count(int(rows['claims'].sum()), 'claim')} with losses of {rows['losses'].sum():,.0f}"


def _appeared(new: pd.DataFrame) -> Finding:
    return Finding(
        "claims_appeared",
        f"Years that were already mature gain {_told(new)} at one valuation, which counts as development. If the "
        "earlier valuations only lacked them, the rates are too high",
        new[["state", "policy_year"]].assign(money=new["losses"]),
        advice="Load the earlier valuations of those claims, or give factors under [development.selected]",
    )


def _vanished(gone: pd.DataFrame, treatment: str) -> Finding:
    message = f"Later valuations leave out {_told(gone)}, which were open or seem to have been renumbered"
    rows = gone[["state", "policy_year"]].assign(money=gone["losses"])
    if treatment != "carry":
        return Finding("claims_vanished", f"{message}. They are treated as claims.vanished says", rows, "note")
    return Finding(
        "claims_vanished",
        f"{message}. They are carried at their last amounts, and count twice if they now stand under other numbers",
        rows,
        advice='Load the rest of the valuation, or else set claims.vanished = "drop_open", or "drop_all" if closed '
        "claims were renumbered too",
    )
