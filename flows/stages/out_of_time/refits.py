"""Rates fitted on the years before a test year, so that its losses never reach them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import pandas as pd

from ratewright import findings
from ratewright.actuarial.credibility.methods import Book, Fit
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.credibility.book import BOOK_TABLES
from ratewright.flows.stages.credibility.choice import AUTO, method_named
from ratewright.flows.stages.credibility.premiums import balanced_fit
from ratewright.flows.stages.out_of_time import auto
from ratewright.flows.stages.out_of_time.earlier_books import (
    TEST_INPUTS,
    TEST_SETTINGS,
    books_before,
    periods_before,
)
from ratewright.flows.stages.out_of_time.lineage import saw_test_year
from ratewright.flows.stages.out_of_time.losing import BEATEN, beaten_in_test
from ratewright.flows.stages.out_of_time.trials import TRIAL_SETTINGS
from ratewright.flows.stages.plan import CHOSEN, METHOD, PAIRS, PLAN
from ratewright.schemas.frames import from_records
from ratewright.schemas.out_of_time.peters_test import TestedRates


def fits_for_test(context: Context, books: Mapping[int, Book], methods: Sequence[str]) -> dict[tuple[int, str], Fit]:
    """By test year and method."""
    wanted = list(product(books, methods))
    used = {(year, name): _chosen(context, year, books[year]) if name == AUTO else name for year, name in wanted}
    needed = list(dict.fromkeys((year, used[year, name]) for year, name in wanted))
    made = dict(zip(needed, context.each(balanced_fit, [(name, books[year]) for year, name in needed]), strict=True))
    fits = {(year, name): made[year, used[year, name]] for year, name in wanted}
    for (year, name), fit in fits.items():
        if (name, year - 1) != (context[METHOD], context[PLAN].through):  # else reported with the revision
            context.report(*(found.in_test(year, name).as_note() for found in fit.findings))
    return fits


def _chosen(context: Context, year: int, book: Book) -> str:
    """What auto chooses on the years before this test year."""
    plan, period = context[PLAN], periods_before(replace(context, findings=[]))[year]
    if context[CHOSEN] and (period.period, period.states, period.known_before) == (plan.period, plan.states, {}):
        return context[CHOSEN]
    trials = auto.trial(context, period, book)
    context.report(auto.evidence(trials).in_test(year))
    return auto.choice_in(trials)


def _rates_for(year: int, fits: Sequence[Fit], methods: Sequence[str]) -> list[pd.DataFrame]:
    """Rows of tested_rates from each method, with the bands of the first."""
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


@stage(
    TestedRates,
    BEATEN,
    reads=[*TEST_INPUTS, *BOOK_TABLES, PAIRS, CHOSEN],
    settings=TRIAL_SETTINGS,
    inner_settings=TEST_SETTINGS,
    across=["credibility"],
    per=PLAN,
)
def tested_rates(context: Context) -> tuple[pd.DataFrame, bool]:
    plan = context[PLAN]
    [methods] = context[PAIRS]
    untested = pd.DataFrame({"state": [state for state in plan.states if state not in plan.test_years]})
    context.report(findings.test_skipped(untested))

    rates = [from_records(TestedRates, [])]
    fits: dict[tuple[int, str], Fit] = {}
    books = {}
    for year, book in books_before(context).items():
        if obstacles := [(name, why) for name in methods if (why := method_named(name).obstacle(book))]:
            (method, obstacle), where = obstacles[0], book.classes[["state"]]
            context.report(findings.method_not_testable(where, method=method, year=year, obstacle=obstacle))
        else:
            fits |= fits_for_test(context, {year: book}, methods)
            books[year] = book
            rates += _rates_for(year, [fits[year, name] for name in methods], methods)
    context.report(*(beaten := beaten_in_test(context, books, fits)))
    tested = pd.concat(rates, ignore_index=True)
    return tested.assign(in_sample=saw_test_year(context, tested, "rate_set")), bool(beaten)
