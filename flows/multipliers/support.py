"""The indication of all companies together, against the proposed loss costs, and each company's share of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import ratio
from ratewright.actuarial.indication.change import credibility_of
from ratewright.book.parts import by_part
from ratewright.book.sums import added_up
from ratewright.errors import InputError, listing
from ratewright.flows.engine.graph import unpublished, when
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.multipliers.books import as_named, each_company
from ratewright.flows.multipliers.editions import FILED
from ratewright.flows.multipliers.settling import with_classes
from ratewright.flows.stages.claims import book as claims
from ratewright.flows.stages.claims.losses import LISTING_SETTINGS, LISTING_TABLES, with_listing
from ratewright.flows.stages.common_level import outline as common_level
from ratewright.flows.stages.common_level import roles
from ratewright.flows.stages.credibility import chance
from ratewright.flows.stages.development.bases import PAYROLL
from ratewright.flows.stages.experience import classes, input_checks, period
from ratewright.flows.stages.indication import outline, uncertainty
from ratewright.flows.stages.plan import INDICATED, ON_TRIANGLES, PLAN, Plan
from ratewright.flows.stages.review import reasonableness
from ratewright.schemas import join, keys
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.schemas.inputs.indication import LOSS_BASES
from ratewright.schemas.multipliers import CompanyModifications, CompanyYears

_OF_CLASSES: Value[Plan] = Value("of_classes")
_HAS_LOSSES: Value[bool] = Value("has_losses")
_PUBLISHED: Value[Plan] = Value("published_plan")
_COMPANY_YEAR = [*keys.COMPANY, "policy_year"]


@stage(_HAS_LOSSES, ON_TRIANGLES, _OF_CLASSES, reads=[FILED, *claims.BOOK, "input.triangles"])
def losses_to_rate(context: Context) -> tuple[bool | None, list[str], Plan | None]:
    filed, triangles = set(context[FILED].states), context["input.triangles"]
    classed = sorted(filed & with_classes({kind: context[f"input.{kind}"] for kind in BOOK_KINDS}))
    developed = sorted(filed & set(triangles["state"][triangles["basis"].isin(LOSS_BASES)]))
    return bool(classed or developed) or None, developed, Plan(classed) if classed else None


@stage(PLAN, reads=[claims.EXPERIENCE, _OF_CLASSES], settings=period.PERIOD)
def plan(context: Context) -> Plan:
    return replace(period.period_of(context, context[_OF_CLASSES].states, context.settings.through), test_years={})


@stage(_PUBLISHED, INDICATED, reads=[FILED, PLAN, ON_TRIANGLES, "input.premium"])
def states_to_indicate(context: Context) -> tuple[Plan, list[str] | None]:
    states = {*context[PLAN].states, *({*context[ON_TRIANGLES]} & {*context["input.premium"]["state"]})}
    return replace(context[PLAN], states=context[FILED].states), sorted(states) or None


@stage(reads=["editions", INDICATED], settings=["rate_level.lae"], per="editions")
def lae_is_used(context: Context) -> None:
    if context.settings.rate_level.lae and not context[INDICATED]:
        raise InputError(
            "rate_level.lae loads the companies' own losses, and none are input. For adjustment expense that the loss "
            "costs lack, give each company a loss_load."
        )


@stage(
    *(CompanyYears, CompanyModifications),
    reads=[
        *("rate_level", "rate_level_years", "rate_level_sources", "levelled_experience", "class_list", "editions"),
        *("company_books", "company.experience", "company.exposure", "input.underlying", *LISTING_TABLES),
        *("company.premium", "provisions"),
    ],
    settings=["companies", "coverage", "rate_level.expected_mod", *uncertainty.SETTINGS, *LISTING_SETTINGS],
)
def company_modifications(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One set of factors serves all companies, so a small one is not developed by its own few claims."""
    level = join.inner(context["rate_level"], context["rate_level_sources"], keys.STATE, "premium_from")
    years = each_company(context).merge(context["rate_level_years"], on=keys.STATE, validate="m:m")
    years = join.left(years, shares := _shares(context), _COMPANY_YEAR)
    years = join.inner(
        join.inner(years, level, keys.STATE, "lae", "premium_from"),
        context["company_books"],
        keys.COMPANY,
        "average_mod",
    )
    years["is_own"] = years["state"].isin(shares["state"])
    for name in ("premium_share", "loss_share"):
        years[name] = years[name].astype(float).fillna(0).where(years["is_own"], 1.0)
    mods = years["average_mod"].where(years["is_own"]).fillna(_mods_of_premium(context, years))
    if context.settings.rate_level.expected_mod:  # it is for every company
        mods = years["mod_factor"]
    years["expected_losses"] = years["projected_premium"] * years["premium_share"]
    years["expected_losses"] *= (mods / years["mod_factor"]).fillna(1)
    years["projected_losses"] *= years["loss_share"] * (1 + years["lae"])

    years["premium"] = years["projected_premium"] * years["premium_share"]
    rows = years.groupby([*keys.COMPANY, "is_own"], as_index=False)[
        ["expected_losses", "projected_losses", "premium"]
    ].sum()
    rows = join.inner(rows, level, keys.STATE, "projected_premium", "claims", "chance_error", "standard_error")
    size = (rows["premium"] / rows["projected_premium"]).where(rows["premium"] > 0)
    rows["standard_error"] = np.sqrt(
        rows["standard_error"] ** 2 + rows["chance_error"] ** 2 * (1 / size - 1).clip(lower=0)
    )
    rows["ratio"] = ratio(rows["projected_losses"], rows["expected_losses"])
    rows["credibility"] = credibility_of(rows.assign(claims=rows["claims"] * size), context.settings.rate_level)
    rows["credibility"] = rows["credibility"].where(size.notna(), 0)
    return years, rows.assign(
        indicated_modification=1 + rows["credibility"] * (rows["ratio"].fillna(1).clip(lower=0) - 1)
    )


def _mods_of_premium(context: Context, years: pd.DataFrame) -> "pd.Series[float]":
    """For payroll that no policies modify: the latest `average_mod` of the company's premium, or the group's."""
    premium = context["company.premium"].dropna(subset="average_mod").sort_values("policy_year")
    if premium.empty:
        return pd.Series(np.nan, years.index)
    own = as_named(premium, context.settings.companies).groupby(keys.COMPANY, as_index=False)[["average_mod"]].last()
    mods = join.left(years[keys.COMPANY], own, keys.COMPANY)["average_mod"].where(years["is_own"])
    of_group = added_up(premium, "premium", "company").groupby("state")["average_mod"].last()
    bare = context["provisions"].loc[lambda rows: rows["modification"].isna(), "state"]
    mods = mods.fillna(years["state"].map(of_group).astype(float).where(years["state"].isin(bare)))
    return mods.where(years["premium_from"] == PAYROLL)


def _shares(context: Context) -> pd.DataFrame:
    """Of each year's payroll at the loss costs and of its losses, in the states whose experience names companies."""
    sources = join.among(context["experience_sources"], context["rate_level_years"], keys.YEAR)
    experience = join.among(context["company.experience"], sources.query("source == 'experience'"), keys.YEAR)
    if coverage := context.settings.coverage:
        experience = experience[experience["coverage"].str.lower() == coverage.lower()]
    exposure = join.among(context["company.exposure"], listed := sources.query("source == 'claims'"), keys.YEAR)
    payroll = pd.concat([rows[[*_COMPANY_YEAR, "class_code", "payroll"]] for rows in (experience, exposure)])
    payroll = payroll[payroll["company"].notna().groupby(payroll["state"]).transform("any").astype(bool)]
    if payroll.empty:
        return payroll[_COMPANY_YEAR].assign(premium_share=0.0, loss_share=0.0)
    pieces = [by_part(rows).assign(company=name) for name, rows in experience.groupby("company", dropna=False)]
    pieces += [join.among(with_listing(context, "company_losses"), listed, keys.YEAR)] if len(listed) else []
    losses = join.among(pd.concat(pieces).astype({"company": "str"}), payroll, keys.STATE)
    losses = _priced(context, losses[[*_COMPANY_YEAR, "class_code", "part", "losses"]])
    levelled = context["levelled_experience"].rename(columns={"class_code": "rated_as"})
    levelled["factor"] = ratio(levelled["losses"], levelled["loaded_losses"] - levelled["excess_losses"], 0)
    losses = join.inner(losses, levelled, ["rated_as", *keys.PART_YEAR], "factor")
    payroll = _priced(context, payroll)
    amounts = pd.concat(
        [
            payroll.assign(premium=payroll["payroll"] * payroll["cost"]),
            losses.assign(losses=losses["losses"] * losses["factor"]),
        ],
        ignore_index=True,
    )
    amounts = pd.concat(
        [as_named(rows, context.settings.companies) for _, rows in amounts.groupby("state")] or [amounts]
    )
    for state in amounts["state"][amounts["company"].isna()].head(1):
        raise InputError(
            f"In state {state}, some of the period's payroll or losses name their company and some do not. Load them "
            "all with a column `company`, or with --set company=NAME."
        )
    for name, own in amounts.groupby("state")["company"]:
        others, where = sorted({*own} - {*context.settings.companies}), pd.DataFrame({"state": [name]})
        for company in sorted({*context.settings.companies} - {*own}) if others else ():
            context.report(findings.company_without_experience(where, company=company, others=listing(others)))
    sums = amounts.groupby(_COMPANY_YEAR, as_index=False)[["premium", "losses"]].sum()
    whole = sums.groupby(keys.YEAR)[["premium", "losses"]].transform("sum")
    share = ratio(sums["premium"], whole["premium"], 0)
    loss_share = np.where(whole["losses"] > 0, ratio(sums["losses"], whole["losses"], 0), share)
    return sums[_COMPANY_YEAR].assign(premium_share=share, loss_share=loss_share)


def _priced(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """Those in a class that has a loss cost, of its own or of the class that it is merged into."""
    costs = context["input.underlying"]
    rows = join.inner(rows, context["class_list"], keys.CLASS, "rated_as")
    own = join.left(rows[keys.CLASS], costs, keys.CLASS)["pure_premium"]
    taken = join.left(rows[keys.STATE].assign(class_code=rows["rated_as"]), costs, keys.CLASS)["pure_premium"]
    return rows.assign(cost=own.fillna(taken)).dropna(subset="cost")


STAGES = (
    losses_to_rate,
    *when(_OF_CLASSES, *claims.STAGES, plan, classes.class_list, classes.class_years),
    *when(_HAS_LOSSES, input_checks.parts_are_known, claims.part_factors, roles.factor_roles),
    *(states_to_indicate, lae_is_used),
    *when(_HAS_LOSSES, *common_level.DEVELOPMENT, *outline.PREMIUM, *common_level.FACTORS),
    *when(_OF_CLASSES, *unpublished(*common_level.TOTALS, chance.chance_variances), *reasonableness.OF_THE_BOOK),
    *(*outline.CHANGE, *when(INDICATED, company_modifications)),
)
