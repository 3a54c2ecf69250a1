"""The tables that tell chance from signal (Mowbray 1914; Bailey 1942)."""

import pandas as pd

from ratewright.schemas.fields import flag, number, probability, text
from ratewright.schemas.grains import PerClassPart, PerPart, PerRateSet


class ChanceVariances(PerPart):
    """How large chance is in the experience period: one row per part."""

    source: str = text("What it was measured from.")
    average_claim: float = number("Average claim, where claims are known.", gt=0, nullable=True)
    cv: float = number("Coefficient of variation of a claim, likewise.", ge=0, nullable=True)
    chance_variance: float = number("Bailey's H: variance of losses / expected losses.", gt=0, nullable=True)
    mowbray_standard: float = number("Expected losses that are dependable, by `[chance]`.", gt=0, nullable=True)

    class Config:
        name = "chance_variances"


class DependabilityReport(PerClassPart):
    """How dependable each class's own experience is, with probability `chance.probability`: one row per class and
    part."""

    payroll: float = number("Payroll of the period.", ge=0)
    formula_losses: float = number("Payroll x the formula pure premium / 100.", ge=0)
    expected_claims: float = number("formula_losses / the average claim, if that is known.", ge=0, nullable=True)
    count_tolerance: float = number("The share within which the number of claims stays.", gt=0, nullable=True)
    tolerance: float = number("The share within which the losses stay.", gt=0, nullable=True)
    payroll_needed: float = number("Payroll at which that would be `chance.tolerance`.", gt=0, nullable=True)
    dependable: pd.BooleanDtype = flag("Whether the class has that payroll.", nullable=True)

    class Config:
        name = "dependability_report"


class EquivalentStandards(PerPart):
    """Standards of full credibility that would be equally strict in every part (Peters 1941, section E(d)): one row
    per part."""

    standard: float = number("The standard in use, if the method has one.", gt=0, nullable=True)
    tolerance: float = number("The share within which losses stay at that standard.", gt=0, nullable=True)
    equivalent_standard: float = number("The standard that would give equivalent_tolerance.", gt=0, nullable=True)
    equivalent_tolerance: float = number(
        "That of the non-serious standard in use; else of the strictest; else `chance.tolerance`.", gt=0
    )
    mowbray_standard: float = number("The standard that would give `chance.tolerance`.", gt=0, nullable=True)

    class Config:
        name = "equivalent_standards"


class ExpectedClaims(PerClassPart, PerRateSet):
    """Chance in the test years, if a rate set is right: one row per rate set, class, coverage and part."""

    coverage: str = text("Coverage.")
    source: str = text("What chance was measured from.")
    actual: float = number("Losses of the test years.")
    expected: float = number("Expected losses on the test years' level: after the adjustment factor.", gt=0)
    expected_claims: float = number("Expected number of claims.", gt=0)
    cv: float = number("Coefficient of variation of a claim.", ge=0)
    alternative_claims: float = number("expected_claims with H higher by its standard error.", gt=0, nullable=True)
    alternative_cv: float = number("cv, likewise. Both are given only for Bailey's function.", ge=0, nullable=True)

    class Config:
        name = "expected_claims"
        unique = ["state", "rate_set", "class_code", "coverage", "part"]


class ClassSignificance(PerClassPart, PerRateSet):
    """Whether a class's test year can be put down to chance, under the run's method or A of `compare`: one row per
    class and part."""

    actual: float = number("Losses of the test years.")
    expected: float = number("Expected losses on the test years' level: after the adjustment factor.", gt=0)
    expected_claims: float = number("Expected number of claims.", gt=0)
    cv: float = number("Coefficient of variation of a claim.", ge=0)
    ratio: float = number("Actual / expected; 0 for negative losses.", ge=0)
    lower: float = number("Chance leaves the ratio below this with probability `test.level` / 2.", ge=0)
    upper: float = number("And above this, likewise.", ge=0)
    p_value: float = probability("Two-sided probability of the ratio, if the rate is right.")
    q_value: float = probability("False discovery rate at which the class stands out, in its state and part.")
    significant: bool = flag("Whether q_value is below `test.level`.")

    class Config:
        name = "class_significance"
