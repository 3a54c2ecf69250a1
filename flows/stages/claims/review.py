"""The review of the loss run: its triangles, the claims to look at, and whether it is what it seems."""

from collections.abc import Iterator

import pandas as pd

from ratewright.actuarial.findings import Finding
from ratewright.actuarial.valuations import are_movements, vanished_claims
from ratewright.exhibits.verdicts import count
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.ages import VALUATION_INPUTS, valuations
from ratewright.flows.stages.claims.basis import listing_traits
from ratewright.schemas import loss_runs
from ratewright.schemas.frames import from_records

_NEARLY_ALL = 0.8


@stage(loss_runs.LossRunTriangles, loss_runs.LossRunReview, reads=VALUATION_INPUTS)
def loss_run_review(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    if context["input.claims"].empty:
        return from_records(loss_runs.LossRunTriangles, []), from_records(loss_runs.LossRunReview, [])
    context.findings.extend(_doubtful_listing(context))
    triangles = context.sql("loss_run_triangles", {"valuations": valuations(context).query("not is_set_aside")})
    movements = context.plan.settings.claims.amounts == "movements"
    return triangles, context.sql("loss_run_review", {"loss_run_triangles": triangles}, movements=movements)


def _doubtful_listing(context: Context) -> Iterator[Finding]:
    traits, settings = listing_traits(context), context.plan.settings.claims
    seen = [f"{count(movers, 'claim')} changed year" for movers in traits["movers"]]
    message = "A claim that changes year is counted once, in the year where it last stands"
    yield Finding("claim_changed_year", message, traits[["state"]].assign(seen=seen)[traits["movers"] > 0], "note")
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
    for (state, is_dated), reports in valuations(context).query("not is_set_aside").groupby(["state", "is_dated"]):
        if len(gone := vanished_claims(reports, bool(is_dated))):
            yield _vanished(gone.assign(state=str(state)), settings.vanished)


def _vanished(gone: pd.DataFrame, treatment: str) -> Finding:
    told = f"{count(int(gone['claims'].sum()), 'claim')} with losses of {gone['losses'].sum():,.0f}"
    message = f"Later valuations leave out {told}, which were open or seem to have been renumbered"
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
