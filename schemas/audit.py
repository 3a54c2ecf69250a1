"""The audit trail. Times are UTC."""

import pandas as pd

from ratewright.schemas.fields import Table, flag, integer, number, packed, text, time


class PerRun(Table):
    run_id: int = integer("The run's number, counting from 1.")


class Runs(PerRun, name="runs", key=["run_id"]):
    """One row per run, whether or not it succeeded."""

    name: str = text("The name given to the run with `--name`.", nullable=True)
    flow: str = text("The kind of run, such as `revision`, `comparison` or `backtest`.")
    status: str = text(
        "Status of the run: `running`, `succeeded`, `failed`, or `interrupted` if it was stopped or its process died.",
        isin=("running", "succeeded", "failed", "interrupted"),
    )
    method: str = text("The credibility method behind the published pure premiums.", nullable=True)
    through: pd.Int64Dtype = integer("Last policy year of the experience period.", nullable=True)
    started_at: pd.Timestamp = time("When the run read its inputs.")
    finished_at: pd.Timestamp = time("When the run published its results or failed.", nullable=True)
    settings: str = text("JSON: every setting as given, with the defaults.")
    plan: str = text(
        "JSON: what the run chose where the settings left it open, and which settings and inputs it did not use.",
        nullable=True,
    )
    snapshots: str = text("JSON: the snapshot_id of each kind of input that the run read.", nullable=True)
    versions: str = text("JSON: the versions of Python and of the packages.")
    prefect_flow_run_id: str = text("Prefect's id for the run; NULL with `--direct`.", nullable=True)
    process: str = text("JSON: the host and the process that carried out the run.", nullable=True)
    failed_stage: str = text("The stage that failed.", nullable=True)
    error: str = text("Why the run failed.", nullable=True)
    settings_hash: str = text("SHA-256 of `settings`, for a run that succeeded.", nullable=True)
    record_hash: str = text(
        "SHA-256 of the rest of this row, and of the run's stages, findings and publications, for a run that "
        "succeeded. It leaves out `process`.",
        nullable=True,
    )
    started_by: str = text("The login name of whoever started the run; NULL before release 0.3.0.", nullable=True)


class Stages(PerRun, name="stages", key=["run_id", "position"]):
    """One row per table that a stage of a run completed."""

    position: int = integer("Order of the row within the run.")
    stage: str = text("Name of the stage, and of its Prefect task.")
    input_tables: str = text("The tables that the stage read.")
    output_table: str = text("The table that the stage wrote, in the `result` schema.")
    rows_in: int = integer("Number of rows in all the tables that the stage read.", ge=0)
    rows_out: int = integer("Number of rows in the output table.", ge=0)
    totals_in: str = text("JSON: rows and control totals of each input table.")
    totals_out: str = text("JSON: rows and control totals of the output table.")
    checks: str = text("The checks that the output table passed.")
    content_hash: str = text("SHA-256 of the output's rows, in key order, without run_id.")
    started_at: pd.Timestamp = time("When the stage began.")
    seconds: float = number("How long the stage took, in seconds.", ge=0)


class FindingColumns(Table):
    position: int = integer("Order of the finding within its run or load.")
    stage: str = text("The stage that raised the finding.")
    severity: str = text(
        "`question` if the run stopped for an answer; `warning` if the finding should be reviewed; `note` if it is for "
        "information only.",
        isin=("question", "warning", "note"),
    )
    code: str = text("A fixed name for the kind of finding.")
    state: str = text("The state that the finding concerns, if any.", nullable=True)
    part: str = text("The part of the pure premium that the finding concerns, if any.", nullable=True)
    classes: str = text("JSON: every class that the finding concerns.", nullable=True)
    message: str = text("The finding in words.")
    policy_years: str = text("JSON: every year that the finding concerns.", nullable=True)
    accepted: str = text(
        "The reason for which the finding was accepted, under [accepted] or with `load --accept`; NULL if it was not.",
        nullable=True,
    )


class Findings(FindingColumns, PerRun, name="findings", key=["run_id", "position"]):
    """The questions, warnings and notes of a run: one row per finding, state and part."""

    money: float = number(
        "The losses that the finding bears on: its likely effect where the message gives one, and otherwise all losses "
        "of the experience period in the state, part, classes and years concerned. NULL if it bears on no rate.",
        ge=0,
        nullable=True,
    )
    answers: str = text("The answers to a question, one to a line.", nullable=True)


class Publications(PerRun, name="publications", key=["run_id", "output_table", "state"]):
    """The results that each run published, from which the `latest` views choose: one row per successful run, result
    table and published state."""

    output_table: str = text("The published table, in the `result` schema.")
    state: str = text("State.")


class PerLoad(Table):
    load_id: int = integer("The load's number, counting from 1.")


class Loads(PerLoad, name="loads", key=["load_id"]):
    """The history of the inputs: one row per file read by `load`, run adopted by `adopt`, or use of `override`."""

    loaded_at: pd.Timestamp = time("When the rows were added to the inputs.")
    kind: str = text("Kind of input.")
    file_name: str = text("Name of the file, as it was given to `load`.")
    file_hash: str = text("SHA-256 of the file's bytes.")
    column_map: str = text("JSON: the file's header for each column that was read.")
    rows_loaded: int = integer("Number of rows added.", ge=0)
    rows_replaced: int = integer("Number of earlier rows that the new rows replaced.", ge=0)
    detected: str = text("JSON: what was detected about the file's layout, with the flag that overrides each guess.")
    control_totals: str = text(
        "JSON: the row count and exact sums, as stored, of each slice of the file, such as a state and policy year."
    )
    adopted_run_id: pd.Int64Dtype = integer(
        "The run whose loss costs these rows are, if `adopt` made them.", nullable=True
    )
    headers: str = text("JSON: the file's headers, by which a later file is given the same flags.", nullable=True)
    flags: str = text("JSON: the flags that the file was read with, whether given or remembered.", nullable=True)
    cleared_slices: str = text("JSON: the slices whose earlier rows were replaced, and not added to.", nullable=True)
    rows_kept: pd.Int64Dtype = integer(
        "Number of earlier rows in the file's slices. They are kept for `unload`, in `replaced.load_<load_id>`.",
        nullable=True,
    )
    added_columns: str = text("JSON: the columns of new parts that the load added to the input.", nullable=True)
    unloaded_at: pd.Timestamp = time("When `unload` undid the load; NULL while it stands.", nullable=True)
    loaded_by: str = text("The login name of whoever made the load; NULL before release 0.3.0.", nullable=True)
    unloaded_by: str = text("The login name of whoever undid the load.", nullable=True)


class OverrideHistory(PerLoad, name="override_history", key=["load_id", "state", "class_code", "part"]):
    """Each override that was set, changed or cleared, by `override` or by a load: one row per change. It no longer
    holds if its load has been undone."""

    state: str = text("State.")
    class_code: str = text("Class code.")
    part: str = text("Part of the pure premium.")
    action: str = text("`set` or `clear`.", isin=("set", "clear"))
    pure_premium: float = number("The pure premium that was set, or cleared.", ge=0)
    final: bool = flag("Whether it is filed exactly.")
    reason: str = text("The reason that was given for it.")
    author: str = text("Who made the change: `--author`, or else the name with which they were logged in.")
    changed_at: pd.Timestamp = time("When the change was made.")


class LoadFindings(FindingColumns, PerLoad, name="load_findings", key=["load_id", "position"]):
    """The data review after each load: one row per finding and state."""


class Snapshots(Table, name="snapshots", key=["snapshot_id", "kind"]):
    """Copies of the inputs as runs read them: one row per distinct content of an input. The copied rows are in
    `audit.snapshot_<kind>`."""

    snapshot_id: str = text("SHA-256 of the validated rows, in key order.")
    kind: str = text("Kind of input.")
    row_count: int = integer("Number of rows in the snapshot.", ge=0)
    column_names: str = text("JSON: the columns that the snapshot's hash covers.", nullable=True)


class FormatVersion(Table, name="format_version", key=["version"]):
    """One row per storage format that the warehouse has had. The highest version is its current format."""

    version: int = integer("Version number of the format.", ge=1)
    applied_at: pd.Timestamp = time("When the warehouse was created in this format, or migrated to it.")
    ratewright_version: str = text("The release of Ratewright that created or migrated the warehouse.")
    backup: str = text("The backup copy that was made beside the warehouse before the migration.", nullable=True)


class Prunings(PerRun, name="prunings", key=["run_id"]):
    """The runs that `prune` has removed: one row per run. Their numbers are never used again."""

    name: str = text("The name that the run had.", nullable=True)
    flow: str = text("The kind of run that it was.")
    status: str = text("The status that the run had.")
    started_at: pd.Timestamp = time("When the run read its inputs.")
    result_rows: int = integer("Number of the run's rows that were removed from the `result` tables.", ge=0)
    pruned_at: pd.Timestamp = time("When the run was removed.")
    author: str = text("The login name of whoever removed the run.")


class Approvals(PerRun, name="approvals", key=["run_id", "position"]):
    """The approvals that `approve` has recorded: one row per run and approval."""

    position: int = integer("Order of the approval within its run, from 1.", ge=1)
    approved_by: str = text("Who approved the run: `--by`, or else the name with which they were logged in.")
    login: str = text("The login name under which the approval was recorded.")
    approved_at: pd.Timestamp = time("When the approval was recorded.")
    comment: str = text("What the reviewer said of the run.")
    approval_hash: str = text("SHA-256 of the rest of this row, and of the run's `settings_hash` and `record_hash`.")


class KeptAnswers(PerRun, name="kept_answers", key=["question"]):
    """What the last runs' queries found in a large claim listing, for later runs to use while the claims are the same:
    one row per query. Its rows may be deleted at any time, and `verify` uses none."""

    fingerprint: str = text("A quick hash of input.claims, as it was.")
    snapshot_id: str = text("The snapshot of those claims.")
    question: str = text("SHA-256 of the query, its tables, and the settings under which the claims were read.")
    answer: bytes = packed("The query's rows, in Arrow's format.")
    answer_hash: str = text("SHA-256 of the question and the answer.")


AUDIT: tuple[type[Table], ...] = (
    Runs,
    Stages,
    Findings,
    Publications,
    Loads,
    LoadFindings,
    OverrideHistory,
    Approvals,
    Prunings,
    Snapshots,
    KeptAnswers,
    FormatVersion,
)
