"""The current rates beside the proposed ones, and each policy's premium at both."""

import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.impact import current_rates, doubts
from ratewright.flows.stages.impact.algorithm import priced, with_minimums
from ratewright.flows.stages.plan import PLAN
from ratewright.flows.stages.rates.final import as_rates
from ratewright.schemas.impact import Impact, RateTable
from ratewright.settings.model import EXPENSES


@stage(
    RateTable,
    reads=["rates", "input.underlying", "input.rates", "input.classes", "input.policies", PLAN],
    settings=["premium", "rate_level.current_multiplier", *EXPENSES, "rates.decimals"],
    per=PLAN,
)
def rate_table(context: Context) -> pd.DataFrame:
    settings, sets = context.settings, context["input.rates"]
    name = settings.premium.current_rates
    named = sets[sets["rate_set"] == name]
    if name is not None and named.empty:
        known = suggest(name, sets["rate_set"].unique()) if len(sets) else "None is loaded."
        raise InputError(
            f'premium.current_rates: input.rates has no set "{name}". {known} '
            f'Load it with `ratewright load rates FILE --name "{name}"`.'
        )
    classes = context.sql("rate_table", {"named_rates": named}, states=context[PLAN].states)
    current = floats(classes["named_rate"])
    if name is None:
        current = floats(classes["current_cost"]) * settings.current_multiplier
        current = as_rates(current, classes["exposure_base"], settings.rates)
    classes["current_rate"] = pd.Series(current).where(current > 0)
    context.report(findings.merged_in_a_chain(context["input.classes"].dropna(subset="merged_through")))
    if name is not None:
        context.report(*current_rates.review_named(context, named, classes))
    return with_minimums(classes, settings.premium).assign(change=classes["rate"] / classes["current_rate"] - 1)


@stage(
    Impact,
    reads=["input.policies", "rate_table", "rates"],
    settings=["premium", "coverage"],
    idle_without="input.policies",
    per="rate_table",
)
def impact(context: Context) -> pd.DataFrame:
    policies = priced(context, context.settings.premium)
    doubts.review_factors(context, policies)
    doubts.name_unrated(context, policies)
    doubts.review_exposure(context)
    return policies
