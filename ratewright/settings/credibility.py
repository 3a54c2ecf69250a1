"""The sections on complements, credibility and chance."""

from typing import Annotated

from pydantic import Field

from ratewright.settings.base import AS_SHARE, OpenShare, Positive, Section, Share, within


class CredibilitySettings(Section):
    """Peters's credibility steps, and how full credibility is set for the parts that `standards` does not give."""

    steps: list[Share] = Field(
        default=[0.0, 0.10, 0.15, 0.25, 0.50, 0.75, 1.0],
        min_length=1,
        description="The values that credibility Z may take under Peters's stepped rule.",
    )
    serious_cases: Positive = Field(
        default=25,
        description="Standard of full credibility for serious losses, as a number of average death and permanent total "
        "cases.",
    )
    death_and_permanent_total_cost: Positive | None = Field(
        default=None,
        description="Average cost of a death or permanent total case. Default: from the claim listing, or failing that "
        "the average serious claim.",
        examples=[250000],
    )
    claims: Positive = Field(
        default=300,
        description="Standard of full credibility for non-serious and other parts, as a number of average claims.",
    )
    medical_share: Positive = Field(
        default=0.8,
        description="Standard of full credibility for medical losses, as a share of the non-serious standard.",
    )
    power: Positive = Field(
        default=0.5,
        le=10,
        description="Exponent of the `three-way` method: credibility Z is (expected losses / standard) to this power.",
    )


class NationalSettings(Section):
    """National pure premiums, where they are built from the experience of the input states."""

    exclude_own_state: bool = Field(
        default=False,
        description="Whether to leave a state's own experience out of the national pure premiums for that state.",
    )


class ChanceSettings(Section):
    """How far losses vary by chance alone, following Mowbray and Bailey."""

    tolerance: Annotated[Positive, within(0, 1, AS_SHARE)] = Field(
        default=0.1,
        description="Experience is dependable if losses stay within this share of expected losses, with probability "
        "`chance.probability`.",
    )
    probability: OpenShare = Field(
        default=0.9,
        description="Probability with which dependable losses stay within `chance.tolerance` of expected losses.",
    )
    default_cv: float = Field(
        default=1.79,
        ge=0.25,
        le=50,
        description="Coefficient of variation of claim size, used where the data cannot give an estimate.",
    )
    trials: int = Field(
        default=2000,
        ge=200,
        le=10**5,
        description="Number of years simulated for the test of bias, which gives `calibrated_p_value`.",
    )
