"""What experience rating expects of each risk: its payroll at its classes' expected loss rates, and its schedule."""

import math
from collections.abc import Mapping

import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import floats, labels, ratio, totals
from ratewright.actuarial.rating.expected_loss_rates import class_shares
from ratewright.book.names import code_identity
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.graph import settings_of
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.rating import shared
from ratewright.flows.stages.claims.ages import CLAIMS, REPORT_AGES
from ratewright.flows.stages.claims.basis import injury_types, listing_traits
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.schemas.rating.risks import ExpectedLossRates, RiskClassYears, RiskYears

_TYPING = (listing_traits, injury_types)
_RISK_YEAR = ["state", "risk_id", "policy_year"]
RATE_INPUTS = ("risk_class_years", "class_rates", "stored_class_list", PLAN)
RATING_SETTINGS = ("experience_rating", "through")


def last_year(context: Context, state: str) -> int:
    """Unless a year is asked for, each state's period ends with its own last."""
    return context[PLAN].test_years[state][0] if context.settings.through is None else context[PLAN].through


def in_period(context: Context, rows: pd.DataFrame, ends: Mapping[str, int] | None = None) -> "pd.Series[bool]":
    """Which rows are in the experience period, or in one of its length that has these last years."""
    ends = ends or {state: last_year(context, state) for state in context[PLAN].states}
    return (rows["state"].map(ends).astype(float) - rows["policy_year"]).between(
        0, context.settings.experience_rating.years - 1
    )


def years_with_both(exposure: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    one, other = (rows.dropna(subset="risk_id")[keys.YEAR].drop_duplicates() for rows in (exposure, claims))
    return join.inner(one, other, keys.YEAR)


@stage(
    RiskClassYears,
    reads=["merged_exposure", "merged_claims", "class_rates", "stored_schedule_rates", REPORT_AGES, PLAN, *CLAIMS],
    settings=[*RATING_SETTINGS, *settings_of(_TYPING)],
    per=PLAN,
)
def risk_class_years(context: Context) -> pd.DataFrame:
    plan, settings = context[PLAN], context.settings.experience_rating
    exposure, claims = (shared.chosen(context, f"merged_{kind}") for kind in ("exposure", "claims"))
    ages, through = context[REPORT_AGES], {state: last_year(context, state) for state in plan.states}

    def needed(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[(rows["policy_year"] - rows["state"].map(through).astype(float)).between(-settings.years, 1)]

    years = join.among(needed(years_with_both(exposure, claims)), ages[ages["is_rated"]], keys.YEAR)
    years = years[years["policy_year"] <= years["state"].map({s: y for s, [y] in plan.test_years.items()})]
    years["is_tested"] = years["policy_year"] == years["state"].map({s: y for s, [y] in plan.test_years.items()})
    exposed = join.inner(exposure[exposure["payroll"] > 0].dropna(subset="risk_id"), years, keys.YEAR)
    shared.refuse_unrated(context, exposed, "exposure")
    strays = join.without(needed(claims), exposed, _RISK_YEAR)
    is_many = join.among(strays, years, keys.YEAR)["claim_rows"].sum() > needed(claims)["claim_rows"].sum() / 10
    context.report(findings.claims_without_risk(strays[keys.YEAR]).asked_if(is_many))

    medical_only = pd.DataFrame(columns=["state", "injury_type"], dtype="str")
    if settings.medical_only_reduction:
        medical_only = context.through(_TYPING)["injury_types"].query("treated_as == 'medical'")
    return shared.on_claims(
        context,
        "risk_class_years",
        {"years": years, "medical_only": medical_only},
        split_point=settings.split_point,
        loss_limit=settings.loss_limit or math.inf,
        medical_only_reduction=settings.medical_only_reduction,
    )


def rates_fitted_on(context: Context, fitted: "pd.Series[bool]") -> pd.DataFrame:
    """The rows of expected_loss_rates, with the classes' shares taken from these rows of risk_class_years alone."""
    cells, settings = context["risk_class_years"], context.settings.experience_rating
    classes = cells[fitted].groupby(keys.CLASS).sum(numeric_only=True)
    classes = classes.reindex(pd.MultiIndex.from_frame(cells[keys.CLASS].drop_duplicates()), fill_value=0).reset_index()
    classes = join.left(classes, context["stored_class_list"], keys.CLASS, "hazard_group")
    shares = [class_shares(rows, labels(rows.fillna(""), ("hazard_group",))) for _, rows in classes.groupby("state")]
    shares_by_class = pd.concat(shares)[[*keys.CLASS, "ratable_share", "d_ratio", "credibility"]]

    years = cells.assign(
        payroll=cells["payroll"] * cells["schedule_factor"], is_fitted=fitted, is_exposed=cells["payroll"] > 0
    )
    years = years.groupby(keys.CLASS_YEAR, as_index=False).sum(numeric_only=True)
    years = join.inner(years, shares_by_class, keys.CLASS)
    years = join.left(years, context["class_rates"], keys.CLASS, "class_pure_premium")
    # Each year is put on its own level, which takes out development and trend: Bailey assumes that the level is right.
    rate, year = (
        floats(years["class_pure_premium"].fillna(0) * years["ratable_share"]),
        labels(years, ("state", "policy_year")),
    )
    years["level"] = ratio(totals(years["actual"], year), totals(years["payroll"] * rate / 100, year), 0.0)
    years["expected_loss_rate"] = rate * years["level"]
    # The D-ratios are balanced in the same way, over the period.
    state, is_fitted = labels(years, ("state",)), years["is_fitted"] > 0
    due = years["payroll"] * years["expected_loss_rate"] * years["d_ratio"] / 100
    balance = ratio(totals(years["primary_losses"] * is_fitted, state), totals(due * is_fitted, state), 1.0)
    years["d_ratio"] = (years["d_ratio"] * balance).clip(upper=1)

    for name, given in (("expected_loss_rate", settings.expected_loss_rates), ("d_ratio", settings.d_ratios)):
        years[name] = _by_class(context, f"{name}s", given, years["class_code"]).fillna(years[name])
    return years[years["is_exposed"] > 0]


def _by_class(
    context: Context, setting: str, given: Mapping[str, float], codes: "pd.Series[str]"
) -> "pd.Series[float]":
    known, named = context["class_rates"]["class_code"], pd.Series(list(given), dtype="str")
    for code in named[~code_identity(named).isin(code_identity(known))]:
        raise InputError(f'experience_rating.{setting}: no class "{code}" has a rate. {suggest(code, set(known))}')
    return code_identity(codes).map(dict(zip(code_identity(named), given.values(), strict=True))).astype(float)


@stage(ExpectedLossRates, reads=RATE_INPUTS, settings=RATING_SETTINGS, per=PLAN)
def expected_loss_rates(context: Context) -> pd.DataFrame:
    plan, cells = context[PLAN], context["risk_class_years"]
    if not in_period(context, cells).any():
        raise InputError(f"No risk has payroll in policy years {plan.first_year} to {plan.through}. Check --through.")
    return rates_fitted_on(context, in_period(context, cells))


@stage(RiskYears, reads=["risk_class_years", "expected_loss_rates"], keeps=["payroll", "actual"])
def risk_years(context: Context) -> pd.DataFrame:
    return context.sql("risk_years")
