"""The classes of a run, and each one's payroll and losses by year."""

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, text
from ratewright.schemas.grains import InGroup, PartExperience, PerClass
from ratewright.schemas.inputs.exposure_bases import exposure_base


class ClassList(InGroup, PerClass, name="class_list", key=keys.CLASS):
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


class ClassYears(PartExperience, name="class_years", key=[*keys.CLASS_PART, "policy_year", "coverage", "loaded_class"]):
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
