"""The method `auto`: a back-test within the experience period chooses among the others."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

import pandas as pd

from ratewright import findings
from ratewright.actuarial.credibility.methods import METHODS, Book
from ratewright.errors import InputError, listing
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.credibility.book import BOOK_TABLES, book_of
from ratewright.flows.stages.credibility.choice import AUTO, FIRST_CHOICE
from ratewright.flows.stages.credibility.premiums import balanced_fit
from ratewright.flows.stages.out_of_time.earlier_books import (
    TEST_INPUTS,
    TEST_SETTINGS,
    as_grouped_then,
    books_of,
    periods_before,
)
from ratewright.flows.stages.out_of_time.trials import STANDINGS, TRIAL_SETTINGS, standings
from ratewright.flows.stages.plan import CHOSEN, METHOD, PLAN, Plan
from ratewright.schemas import join
from ratewright.schemas.frames import from_records
from ratewright.schemas.out_of_time.backtest import MethodTrials

MOST_TRIAL_YEARS = 3
# Most methods need two years to measure chance.
LEAST_YEARS_FITTED = 2
# These are yardsticks, and no way to make rates.
_NEVER_CHOSEN = ("flat", "indicated")
_IN_SAMPLE = "it uses input rates that were fitted on the trial years"


def trial(context: Context, period: Plan, book: Book) -> pd.DataFrame:
    """The columns of method_trials but the state, for the book of this period. No later year is read."""
    books = _books_within(context, period, book)
    entrants = [name for name in METHODS if name not in _NEVER_CHOSEN]
    obstacles = {name: _obstacle(name, books, book) for name in entrants}
    if books and _has_seen_the_years(context, book, min(books)):
        obstacles |= {name: _IN_SAMPLE for name in entrants if METHODS[name].uses_loaded and name != FIRST_CHOICE}

    found = pd.DataFrame(columns=STANDINGS)
    if books:
        wanted = list(product(books, [name for name in entrants if not obstacles[name]]))
        fits = context.each(balanced_fit, [(name, books[year]) for year, name in wanted])
        [then] = as_grouped_then(context, [period])
        found = standings(then, dict(zip(wanted, fits, strict=True)), FIRST_CHOICE)
    chosen = next(iter(found.loc[found["is_better"].astype(bool), "method"]), FIRST_CHOICE)
    rows = join.left(pd.DataFrame({"method": entrants, "obstacle": list(obstacles.values())}), found, ["method"])
    years = listing(books) if len(found) else None
    return rows.assign(
        test_years=years, p_value=rows["p_value"].mask(rows["method"] == FIRST_CHOICE), chosen=rows["method"] == chosen
    )


def _books_within(context: Context, period: Plan, book: Book) -> dict[int, Book]:
    """Each of the period's last years, with the book of the period's years before it."""
    exposed = book.years[(book.years["payroll"] > 0) & book.years["state"].isin(period.states)]
    later = {
        str(state): sorted(map(int, years))[LEAST_YEARS_FITTED:]
        for state, years in exposed.groupby("state")["policy_year"].unique().items()
    }
    tried = sorted({year for years in later.values() for year in years})[-MOST_TRIAL_YEARS:]
    test_years = {state: [year for year in years if year in tried] for state, years in later.items()}
    within = replace(context, findings=[]).having({PLAN: replace(period, test_years=test_years)})
    books: dict[int, Book] = {}
    for year, fold in periods_before(within).items():
        known_before = period.known_before | fold.known_before
        # The settings may need more years than a shorter period has, as a fitted trend does.
        with suppress(InputError):
            books |= books_of(within, {year: replace(fold, first_year=period.first_year, known_before=known_before)})
    return books


def _obstacle(name: str, books: dict[int, Book], book: Book) -> str | None:
    return next(filter(None, map(METHODS[name].obstacle, [book, *books.values()])), None)


def _has_seen_the_years(context: Context, book: Book, first: int) -> bool:
    """Input rates that have seen a trial year would win the trial without being any better."""
    if book.loaded is None or book.loaded.empty:
        return False
    if (context["adoptions"]["seen_through"] >= first).any():
        return True
    return METHODS[FIRST_CHOICE].fit(book).has_overlap


def choice_in(trials: pd.DataFrame) -> str:
    return str(trials.loc[trials["chosen"], "method"].iloc[0])


def evidence(trials: pd.DataFrame) -> findings.Finding:
    """What was chosen and why."""
    rows = trials.drop_duplicates("method").set_index("method")
    chosen, years = choice_in(trials), rows["test_years"].iloc[0]
    rivals = rows.drop(FIRST_CHOICE).dropna(subset="ratio").sort_values("deviance", kind="stable")
    if rivals.empty:
        return findings.auto_untested(method=chosen)
    nearest = chosen if chosen != FIRST_CHOICE else rivals.index[0]
    ratio, p_value = rivals.loc[nearest, ["ratio", "p_value"]]
    told = findings.auto_keeps_first if chosen == FIRST_CHOICE else findings.auto_finds_better
    return told(
        method=chosen, first=FIRST_CHOICE, years=years, others=len(rivals), nearest=nearest, ratio=ratio, p=p_value
    )


@stage(
    MethodTrials,
    CHOSEN,
    reads=[*TEST_INPUTS, *BOOK_TABLES],
    settings=TRIAL_SETTINGS,
    inner_settings=TEST_SETTINGS,
    across=["credibility"],
    per=PLAN,
)
def method_trials(context: Context) -> tuple[pd.DataFrame, str]:
    if context[METHOD] != AUTO:
        return from_records(MethodTrials, []), ""
    rows = trial(context, context[PLAN], book_of(context))
    context.report(evidence(rows))
    return pd.DataFrame({"state": context[PLAN].states}).merge(rows, how="cross"), choice_in(rows)
