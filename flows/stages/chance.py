"""The size of chance in the experience period, and what it says of each class's dependability."""

import pandas as pd

from ratewright.actuarial import chance as sources
from ratewright.actuarial.chance import ClassYears, estimate_chance
from ratewright.actuarial.claim_sizes import ObservedSizes
from ratewright.actuarial.mowbray import claims_needed
from ratewright.flows.stage import Context, stage
from ratewright.schemas import chance
from ratewright.schemas.frames import from_records
from ratewright.warehouse.runs import Record

FEWEST_SIZES = 30


def observed_sizes(context: Context, state: object, part: object, factors: "pd.Series[float]") -> ObservedSizes | None:
    """The sizes of the listing's claims, if there are enough. `factors` has the years to take, and their scale."""
    bands = context["claim_sizes"]
    bands = bands[(bands["state"] == state) & (bands["part"] == part) & bands["policy_year"].isin(factors.index)]
    if bands.loc[bands["average_claim"] > 0, "claims"].sum() < FEWEST_SIZES:
        return None
    return ObservedSizes(bands["average_claim"] * bands["policy_year"].map(factors), bands["claims"])


@stage(chance.ChanceVariances, reads=["levelled_experience", "claim_sizes"])
def chance_variances(context: Context) -> pd.DataFrame:
    settings = context.plan.settings.chance
    years = context["levelled_experience"]
    lines: list[Record] = []
    for (state, part), rows in years[years["state"].isin(context.plan.states)].groupby(["state", "part"]):
        sizes = observed_sizes(context, state, part, rows.groupby("policy_year")["loss_factor"].first())
        found = estimate_chance(ClassYears.of(rows), sizes, settings.default_cv)
        lines.append(
            {
                "state": state,
                "part": part,
                "source": found.source,
                "average_claim": found.variance / (1 + found.cv**2),
                "cv": found.cv,
                "chance_variance": found.variance,
                "mowbray_standard": found.variance * claims_needed(settings.tolerance, settings.probability),
            }
        )
    parts = from_records(chance.ChanceVariances, lines)
    message = "Too few years have claims to fit their spread, so chance.default_cv is used"
    context.warn("default_cv", message, parts[parts["source"] == sources.FROM_COUNTS_ALONE])
    message = "Dependability is not reported: chance cannot be measured without claim counts or years that differ"
    context.warn("chance_unknown", message, parts[parts["source"] == sources.UNKNOWN])
    return parts


@stage(chance.DependabilityReport, reads=["pure_premiums", "chance_variances"], keeps=["payroll"])
def dependability_report(context: Context) -> pd.DataFrame:
    settings = context.plan.settings.chance
    needed = claims_needed(settings.tolerance, settings.probability)
    return context.sql("dependability_report", tolerance=settings.tolerance, claims_needed=needed)


@stage(chance.EquivalentStandards, reads=["credibility_report", "chance_variances"])
def equivalent_standards(context: Context) -> pd.DataFrame:
    return context.sql("equivalent_standards", tolerance=context.plan.settings.chance.tolerance)
