"""The exhibits of every run: its findings, inputs, stages and settings."""

import json
from collections.abc import Iterator, Mapping

import pandas as pd

from ratewright.exhibits.report.content import PART, STATE, Block, Column, Points, Section, Style, Table
from ratewright.exhibits.report.stored import StoredRun
from ratewright.exhibits.terminal.audit_text import approvals_text, totals_text
from ratewright.exhibits.terminal.findings import first_of_each


def findings_of(run: StoredRun) -> pd.DataFrame:
    return run.findings[run.findings["state"].isna() | run.findings["state"].isin(run.states or run.findings["state"])]


def decisions(run: StoredRun) -> list[Block]:
    found = findings_of(run)
    warnings = found[found["severity"] == "warning"]
    standing = [line.removeprefix("- ") for line in first_of_each(warnings[warnings["accepted"].isna()])]
    accepted = [
        f"{line.removeprefix('- ')} Reason for accepting it: {reason}"
        for reason, rows in warnings.groupby("accepted")
        for line in first_of_each(rows)
    ]
    none = "None: every warning is accepted." if accepted else "None: the run raised no warning."
    return [
        Points("Findings that need a decision", standing or [none]),
        *[Points("Warnings that the actuary has accepted", accepted)] * bool(accepted),
    ]


def findings(run: StoredRun) -> Section:
    rows = findings_of(run).sort_values(["severity", "money"], ascending=False, kind="stable")
    columns = [
        *(Column("severity", "Severity"), STATE, PART, Column("code", "Code")),
        *(Column("money", "Losses at stake", Style.AMOUNT), Column("message", "Finding", Style.PROSE)),
        Column("accepted", "Reason for accepting it", Style.PROSE),
    ]
    return Section("Findings", [Table("Findings", rows, columns, if_empty="The run raised no findings.")])


def audit_trail(run: StoredRun) -> Section:
    stages = run.stages[run.stages["status"] == "done"]
    stages = stages.assign(totals=[totals_text(json.loads(totals)) for totals in stages["totals_out"]])
    stage_columns = [
        *(Column("position", "No.", Style.WHOLE), Column("stage", "Stage"), Column("output_table", "Table")),
        *(Column("totals", "Control totals", Style.PROSE), Column("checks", "Checks passed", Style.PROSE)),
        Column("content_hash", "SHA-256 of the rows"),
    ]
    inputs = [
        Column("input", "Input"),
        Column("rows", "Rows", Style.AMOUNT),
        Column("snapshot_id", "SHA-256 of the rows"),
    ]
    files = [
        *(Column("kind", "Input"), Column("file_name", "File", Style.PROSE), Column("loaded_at", "Read at (UTC)")),
        *(Column("rows_loaded", "Rows", Style.AMOUNT), Column("file_hash", "SHA-256 of the file")),
    ]
    loads = run.loads.assign(loaded_at=[f"{moment:%Y-%m-%d %H:%M}" for moment in run.loads["loaded_at"]])
    recompute = f"`ratewright verify {run.record['run_id']}` recomputes the run from these, and checks every table."
    replaced = "Every file read before the run. A later file replaces the rows that it covers, such as a state's year."
    return Section(
        "Audit trail",
        [
            *[Points("Approvals", approvals_text(run.approvals))] * bool(len(run.approvals)),
            Table("Inputs", run.inputs[run.inputs["rows"] > 0], inputs, recompute, "The run read no input."),
            Table("Input files", loads, files, replaced, "No file was read: the inputs were filled by SQL."),
            Table(
                "Audit trail. Each stage's table",
                stages,
                stage_columns,
                "Totals are over every state.",
                "No stage was completed.",
            ),
        ],
    )


def settings(run: StoredRun) -> Section:
    given = {name: json.loads(run.record[name] or "{}") for name in ("settings", "plan", "versions")}
    lines = [*_flat(given["settings"]), *_flat(given["plan"], "chosen."), *_flat(given["versions"], "version.")]
    columns = [Column("name", "Setting"), Column("value", "Value", Style.PROSE)]
    note = "The run's settings with their defaults, the choices it made where they were open, and software versions."
    return Section("Settings", [Table("Settings", pd.DataFrame(lines, columns=["name", "value"]), columns, note)])


def _flat(values: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Those that are set."""
    for name, value in values.items():
        if isinstance(value, Mapping) and not prefix:
            yield from _flat(value, f"{prefix}{name}.")
        elif value not in (None, [], {}, ""):
            yield prefix + name, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
