"""The calculators' options, each of which checks its own range."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ratewright.cli.options import option
from ratewright.errors import InputError

if TYPE_CHECKING:
    from ratewright.actuarial.chance.claim_sizes import ClaimSizes
    from ratewright.actuarial.chance.moments import Moments


def checked(meaning: str, rule: str, holds: Callable[[float], bool]) -> Any:
    def check(parameter: typer.CallbackParam, given: Any) -> Any:
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None and not (math.isfinite(value) and holds(value)):
                raise InputError(f"{parameter.opts[0]} is {value:g}, but must be {rule}.")
        return given

    return option("NUMBER", f"{meaning}. Must be {rule}.", callback=check)


def share(meaning: str) -> Any:
    return checked(meaning, "above 0 and below 1", lambda value: 0 < value < 1)


def between(meaning: str, least: float, most: float) -> Any:
    return checked(meaning, f"from {least:,.12g} to {most:,.12g}", lambda value: least <= value <= most)


Claims = Annotated[float, between("Expected number of claims", 0.0001, 10**7)]
Cv = Annotated[float | None, between("Coefficient of variation of claim size", 0, 100)]
Skewness = Annotated[
    float | None, between("Skewness of claim size, if not that of the lognormal or of --sizes", -1000, 10**7)
]
Sizes = Annotated[Path | None, option("FILE", "A file of observed claim amounts, to use in place of --cv.")]
Column = Annotated[str, option("HEADER", "The column of the file that holds the amounts.")]
Probabilities = Annotated[
    list[float] | None, share("A cumulative probability to show in place of Bailey's six; may be repeated")
]


def claim_sizes(cv: float | None, sizes: Path | None, column: str, mean: float = 1.0) -> "ClaimSizes":
    from ratewright.actuarial.chance.claim_sizes import LognormalSizes, ObservedSizes

    if sizes is not None and cv is None:
        from ratewright.intake.amounts import read_amounts

        return ObservedSizes(read_amounts(sizes, column))
    if cv is not None and sizes is None:
        return LognormalSizes(cv, mean)
    raise InputError("Describe the claims with either --cv or --sizes.")


def claim_moments(sizes: "ClaimSizes", skewness: float | None) -> "Moments":
    from ratewright.actuarial.chance.moments import Moments

    if skewness is None:
        return sizes.moments
    if sizes.cv and skewness < sizes.cv - 1 / sizes.cv:
        least = sizes.cv - 1 / sizes.cv
        raise InputError(f"--skewness is {skewness:g}, but claims with that CV have a skewness of {least:.4g} or more.")
    return Moments.of_shape(sizes.cv, skewness, sizes.moments.mean)
