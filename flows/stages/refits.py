"""Rates fitted on the years before a test year, so that its losses never reach them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from ratewright.actuarial.findings import Finding
from ratewright.actuarial.methods import METHODS, Book, Fit
from ratewright.flows.plan import Plan
from ratewright.flows.stage import Context, stage
from ratewright.flows.stages.premiums import BOOK_TABLES, PERIOD_STAGES, balanced_fit, book_of
from ratewright.schemas import peters_test
from ratewright.schemas.frames import from_records

REFIT_INPUTS = (
    *("class_years", "class_list", "input.factors", "input.national", "input.underlying"),
    *("experience_sources", "claim_triangles", "claim_experience", "claim_sizes"),
)


def books_before(context: Context) -> Iterator[tuple[int, Book]]:
    """Each test year, with the book of the period before it, for the states that it tests."""
    plan = context.plan
    for year in sorted({year for years in plan.test_years.values() for year in years}):
        earlier = plan.ending(year - 1, [state for state, years in plan.test_years.items() if year in years])
        tables = dict(context.tables)
        if earlier.period != plan.period or earlier.states != plan.states or BOOK_TABLES[0] not in tables:
            for step in PERIOD_STAGES:
                written, done = step.apply(tables, earlier, context.workbench)
                tables |= written
                context.findings.extend(_outside_period(done.findings, plan, year))
        yield year, book_of(tables, earlier)


def _outside_period(findings: Iterable[Finding], plan: Plan, year: int) -> Iterator[Finding]:
    """The findings on years that only the refit reads. The revision has reported the rest."""
    for finding in findings:
        rows = finding.rows
        if rows is not None and "policy_year" in rows and finding.severity == "warning":
            rows = rows[~rows["policy_year"].between(plan.first_year, plan.through)]
            yield Finding(f"tested_{finding.code}", f"In the test of {year}: {finding.message}", rows)


def fit_for_test(context: Context, year: int, book: Book, name: str) -> Fit:
    fit = balanced_fit(name, book)
    if (name, year - 1) != (context.plan.method, context.plan.through):  # else reported with the revision
        prefix = f"In the test of {year}, under {name}"
        context.findings.extend(
            replace(f, code=f"tested_{f.code}", message=f"{prefix}: {f.message}", severity="note") for f in fit.findings
        )
    return fit


def _rates_for(context: Context, year: int, book: Book, methods: Sequence[str]) -> list[pd.DataFrame]:
    """Rows of tested_rates from each method, with the bands of the first."""
    fits = [fit_for_test(context, year, book, name) for name in methods]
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


@stage(peters_test.TestedRates, reads=[*REFIT_INPUTS, *BOOK_TABLES])
def tested_rates(context: Context) -> pd.DataFrame:
    plan = context.plan
    [methods] = plan.pairs
    untested = pd.DataFrame({"state": [state for state in plan.states if state not in plan.test_years]})
    context.warn("test_skipped", "The test is skipped: it needs a year to fit on and a later one", untested)

    rates = [from_records(peters_test.TestedRates, [])]
    for year, book in books_before(context):
        if obstacles := [(name, why) for name in methods if (why := METHODS[name].obstacle(book))]:
            message = "The test is skipped: {} cannot run on the years before {}, as {}"
            name, why = obstacles[0]
            context.warn("test_skipped", message.format(name, year, why), book.classes[["state"]])
        else:
            rates += _rates_for(context, year, book, methods)
    return pd.concat(rates)
