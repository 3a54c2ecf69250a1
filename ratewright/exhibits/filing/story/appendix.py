"""What a reader needs only to trace the run: its approvals, settings, warnings, files and log."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PureWindowsPath

import pandas as pd

from ratewright.book.states import identity
from ratewright.exhibits.filing.story.reasons import NO_REASON, REASON, company_of, made
from ratewright.exhibits.report import peters
from ratewright.exhibits.report.content import Block, Column, Points, Section, Style, Table
from ratewright.exhibits.report.record import findings_of
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.audit_text import approvals_text
from ratewright.exhibits.terminal.ranking import ranking, tested_text
from ratewright.schemas.fields import ALL
from ratewright.schemas.inputs import INPUTS, traits


def appendix(run: StoredRun, verified: str) -> list[Section]:
    """`verified` says how the run was checked."""
    tests = [_accuracy(run)] * (run.record["flow"] == "revision")
    return [
        review(run, verified),
        _warnings(run),
        *tests,
        _settings(run),
        Section("Files and log", [_files(run), _log(run)]),
    ]


def review(run: StoredRun, verified: str) -> Section:
    author = f" by {run.record['started_by']}" if run.record["started_by"] else ""
    text = (
        f"Run {run.record['run_id']} was made{author} on {run.record['started_at']:%Y-%m-%d at %H:%M} UTC. {verified}"
    )
    return Section(
        "Review and approval", [text, *(approvals_text(run.approvals) or ["No approval of it is recorded."])]
    )


def _settings(run: StoredRun) -> Section:
    unused = run.plan.get("unused_settings", ())
    rows = pd.DataFrame(
        [
            (one.name, one.label + " (not used)" * (one.name in unused), one.shown)
            for one in made(run.settings, company_of(run))
        ],
        columns=["name", "label", "shown"],
    )
    columns = [
        Column("name", "Setting"),
        *(Column("label", "Selection", Style.PROSE), Column("shown", "Value", Style.PROSE)),
    ]
    note = "Every other setting is at its default."
    return Section(
        "Settings", [Table("Settings that were selected", rows, columns, note, "Every setting is at its default.")]
    )


def standing_warnings(run: StoredRun) -> pd.DataFrame:
    found = findings_of(run)
    return found[(found["severity"] == "warning") & found["accepted"].isna()]


def _warnings(run: StoredRun) -> Section:
    """Only a finding's first sentence is shown. The later ones may name a claim or a policy, and advise the user."""
    columns = [Column("code", "Code"), Column("told", "What was found", Style.PROSE)]

    def told(rows: pd.DataFrame) -> pd.DataFrame:
        first = rows["message"].str.replace(r"(?s)\.\s+[A-Z`].*", ".", regex=True)
        where = (rows["part"] + ": ").where(rows["part"].notna() & (rows["part"] != "total"), "")
        return rows.assign(told=where + first, reason=rows["accepted"]).drop_duplicates(["code", "told"])

    accepted, standing = told(findings_of(run).dropna(subset="accepted")), told(standing_warnings(run))
    tables = [
        Table("Warnings that were accepted", accepted, [*columns, REASON]),
        Table("Warnings that stand", standing.assign(reason=NO_REASON), [*columns, replace(REASON, label="Comment")]),
    ]
    text = "The run checks its data and its results, and raises a warning where an actuary would want to look."
    tables = [table for table in tables if len(table.rows)]
    return Section("Warnings", [text + " It raised none." * (not tables), *tables])


def _accuracy(run: StoredRun) -> Section:
    how = (
        "The method is fitted again without the latest year, and its rates are set against that year's losses. "
        "Deviance measures how far the losses lie from the rates, so less is better."
    )
    blocks: list[Block] = [how] * bool(len(run["comparison_report"]))
    blocks += [replace(block, title="") for block in peters.answer(run) if isinstance(block, Points)]
    if run.backtest is not None:
        tested = tested_text(run.backtest.tables, run.backtest.settings)
        columns = [
            *(Column("rank", "Rank", Style.WHOLE), Column("method", "Method")),
            *(Column("deviance", "Deviance", Style.FINE), Column("p_value", "p", Style.PROBABILITY)),
            Column("verdict", "Against the reference"),
        ]
        note = f"Run {run.backtest.record['run_id']} tested {tested}."
        rows = ranking(run.backtest.tables).dropna(subset="rank")
        blocks.append(Table("Back-test of the methods", rows, columns, note))
    return Section("The test of accuracy", blocks)


def _files(run: StoredRun) -> Table:
    is_lcm, unused = run.record["flow"] == "lcm", run.plan.get("unused_inputs", ())
    read = [kind for kind in INPUTS if not traits(kind).for_rating and not traits(kind).keeps_history]
    read = [kind for kind in read if kind not in unused or not (is_lcm or traits(kind).for_multipliers)]
    loads = run.loads[run.loads["kind"].isin(read)]
    loads = loads.loc[[_bears_on(*load, run.states) for load in zip(loads["kind"], loads["states"], strict=True)]]
    rows = loads.assign(
        file_name=[PureWindowsPath(name).name for name in loads["file_name"]], file_hash=loads["file_hash"].str[:12]
    )
    columns = [
        *(Column("kind", "Input"), Column("file_name", "File", Style.PROSE)),
        *(Column("rows_loaded", "Rows", Style.AMOUNT), Column("file_hash", "Start of its SHA-256")),
    ]
    note = "A later file replaces the rows that it covers, such as those of one year."
    return Table("Files that were read", rows, columns, note, "No file was read, as the inputs were filled by SQL.")


def _bears_on(kind: str, loaded: Sequence[str], states: Sequence[str]) -> bool:
    """Every state's book feeds the others' complements. An old load may not say which states it had."""
    return (
        traits(kind).is_book
        or not loaded
        or ALL in states
        or not {*map(identity, [ALL, *states])}.isdisjoint(map(identity, loaded))
    )


def _log(run: StoredRun) -> Table:
    rows = run.stages[run.stages["rows_out"] > 0]
    columns = [
        *(Column("stage", "Stage"), Column("output_table", "Table"), Column("rows_out", "Rows", Style.AMOUNT)),
        Column("content_hash", "Start of its SHA-256"),
    ]
    note = "Tables with no rows are left out. The rows are those of every state of the run."
    return Table("The run's log", rows.assign(content_hash=[one[:12] for one in rows["content_hash"]]), columns, note)
