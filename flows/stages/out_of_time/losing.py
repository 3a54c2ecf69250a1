"""Tells the user when the run's method is losing on their own book, and what to change."""

import json
from collections.abc import Iterator, Mapping

import pandas as pd

from ratewright.actuarial.credibility.methods import METHODS, Book, Fit
from ratewright.actuarial.credibility.methods.adaptive import OVERLAP
from ratewright.findings.definition import Finding
from ratewright.flows.engine.stage import Context
from ratewright.flows.running.runner import Run
from ratewright.flows.stages.credibility.choice import AUTO, FIRST_CHOICE
from ratewright.flows.stages.out_of_time.trials import standings
from ratewright.sql import Connection
from ratewright.warehouse import runs

# It takes a few hundredths of a second, and uses no input rates, which may have seen the test year. With one industry
# group it is buhlmann-straub.
QUICK_RIVAL = "hierarchical"
NEARLY_ALL, NO_CREDIBILITY = 0.9, 0.05
_ADVICE = f'Set method = "{AUTO}" in the settings, or give run --method {AUTO}'
_SAME_BOOK = ("coverage", "years", "through", "state", "claims", "factors", "development", "trend")


def _losing(message: str) -> Finding:
    return Finding("method_losing", message, severity="note", advice=_ADVICE)


def beaten_in_test(context: Context, books: Mapping[int, Book], fits: Mapping[tuple[int, str], Fit]) -> list[Finding]:
    """The quick rival, on the books and years of the run's own test."""
    method = context.plan.method
    if method in (AUTO, FIRST_CHOICE, QUICK_RIVAL) or not books:
        return []
    tried = {
        (year, name): fits.get((year, name)) or METHODS[name].fit(book)
        for year, book in books.items()
        for name in (method, QUICK_RIVAL)
    }
    message = "{} is shown to be more accurate than {} in the test year, with {:.0%} less deviance (p = {:.2g})"
    best = standings(context, tried, method).query("is_better").to_dict("records")
    return [_losing(message.format(row["method"], method, 1 - row["ratio"], row["p_value"])) for row in best]


def gather_backtest(connection: Connection, run: Run) -> None:
    """The verdicts of the last back-test of the same book, with no load since."""
    query = "select max(greatest(loaded_at, unloaded_at)) from audit.loads"
    [(changed_at,)] = connection.execute(query).fetchall()
    settings = json.loads(run.plan.settings.model_dump_json())
    for record in runs.find_runs(connection, "backtest"):
        theirs = json.loads(str(record["settings"]))
        is_later = changed_at is None or pd.Timestamp(str(record["started_at"])) > changed_at
        if is_later and all(theirs.get(name) == settings[name] for name in _SAME_BOOK):
            verdicts = runs.read_result(connection, record["run_id"], "comparison_report")
            run.tables["backtest_verdicts"] = verdicts.assign(run_id=int(str(record["run_id"])))
            return


def advice_on_method(run: Run) -> Iterator[Finding]:
    """Once the run's test is done."""
    method = run.plan.method
    codes = {found["code"] for found in run.trail.findings}
    if method == AUTO or OVERLAP in codes:  # input rates that have seen the years flatter the methods that keep them
        return
    if "method_losing" not in codes:
        yield from list(_beaten(method, run.tables))[:1]
    known = run.tables["expected_losses"].query("payroll > 0")[["state", "class_code", "part", "national"]]
    premiums = run.tables["pure_premiums"].merge(known)
    is_bare = (premiums["credibility"] < NO_CREDIBILITY) & premiums[["national", "underlying"]].isna().all(axis=1)
    share = is_bare.groupby([premiums["state"], premiums["class_code"]]).all().mean()
    if share >= NEARLY_ALL and method != FIRST_CHOICE:
        message = (
            f"Under {method}, {share:.0%} of the classes have no credibility and no national or underlying pure "
            "premium, so they get little more than an average"
        )
        yield Finding("no_credibility", message, severity="note", advice=_ADVICE)


def _beaten(method: str, tables: Mapping[str, pd.DataFrame]) -> Iterator[Finding]:
    for name in ("backtest_verdicts", "comparison_report"):
        if name in tables:
            rows = tables[name]
            rows = rows[rows[["rate_set_1", "rate_set_2"]].eq(method).any(axis=1) & (rows["overall_better"] != method)]
            rows = rows.dropna(subset="overall_better").sort_values("overall_p_value", kind="stable")
            for row in rows.head(1).to_dict("records"):
                where = f"the back-test of run {row['run_id']}" if "run_id" in row else "the test year"
                yield _losing(
                    f"{row['overall_better']} is shown to be more accurate than {method} in {where} "
                    f"(p = {row['overall_p_value']:.2g})"
                )
