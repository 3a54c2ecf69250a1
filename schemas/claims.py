"""The tables that turn `exposure` and `claims` into experience, and review a loss run."""

from operator import itemgetter

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, text
from ratewright.schemas.grains import PerClassPart, PerPartYear, PerState, PerYear


class ExperienceSources(PerYear, name="experience_sources", key=keys.YEAR):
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


class InjuryTypes(PerState, name="injury_types", key=["state", "injury_type"]):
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


class ClaimBasis(PerState, name="claim_basis", key=["state"]):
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


class ClaimTriangles(PerPartYear, name="claim_triangles", key=[*keys.PART_YEAR, "report"]):
    """Loss development triangles from the claim listing: one row per part, policy year and report. A claim that a
    report leaves out keeps its earlier amounts."""

    report: int = integer("Report number: 1 for the first valuation of the policy year.", ge=1)
    losses: float = number("Losses as of this report, before any loss limit.")
    linked: bool = flag("Whether any claim is in both this report and the next, so that they show development.")
    age: pd.Int64Dtype = integer("In a dated loss run, the age in months.", gt=0, nullable=True)
    interpolated: pd.BooleanDtype = flag(
        "In a dated loss run, whether the losses lie between those of two valuations.", nullable=True
    )
    limited: float = number("The losses within any loss limits. These are developed.", unwritten=itemgetter("losses"))


class ClaimExperience(PerYear, PerClassPart, name="claim_experience", key=[*keys.CLASS_PART, "policy_year"]):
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


class PerBand(PerPartYear):
    band: int = integer(
        "Band of size, with 20 bands to each tenfold step: floor(20 x log10(amount)); -9999 for amounts of zero or "
        "less."
    )


class ClaimSizes(PerBand, name="claim_sizes", key=[*keys.PART_YEAR, "band"]):
    """Claims by size, as reported and before any loss limit: one row per part, policy year and band of size."""

    claims: float = number("Number of claims in the band.", gt=0)
    average_claim: float = number("Average size of the claims in the band; 0 for amounts of zero or less.", ge=0)


class AccidentSizes(PerBand, name="accident_sizes", key=[*keys.PART_YEAR, "basis", "band"]):
    """Accidents by size, from which chance is measured: one row per part, policy year, basis and band of size. A claim
    that shares no `accident_id` with another of its class is an accident by itself."""

    basis: str = text(
        "`limited` for the amounts within the loss limits, which are rated; `reported` for the whole amounts, against "
        "which rates are tested.",
        isin=("limited", "reported"),
    )
    accidents: float = number("Number of accidents in the band.", gt=0)
    average_accident: float = number("Average size of the accidents in the band; 0 for amounts of zero or less.", ge=0)


LISTS = ("largest", "movement", "reopened", "vanished")


class LossRunTriangles(PerYear, name="loss_run_triangles", key=[*keys.YEAR, "development"]):
    """Incurred losses, paid losses and counts at every valuation: one row per policy year and valuation. A claim that
    a valuation leaves out keeps its earlier amounts. Expenses and recoveries count as the settings say."""

    development: int = integer("The age in months in a dated loss run, and otherwise the report number.", ge=0)
    valuation_date: str = text("The date of the valuation, in a dated loss run.", nullable=True)
    incurred: float = number("Incurred losses.")
    paid: float = number("Paid losses; NULL unless every claim has them.", nullable=True)
    claims: int = integer("Number of claims reported.", ge=0)
    open_claims: pd.Int64Dtype = integer(
        "Number of claims that are open; NULL if neither a status nor paid losses are given.", ge=0, nullable=True
    )
    is_latest: bool = flag("Whether this is the year's last full valuation.")
    limited_incurred: float = number("Incurred losses within any limit per claim.", unwritten=itemgetter("incurred"))
    limited_paid: float = number("Paid losses within that limit.", nullable=True)


class LossRunReview(PerYear, name="loss_run_review", key=["state", "topic", "position"]):
    """The claims to look at first: one row per list and claim, with up to ten claims in each list."""

    topic: str = text(
        "The list: the `largest` claims, the largest `movement` since the valuation before, the largest claims that "
        "were `reopened`, and the largest that `vanished` while open.",
        isin=LISTS,
    )
    position: int = integer("The claim's place in its list, from 1.", ge=1)
    claim_id: str = text("Identifier of the claim.")
    class_code: str = text("The class in which it last stands.")
    status: str = text("Its last status.", nullable=True)
    incurred: float = number("Its last incurred losses.")
    paid: float = number("Its last paid losses.", nullable=True)
    movement: float = number("The change in its incurred losses since its previous row; all of them for a new claim.")
