"""The triangles, and the factors that develop them to ultimate."""

import pandas as pd

from ratewright.schemas import keys
from ratewright.schemas.fields import flag, integer, number, text
from ratewright.schemas.grains import PerPart, PerYear
from ratewright.schemas.inputs.indication import BASES


class PerLine(PerPart):
    basis: str = text(
        "What the amounts are: `reported` or `paid` losses, a `count` of claims, allocated `expense`, or `premium`.",
        isin=BASES,
    )


class LossTriangles(PerYear, PerLine, name="loss_triangles", key=["state", "basis", "part", "policy_year", "report"]):
    """The triangles that are developed, from the input `triangles` or else from the claims: one row per
    basis, part, year and report."""

    report: int = integer("The place of the age among the triangle's ages, from 1.", ge=1)
    age: pd.Int64Dtype = integer("Age in months; NULL for a claim listing with report numbers.", gt=0, nullable=True)
    amount: float = number("The amount to date. The claims' losses are within any loss limits.")
    linked: bool = flag("Whether this amount and the year's next one show development.")
    interpolated: bool = flag("Whether the amount lies between those of two valuations.")
    struck: str = text("The reason for which the link ratio from this amount is in no average.", nullable=True)


class TriangleFactors(PerLine, name="triangle_factors", key=["state", "basis", "part", "report"]):
    """The development of each triangle, using the years up to `through`: one row per basis, part and report."""

    report: int = integer("The report from which the factor develops.", ge=1)
    age: pd.Int64Dtype = integer("That report's age in months.", gt=0, nullable=True)
    years: int = integer("Number of years in the average that is used.", ge=0)
    volume: float = number("Volume-weighted average of all years' factors.", nullable=True)
    simple: float = number("Simple average of all years' factors.", nullable=True)
    medial: float = number("Simple average of all years' factors, less the highest and the lowest.", nullable=True)
    last_three: float = number("Volume-weighted average of the last three years' factors.", nullable=True)
    age_to_age: float = number("The age-to-age factor used. At the last report it is the tail factor.", gt=0)
    to_ultimate: float = number("The product of this report's age-to-age factor and all later ones.", gt=0)
    source: str = text(
        "Source of the age-to-age factor: `observed`, `selected` or `tail`. It is taken as 1 if it is `unknown`, or a "
        "tail that is `unfitted`."
    )
    sigma: float = number("Mack's sigma: the standard deviation of the next amount, per square root of this one.", ge=0)
    standard_error: float = number("Mack's standard error of the volume-weighted factor.", ge=0)


class DevelopmentFactors(PerPart, name="development_factors", key=[*keys.PART, "report"]):
    """The factors of triangle_factors for the losses that are rated: one row per part and report."""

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
    age: pd.Int64Dtype = integer("The report's age in months, where it is known.", gt=0, nullable=True)
