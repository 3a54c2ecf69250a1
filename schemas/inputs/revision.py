"""The inputs of the revision."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import ALL, TOTAL, day, flag, integer, money, number, text
from ratewright.schemas.inputs.exposure_bases import UNITS
from ratewright.schemas.inputs.kinds import COMPANY, ClassInput, Input, Kind, company

USUAL_PARTS = ("serious", "non_serious", "medical")
USUAL_PART_COLUMNS = (
    "losses",
    "claims",
    *(f"{part}_{measure}" for part in USUAL_PARTS for measure in ("losses", "claims", "payroll")),
)


class Experience(ClassInput, name="experience", key=[*keys.CLASS_YEAR, "coverage", COMPANY]):
    """Payroll and losses: one row per state, class, policy year and coverage."""

    policy_year: int = integer("Policy year: any integer.")
    coverage: str = text("Coverage, such as a state act or a federal act.", default=ALL)
    industry_group: str = text("Industry group. It is used unless the input `classes` gives one.", nullable=True)
    payroll: float = money("Payroll, or the hours or persons of a class with that `exposure_base`.", ge=0)
    part_losses: float | None = money(
        "Losses of the part that the column's name starts with. A column named just `losses` is the part `total`.",
        alias=r"^(?:.+_)?losses$",
        regex=True,
        nullable=True,
    )
    part_claims: float | None = number(
        "Number of claims of the part that the column's name starts with.",
        alias=r"^(?:.+_)?claims$",
        regex=True,
        nullable=True,
        ge=0,
    )
    part_payroll: float | None = money(
        "Payroll of the part that the column's name starts with, where it differs from `payroll`.",
        alias=r"^.+_payroll$",
        regex=True,
        nullable=True,
        ge=0,
    )
    company: str = company()

    _kind = Kind(
        slice=("state", "policy_year", COMPANY),
        synonyms={
            "serious_losses": "serious",
            "non_serious_losses": "nonserious",
            "medical_losses": "medical",
            "claims": "claimcount claimcounts count numberofclaims noofclaims",
        },
        own_state=True,
        is_book=True,
        has_exposure=True,
        has_parts=True,
        for_duplicates=", or add them with --sum",
        reviews=("book", "negative_losses", "losses_without_payroll", "units"),
    )


class Exposure(ClassInput, name="exposure", key=[*keys.CLASS_YEAR, "risk_id", "policy_date", COMPANY]):
    """Payroll, to go with `claims`: one row per state, class, policy year and risk."""

    policy_year: int = integer("Policy year: any integer.")
    risk_id: str = text("Identifier of the employer or policy.", nullable=True)
    industry_group: str = text("Industry group. It is used unless the input `classes` gives one.", nullable=True)
    payroll: float = money("Payroll, or the hours or persons of a class with that `exposure_base`.", ge=0)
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
        own_state=True,
        is_book=True,
        has_exposure=True,
        for_duplicates=", or add them with --sum",
        reviews=("book",),
    )


_PIECES = ("paid_indemnity", "reserve_indemnity", "paid_medical", "reserve_medical")


class Claims(ClassInput, name="claims", key=[*keys.YEAR, "claim_id", "report", "valuation_date", COMPANY]):
    """A claim listing or a loss run: one row per state, policy year, claim, and report or valuation date. Amounts are
    to date. A row needs a year or a date, and either `incurred` or `indemnity` with `medical`."""

    policy_year: pd.Int64Dtype = integer(
        "The year of origin: any integer. Where it is not given, it is the year of `policy_date`, or else of "
        "`accident_date`.",
        nullable=True,
    )
    claim_id: str = text("Identifier of the claim. Leading zeros and letter case are ignored.")
    report: int = integer(
        "Report number: 1 for the first valuation of the policy year, 2 for the second, and so on. It is not used in a "
        "row that has a valuation date.",
        default="1",
        gt=0,
        le=1000,
    )
    injury_type: str = text(
        "Injury type, as a code or a word that the setting `claims.injury_types` knows.", nullable=True
    )
    indemnity: float = money("Incurred indemnity.", nullable=True)
    medical: float = money("Incurred medical cost.", nullable=True)
    accident_id: str = text(
        "Identifier of the accident, where several claims share one. 0 stands for none.", nullable=True
    )
    risk_id: str = text("Identifier of the employer or policy.", nullable=True)
    cause: str = text("Cause of the injury.", nullable=True)
    valuation_date: str = day("The date as of which the amounts are stated.", nullable=True)
    age: pd.Int64Dtype = integer(
        "Months from the start of the year to the valuation, for a file that has no valuation date.",
        gt=0,
        le=1200,
        nullable=True,
    )
    accident_date: str = day("Date of the accident.", nullable=True)
    policy_date: str = day("Effective date of the policy.", nullable=True)
    year_from: str = text(
        "What `policy_year` was taken from, if that was no policy year: `accident_year`, `policy_date` or "
        "`accident_date`. A load fills it in.",
        isin=("accident_year", "policy_date", "accident_date"),
        nullable=True,
    )
    status: str = text("The claim's status. The usual words become `open`, `closed` or `reopened`.", nullable=True)
    incurred: float = money(
        "Incurred losses in all. Where `indemnity` and `medical` are given, it checks them.", nullable=True
    )
    paid: float = money("Paid losses in all.", nullable=True)
    reserve: float = money("Case reserve in all.", nullable=True)
    paid_indemnity: float = money("Paid indemnity.", nullable=True)
    reserve_indemnity: float = money("Case reserve for indemnity.", nullable=True)
    paid_medical: float = money("Paid medical cost.", nullable=True)
    reserve_medical: float = money("Case reserve for medical cost.", nullable=True)
    expense: float = money("Incurred allocated expenses, which count under `claims.expenses`.", nullable=True)
    paid_expense: float = money("Paid allocated expenses.", nullable=True)
    reserve_expense: float = money("Case reserve for allocated expenses.", nullable=True)
    recoveries: float = money(
        "Subrogation and other recoveries, of either sign, which are netted under `claims.recoveries`.", nullable=True
    )
    company: str = company()

    _kind = Kind(
        slice=("state", "policy_year", "report", "valuation_date", COMPANY),
        alternatives=(
            (("policy_year",), ("policy_date",), ("accident_date",)),
            (
                *(("incurred",), ("indemnity", "medical"), ("paid", "reserve"), _PIECES),
                *(("paid_indemnity", "paid_medical", "reserve"), ("paid", "reserve_indemnity", "reserve_medical")),
            ),
        ),
        rare=("age", "policy_date", "year_from", "reserve", *_PIECES, "paid_expense", "reserve_expense"),
        synonyms={
            "claim_id": "claim claimno claimnumber claimnum",
            "report": "reportno reportnumber reportlevel rpt",
            "injury_type": "injury injurycode injurykind typeofinjury type",
            "medical": "med incurredmedical medicalincurred medicallosses medicalloss medicalamount",
            "accident_id": "accident accidentno accidentnumber occurrence occurrenceid",
        },
        own_state=True,
        is_book=True,
        losses=("indemnity", "medical", "incurred"),
        for_duplicates=". Valuations of one claim need a column `valuation_date` or `report`; --sum is only for "
        "separate payments",
        reviews=("book", "negative_losses", "injury_types"),
        is_loss_run=True,
        stays_in_duckdb=True,
    )


class Classes(ClassInput, name="classes", key=keys.CLASS):
    """What is known of a class besides its experience: one row per state and class."""

    description: str = text("What the class covers.", nullable=True)
    industry_group: str = text("Industry group. It takes precedence over the one in `experience`.", nullable=True)
    hazard_group: str = text("Hazard group.", nullable=True)
    group: str | None = text(
        "The class's group in a further grouping, under any name that starts with `group_`. There may be any number of "
        "these columns, nested or crossed. The method `adaptive` uses them.",
        alias=r"^group_.+$",
        regex=True,
        nullable=True,
    )
    excluded: pd.BooleanDtype = flag("Whether the class is left out of the out-of-time test.", nullable=True)
    merged_into: str = text("The class that takes over this class's experience.", nullable=True)
    exposure_base: str = text(
        "What the class's `payroll` counts in every other input: `payroll`, `hours` or `persons`. Empty means payroll. "
        "The pure premiums and rates of the other two are per hour or per person.",
        isin=tuple(UNITS),
        nullable=True,
    )

    _kind = Kind(
        synonyms={
            "description": "desc classdescription phraseology",
            "hazard_group": "hazard hg",
            "exposure_base": "exposurebasis ratingbasis premiumbasis",
        },
        words={
            "exposure_base": {
                "payroll": "remuneration wages per100 per100payroll per100ofpayroll",
                "hours": "hour perhour hourly hoursworked workerhours",
                "persons": "person perperson capita percapita head perhead headcount",
            }
        },
        can_be_summed=False,
    )


class Factors(Input, name="factors", key=[*keys.YEAR, "part", "kind"]):
    """Factors that bring experience to a common level: one row per state, policy year, part and kind."""

    policy_year: int = integer("Policy year.")
    part: str = text("The part whose losses the factor scales, or `payroll`.")
    kind: str = text(
        "A name for the factor, such as `development`, `trend` or `benefit_level`. Its words, or the setting "
        "`factors.roles`, give the factor its role."
    )
    factor: float = number("The factor by which the losses or the payroll are multiplied.", gt=0)

    _kind = Kind(
        slice=("state", "policy_year", "part", "kind"),
        has_factors=True,
        reviews=("factors",),
        has_totals=False,
        can_be_summed=False,
    )


class LoadedPremiums(ClassInput, key=keys.CLASS_PART):
    part: str = text("Part of the pure premium.", default=TOTAL)
    pure_premium: float = number("Pure premium per 100 of payroll, or per hour or person of a class so rated.", ge=0)

    _kind = Kind(is_rate_page=True)


class National(LoadedPremiums, name="national"):
    """National pure premiums, on any level: one row per state, class and part."""


class Underlying(LoadedPremiums, name="underlying"):
    """The pure premiums that underlie the current rates, before expenses: one row per state, class and part."""

    _kind = Kind(is_rate_page=True)


class Rates(LoadedPremiums, name="rates", key=["state", "rate_set", "class_code", "part"]):
    """Named sets of pure premiums for `compare`, or of rates for `premium.current_rates`: one row per state, set, class
    and part."""

    rate_set: str = text("Name of the set of pure premiums.")

    _kind = Kind(slice=("state", "rate_set"), named_by="rate_set", is_rate_page=True)


class Overrides(LoadedPremiums, name="overrides"):
    """Pure premiums selected by judgment: one row per state, class and part."""

    part: str = text("Part of the pure premium. An override of the `total` is split as the formula is.", default=TOTAL)
    reason: str = text("Why the formula pure premium was set aside.")
    final: pd.BooleanDtype = flag(
        "Empty files the override as it is, with no level factor and no swing limit. Yes does so for the class's other "
        "parts too. No lets the overall change and the swing limits move it.",
        nullable=True,
    )
    formula_when_set: float = number("The formula pure premium that the override replaced.", ge=0, nullable=True)

    _kind = Kind(
        synonyms={"pure_premium": "yourselection", "reason": "yourreason"},
        reviews=("review_sheet",),
        has_review_sheet=True,
        never_zero=("pure_premium",),
        rare=("formula_when_set",),
        keeps_history=True,
    )


class Prospective(LoadedPremiums, name="prospective"):
    """Pure premiums for classes with no payroll, such as those of `rate prospective`: one row per state, class and
    part."""


class Policies(ClassInput, name="policies", key=[*keys.RISK, "class_code", COMPANY]):
    """The policies to price at the current and the proposed rates: one row per state, risk and class."""

    risk_id: str = text("Identifier of the policy or employer.")
    payroll: float = money("The policy's payroll in the class, or its hours or persons in a class so rated.", ge=0)
    modification: float = number(
        "Experience modification, such as 0.97. Empty means that of the policy's other rows, or else 1.",
        gt=0,
        lt=10,
        nullable=True,
    )
    schedule_factor: float = number(
        "Schedule factor, such as 0.9 for a credit of 10%. Empty means that of the policy's other rows, or else 1.",
        gt=0,
        le=5,
        nullable=True,
    )
    company: str = company()
    limits: str = text(
        "Limits of employers' liability, such as 500/500/500, as `premium.increased_limits` names them.", nullable=True
    )
    waiver: str = text("Waiver of subrogation, such as yes or blanket, as `premium.waivers` names it.", nullable=True)
    deductible: str = text("The deductible, such as 1000, as `premium.deductible_credits` names it.", nullable=True)

    _kind = Kind(
        slice=("state", COMPANY),
        rare=("limits", "waiver", "deductible"),
        synonyms={
            "limits": "ellimits ellimit liabilitylimits employersliability employersliabilitylimits increasedlimits",
            "waiver": "waiverofsubrogation subrogationwaiver wos",
            "deductible": "ded deductibleamount deductibleperclaim",
            "risk_id": "policy policyno policynumber policynum policyid policyholderid insuredid accountno "
            "accountnumber",
            "payroll": "estimatedpayroll annualpayroll estimatedannualpayroll estpayroll",
            "modification": "mod emod xmod exmod expmod experiencemod experiencemodification experiencemodifier emr "
            "modfactor",
            "schedule_factor": "schedule schedulemod schedmod schedfactor schedulemodification scheduleratingfactor",
        },
        own_state=True,
        has_exposure=True,
        for_pricing=True,
        never_zero=("modification", "schedule_factor"),
        multipliers=("modification", "schedule_factor"),
        for_duplicates=", or add their payrolls with --sum",
        reviews=("policy_factors",),
    )
