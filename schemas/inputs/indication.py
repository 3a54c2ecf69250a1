"""The inputs of the rate level indication."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import TOTAL, day, integer, money, number, text
from ratewright.schemas.inputs.kinds import COMPANY, Input, Kind, company

REPORTED, PAID, COUNT, EXPENSE, PREMIUM = BASES = ("reported", "paid", "count", "expense", "premium")
LOSS_BASES = (REPORTED, PAID)
MEDICAL_ONLY = "medical_only"
_YEAR = "The year of origin, whether a policy year or an accident year."


class Triangles(Input, name="triangles", key=["state", "basis", "part", "policy_year", "age", "valuation_date"]):
    """Development triangles, with cumulative amounts: one row per state, basis, part, year and age. A row needs an age
    or a valuation date."""

    policy_year: int = integer(_YEAR)
    age: pd.Int64Dtype = integer(
        "Months from the start of the year to the valuation. A load works it out from a valuation date, counting from "
        "January.",
        gt=0,
        le=1200,
        nullable=True,
    )
    basis: str = text(
        "What the amount is: `reported` or `paid` losses, a `count` of claims, allocated `expense`, or `premium`.",
        isin=BASES,
    )
    amount: float = money("The amount to date.")
    part: str = text("Part of the losses, such as `indemnity` or `medical`.", default=TOTAL)
    valuation_date: str = day("The date of the valuation, where the file gives that and no age.", nullable=True)
    year_from: str = text(
        "What the file calls its years, if it says: `accident_year` or `policy_year`. A load fills it in.",
        isin=("accident_year", "policy_year"),
        nullable=True,
    )
    year_kind: str = text(
        "`fiscal` where the file writes its years as ones that do not start in January. A load fills it in.",
        isin=("fiscal", "calendar"),
        nullable=True,
    )
    includes: str = text(
        "`expense` where the file says that its losses include allocated expense. A load fills it in.",
        isin=(EXPENSE, "none"),
        nullable=True,
    )
    _kind = Kind(
        slice=("state", "basis", "part"),
        synonyms={
            "policy_year": "origin originyear originperiod yearoforigin",
            "age": "months ageinmonths agemonths maturity devage developmentage devmonths developmentmonths",
            "basis": "measure type triangle",
            "amount": "value values",
            "part": "benefittype losstype component",
        },
        words={
            "basis": {
                "reported": "incurred caseincurred incurredloss incurredlosses reportedloss reportedlosses",
                "paid": "paidloss paidlosses payments",
                "count": "counts claimcount claimcounts reportedcount reportedcounts",
                "expense": "expenses alae paidalae dcc dcce",
                "premium": "premiums earnedpremium",
            },
            "part": {TOTAL: "all combined", "indemnity": "ind", "medical": "med"},
        },
        alternatives=((("age",), ("valuation_date",)),),
        rare=("valuation_date", "year_from", "year_kind", "includes"),
        losses=("amount",),
        own_state=True,
        for_rate_level=True,
        is_triangle=True,
        for_duplicates=". If the rows are of several insurers, name that column with --map state=THEIRS",
    )


class Premium(Input, name="premium", key=[*keys.YEAR, "policy_date", COMPANY]):
    """Premium at the rates that were then in force: one row per state and year."""

    policy_year: int = integer(_YEAR)
    premium: float = money("Earned premium: that of the year's policies, or for accident years of the calendar year.")
    average_mod: float = number(
        "The average experience modification that the premium includes, such as 0.97.", gt=0, lt=10, nullable=True
    )
    policy_date: str = day(
        "The first day of the month in which the row's policies start, where a file's years are dates in several "
        "months. A load fills it in, and a run then follows `claims.year_start`.",
        nullable=True,
    )
    company: str = company()
    _kind = Kind(
        slice=("state", "policy_year", COMPANY),
        rare=("policy_date",),
        is_dated=True,
        synonyms={
            "premium": "premiums earnedpremium earnedpremiums ep standardpremium standardearnedpremium "
            "losscostpremium netep directep netearnedpremium directearnedpremium",
            "average_mod": "mod avgmod emod averagemodification averageexperiencemod experiencemod historicalmod",
        },
        multipliers=("average_mod",),
        own_state=True,
        for_rate_level=True,
    )


class Changes(Input, name="changes", key=["state", "kind", "date", "part", "applies_to", "description"]):
    """The history of changes in rates, benefits and wages: one row per change."""

    date: str = day("The date on which the change takes effect.")
    kind: str = text(
        "What changes: the `rate` level, the `benefit` level or the `wage` level.", isin=("rate", "benefit", "wage")
    )
    change: float = number("The change, such as 0.05 for +5%.", gt=-1, lt=1)
    part: str = text("The part whose benefits change. Empty means all parts.", nullable=True)
    applies_to: str = text(
        "Whether the change applies to `new_policies` from its date, or to `all` policies. Empty means new policies "
        "for a rate change, and all policies otherwise.",
        isin=("new_policies", "all"),
        nullable=True,
    )
    description: str = text("What the change was. It tells apart two changes of one date.", nullable=True)
    _kind = Kind(
        slice=("state", "kind"),
        synonyms={
            "date": "effectivedate effective effdate changedate",
            "kind": "type",
            "change": "ratechange benefitchange wagechange overallchange ratelevelchange",
            "applies_to": "applies appliedto applicability",
            "description": "desc name note notes reason",
        },
        words={
            "kind": {
                "rate": "rates ratechange ratelevel losscost losscosts",
                "benefit": "benefits benefitchange benefitlevel law",
                "wage": "wages wagechange wagelevel payroll",
            },
            "applies_to": {
                "new_policies": "new newandrenewal newrenewal newandrenewalpolicies",
                "all": "allpolicies inforce allinforce outstanding",
            },
            "part": {TOTAL: "all", "indemnity": "ind", "medical": "med"},
        },
        has_totals=False,
        can_be_summed=False,
        for_duplicates=", or tell them apart with a column `description`",
        reviews=("changes",),
        is_history=True,
    )


class ExcessRatios(Input, name="excess_ratios", key=["state", "hazard_group", "loss_limit"]):
    """The share of unlimited losses that is expected above a loss limit: one row per state, hazard group and limit."""

    hazard_group: str = text(
        "Hazard group, as in `classes`. Empty means every class that has no other row.", nullable=True
    )
    loss_limit: float = number("The limit per claim or per accident.", gt=0)
    excess_ratio: float = number("The share of unlimited losses above the limit, such as 0.12.", ge=0, lt=1)
    _kind = Kind(
        synonyms={
            "hazard_group": "hazard hg group",
            "loss_limit": "limit limits retention claimlimit accidentlimit peraccidentlimit perclaimlimit",
            "excess_ratio": "ratio excess excesslossratio",
        },
        has_totals=False,
        can_be_summed=False,
    )
