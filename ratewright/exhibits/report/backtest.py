"""The exhibits of a back-test. Its ranking is over all of its states."""

from functools import partial

import pandas as pd

from ratewright.exhibits.report import charts
from ratewright.exhibits.report.content import PART, STATE, Block, Chart, Column, Figures, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.ranking import advice, ranking, tested_text
from ratewright.schemas import join

_METHOD = Column("method", "Method")
_SCORES = [
    Column("deviance", "Deviance", Style.FINE),
    Column("variance_of_x", "Variance of x", Style.FINE),
    Column("squared_error", "Squared error", Style.FINE),
    Column("lift", "Lift", Style.RATIO),
]
_RELATIVITIES = {"actual_relativity": "actual", "predicted_relativity": "predicted"}


def _verdict(run: StoredRun, method_in_use: str | None) -> list[Block]:
    tested = tested_text(run.tables, run.settings)
    return [f"Run {run.record['run_id']} tested {tested}.", advice(ranking(run.tables), method_in_use)]


def answer(run: StoredRun) -> list[Block]:
    ranked = ranking(run.tables)
    figures = {
        "Ranks first": ranked["method"].iloc[0] if ranked["rank"].count() else "none",
        "Reference": ranked.loc[ranked["verdict"] == "reference", "method"].iloc[0],
        "Methods ranked": str(ranked["rank"].count()),
    }
    return [Figures(figures), *_verdict(run, run.settings.method)]


def beside_revision(run: StoredRun) -> Section:
    if run.backtest is None:
        return Section("Back-test", ["No back-test has been run on this experience. `ratewright backtest` makes one."])
    return Section("Back-test", [*_verdict(run.backtest, run.record["method"]), *ranks(run.backtest).blocks])


def ranks(run: StoredRun) -> Section:
    ranked = ranking(run.tables)
    ran = ranked.dropna(subset="rank")
    columns = [
        *(Column("rank", "Rank", Style.WHOLE), _METHOD, *_SCORES, Column("ratio", "Deviance / reference", Style.RATIO)),
        *(Column("p_value", "p", Style.PROBABILITY), Column("verdict", "Verdict"), Column("note", "Note", Style.PROSE)),
    ]
    note = (
        "Test years have equal weight, and states and parts are weighted by payroll. The p-value and the verdict "
        "compare each method with the reference method."
    )
    if ran.empty:
        return Section("Ranking", [Table("Methods, none of which is ranked", ranked, columns, note)])
    shown = list(dict.fromkeys([*ran["method"].head(2), *ran.loc[ran["verdict"] == "reference", "method"]]))
    lift = partial(
        charts.fifths,
        rows=_mean_lift(run).loc[shown].reset_index(),
        by="method",
        series=_RELATIVITIES,
        x="Quintile of payroll, from the lowest predictions to the highest",
        y="Relative pure premium",
    )
    return Section(
        "Ranking",
        [
            Chart("Methods by deviance", partial(charts.ranking, ranked=ran), height=1.2 + 0.22 * len(ran)),
            Table("Back-test ranking", ranked, columns, note),
            Chart(
                "Lift of the leaders and the reference",
                lift,
                "For a good method, the lines rise steeply and actual is close to predicted.",
            ),
        ],
    )


def _mean_lift(run: StoredRun) -> pd.DataFrame:
    key = ["state", "method", "test_year", "part"]
    rows = join.inner(run.tables["backtest_lift"], run.tables["backtest_scores"], key, "payroll")
    weight = rows["payroll"] / rows.groupby(["method", "quintile"])["payroll"].transform("sum")
    return rows[list(_RELATIVITIES)].mul(weight, axis="index").groupby([rows["method"], rows["quintile"]]).sum()


def scores(run: StoredRun) -> Section:
    columns = [STATE, PART, _METHOD, Column("test_year", "Test year", Style.WHOLE), *_SCORES]
    return Section("Scores", [Table("Scores by year and part", run["backtest_scores"], columns)])
