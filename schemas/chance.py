"""The tables that tell chance from signal (Mowbray 1914; Bailey 1942)."""

import pandas as pd

from ratewright.schemas.fields import flag, number, probability, text
from ratewright.schemas.grains import PerClassPart, PerPart, PerRateSet


class ChanceVariances(PerPart):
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

    class Config:
        name = "chance_variances"


class DependabilityReport(PerClassPart):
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

    class Config:
        name = "dependability_report"


class EquivalentStandards(PerPart):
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

    class Config:
        name = "equivalent_standards"


class ExpectedClaims(PerClassPart, PerRateSet):
    """The number and size of claims to expect in the test years if a rate set is right: one row per rate set, class,
    coverage and part."""

    coverage: str = text("Coverage.")
    source: str = text("The data from which the chance variance was estimated.")
    actual: float = number("Actual losses of the test years.")
    expected: float = number("Expected losses, brought to the level of the test years by the adjustment factor.", gt=0)
    expected_claims: float = number("Expected number of claims.", gt=0)
    cv: float = number("Coefficient of variation of claim size.", ge=0)
    alternative_claims: float = number(
        "Expected number of claims if the chance variance H were one standard error higher. Given only where H is from "
        "Bailey's function.",
        gt=0,
        nullable=True,
    )
    alternative_cv: float = number(
        "Coefficient of variation of claim size if the chance variance H were one standard error higher. Given only "
        "where H is from Bailey's function.",
        ge=0,
        nullable=True,
    )

    class Config:
        name = "expected_claims"
        unique = ["state", "rate_set", "class_code", "coverage", "part"]


class ClassSignificance(PerClassPart, PerRateSet):
    """Whether chance can explain a class's losses in the test years, under the run's method or set A of `compare`: one
    row per class and part."""

    actual: float = number("Actual losses of the test years.")
    expected: float = number("Expected losses, brought to the level of the test years by the adjustment factor.", gt=0)
    expected_claims: float = number("Expected number of claims.", gt=0)
    cv: float = number("Coefficient of variation of claim size.", ge=0)
    ratio: float = number("Ratio of actual to expected losses; 0 for negative losses.", ge=0)
    lower: float = number(
        "Lower end of the chance range of actual / expected. The ratio falls below it with probability `test.level` / "
        "2.",
        ge=0,
    )
    upper: float = number(
        "Upper end of the chance range of actual / expected. The ratio rises above it with probability `test.level` / "
        "2.",
        ge=0,
    )
    p_value: float = probability("Two-sided p-value of the ratio of actual to expected losses, if the rate is right.")
    q_value: float = probability(
        "False discovery rate at which the class stands out among the classes of its state and part."
    )
    significant: bool = flag("Whether q_value is below `test.level`.")

    class Config:
        name = "class_significance"
