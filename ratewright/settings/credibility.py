"""The sections on complements, credibility and chance."""

from pydantic import Field

from ratewright.settings.base import OpenShare, Positive, Section, Share


class CredibilitySettings(Section):
    """Peters's credibility, for the parts that `standards` does not give."""

    steps: list[Share] = Field(
        default=[0.0, 0.10, 0.15, 0.25, 0.50, 0.75, 1.0], min_length=1, description="The values that Z may take."
    )
    serious_cases: Positive = Field(default=25, description="Serious standard, in death and permanent total cases.")
    death_and_permanent_total_cost: Positive | None = Field(
        default=None,
        description="Average cost of such a case. Default: from the claims, else the average serious claim.",
        examples=[250000],
    )
    claims: Positive = Field(default=300, description="Standard of non-serious and other parts, in average claims.")
    medical_share: Positive = Field(default=0.8, description="Medical standard, as a share of the non-serious one.")
    power: Positive = Field(
        default=0.5, le=10, description="Under `three-way`, Z is (expected / standard) to this power."
    )


class NationalSettings(Section):
    """National pure premiums that are built from the loaded states."""

    exclude_own_state: bool = Field(default=False, description="Leave a state's own data out of its complement.")


class ChanceSettings(Section):
    """Chance alone, after Mowbray and Bailey."""

    tolerance: Positive = Field(default=0.1, description="Dependable losses stay within this share of expected.")
    probability: OpenShare = Field(default=0.9, description="They do so with this probability.")
    default_cv: float = Field(default=1.79, ge=0.25, le=50, description="CV of a claim where the data cannot give it.")
    trials: int = Field(default=2000, ge=200, le=10**5, description="Simulated years behind `calibrated_p_value`.")
