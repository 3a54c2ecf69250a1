"""The book as it stood before a test year, so that the year's losses never reach it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ratewright import findings
from ratewright.actuarial.credibility.methods import Book
from ratewright.actuarial.development.ages import YEAR
from ratewright.findings.definition import Finding
from ratewright.flows.engine.declared import of_state
from ratewright.flows.engine.graph import reads_of, settings_of
from ratewright.flows.engine.memo import Memo
from ratewright.flows.engine.parallel import in_turn
from ratewright.flows.engine.stage import Context, Tables
from ratewright.flows.stages import complements
from ratewright.flows.stages.claims.ages import KNOWN_BEFORE, VALUATIONS
from ratewright.flows.stages.claims.book import VALUED
from ratewright.flows.stages.common_level import outline
from ratewright.flows.stages.common_level.factors import ON_PREMIUM
from ratewright.flows.stages.credibility import chance, premiums
from ratewright.flows.stages.credibility.book import BOOK_INPUTS, BOOK_TABLES, book_of
from ratewright.flows.stages.experience import classes
from ratewright.flows.stages.plan import METHOD, PLAN, Plan
from ratewright.schemas import join, keys
from ratewright.settings.model import Settings
from ratewright.warehouse.workbench import Workbench

# The stages that depend on the experience period, and so run again for each period that a test needs.
PERIOD_STAGES = (
    *(*outline.DEVELOPMENT, *outline.FACTORS, *outline.TOTALS, chance.chance_variances),
    complements.loaded_pure_premiums,
    complements.conversion_factors,
    complements.national_pure_premiums,
    complements.expected_losses,
    premiums.standards,
)
_CLASS_STAGES = (classes.class_list, classes.class_years)
_REFIT_INPUTS = (*reads_of(PERIOD_STAGES), *BOOK_INPUTS)
# What a stage declares in order to use this module.
TEST_INPUTS = (*_REFIT_INPUTS, *reads_of(VALUED), *reads_of(_CLASS_STAGES), VALUATIONS, "adoptions", METHOD)
TEST_SETTINGS = settings_of([*VALUED, *_CLASS_STAGES, *PERIOD_STAGES])


def books_before(context: Context) -> dict[int, Book]:
    """Each test year, with the book of the period before it, for the states that it tests."""
    return books_of(context, periods_before(context))


def periods_before(context: Context) -> dict[int, Plan]:
    """Each test year, with the plan of the period before it."""
    plan = context[PLAN]
    folds = {
        year: plan.ending(
            year - 1, context.settings.years, [state for state, years in plan.test_years.items() if year in years]
        )
        for year in sorted({year for years in plan.test_years.values() for year in years})
    }
    return _as_known_then(context, folds)


def books_of(context: Context, folds: Mapping[int, Plan]) -> dict[int, Book]:
    plan = context[PLAN]
    books = {
        year: book_of(context)
        for year, fold in folds.items()
        if fold.period == plan.period and fold.states == plan.states and BOOK_TABLES[0] in context.tables
        if not fold.known_before
    }
    others = [year for year in folds if year not in books]
    thens = [
        {name: then[name] for name in _REFIT_INPUTS} for then in as_grouped_then(context, [folds[y] for y in others])
    ]
    if len(others) == 1:  # then the stages spread their own work
        built = [_book(replace(context, tables=thens[0], findings=[]))]
    else:
        built = context.each(_book_apart, [(tables, context.settings, context.memo) for tables in thens])
    for year, (book, found) in zip(others, built, strict=True):
        books[year] = book
        context.report(*_outside_period(found, plan, year))
    return dict(sorted(books.items()))


def years_known_before(context: Context) -> pd.DataFrame:
    """Each dated state's years, with the first `test_year` before which they had been valued at 12 months or more."""
    if context["claim_basis"]["valuation_date"].isna().all():
        return pd.DataFrame(columns=[*keys.YEAR, "test_year"])
    rows = context[VALUATIONS].query("is_dated and not is_partial and report >= @YEAR")
    starts = {state: of_state(context.settings, state).claims.months_to_start for state in rows["state"].unique()}
    months = rows["valuation"] - rows["state"].map(starts)
    rows = join.among(
        rows.assign(test_year=-(-months // YEAR)), context["experience_sources"].query("source == 'claims'"), keys.YEAR
    )
    return rows.groupby(keys.YEAR, as_index=False)[["test_year"]].min()


def _as_known_then(context: Context, folds: dict[int, Plan]) -> dict[int, Plan]:
    """With dates, a refit has only the valuations from before its test year, unless those leave it no year at all."""
    years, known, late = years_known_before(context), {}, []
    if years.empty:
        return folds
    for year, fold in folds.items():
        within = years[years["policy_year"].between(fold.first_year, fold.through) & years["state"].isin(fold.states)]
        states = set(within.loc[within["test_year"] <= year, "state"])
        # Every state's experience feeds the others' complements.
        others = set(years["state"]) - set(fold.states)
        known[year] = replace(fold, known_before=dict.fromkeys(sorted(states | others), year))
        late += sorted(set(within["state"]) - states)
    told = findings.valued_later(pd.DataFrame({"state": late}))
    context.report(told.as_note() if context[METHOD] else told)
    return known


def _has_moved_class(context: Context) -> bool:
    """Whether the experience has any class in several industry groups."""
    grouped = pd.concat(
        [context[name][[*keys.CLASS, "industry_group"]] for name in ("input.experience", "claim_experience")]
    )
    return bool(grouped.dropna().drop_duplicates().duplicated(keys.CLASS).any())


def as_grouped_then(context: Context, folds: Sequence[Plan]) -> Iterator[Context]:
    """For each refit, with every class in the industry group that it had at the end of that period, and every dated
    claim as it then stood."""
    has_moved = _has_moved_class(context)
    for fold in folds:
        then = replace(context, findings=[]).having(
            {PLAN: fold, KNOWN_BEFORE: fold.known_before, ON_PREMIUM: ON_PREMIUM.default}
        )
        yield then.through([*VALUED, *_CLASS_STAGES] if fold.known_before else _CLASS_STAGES if has_moved else ())


def _book(context: Context) -> tuple[Book, list[Finding]]:
    return book_of(context.through(PERIOD_STAGES)), context.findings


def _book_apart(tables: Tables, settings: Settings, memo: Memo | None) -> tuple[Book, list[Finding]]:
    return _book(Context(tables, settings, Workbench(), in_turn, memo=memo))


def _outside_period(found: Iterable[Finding], plan: Plan, year: int) -> Iterator[Finding]:
    """The findings on years that only the refit reads. The revision has reported the rest."""
    for finding in found:
        rows = finding.rows
        if rows is not None and "policy_year" in rows and finding.severity != "note":
            rows = rows[~rows["policy_year"].between(plan.first_year, plan.through)]
            yield replace(finding, rows=rows).as_warning().in_test(year)
