"""The tables of the revision, in the order of its stages (Peters 1941, section B)."""

from ratewright.schemas.exposure_bases import exposure_base
from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import InBand, InGroup, PerClass, PerClassPart, PerPart


class ClassList(InGroup, PerClass):
    """Every class with experience, and the class it is rated as: one row per class."""

    rated_as: str = text(
        "The class that carries this class's experience: the class itself, unless it is merged into another."
    )
    description: str = text("What the class covers.", nullable=True)
    hazard_group: str = text("Hazard group.", nullable=True)
    excluded: bool = flag("Whether the class is left out of the out-of-time test.")
    exposure_base: str = exposure_base()
    rated_apart: bool = flag(
        "Whether the class has another exposure base than most classes, and so is not pooled with them.",
        unwritten=False,
    )

    class Config:
        name = "class_list"
        unique = ["state", "class_code"]


class PartExperience(InGroup, PerClassPart):
    payroll: float = number("Payroll of the part.", ge=0)
    losses: float = number("Losses of the part.")
    claims: float = number("Number of claims; NULL where any count is missing.", ge=0, nullable=True)


class ClassYears(PartExperience):
    """Input experience before any factors, for the years that the run reads: one row per input class, part, policy year
    and coverage."""

    policy_year: int = integer("Policy year.")
    coverage: str = text("Coverage.")
    loaded_class: str = text("The class code that the row has in the input, before any merger.")
    excluded: bool = flag("Whether the row is left out of the out-of-time test.")
    excess_losses: float = number(
        "Losses above the limits per claim and per accident; NULL unless the year is built from claims.", nullable=True
    )
    exposure_base: str = exposure_base()

    class Config:
        name = "class_years"
        unique = ["state", "class_code", "part", "policy_year", "coverage", "loaded_class"]


class LevelledExperience(PartExperience):
    """The experience period on a common level, coverages and merged classes added together: one row per
    class, part and policy year."""

    policy_year: int = integer("Policy year.")
    loaded_payroll: float = number("Input payroll, before any factors.", ge=0)
    loaded_losses: float = number("Input losses, before any loss limits or factors.")
    excess_losses: float = number("The amount of the input losses that is above the limits per claim and per accident.")
    spread_losses: float = number(
        "The class's share of its hazard group's excess losses, which are spread back over the group."
    )
    payroll_factor: float = number(
        "Product of the year's payroll factors. Those for wages do not apply to hours or persons.", gt=0
    )
    loss_factor: float = number(
        "Factor that brings losses to the common level: input factors x development x trend. It applies after excess "
        "losses are removed and spread back.",
        gt=0,
    )

    class Config:
        name = "levelled_experience"
        unique = ["state", "class_code", "part", "policy_year"]


class Indications(PartExperience):
    """Totals of the experience period on the common level, with the indicated pure premium: one row per class and
    part."""

    indicated: float = number(
        "Indicated pure premium: 100 x losses / payroll; 0 where there is no payroll or losses are negative.", ge=0
    )

    class Config:
        name = "indications"


class LoadedPurePremiums(PerClassPart):
    """Input national and underlying pure premiums, matched to the rated classes and parts: one row per class, part and
    source."""

    source: str = text(
        "The input that the pure premium came from: `national` or `underlying`.", isin=("national", "underlying")
    )
    pure_premium: float = number("Pure premium per 100 of payroll.", ge=0)
    basis: str = text(
        "How the pure premium was matched: unchanged from the input (`as loaded`), `split` from a total, `summed` from "
        "parts, or combined from `merged` classes."
    )

    class Config:
        name = "loaded_pure_premiums"
        unique = ["state", "class_code", "part", "source"]


class ConversionFactors(PerPart):
    """The factors that bring a state's losses to the national level, where national pure premiums are built from the
    states: one row per part and policy year."""

    policy_year: int = integer("Policy year.")
    factor: float = number(
        "Conversion factor to the national level; NULL if there were no losses to fit it to.", gt=0, nullable=True
    )
    basis: str = text(
        "Source of the factor: the input `factors` (`loaded`), `fitted`, or `missing` (taken as 1).",
        isin=("loaded", "fitted", "missing"),
    )

    class Config:
        name = "conversion_factors"
        unique = ["state", "part", "policy_year"]


class NationalPurePremiums(PerClassPart):
    """National pure premiums, before reversion to the state's level: one row per class and part that has one."""

    national: float = number("National pure premium.", gt=0)
    basis: str = text(
        "Source of the national pure premium: the input `national` (`loaded`), or `built` from the states' experience.",
        isin=("loaded", "built"),
    )

    class Config:
        name = "national_pure_premiums"


class ExpectedLosses(Indications):
    """What a credibility method is given for each class, with its expected losses: one row per class and part."""

    national: float = number("National pure premium.", gt=0, nullable=True)
    underlying: float = number("Pure premium that underlies the current rate.", ge=0, nullable=True)
    prior_source: str = text("Where the prior pure premium came from: `underlying`, `national` or `average`.")
    expected_losses: float = number(
        "Expected losses: payroll at the prior pure premium, scaled to the industry group's actual losses.", ge=0
    )

    class Config:
        name = "expected_losses"


class Standards(PerPart):
    """Peters's standards of full credibility: one row per part."""

    average_claim: float = number("Average claim size, where claim counts are known.", gt=0, nullable=True)
    standard: float = number("Expected losses needed for full credibility; NULL if unknown.", gt=0, nullable=True)
    basis: str = text("How the standard of full credibility was derived.")

    class Config:
        name = "standards"


class FormulaPurePremiums(PartExperience):
    """The credibility-weighted pure premiums, with each step of the calculation: one row per class and part."""

    method: str = text("Name of the credibility method.")
    losses: float = number("Losses on the common level, as the method counts them.")
    indicated: float = number(
        "Indicated pure premium: 100 x losses / payroll; 0 where there is no payroll or losses are negative.", ge=0
    )
    expected_losses: float = number(
        "Expected losses: payroll at the prior pure premium, scaled to the industry group's actual losses.", ge=0
    )
    standard: float = number("The method's standard of full credibility, if it has one.", gt=0, nullable=True)
    weighted: float = number(
        "Under `adaptive`: the weighted mean of the class's yearly pure premiums, with each year's level taken out.",
        ge=0,
        nullable=True,
    )
    limited: float = number(
        "Under `adaptive`: the weighted mean of the class's yearly pure premiums, with each year held to its "
        "year_limit.",
        ge=0,
        nullable=True,
    )
    own_experience: float = number(
        "The pure premium that takes the weight Z: `indicated`, or under `adaptive`, `limited` with the excess spread "
        "back.",
        ge=0,
    )
    credibility: float = probability("Credibility Z: the weight of the class's own experience.")
    complement: float = number("Complement of credibility: the pure premium that takes the weight 1 - Z.", ge=0)
    complement_source: str = text("Where the complement of credibility came from.")
    national_credibility: float = probability(
        "Under `three-way`: the weight of the national pure premium. The underlying pure premium takes the rest of 1 - "
        "Z.",
        nullable=True,
    )
    national_complement: float = number(
        "Under `three-way`: the national pure premium, brought to the state's level.", ge=0, nullable=True
    )
    underlying_complement: float = number(
        "Under `three-way`: the underlying pure premium, brought to the state's level.", ge=0, nullable=True
    )
    balance_factor: float = number(
        "Factor that balances formula losses to actual losses, under `adaptive` or where another method needed a "
        "safeguard; otherwise 1.",
        ge=0,
    )
    formula: float = number("Formula pure premium: (Z x own_experience + (1 - Z) x complement) x balance_factor.", ge=0)
    lower: float = number(
        "Under `adaptive`: lower end of a 90% interval for the true pure premium.", ge=0, nullable=True
    )
    upper: float = number(
        "Under `adaptive`: upper end of a 90% interval for the true pure premium.", ge=0, nullable=True
    )

    class Config:
        name = "formula_pure_premiums"


class MethodConstants(PerPart):
    """The constants that the method estimated, such as reversion factors and variances: one row per part, industry
    group and constant."""

    industry_group: str = text("Industry group; NULL for a constant of the whole part.", nullable=True)
    constant: str = text("Name of the constant, as in the documentation of the method.")
    value: float = number("Value of the constant; NULL where it cannot be estimated.", nullable=True)

    class Config:
        name = "method_constants"
        unique = ["state", "part", "industry_group", "constant"]


class YearWeights(PerClassPart):
    """How `adaptive` combines a class's policy years into its own experience: one row per class, part and policy year
    with payroll. Other methods write no rows."""

    policy_year: int = integer("Policy year.")
    level: float = number(
        "The year's level of losses in the state, relative to a mean of 1; 0 for a year with no losses.", ge=0
    )
    levelled: float = number(
        "The year's pure premium with its level taken out: 100 x losses / payroll / level; 0 for negative losses.", ge=0
    )
    year_limit: float = number("Limit on the year's pure premium: the most that `levelled` counts for.", ge=0)
    weight: float = number("The year's weight in the class's own experience. A class's weights add up to 1.", ge=0)

    class Config:
        name = "year_weights"
        unique = ["state", "class_code", "part", "policy_year"]


class ComplementSources(PerClassPart):
    """What the complement of `adaptive` is made of: one row per class, part and source. The last `pure_premium` is the
    complement. Other methods write no rows."""

    step: int = integer("The place of the source in the product, from 1.", ge=1)
    source: str = text(
        "`base`, the pure premium of a typical class; `national` or `underlying`, the input rates; `size`, the class's "
        "payroll; a grouping, by its column in the input `classes`; `industry_group_in_state`; `other_states`; "
        "`same_class`, its other parts and its claim counts; or `uncertainty`."
    )
    group_name: str = text("The class's group, where the source is a grouping.", nullable=True)
    input_rate: float = number("The class's input pure premium, where that is the source.", ge=0, nullable=True)
    factor: float = number("The factor that the source applies; NULL for the base.", ge=0, nullable=True)
    pure_premium: float = number("The base times the factors so far.", ge=0)

    class Config:
        name = "complement_sources"
        unique = ["state", "class_code", "part", "step"]


class PurePremiums(FormulaPurePremiums):
    """The result of the revision, per 100 of payroll: one row per class and part."""

    underlying: float = number("Input pure premium that underlies the current rate.", ge=0, nullable=True)
    selected: float = number(
        "Selected pure premium: the override if there is one, otherwise the formula pure premium. If `selection` is "
        "`middle`, the middle of indicated, formula and underlying replaces the formula.",
        ge=0,
    )
    override_reason: str = text("Why the formula pure premium was overridden, if it was.", nullable=True)
    excluded: bool = flag("Whether the class is left out of the out-of-time test.")

    class Config:
        name = "pure_premiums"


class CredibilityReport(InBand, PerPart, InGroup):
    """How much of the book is credible: one row per industry group, part and credibility band."""

    classes: int = integer("Number of classes in the credibility band.", ge=1)
    payroll: float = number("Payroll of the classes in the credibility band.", ge=0)
    losses: float = number("Losses of the classes in the credibility band.")
    standard: float = number("The method's standard of full credibility, if it has one.", gt=0, nullable=True)
    fully_credible: int = integer("Number of classes with full credibility, Z = 1.", ge=0)
    mean_credibility: float = probability("Mean credibility Z, weighted by payroll.", nullable=True)

    class Config:
        name = "credibility_report"
        unique = ["state", "industry_group", "part", "band"]
