"""Each company's rates, its policies' premiums, and its change."""

import json

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats
from ratewright.errors import listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.multipliers.books import POLICIES
from ratewright.flows.stages.impact import doubts
from ratewright.flows.stages.impact.algorithm import priced, with_minimums
from ratewright.flows.stages.impact.totals import summary_of
from ratewright.flows.stages.rates.final import as_rates
from ratewright.schemas import join, keys
from ratewright.schemas import multipliers as models
from ratewright.schemas.fields import ALL
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs.exposure_bases import PER_UNIT
from ratewright.settings.base import STORED, laid_over
from ratewright.settings.premium import PremiumSettings

SETTINGS = ("companies", "premium", "rates.decimals")
_MATERIAL, _MOST_PERSONS = 0.02, 2_000


def rules_of(context: Context, company: str) -> PremiumSettings:
    values = laid_over(context.settings.premium.model_dump(), context.settings.companies[company].premium)
    return PremiumSettings.model_validate(values, context=STORED)


def rates_at(context: Context, multipliers: pd.DataFrame, company: str) -> pd.DataFrame:
    """Of one company. No rate is rounded to 0."""
    rows = join.inner(context["bureau_costs"], multipliers, keys.STATE, "company", "multiplier", "current_multiplier")
    settings = context.settings.rates
    least = floats(rows["exposure_base"].map(settings.least_of))
    for name, cost, multiplier in (
        ("current_rate", "current_cost", "current_multiplier"),
        ("rate", "loss_cost", "multiplier"),
    ):
        rows[name] = np.maximum(as_rates(floats(rows[cost] * rows[multiplier]), rows["exposure_base"], settings), least)
    return with_minimums(rows, rules_of(context, company)).assign(change=rows["rate"] / rows["current_rate"] - 1)


def premiums_at(context: Context, rates: pd.DataFrame, policies: pd.DataFrame) -> pd.DataFrame:
    """Of one company's policies. A class that neither edition has is there with no rates."""
    unknown = join.without(policies[keys.CLASS].drop_duplicates(), rates, keys.CLASS)
    table = pd.concat([rates, unknown], ignore_index=True).assign(industry_group=ALL)
    own = context.having({"input.policies": policies, "rate_table": table})
    return priced(own, rules_of(context, policies["company"].iloc[0]))


@stage(models.CompanyRates, reads=["multipliers", "bureau_costs"], settings=SETTINGS, per="multipliers")
def company_rates(context: Context) -> pd.DataFrame:
    return pd.concat([rates_at(context, rows, str(name)) for name, rows in context["multipliers"].groupby("company")])


@stage(
    *(models.CompanyImpact, models.CompanyImpactSummary),
    reads=[POLICIES, "company_rates"],
    settings=["companies", "premium"],
    idle_without=POLICIES,
    per=POLICIES,
)
def company_impact(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    impacts, summaries = [], [from_records(models.CompanyImpactSummary, [])]
    for name, lines in context[POLICIES].groupby("company"):
        rates = context["company_rates"][context["company_rates"]["company"] == name]
        impacts.append(policies := premiums_at(context, rates, lines))
        summaries.append(summary_of(context, policies).query("breakdown != 'industry_group'").assign(company=str(name)))
        doubts.review_factors(context.having({"input.policies": lines}), policies)
        _review_classes(
            context,
            str(name),
            join.left(lines, rates, keys.CLASS, "status", "exposure_base", "current_rate", "rate"),
            policies,
        )
    return pd.concat(impacts, ignore_index=True), pd.concat(summaries, ignore_index=True)


def _review_classes(context: Context, company: str, lines: pd.DataFrame, policies: pd.DataFrame) -> None:
    is_many = (lines["exposure_base"] == "persons") & (lines["payroll"] > _MOST_PERSONS * PER_UNIT)
    context.report(findings.persons_in_dollars(lines.loc[is_many, keys.CLASS].drop_duplicates()))
    unpriced = policies[policies["unrated_class"].notna()]
    lines = join.among(lines, unpriced, keys.RISK).fillna({"status": models.DISCONTINUED})
    lines = lines[(lines["payroll"] > 0) | (lines.groupby(keys.RISK)["payroll"].transform("max") == 0)]
    lacking = lines[lines["rate"].isna() | lines["current_rate"].isna()]
    for (state, status, has_rate), own in lacking.groupby(["state", "status", lacking["rate"].notna()]):
        rows = (
            own[keys.CLASS].drop_duplicates().assign(seen=f"That is policy {listing(sorted(set(own['risk_id'])), 6)}")
        )
        if status != models.DISCONTINUED or has_rate:
            was = status if status == models.NEW or not has_rate else "rated individually today"
            context.report(
                findings.no_rate_to_compare(
                    rows, company=company, status=was, side="current" if has_rate else "proposed"
                )
            )
            continue
        whole = policies[policies["state"] == state]
        share = max(
            whole[name][whole["risk_id"].isin(own["risk_id"])].sum() / max(whole[name].sum(), 1e-9)
            for name in ("current_premium", "payroll_units")
        )
        terms = json.dumps(state), json.dumps(own["class_code"].min())
        context.report(
            findings.class_discontinued(rows, company=company, state=terms[0], example=terms[1]).asked_if(
                share > _MATERIAL
            )
        )


@stage(models.CompanyChanges, reads=["multipliers", "company_books", "company_impact_summary"])
def company_changes(context: Context) -> pd.DataFrame:
    summary = context["company_impact_summary"]
    rows = join.inner(
        context["multipliers"], context["company_books"], keys.COMPANY, "loss_cost_change", "input_premium"
    )
    rows = join.left(rows, summary.query("breakdown == 'all'"), keys.COMPANY)
    left_out = join.left(rows[keys.COMPANY], summary.query("breakdown == 'not_compared'"), keys.COMPANY)[
        "policyholders"
    ]
    times = rows["multiplier"] / rows["current_multiplier"]
    product = (1 + rows["loss_cost_change"]) * times
    impact = rows["change"].fillna(product - 1)
    return rows.assign(
        multiplier_change=times - 1,
        other_change=(1 + rows["change"]) / product - 1,
        rate_impact=impact,
        indicated_change=(1 + impact)
        * rows["indicated_multiplier"].fillna(rows["formula_multiplier"])
        / rows["multiplier"]
        - 1,
        written_premium=rows["current_premium"].fillna(rows["input_premium"]),
        premium_change=rows["difference"].fillna((rows["input_premium"] * impact).round(2)),
        left_out=left_out.mask(left_out.isna() & rows["policyholders"].notna(), 0),
    )
