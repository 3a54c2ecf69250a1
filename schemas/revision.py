"""The tables of the revision, in the order of its stages (Peters 1941, section B)."""

from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import InBand, InGroup, PerClass, PerClassPart, PerPart


class ClassList(InGroup, PerClass):
    """Every class with experience, and the class it is rated as: one row per class."""

    rated_as: str = text("The class that carries this one's experience: itself, unless it is merged.")
    description: str = text("What the class covers.", nullable=True)
    hazard_group: str = text("Hazard group.", nullable=True)
    excluded: bool = flag("Whether the class is left out of the test.")

    class Config:
        name = "class_list"
        unique = ["state", "class_code"]


class PartExperience(InGroup, PerClassPart):
    payroll: float = number("Payroll of the part.", ge=0)
    losses: float = number("Losses.")
    claims: float = number("Number of claims; NULL where any count is missing.", ge=0, nullable=True)


class ClassYears(PartExperience):
    """Experience as loaded, for the years that the run reads: one row per loaded class, part, policy year
    and coverage."""

    policy_year: int = integer("Policy year.")
    coverage: str = text("Coverage.")
    loaded_class: str = text("The class that the row was loaded under, before any merger.")
    excluded: bool = flag("Whether the row is left out of the test.")
    excess_losses: float = number("Losses above the limits; NULL unless the year is from claims.", nullable=True)

    class Config:
        name = "class_years"
        unique = ["state", "class_code", "part", "policy_year", "coverage", "loaded_class"]


class LevelledExperience(PartExperience):
    """The experience period on a common level, coverages and merged classes added together: one row per
    class, part and policy year."""

    policy_year: int = integer("Policy year.")
    loaded_payroll: float = number("Payroll before factors.", ge=0)
    loaded_losses: float = number("Losses before factors.")
    excess_losses: float = number("Of those, what is above the limits per claim and per accident.")
    spread_losses: float = number("The class's share of its hazard group's excess.")
    payroll_factor: float = number("Product of the year's payroll factors.", gt=0)
    loss_factor: float = number(
        "Loaded factors x development x trend. It applies after the excess and its spread.", gt=0
    )

    class Config:
        name = "levelled_experience"
        unique = ["state", "class_code", "part", "policy_year"]


class Indications(PartExperience):
    """The experience period added up: one row per class and part."""

    indicated: float = number("100 x losses / payroll; 0 with no payroll or negative losses.", ge=0)

    class Config:
        name = "indications"


class LoadedPurePremiums(PerClassPart):
    """Loaded national and underlying pure premiums, matched to the rated classes and parts: one row per
    class, part and source."""

    source: str = text("`national` or `underlying`.", isin=("national", "underlying"))
    pure_premium: float = number("Pure premium per 100 of payroll.", ge=0)
    basis: str = text("`as loaded`, `split` from a total, `summed` from parts, or from `merged` classes.")

    class Config:
        name = "loaded_pure_premiums"
        unique = ["state", "class_code", "part", "source"]


class ConversionFactors(PerPart):
    """What brings a state's losses to the national level, where national pure premiums are built: one row
    per part and policy year."""

    policy_year: int = integer("Policy year.")
    factor: float = number("Conversion factor; NULL if fitted to no losses.", gt=0, nullable=True)
    basis: str = text("`loaded`, `fitted`, or `missing` (taken as 1).", isin=("loaded", "fitted", "missing"))

    class Config:
        name = "conversion_factors"
        unique = ["state", "part", "policy_year"]


class NationalPurePremiums(PerClassPart):
    """National pure premiums before reversion: one row per class and part that has one."""

    national: float = number("National pure premium.", gt=0)
    basis: str = text("`loaded`, or `built` from the loaded states.", isin=("loaded", "built"))

    class Config:
        name = "national_pure_premiums"


class ExpectedLosses(Indications):
    """All that a method knows of a class: one row per class and part."""

    national: float = number("National pure premium.", gt=0, nullable=True)
    underlying: float = number("Underlying pure premium.", ge=0, nullable=True)
    prior_source: str = text("Where the prior pure premium came from: `underlying`, `national` or `average`.")
    expected_losses: float = number("Payroll x the prior, scaled to the group's actual losses.", ge=0)

    class Config:
        name = "expected_losses"


class Standards(PerPart):
    """Peters's standards of full credibility: one row per part."""

    average_claim: float = number("Losses per claim, where claims are counted.", gt=0, nullable=True)
    standard: float = number("Expected losses for full credibility; NULL if unknown.", gt=0, nullable=True)
    basis: str = text("How the standard was found.")

    class Config:
        name = "standards"


class FormulaPurePremiums(PartExperience):
    """The method's work: one row per class and part."""

    method: str = text("Name of the method.")
    losses: float = number("Losses on the common level, as the method counts them.")
    indicated: float = number("100 x losses / payroll; 0 with no payroll or negative losses.", ge=0)
    expected_losses: float = number("Payroll x the prior, scaled to the group's actual losses.", ge=0)
    standard: float = number("The method's standard of full credibility, if it has one.", gt=0, nullable=True)
    weighted: float = number("Under `adaptive`: its years levelled and weighted.", ge=0, nullable=True)
    limited: float = number("Under `adaptive`: the same, with each year limited.", ge=0, nullable=True)
    own_experience: float = number("What takes the weight Z: indicated, or limited with the excess spread back.", ge=0)
    credibility: float = probability("Z, the weight of the class's own experience.")
    complement: float = number("The pure premium that takes the weight 1 - Z.", ge=0)
    complement_source: str = text("Where the complement came from.")
    national_credibility: float = probability("Under `three-way`: the national weight, out of 1 - Z.", nullable=True)
    national_complement: float = number("Under `three-way`: the national pure premium, levelled.", ge=0, nullable=True)
    underlying_complement: float = number("Under `three-way`: the underlying one, levelled.", ge=0, nullable=True)
    balance_factor: float = number("What balances `adaptive`, or another method after a safeguard; otherwise 1.", ge=0)
    formula: float = number("(Z x own_experience + (1 - Z) x complement) x balance_factor.", ge=0)
    lower: float = number("Under `adaptive`: lower end of a 90% interval for the true value.", ge=0, nullable=True)
    upper: float = number("Its upper end.", ge=0, nullable=True)

    class Config:
        name = "formula_pure_premiums"


class MethodConstants(PerPart):
    """What the method estimated, such as reversion factors and variances: one row per part, industry group
    and constant."""

    industry_group: str = text("Industry group; NULL for a constant of the whole part.", nullable=True)
    constant: str = text("Name of the constant, as in the page on methods.")
    value: float = number("Its value; NULL where it cannot be estimated.", nullable=True)

    class Config:
        name = "method_constants"
        unique = ["state", "part", "industry_group", "constant"]


class YearWeights(PerClassPart):
    """How `adaptive` makes a class's own experience from its years: one row per class, part and policy year with
    payroll. Other methods write no rows."""

    policy_year: int = integer("Policy year.")
    level: float = number("The year's level in the state, with a mean of 1; 0 for a year with no losses.", ge=0)
    levelled: float = number("100 x losses / payroll / level; 0 for negative losses.", ge=0)
    year_limit: float = number("The most that `levelled` counts for.", ge=0)
    weight: float = number("The year's weight. A class's weights add up to 1.", ge=0)

    class Config:
        name = "year_weights"
        unique = ["state", "class_code", "part", "policy_year"]


class PurePremiums(FormulaPurePremiums):
    """The result of the revision, per 100 of payroll: one row per class and part."""

    underlying: float = number("Underlying pure premium, as loaded.", ge=0, nullable=True)
    selected: float = number("The override; else the formula, or the middle of three under `selection`.", ge=0)
    override_reason: str = text("Why the formula was overridden, if it was.", nullable=True)
    excluded: bool = flag("Whether the class is left out of the test.")

    class Config:
        name = "pure_premiums"


class CredibilityReport(InBand, PerPart, InGroup):
    """How much of the book is credible: one row per industry group, part and band."""

    classes: int = integer("Number of classes.", ge=1)
    payroll: float = number("Their payroll.", ge=0)
    losses: float = number("Their losses.")
    standard: float = number("The method's standard of full credibility, if it has one.", gt=0, nullable=True)
    fully_credible: int = integer("Number of classes with Z = 1.", ge=0)
    mean_credibility: float = probability("Z, weighted by payroll.", nullable=True)

    class Config:
        name = "credibility_report"
        unique = ["state", "industry_group", "part", "band"]
