"""Rates fitted on the years before a test year, so that its losses never reach them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import pandas as pd

from ratewright.actuarial.methods import METHODS, Book, Fit
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.credibility.book import BOOK_TABLES
from ratewright.flows.stages.credibility.premiums import balanced_fit
from ratewright.flows.stages.out_of_time.earlier_books import PERIOD_STAGES, REFIT_INPUTS, TEST_INPUTS, books_before
from ratewright.flows.stages.out_of_time.lineage import saw_test_year
from ratewright.schemas import peters_test
from ratewright.schemas.frames import from_records

__all__ = ["PERIOD_STAGES", "REFIT_INPUTS", "TEST_INPUTS", "books_before", "fits_for_test", "tested_rates"]


def fits_for_test(context: Context, books: Mapping[int, Book], methods: Sequence[str]) -> dict[tuple[int, str], Fit]:
    """By test year and method."""
    wanted = list(product(books, methods))
    fits = dict(zip(wanted, context.each(balanced_fit, [(name, books[year]) for year, name in wanted]), strict=True))
    for (year, name), fit in fits.items():
        if (name, year - 1) != (context.plan.method, context.plan.through):  # else reported with the revision
            prefix = f"In the test of {year}, under {name}"
            context.findings.extend(
                replace(f, code=f"tested_{f.code}", message=f"{prefix}: {f.message}", severity="note")
                for f in fit.findings
            )
    return fits


def _rates_for(context: Context, year: int, book: Book, methods: Sequence[str]) -> list[pd.DataFrame]:
    """Rows of tested_rates from each method, with the bands of the first."""
    fits = list(fits_for_test(context, {year: book}, methods).values())
    return [
        fit.premiums[["state", "class_code", "part"]].assign(
            rate_set=name,
            test_year=year,
            fitted_through=year - 1,
            pure_premium=fit.premiums["formula"],
            credibility=fits[0].premiums["credibility"],
        )
        for name, fit in zip(methods, fits, strict=True)
    ]


@stage(peters_test.TestedRates, reads=[*TEST_INPUTS, *BOOK_TABLES])
def tested_rates(context: Context) -> pd.DataFrame:
    plan = context.plan
    [methods] = plan.pairs
    untested = pd.DataFrame({"state": [state for state in plan.states if state not in plan.test_years]})
    context.warn("test_skipped", "The test is skipped: it needs a year to fit on and a later one", untested)

    rates = [from_records(peters_test.TestedRates, [])]
    for year, book in books_before(context).items():
        if obstacles := [(name, why) for name in methods if (why := METHODS[name].obstacle(book))]:
            message = "The test is skipped: {} cannot run on the years before {}, as {}"
            name, why = obstacles[0]
            context.warn("test_skipped", message.format(name, year, why), book.classes[["state"]])
        else:
            rates += _rates_for(context, year, book, methods)
    tested = pd.concat(rates, ignore_index=True)
    return tested.assign(in_sample=saw_test_year(context, tested, "rate_set"))
