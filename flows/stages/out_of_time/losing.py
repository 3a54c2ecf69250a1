"""Tells the user when the run's method is losing on their own book, and what to change."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ratewright import findings
from ratewright.actuarial.credibility.methods import METHODS, Book, Fit
from ratewright.flows.engine.declared import whole_of
from ratewright.flows.engine.stage import Context, Value, stage
from ratewright.flows.stages.credibility.choice import AUTO, FIRST_CHOICE
from ratewright.flows.stages.credibility.premiums import OVERLAPS
from ratewright.flows.stages.out_of_time.trials import standings
from ratewright.flows.stages.plan import METHOD
from ratewright.schemas import join, keys
from ratewright.settings import stored_settings
from ratewright.sql import Connection
from ratewright.warehouse import runs

# It takes a few hundredths of a second, and uses no input rates, which may have seen the test year. With one industry
# group it is buhlmann-straub.
QUICK_RIVAL = "hierarchical"
NEARLY_ALL, NO_CREDIBILITY = 0.9, 0.05
# Whether the quick rival beat the run's method in the test year.
BEATEN: Value[bool] = Value("beaten")
# Each has its settings that shape the book, and its verdicts.
BACKTESTS: Value[list[tuple[str, pd.DataFrame]]] = Value("backtests", [])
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


def gather_backtest(connection: Connection, context: Context) -> dict[str, Any]:
    """The back-tests with no load since, from the newest."""
    query = "select max(greatest(loaded_at, unloaded_at)) from audit.loads"
    [(changed_at,)] = connection.execute(query).fetchall()
    found = [
        (
            stored_settings(record["settings"]).model_dump_json(include={*_SAME_BOOK}),
            runs.read_result(connection, record["run_id"], "comparison_report").assign(run_id=str(record["run_id"])),
        )
        for record in runs.find_runs(connection, "backtest")
        if changed_at is None or pd.Timestamp(str(record["started_at"])) > changed_at
    ]
    return {BACKTESTS: found}


@stage(
    reads=["expected_losses", "pure_premiums", "comparison_report", BACKTESTS, METHOD, OVERLAPS, BEATEN],
    inner_settings=_SAME_BOOK,
)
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
    own = whole_of(context.settings).model_dump_json(include={*_SAME_BOOK})
    for rows in (*[rows for book, rows in context[BACKTESTS] if book == own][:1], context["comparison_report"]):
        rows = rows[rows[["rate_set_1", "rate_set_2"]].eq(method).any(axis=1) & (rows["overall_better"] != method)]
        rows = rows.dropna(subset="overall_better").sort_values("overall_p_value", kind="stable")
        for row in rows.head(1).to_dict("records"):
            where = f"the back-test of run {row['run_id']}" if "run_id" in row else "the test year"
            rival, p_value = row["overall_better"], row["overall_p_value"]
            yield findings.method_losing(rival=rival, method=method, test=where, p=p_value)
