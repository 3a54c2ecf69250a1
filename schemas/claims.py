"""The tables that turn `exposure` and `claims` into experience, and bring any experience to a common level."""

import pandas as pd

from ratewright.schemas.fields import flag, integer, number, text
from ratewright.schemas.grains import PerClassPart, PerPart, PerState


class PerYear(PerState):
    policy_year: int = integer("Policy year.")


class PerPartYear(PerYear, PerPart):
    class Config:
        unique = ["state", "part", "policy_year"]


class ExperienceSources(PerYear):
    """Where each year's experience comes from: one row per policy year that any input has."""

    has_experience: bool = flag("Whether the input `experience` has rows for the year.")
    has_exposure: bool = flag("Whether the input `exposure` has rows for the year.")
    has_claims: bool = flag("Whether the input `claims` has rows for the year.")
    report: pd.Int64Dtype = integer("Number of the last full report of the year's claims.", ge=1, nullable=True)
    source: str = text(
        "The source used for the year: `experience`, `claims` or `nothing`.", isin=("experience", "claims", "nothing")
    )
    partial_report: pd.Int64Dtype = integer(
        "Number of the first report that is only partly in, or its age in a dated loss run. It is set aside, with any "
        "later one; NULL if none is.",
        ge=0,
        nullable=True,
    )
    age: pd.Int64Dtype = integer(
        "In a dated loss run, the months from the year's start to its last full valuation.", ge=0, nullable=True
    )

    class Config:
        name = "experience_sources"
        unique = ["state", "policy_year"]


class InjuryTypes(PerState):
    """How the claim listing's injury types are classified: one row per type, as it is written in the listing."""

    injury_type: str = text("The injury type's code or word, as in the claim listing.")
    treated_as: str = text(
        "How claims of this type are classified: `serious`, `non_serious`, `medical` (medical only), or `partial` "
        "(serious or not by the amount of indemnity). A `lost_time` claim is like a partial one, but does not by "
        "itself divide indemnity into two parts. A type that is `not_needed` is not known, and decides no part."
    )
    death_or_permanent_total: bool = flag(
        "Whether the type counts as death or permanent total, whose average cost sets Peters's serious standard."
    )
    claim_reports: int = integer("Number of rows of the claim listing that have this type.", ge=1)

    class Config:
        name = "injury_types"
        unique = ["state", "injury_type"]


class ClaimBasis(PerState):
    """On what basis the claims are rated: one row per state that has claims."""

    valuation_date: str = text("The last full valuation of a dated loss run.", nullable=True)
    first_age: pd.Int64Dtype = integer(
        "In a dated loss run, the age in months of report 1. Each later report is 12 months on.", gt=0, nullable=True
    )
    year_basis: str = text("Whether the years are `policy` years or `accident` years.", isin=("policy", "accident"))
    amounts: str = text("Whether the losses are `incurred` or `paid`.", isin=("incurred", "paid"))
    parts: str = text("The parts that the claims give, with commas between them.")
    expenses: str = text(
        "Whether allocated expenses are `included` or `excluded`; NULL if none are given.", nullable=True
    )
    recoveries: str = text(
        "Whether the losses are `net` or `gross` of recoveries; NULL if none are given.", nullable=True
    )

    class Config:
        name = "claim_basis"
        unique = ["state"]


class ClaimTriangles(PerPartYear):
    """Loss development triangles from the claim listing: one row per part, policy year and report. A claim that a
    report leaves out keeps its earlier amounts."""

    report: int = integer("Report number: 1 for the first valuation of the policy year.", ge=1)
    losses: float = number("Losses as of this report, before any loss limit.")
    linked: bool = flag("Whether any claim is in both this report and the next, so that they show development.")
    age: pd.Int64Dtype = integer("In a dated loss run, the age in months.", gt=0, nullable=True)
    interpolated: pd.BooleanDtype = flag(
        "In a dated loss run, whether the losses lie between those of two valuations.", nullable=True
    )

    class Config:
        name = "claim_triangles"
        unique = ["state", "part", "policy_year", "report"]


class ClaimExperience(PerYear, PerClassPart):
    """Experience built from `exposure` and each claim as of its year's last full report, for the years that use
    them: one row per input class, part and policy year."""

    industry_group: str = text("Industry group, from `exposure`.", nullable=True)
    payroll: float = number("Payroll.", ge=0)
    losses: float = number("Losses as reported.")
    excess_losses: float = number("The part's share of the losses above the limits per claim and per accident.")
    claims: float = number(
        "Number of claims of the part. For `medical`, the number of claims with a medical cost.", ge=0
    )
    death_claims: float = number("Number of death and permanent total claims.", ge=0)
    death_losses: float = number("Indemnity of the death and permanent total claims.")

    class Config:
        name = "claim_experience"
        unique = ["state", "class_code", "part", "policy_year"]


class PerBand(PerPartYear):
    band: int = integer(
        "Band of size, with 20 bands to each tenfold step: floor(20 x log10(amount)); -9999 for amounts of zero or "
        "less."
    )


class ClaimSizes(PerBand):
    """Claims by size, as reported and before any loss limit: one row per part, policy year and band of size."""

    claims: float = number("Number of claims in the band.", gt=0)
    average_claim: float = number("Average size of the claims in the band; 0 for amounts of zero or less.", ge=0)

    class Config:
        name = "claim_sizes"
        unique = ["state", "part", "policy_year", "band"]


class AccidentSizes(PerBand):
    """Accidents by size, from which chance is measured: one row per part, policy year, basis and band of size. A claim
    that shares no `accident_id` with another of its class is an accident by itself."""

    basis: str = text(
        "`limited` for the amounts within the loss limits, which are rated; `reported` for the whole amounts, against "
        "which rates are tested.",
        isin=("limited", "reported"),
    )
    accidents: float = number("Number of accidents in the band.", gt=0)
    average_accident: float = number("Average size of the accidents in the band; 0 for amounts of zero or less.", ge=0)

    class Config:
        name = "accident_sizes"
        unique = ["state", "part", "policy_year", "basis", "band"]


class DevelopmentFactors(PerPart):
    """Loss development factors from the claim listing, using policy years up to `through`: one row per part and
    report."""

    report: int = integer("Number of the report from which the factor develops losses.", ge=1)
    years: int = integer("Number of policy years that have this report and the next.", ge=0)
    observed: float = number(
        "Observed age-to-age factor, averaged as `development.average` says. By default it is the losses at the next "
        "report over the losses at this one, in the years that have both.",
        nullable=True,
    )
    age_to_age: float = number("The age-to-age factor used. At the last report it is the tail factor.", gt=0)
    to_ultimate: float = number(
        "Factor to ultimate: the product of this report's age-to-age factor and all later ones.", gt=0
    )
    basis: str = text(
        "Source of the age-to-age factor: `observed`, `selected` or `tail`. It is taken as 1 if it is `unknown`, or a "
        "tail that is `unfitted`."
    )
    age: pd.Int64Dtype = integer("In a dated loss run, the report's age in months.", gt=0, nullable=True)

    class Config:
        name = "development_factors"
        unique = ["state", "part", "report"]


class FactorRoles(PerPart):
    """What each kind of input factor is taken to do: one row per part, or `payroll`, and kind."""

    kind: str = text("The factor's kind in the input.")
    role: str = text(
        "The factor's role: `development`, `trend`, `benefit_level`, `wage_level`, `conversion`, `other` or `unknown`. "
        "A factor that both develops and trends has `development+trend`."
    )
    stated: bool = flag("Whether the setting `factors.roles` states the role. If not, the kind's words show it.")

    class Config:
        name = "factor_roles"
        unique = ["state", "part", "kind"]


class YearFactors(PerPartYear):
    """The factors that bring each year of the experience period to the common level: one row per part and policy
    year."""

    payroll_factor: float = number("Product of the input factors for payroll, `wage_level` and `payroll_trend`.", gt=0)
    loaded_factor: float = number("Product of the input factors for the part's losses, and `benefit_level`.", gt=0)
    development: float = number(
        "Development factor to ultimate at the year's last full report; 1 if the year is not built from claims, or an "
        "input factor develops it.",
        gt=0,
    )
    annual_trend: float = number("Annual trend in pure premium, selected or fitted.", gt=-1)
    trend_years: float = number(
        "Trend period: years from the year's average accident date to that of a year of policies from the effective "
        "date."
    )
    trend: float = number(
        "Trend factor: (1 + annual_trend) ^ trend_years, with `trend.historical` in its place up to the latest year.",
        gt=0,
    )
    benefit_level: float = number("Factor to the new benefit level, from the input `changes`.", gt=0, nullable=True)
    wage_level: float = number("Factor to the latest wage level, from the input `changes`.", gt=0, nullable=True)
    payroll_trend: float = number(
        "Factor that carries wages on to the date of the trended losses.", gt=0, nullable=True
    )
    is_by_accident: pd.BooleanDtype = flag("Whether the year is an accident year.", nullable=True)
    count_factor: float = number(
        "Factor for hours and persons: the input factors for payroll, without those for wages.", gt=0, nullable=True
    )

    class Config:
        name = "year_factors"


class ClaimReconciliation(PerYear):
    """Reconciles the losses in the claim listing to the losses on the common level: one row per policy year. The
    amounts from `loaded` to `trend`, with `expenses`, `recoveries` and `unpaid`, add up to `levelled`."""

    loaded: float = number("Incurred losses of every row of the input claim listing.")
    earlier_reports: float = number(
        "Deduction for the reports that are not rated: those that a later report replaces, those only partly in, and "
        "those that the settings leave out."
    )
    not_used: float = number(
        "Deduction of the whole year, if it is outside the experience period or is not built from claims."
    )
    excess: float = number("Deduction for losses above the limits per claim and per accident.")
    spread_back: float = number("Addition of the year's share of the excess losses that are spread back.")
    factors: float = number("Change in losses from the input factors.")
    development: float = number("Change in losses from development.")
    trend: float = number("Change in losses from trend.")
    levelled: float = number(
        "The year's losses in levelled_experience. The run fails unless the other amounts add up to this."
    )
    expenses: float = number("Addition of allocated expenses, under `claims.expenses`.", nullable=True)
    recoveries: float = number("Deduction of recoveries, under `claims.recoveries`.", nullable=True)
    unpaid: float = number("Deduction of what is not yet paid, where paid losses are rated.", nullable=True)

    class Config:
        name = "claim_reconciliation"
        unique = ["state", "policy_year"]
