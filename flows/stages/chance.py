"""The size of chance in the experience period, and what it says of each class's dependability."""

import pandas as pd

from ratewright.actuarial import chance as sources
from ratewright.actuarial.chance import ClassYears, estimate_chance
from ratewright.actuarial.mowbray import claims_needed
from ratewright.flows.stage import Context, stage
from ratewright.schemas import chance
from ratewright.schemas.frames import from_records
from ratewright.warehouse.runs import Record


@stage(chance.ChanceVariances, reads=["levelled_experience"])
def chance_variances(context: Context) -> pd.DataFrame:
    settings = context.plan.settings.chance
    years = context["levelled_experience"]
    lines: list[Record] = []
    for (state, part), rows in years[years["state"].isin(context.plan.states)].groupby(["state", "part"]):
        found = estimate_chance(ClassYears.of(rows), default_cv=settings.default_cv)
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
