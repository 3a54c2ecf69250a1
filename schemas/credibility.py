"""The tables that weigh a class's own experience against its complement (Peters 1941; Mowbray 1914; Bailey 1942)."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, probability, text
from ratewright.schemas.grains import InBand, InGroup, PartExperience, PerClassPart, PerPart


class Standards(PerPart, name="standards"):
    """Peters's standards of full credibility: one row per part."""

    average_claim: float = number("Average claim size, where claim counts are known.", gt=0, nullable=True)
    standard: float = number("Expected losses needed for full credibility; NULL if unknown.", gt=0, nullable=True)
    basis: str = text("How the standard of full credibility was derived.")


class FormulaPurePremiums(PartExperience, name="formula_pure_premiums"):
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


class MethodConstants(PerPart, name="method_constants", key=[*keys.PART, "industry_group", "constant"]):
    """The constants that the method estimated, such as reversion factors and variances: one row per part, industry
    group and constant."""

    industry_group: str = text("Industry group; NULL for a constant of the whole part.", nullable=True)
    constant: str = text("Name of the constant, as in the documentation of the method.")
    value: float = number("Value of the constant; NULL where it cannot be estimated.", nullable=True)


class YearWeights(PerClassPart, name="year_weights", key=[*keys.CLASS_PART, "policy_year"]):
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


class ComplementSources(PerClassPart, name="complement_sources", key=[*keys.CLASS_PART, "step"]):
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


class PurePremiums(FormulaPurePremiums, name="pure_premiums"):
    """The result of the revision, per 100 of payroll: one row per class and part."""

    underlying: float = number("Input pure premium that underlies the current rate.", ge=0, nullable=True)
    selected: float = number(
        "Selected pure premium: the override if there is one, otherwise the formula pure premium. If `selection` is "
        "`middle`, the middle of indicated, formula and underlying replaces the formula.",
        ge=0,
    )
    override_reason: str = text("Why the formula pure premium was overridden, if it was.", nullable=True)
    excluded: bool = flag("Whether the class is left out of the out-of-time test.")


class CredibilityReport(
    InBand, PerPart, InGroup, name="credibility_report", key=["state", "industry_group", "part", "band"]
):
    """How much of the book is credible: one row per industry group, part and credibility band."""

    classes: int = integer("Number of classes in the credibility band.", ge=1)
    payroll: float = number("Payroll of the classes in the credibility band.", ge=0)
    losses: float = number("Losses of the classes in the credibility band.")
    standard: float = number("The method's standard of full credibility, if it has one.", gt=0, nullable=True)
    fully_credible: int = integer("Number of classes with full credibility, Z = 1.", ge=0)
    mean_credibility: float = probability("Mean credibility Z, weighted by payroll.", nullable=True)


class ChanceVariances(PerPart, name="chance_variances"):
    """How much losses vary by chance alone in the experience period: one row per part."""

    source: str = text("The data from which the chance variance was estimated.")
    average_claim: float = number("Average claim size, where claim counts are known.", gt=0, nullable=True)
    cv: float = number("Coefficient of variation of claim size, where claim counts are known.", ge=0, nullable=True)
    chance_variance: float = number(
        "Chance variance of losses per unit of expected losses: Bailey's H.", gt=0, nullable=True
    )
    mowbray_standard: float = number(
        "Expected losses needed for losses to stay within `chance.tolerance` of expected, with probability "
        "`chance.probability`.",
        gt=0,
        nullable=True,
    )


class DependabilityReport(PerClassPart, name="dependability_report"):
    """How dependable each class's own experience is, with probability `chance.probability`: one row per class and
    part."""

    payroll: float = number("Payroll of the experience period.", ge=0)
    formula_losses: float = number("Losses expected at the formula pure premium: payroll x formula / 100.", ge=0)
    expected_claims: float = number(
        "Expected number of claims: formula_losses / the average claim, if that is known.", ge=0, nullable=True
    )
    count_tolerance: float = number(
        "Share of its expected value within which the claim count stays, with probability `chance.probability`.",
        gt=0,
        nullable=True,
    )
    tolerance: float = number(
        "Share of their expected value within which losses stay, with probability `chance.probability`.",
        gt=0,
        nullable=True,
    )
    payroll_needed: float = number(
        "Payroll that the class would need for its losses to stay within `chance.tolerance` of expected.",
        gt=0,
        nullable=True,
    )
    dependable: pd.BooleanDtype = flag("Whether the class's payroll is at least payroll_needed.", nullable=True)


class EquivalentStandards(PerPart, name="equivalent_standards"):
    """Standards of full credibility that would be equally strict in every part (Peters 1941, section E(d)): one row
    per part."""

    standard: float = number(
        "The standard of full credibility in use, in expected losses, if the method has one.", gt=0, nullable=True
    )
    tolerance: float = number(
        "Share of their expected value within which losses stay at the standard in use, with probability "
        "`chance.probability`.",
        gt=0,
        nullable=True,
    )
    equivalent_standard: float = number(
        "The standard of full credibility at which losses would stay within equivalent_tolerance.", gt=0, nullable=True
    )
    equivalent_tolerance: float = number(
        "The common tolerance for all parts: that of the non-serious standard in use, failing that of the strictest "
        "standard, and failing that `chance.tolerance`.",
        gt=0,
    )
    mowbray_standard: float = number(
        "The standard of full credibility at which losses would stay within `chance.tolerance`.", gt=0, nullable=True
    )
