"""The tables that tell a class's deviation from chance (Bailey 1942)."""

from ratewright.schemas.fields import flag, number, probability, text
from ratewright.schemas.grains import PerClassPart, PerRateSet


class ExpectedClaims(
    PerClassPart, PerRateSet, name="expected_claims", key=["state", "rate_set", "class_code", "coverage", "part"]
):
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


class ClassSignificance(PerClassPart, PerRateSet, name="class_significance"):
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
