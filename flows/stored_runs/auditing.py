"""Reading a stored run back: its audit trail, and how it differs from another."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ratewright.book.align import respell
from ratewright.exhibits.terminal import changes
from ratewright.flows.engine.stage import Tables
from ratewright.schemas.inputs import BOOK_KINDS
from ratewright.settings import stored_settings
from ratewright.sql import Connection
from ratewright.warehouse import runs, snapshots
from ratewright.warehouse.connection import DEFAULT_WAIT, open_warehouse

_OF_EXPERIENCE = (*BOOK_KINDS, "triangles", "premium")
_DIFF_COLUMNS = ["what", "state", "name", "before", "after", "change", "how", *changes.STEPS, "rate_1", "rate_2"]


@dataclass(frozen=True)
class AuditTrail:
    """A run's row of audit.runs, and its rows of audit.stages and audit.findings. `stages` also has each stage's
    `status` and `findings`, and ends with the stage that failed, if one did. `inputs` has its snapshots, and
    `approvals` its rows of audit.approvals."""

    run: runs.Record
    inputs: pd.DataFrame
    stages: pd.DataFrame
    findings: pd.DataFrame
    approvals: pd.DataFrame


def audit(run: str | int = "latest", db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> AuditTrail:
    """The audit trail of any run, as `ratewright audit` prints it."""
    with open_warehouse(db, wait).reading() as connection:
        return read_trail(connection, runs.require_run(connection, run, any_status=True))


def read_trail(connection: Connection, record: runs.Record) -> AuditTrail:
    stages, findings = (runs.read_audit(connection, name, record["run_id"]) for name in ("stages", "findings"))
    sizes = snapshots.sizes(connection)
    read = [(kind, sizes.get((kind, one)), one) for kind, one in runs.snapshots_of(record).items()]

    stages = stages.assign(status="done", error=None).astype(object)
    if record["status"] in ("failed", "interrupted"):
        ending = {"run_id": record["run_id"], "position": len(stages) + 1, "stage": record["failed_stage"]}
        ending |= {name: record[name] for name in ("status", "error")}
        stages = pd.concat([stages, pd.DataFrame([ending], dtype=object)], ignore_index=True)
    messages = findings.groupby("stage")["message"].agg(lambda found: json.dumps(list(found)))
    stages["findings"] = stages["stage"].map(messages).mask(stages["stage"].duplicated())
    inputs = pd.DataFrame(read, columns=["input", "rows", "snapshot_id"])
    return AuditTrail(record, inputs, stages, findings, runs.read_audit(connection, "approvals", record["run_id"]))


def diff(
    first: str | int, second: str | int, db: str | Path | None = None, *, wait: float = DEFAULT_WAIT
) -> pd.DataFrame:
    """What changed from one run to another, as `ratewright diff` prints it: a row for each input, setting and version,
    between revisions for each class, and between indications for each state and each piece of its `movement`. `what`
    says which."""
    with open_warehouse(db, wait).reading() as connection:
        records = [runs.require_run(connection, reference) for reference in (first, second)]
        before, after = (runs.snapshots_of(record) for record in records)
        sizes = snapshots.sizes(connection)
        given = [
            changes.input_change(
                kind,
                (sizes.get((kind, before[kind])), sizes.get((kind, after[kind]))),
                snapshots.changes(connection, kind, before[kind], after[kind]),
            )
            for kind in before
            if before[kind] != after.get(kind, before[kind])
        ]
        results = _results(connection, records)
        names = (*changes.INDICATION_TABLES, *changes.COMPANY_TABLES)
        tables = [{name: runs.read_result(connection, one["run_id"], name) for name in names} for one in records]
    moved = [
        *changes.indication_changes(
            *(tables[0], tables[1], [stored_settings(str(record["settings"])) for record in records]),
            is_same_data=all(one["name"] not in _OF_EXPERIENCE for one in given),
        ),
        *changes.company_changes(*tables),
    ]
    lines = pd.DataFrame([*given, *changes.setting_changes(*records), *moved], dtype=object)
    classes = changes.class_changes(*results) if all(len(run["rates"]) for run in results) else pd.DataFrame()
    return pd.concat(
        [rows.reindex(columns=_DIFF_COLUMNS).astype(object) for rows in (lines, classes)], ignore_index=True
    )


def _results(connection: Connection, records: list[runs.Record]) -> list[Tables]:
    """Under one spelling of each class, which a later load may have lengthened."""
    names = ("pure_premiums", "rates")
    both = respell(
        {
            f"{i}.{name}": runs.read_result(connection, r["run_id"], name)
            for i, r in enumerate(records)
            for name in names
        }
    )
    return [{name: both[f"{i}.{name}"] for name in names} for i in range(len(records))]
