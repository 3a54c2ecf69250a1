"""The stages of the back-test. They leave the revision's own test tables as they are in `latest`."""

import pandas as pd

from ratewright.actuarial.chance.scores import QUINTILES, quintile_means
from ratewright.actuarial.credibility.methods import METHODS, Book
from ratewright.actuarial.grouping import grouped
from ratewright.errors import InputError
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.credibility.choice import AUTO, FIRST_CHOICE, method_named
from ratewright.flows.stages.out_of_time.earlier_books import TEST_INPUTS, TEST_SETTINGS, books_before
from ratewright.flows.stages.out_of_time.lineage import saw_test_year
from ratewright.flows.stages.out_of_time.refits import fits_for_test
from ratewright.flows.stages.out_of_time.trials import TRIAL_SETTINGS
from ratewright.flows.stages.plan import CHOSEN, PAIRS, PLAN
from ratewright.schemas import join
from ratewright.schemas.frames import from_records
from ratewright.schemas.out_of_time.backtest import BacktestLift, BacktestMethods, BacktestPredictions, BacktestScores
from ratewright.warehouse.runs import Record

CHALLENGER = "adaptive"


@stage(
    BacktestPredictions,
    BacktestMethods,
    reads=[*TEST_INPUTS, CHOSEN],
    settings=[*TEST_SETTINGS, *TRIAL_SETTINGS, "method", "backtest.method"],
    across=["credibility"],
    per=PLAN,
)
def backtest_predictions(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    settings = context.settings
    books = books_before(context)
    entrants = list(dict.fromkeys(settings.backtest.method or [*METHODS, *[AUTO] * (settings.method == AUTO)]))
    # A method is ranked only if it can run for every test year, so that all are scored on the same losses.
    obstacles = {name: _obstacle(name, books) for name in entrants}
    able = [name for name in entrants if not obstacles[name]]
    if not able:
        raise InputError(f"--method {entrants[0]} cannot run: {obstacles[entrants[0]]}. Choose another method.")

    predictions = [
        known.assign(method=name, test_year=year, pure_premium=known["formula"])
        for (year, name), fit in fits_for_test(context, books, able).items()
        for known in [fit.premiums[fit.premiums["payroll"] > 0]]
    ]

    predicted = pd.concat(predictions, ignore_index=True)
    in_sample = {
        *predicted.loc[saw_test_year(context, predicted, "method"), ["state", "method"]].itertuples(False, None)
    }
    fair = [name for name in able if name not in {method for _, method in in_sample}] or able
    preferred = (
        settings.method,
        FIRST_CHOICE,
        "buhlmann-straub" if fair != able else "",
        *fair,
    )
    reference = next((name for name in preferred if name in fair and name != CHALLENGER), CHALLENGER)
    loaded = any(book.loaded is not None and len(book.loaded) for book in books.values())
    methods: list[Record] = [
        {
            "state": state,
            "method": name,
            "reference": name == reference,
            "uses_loaded": loaded and method_named(name).uses_loaded,
            "obstacle": obstacles[name],
            "in_sample": (state, name) in in_sample,
        }
        for state in context[PLAN].states
        for name in entrants
    ]
    return predicted, from_records(BacktestMethods, methods)


def _obstacle(name: str, books: dict[int, Book]) -> str | None:
    found = {year: why for year, book in books.items() if (why := method_named(name).obstacle(book))}
    if not found:
        return None
    year = min(found)
    return found[year] if len(found) == len(books) else f"before {year}, {found[year]}"


@stage(PAIRS, reads=["backtest_methods"])
def pairs_of_methods(context: Context) -> list[tuple[str, str]]:
    """Every method is set against the reference, and the challenger against every method."""
    able = context["backtest_methods"].query("obstacle.isna()").drop_duplicates("method")
    [reference] = able.loc[able["reference"], "method"]
    others = [name for name in able["method"] if name != reference]
    pairs = [(name, reference) for name in others]
    if CHALLENGER in others:
        pairs += [(CHALLENGER, name) for name in others if name != CHALLENGER]
    return pairs


@stage(Value("tested_rates"), reads=["backtest_predictions", "backtest_methods"])
def predicted_rates(context: Context) -> pd.DataFrame:
    """The predictions, in the place of the rates of the revision's test."""
    predictions, methods = context["backtest_predictions"], context["backtest_methods"]
    key = ["state", "test_year", "class_code", "part"]
    bands = join.inner(predictions, methods[methods["reference"]], ["state", "method"])[[*key, "credibility"]]
    rates = join.inner(predictions.drop(columns="credibility"), bands, key)
    rates = join.inner(rates, methods, ["state", "method"], "in_sample")
    return rates.rename(columns={"method": "rate_set"})


@stage(reads=["class_deviances"])
def some_are_scored(context: Context) -> None:
    if context["class_deviances"].empty:
        raise InputError("No class has losses in a test year and payroll before it. Choose other years with --from.")


@stage(BacktestLift, reads=["class_deviances"])
def backtest_lift(context: Context) -> pd.DataFrame:
    rows = context["class_deviances"].rename(columns={"rate_set": "method"})
    names = ("predicted_relativity", "actual_relativity")
    lines: list[Record] = []
    for key, [weight, predicted, actual] in grouped(rows, ["state", "method", "test_year", "part"], "weight", *names):
        order = predicted.round(10)  # equal rates must tie, whatever rounding did to them
        means = [quintile_means(weight, order, values) for values in (predicted, actual)]
        lines += [key | {"quintile": i + 1, names[0]: means[0][i], names[1]: means[1][i]} for i in range(QUINTILES)]
    return from_records(BacktestLift, lines)


@stage(BacktestScores, reads=["class_deviances", "backtest_lift"])
def backtest_scores(context: Context) -> pd.DataFrame:
    return context.sql("backtest_scores")
