"""Excess and deductible tables from the listing's own claims (Bailey 1942, part I, sections G and H)."""

from functools import partial

import pandas as pd

from ratewright import findings
from ratewright.actuarial.chance.claim_sizes import ObservedSizes, savings_ratio
from ratewright.actuarial.chance.compound import CompoundPoisson
from ratewright.errors import InputError
from ratewright.exhibits.terminal.rating import rating_summary
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.rating.shared import plan_on
from ratewright.flows.running.runner import Procedure
from ratewright.flows.stages.claims.ages import CLAIMS
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas.rating.risks import EliminationRatios, ExcessRatios


@stage(ExcessRatios, reads=[*CLAIMS, PLAN], settings=["excess.entry_ratios", "excess.expected_claims"], per=PLAN)
def excess_ratios(context: Context) -> pd.DataFrame:
    settings, tables = context.settings.excess, []
    entry = sorted(set(settings.entry_ratios))
    bands = context.sql("cost_bands", states=context[PLAN].states)
    if bands.empty:
        raise InputError("input.claims: no claim has a cost above zero. Check indemnity and medical.")
    context.report(findings.undeveloped())
    for state, rows in bands.groupby("state"):
        sizes = ObservedSizes(rows["average_accident"], rows["accidents"])
        accidents_per_claim = rows["accidents"].sum() / rows["claims"].sum()
        for claims in set(settings.expected_claims):
            accidents = claims * accidents_per_claim
            excess = CompoundPoisson(accidents, sizes).excess_ratio(entry).clip(0)
            size = {"state": state, "expected_claims": claims, "expected_losses": accidents * sizes.moments.mean}
            found = {"entry_ratio": entry, "excess_ratio": excess, "savings": savings_ratio(excess, entry)}
            tables.append(pd.DataFrame(size | found))
    return pd.concat(tables)


@stage(EliminationRatios, reads=[*CLAIMS, "input.classes", PLAN], settings=["excess.deductibles"], per=PLAN)
def elimination_ratios(context: Context) -> pd.DataFrame:
    deductibles = pd.DataFrame({"deductible": sorted(set(context.settings.excess.deductibles))}, dtype=float)
    return context.sql("elimination_ratios", {"deductibles": deductibles}, states=context[PLAN].states)


EXCESS = Procedure(
    "excess", (plan_on("claims", "claims"), excess_ratios, elimination_ratios), partial(rating_summary, "excess")
)
