"""The plain answers that a credibility method has to beat."""

import numpy as np

from ratewright import findings
from ratewright.actuarial.arrays import PART
from ratewright.actuarial.credibility.methods.interface import Book, Fit, Method, blend, part_average
from ratewright.actuarial.credibility.priors import first_available


def lacks_underlying(book: Book) -> str | None:
    if book.classes["underlying"].notna().any():
        return None
    return "no underlying pure premium is loaded for these classes (`ratewright load underlying FILE`)"


def _flat(book: Book) -> Fit:
    return Fit(blend(book.classes, 0.0, part_average(book.classes), "average"))


def _indicated(book: Book) -> Fit:
    return Fit(blend(book.classes, book.classes["payroll"] > 0, part_average(book.classes), "average"))


def _underlying(book: Book) -> Fit:
    classes = book.classes
    loaded = classes["underlying"].notna()
    substitute, source = first_available(classes, ("underlying", "national"))
    premiums = blend(
        classes, 0.0, np.where(loaded, classes["underlying"], substitute), np.where(loaded, "underlying", source)
    )
    return Fit(premiums, findings=[findings.no_underlying(classes[~loaded])])


FLAT = Method("flat", _flat, PART, uses_loaded=False)
INDICATED = Method("indicated", _indicated, uses_loaded=False)
UNDERLYING = Method("underlying", _underlying, obstacle=lacks_underlying)
