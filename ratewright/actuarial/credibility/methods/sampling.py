"""The methods that rest on the size of chance: `limited-fluctuation` (Mowbray 1914) and `bailey` (Bailey 1942)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import GROUP, PART, Floats, floats, labels, ratio, totals
from ratewright.actuarial.credibility.buhlmann import between_variance
from ratewright.actuarial.credibility.methods.interface import Book, Fit, Method, constants
from ratewright.actuarial.credibility.methods.reversion import revert
from ratewright.actuarial.credibility.priors import first_available
from ratewright.schemas import join


def _with_standards(book: Book) -> pd.DataFrame:
    """The classes, with their part's chance variance and Mowbray's standard, or the one that the settings give."""
    given = book.standards.loc[book.standards["basis"] == "setting", [*PART, "standard"]]
    parts = join.left(book.chance[[*PART, "chance_variance", "mowbray_standard"]], given, list(PART))
    parts["standard"] = parts["standard"].fillna(parts["mowbray_standard"])
    return join.left(book.classes, parts, list(PART))


def _lacks(book: Book, column: str) -> str | None:
    classes = _with_standards(book)
    lacking = classes[(totals(classes["losses"], labels(classes, PART)) > 0) & classes[column].isna()]
    if lacking.empty:
        return None
    return f"chance cannot be measured in the part {lacking['part'].iloc[0]} without claim counts or more years"


def by_square_root(book: Book) -> tuple[pd.DataFrame, Floats]:
    """The classes with their standards, and the credibility that the square root rule gives them."""
    classes = _with_standards(book)
    return classes, np.sqrt(np.minimum(ratio(classes["expected_losses"], classes["standard"], 0.0), 1))


def _limited_fluctuation(book: Book) -> Fit:
    classes, credibility = by_square_root(book)
    return revert(classes, credibility, *first_available(classes, ("national", "underlying")))


def _bailey(book: Book) -> Fit:
    """Z = E / (E + K), with K = H / the variance of true hazard about the prior (part I, section I)."""
    classes = _with_standards(book).assign(standard=np.nan)
    expected, chance = floats(classes["expected_losses"]), floats(classes["chance_variance"])
    ratios = ratio(classes["losses"], expected, 0.0)
    hazard = np.zeros(len(classes))
    for rows in classes.groupby(list(PART)).indices.values():
        hazard[rows] = between_variance(expected[rows], ratios[rows], chance[rows[0]])
    k = ratio(chance, hazard)
    fit = revert(classes, ratio(expected, expected + k, 0.0), *first_available(classes, ("underlying", "national")))

    alike = findings.classes_like_priors(classes.loc[~(hazard > 0), list(PART)])
    found = constants(classes[list(PART)], {"k": k, "hazard_variance": hazard})
    return replace(fit, constants=pd.concat([fit.constants, found]), findings=[alike, *fit.findings])


LIMITED_FLUCTUATION = Method("limited-fluctuation", _limited_fluctuation, GROUP, lambda book: _lacks(book, "standard"))
BAILEY = Method("bailey", _bailey, GROUP, lambda book: _lacks(book, "chance_variance"))
