"""Tells the user when the run's method is losing on their own book, and what to change."""

import json
from collections.abc import Iterator, Mapping

import pandas as pd

from ratewright import findings
from ratewright.actuarial.credibility.methods import METHODS, Book, Fit
from ratewright.flows.engine.stage import Context, Tables, Value, stage
from ratewright.flows.stages.credibility.choice import AUTO, FIRST_CHOICE
from ratewright.flows.stages.credibility.premiums import OVERLAPS
from ratewright.flows.stages.out_of_time.trials import standings
from ratewright.flows.stages.plan import METHOD
from ratewright.schemas import join, keys
from ratewright.schemas.frames import from_records
from ratewright.schemas.out_of_time.peters_test import ComparisonReport
from ratewright.sql import Connection
from ratewright.warehouse import runs

# It takes a few hundredths of a second, and uses no input rates, which may have seen the test year. With one industry
# group it is buhlmann-straub.
QUICK_RIVAL = "hierarchical"
NEARLY_ALL, NO_CREDIBILITY = 0.9, 0.05
# Whether the quick rival beat the run's method in the test year.
BEATEN: Value[bool] = Value("beaten")
BACKTEST_VERDICTS: Value[pd.DataFrame] = Value("backtest_verdicts", from_records(ComparisonReport, []))
_SAME_BOOK = ("coverage", "years", "through", "state", "claims", "factors", "development", "trend")


def beaten_in_test(
    context: Context, books: Mapping[int, Book], fits: Mapping[tuple[int, str], Fit]
) -> list[findings.Finding]:
    """The quick rival, on the books and years of the run's own test."""
    method = context[METHOD]
    if method in (AUTO, FIRST_CHOICE, QUICK_RIVAL) or not books:
        return []
    tried = {
        (year, name): fits.get((year, name)) or METHODS[name].fit(book)
        for year, book in books.items()
        for name in (method, QUICK_RIVAL)
    }
    best = standings(context, tried, method).query("is_better").to_dict("records")
    return [
        findings.rival_wins(rival=row["method"], method=method, share=1 - row["ratio"], p=row["p_value"])
        for row in best
    ]


def gather_backtest(connection: Connection, context: Context) -> Tables:
    """The verdicts of the last back-test of the same book, with no load since."""
    query = "select max(greatest(loaded_at, unloaded_at)) from audit.loads"
    [(changed_at,)] = connection.execute(query).fetchall()
    settings = json.loads(context.settings.model_dump_json())
    for record in runs.find_runs(connection, "backtest"):
        theirs = json.loads(str(record["settings"]))
        is_later = changed_at is None or pd.Timestamp(str(record["started_at"])) > changed_at
        if is_later and all(theirs.get(name) == settings[name] for name in _SAME_BOOK):
            verdicts = runs.read_result(connection, record["run_id"], "comparison_report")
            return {BACKTEST_VERDICTS: verdicts.assign(run_id=int(str(record["run_id"])))}
    return {}


@stage(reads=["expected_losses", "pure_premiums", "comparison_report", BACKTEST_VERDICTS, METHOD, OVERLAPS, BEATEN])
def advice_on_method(context: Context) -> None:
    method = context[METHOD]
    if method == AUTO or context[OVERLAPS]:  # input rates that have seen the years flatter the methods that keep them
        return
    if not context[BEATEN]:
        context.report(*list(_beaten(context, method))[:1])
    known = context["expected_losses"].query("payroll > 0")[["state", "class_code", "part", "national"]]
    premiums = join.inner(context["pure_premiums"], known, keys.CLASS_PART)
    is_bare = (premiums["credibility"] < NO_CREDIBILITY) & premiums[["national", "underlying"]].isna().all(axis=1)
    share = is_bare.groupby([premiums["state"], premiums["class_code"]]).all().mean()
    if share >= NEARLY_ALL and method != FIRST_CHOICE:
        context.report(findings.no_credibility(method=method, share=share))


def _beaten(context: Context, method: str) -> Iterator[findings.Finding]:
    for rows in (context[BACKTEST_VERDICTS], context["comparison_report"]):
        rows = rows[rows[["rate_set_1", "rate_set_2"]].eq(method).any(axis=1) & (rows["overall_better"] != method)]
        rows = rows.dropna(subset="overall_better").sort_values("overall_p_value", kind="stable")
        for row in rows.head(1).to_dict("records"):
            where = f"the back-test of run {row['run_id']}" if "run_id" in row else "the test year"
            rival, p_value = row["overall_better"], row["overall_p_value"]
            yield findings.method_losing(rival=rival, method=method, test=where, p=p_value)
