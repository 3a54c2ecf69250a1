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

    has_experience: bool = flag("Whether `experience` is loaded for it.")
    has_exposure: bool = flag("Whether `exposure` is.")
    has_claims: bool = flag("Whether `claims` are.")
    report: pd.Int64Dtype = integer("The year's latest report of claims.", ge=1, nullable=True)
    source: str = text("What is used: `experience`, `claims` or `nothing`.", isin=("experience", "claims", "nothing"))

    class Config:
        name = "experience_sources"
        unique = ["state", "policy_year"]


class InjuryTypes(PerState):
    """How the listing's injury types are read: one row per type, as it is written there."""

    injury_type: str = text("The code or word.")
    treated_as: str = text("`serious`, `non_serious`, `medical` (only) or `partial` (by its indemnity).")
    death_or_permanent_total: bool = flag("Whether it counts towards the average of Peters's serious standard.")
    claim_reports: int = integer("Number of rows of the listing.", ge=1)

    class Config:
        name = "injury_types"
        unique = ["state", "injury_type"]


class ClaimTriangles(PerPartYear):
    """Losses as of each loaded report: one row per part, policy year and report. A claim that a report leaves out
    keeps its earlier amounts."""

    report: int = integer("Report.", ge=1)
    losses: float = number("Losses to date, without limits.")
    linked: bool = flag("Whether any claim is in both this report and the next, so that they show development.")

    class Config:
        name = "claim_triangles"
        unique = ["state", "part", "policy_year", "report"]


class ClaimExperience(PerYear, PerClassPart):
    """Exposure with the latest report of each claim, in the years that use them: one row per loaded class, part and
    policy year."""

    industry_group: str = text("Industry group, from `exposure`.", nullable=True)
    payroll: float = number("Payroll.", ge=0)
    losses: float = number("Losses as reported.")
    excess_losses: float = number("Their share of what is above the limits per claim and per accident.")
    claims: float = number("Number of claims of the part; for `medical`, of those with a medical cost.", ge=0)
    death_claims: float = number("Number of death and permanent total claims.", ge=0)
    death_losses: float = number("Their losses.")

    class Config:
        name = "claim_experience"
        unique = ["state", "class_code", "part", "policy_year"]


class ClaimSizes(PerPartYear):
    """Claims by size, as reported and without limits: one row per part, policy year and band of size."""

    band: int = integer("floor(20 x log10(amount)); -9999 for amounts of zero or less.")
    claims: float = number("Number of claims.", gt=0)
    average_claim: float = number("Their average; 0 for amounts of zero or less.", ge=0)

    class Config:
        name = "claim_sizes"
        unique = ["state", "part", "policy_year", "band"]


class DevelopmentFactors(PerPart):
    """Development of the claim listing, from policy years up to `through`: one row per part and report."""

    report: int = integer("Report.", ge=1)
    years: int = integer("Number of policy years that have this report and the next.", ge=0)
    observed: float = number("Their losses at the next report over those at this one.", nullable=True)
    age_to_age: float = number("The factor used; at the last report, the tail.", gt=0)
    to_ultimate: float = number("Product of this and all later factors.", gt=0)
    basis: str = text("`observed`, `selected`, `tail`, or `unknown` (taken as 1).")

    class Config:
        name = "development_factors"
        unique = ["state", "part", "report"]


class YearFactors(PerPartYear):
    """What brings each year of the period to the common level: one row per part and policy year."""

    payroll_factor: float = number("Product of the loaded factors for payroll.", gt=0)
    loaded_factor: float = number("Product of the loaded factors for the part.", gt=0)
    development: float = number("to_ultimate at the year's report; 1 unless the year is from claims.", gt=0)
    annual_trend: float = number("Yearly change in pure premium, selected or fitted.", gt=-1)
    trend_years: float = number("Years from the start of the policy year to the effective date.")
    trend: float = number("(1 + annual_trend) ^ trend_years.", gt=0)

    class Config:
        name = "year_factors"


class ClaimReconciliation(PerYear):
    """All the money of the claim listing, from the file to the levelled experience: one row per policy year. Each
    column is added to those before it."""

    loaded: float = number("Indemnity and medical of every row loaded.")
    earlier_reports: float = number("Less the reports that a later one replaces.")
    not_used: float = number("Less the year, if it is outside the period or its source is not the claims.")
    excess: float = number("Less what is above the limits.")
    spread_back: float = number("Plus the year's share of the excess.")
    factors: float = number("Plus what the loaded factors add.")
    development: float = number("Plus what development adds.")
    trend: float = number("Plus what trend adds.")
    levelled: float = number("The year's losses in levelled_experience: the sum of the above, or the run fails.")

    class Config:
        name = "claim_reconciliation"
        unique = ["state", "policy_year"]
