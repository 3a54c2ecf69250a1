"""The credibility methods, by name. A new method is one file and one line here."""

from ratewright.actuarial.credibility.methods import (
    adaptive,
    baselines,
    classical,
    greatest_accuracy,
    sampling,
    three_way,
)
from ratewright.actuarial.credibility.methods.interface import Book, Fit, Method

__all__ = ["METHODS", "Book", "Fit", "Method"]

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        classical.CLASSICAL,
        classical.CLASSICAL_UNDERLYING,
        three_way.THREE_WAY,
        greatest_accuracy.BUHLMANN_STRAUB,
        greatest_accuracy.HIERARCHICAL,
        sampling.LIMITED_FLUCTUATION,
        sampling.BAILEY,
        adaptive.ADAPTIVE,
        baselines.FLAT,
        baselines.INDICATED,
        baselines.UNDERLYING,
    )
}
