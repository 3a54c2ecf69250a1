"""The factors that develop a claim listing's losses to ultimate."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import integer, number, text
from ratewright.schemas.grains import PerPart


class DevelopmentFactors(PerPart, name="development_factors", key=[*keys.PART, "report"]):
    """Loss development factors from the claim listing, using policy years up to `through`: one row per part and
    report."""

    report: int = integer("Number of the report from which the factor develops losses.", ge=1)
    years: int = integer("Number of policy years that have this report and the next.", ge=0)
    observed: float = number(
        "Observed age-to-age factor, averaged as `development.average` says. By default it is the losses at the next "
        "report over the losses at this one, in the years that have both.",
        nullable=True,
    )
    age_to_age: float = number("The age-to-age factor used. At the last report it is the tail factor.", gt=0)
    to_ultimate: float = number(
        "Factor to ultimate: the product of this report's age-to-age factor and all later ones.", gt=0
    )
    basis: str = text(
        "Source of the age-to-age factor: `observed`, `selected` or `tail`. It is taken as 1 if it is `unknown`, or a "
        "tail that is `unfitted`."
    )
    age: pd.Int64Dtype = integer("In a dated loss run, the report's age in months.", gt=0, nullable=True)
