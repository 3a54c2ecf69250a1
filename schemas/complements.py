"""What a class leans on where its own experience is thin (Peters 1941, section B)."""

from ratewright.schemas import keys
from ratewright.schemas.common_level import Indications
from ratewright.schemas.fields import integer, number, text
from ratewright.schemas.grains import PerClassPart, PerPart


class LoadedPurePremiums(PerClassPart, name="loaded_pure_premiums", key=[*keys.CLASS_PART, "source"]):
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


class ConversionFactors(PerPart, name="conversion_factors", key=keys.PART_YEAR):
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


class NationalPurePremiums(PerClassPart, name="national_pure_premiums"):
    """National pure premiums, before reversion to the state's level: one row per class and part that has one."""

    national: float = number("National pure premium.", gt=0)
    basis: str = text(
        "Source of the national pure premium: the input `national` (`loaded`), or `built` from the states' experience.",
        isin=("loaded", "built"),
    )


class ExpectedLosses(Indications, name="expected_losses"):
    """What a credibility method is given for each class, with its expected losses: one row per class and part."""

    national: float = number("National pure premium.", gt=0, nullable=True)
    underlying: float = number("Pure premium that underlies the current rate.", ge=0, nullable=True)
    prior_source: str = text("Where the prior pure premium came from: `underlying`, `national` or `average`.")
    expected_losses: float = number(
        "Expected losses: payroll at the prior pure premium, scaled to the industry group's actual losses.", ge=0
    )
