"""The revision that Peters (1941) describes in section B, and its variant in section F."""

from dataclasses import replace
from functools import partial

import pandas as pd

from ratewright import findings
from ratewright.actuarial.arrays import GROUP, PART, labels, totals
from ratewright.actuarial.credibility.methods.baselines import lacks_underlying
from ratewright.actuarial.credibility.methods.interface import Book, Fit, Method
from ratewright.actuarial.credibility.methods.reversion import reverted_fit
from ratewright.actuarial.credibility.standards import FROM_SERIOUS_CLAIMS, stepped_credibility
from ratewright.schemas import join


def with_standards(book: Book) -> tuple[pd.DataFrame, findings.Finding]:
    """The book's classes with their part's `standard`."""
    classes = join.left(book.classes, book.standards, list(PART), "standard")
    approximate = book.standards[book.standards["basis"] == FROM_SERIOUS_CLAIMS]
    return classes, findings.serious_standard(approximate)


def lacks_standards(book: Book) -> str | None:
    classes, _ = with_standards(book)
    has_losses = totals(classes["losses"], labels(classes, PART)) > 0
    lacking = classes[has_losses & classes["standard"].isna()]
    if lacking.empty:
        return None
    state, part = lacking.iloc[0][list(PART)]
    where = f" in {state}" if classes["state"].nunique() > 1 else ""
    return f"the part {part}{where} has no claim counts, and no standard is set under [standards]"


def _fit(book: Book, sources: tuple[str, str]) -> Fit:
    classes, finding = with_standards(book)
    credibility = stepped_credibility(classes["expected_losses"], classes["standard"], book.steps)
    fit = reverted_fit(classes, credibility, sources)
    return replace(fit, findings=[finding, *fit.findings])


CLASSICAL = Method("classical", partial(_fit, sources=("national", "underlying")), GROUP, lacks_standards)
CLASSICAL_UNDERLYING = Method(
    "classical-underlying",
    partial(_fit, sources=("underlying", "national")),
    GROUP,
    lambda book: lacks_underlying(book) or lacks_standards(book),
)
