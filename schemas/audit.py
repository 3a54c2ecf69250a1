"""The audit trail. Times are UTC."""

import pandas as pd

from ratewright.schemas.fields import Table, integer, number, text, time


class PerRun(Table):
    run_id: int = integer("The run's number, counting from 1.")


class Runs(PerRun):
    """One row per run, whether or not it succeeded."""

    name: str = text("The name given with `--name`.", nullable=True)
    flow: str = text("The flow that ran.")
    status: str = text(
        "`running`, `succeeded`, `failed`, or `interrupted` if it was stopped or its process died.",
        isin=("running", "succeeded", "failed", "interrupted"),
    )
    method: str = text("The method of the published pure premiums.", nullable=True)
    through: pd.Int64Dtype = integer("Last policy year of the experience period.", nullable=True)
    started_at: pd.Timestamp = time("When the run read its inputs.")
    finished_at: pd.Timestamp = time("When it published or failed.", nullable=True)
    settings: str = text("JSON: every setting as given, with the defaults.")
    plan: str = text("JSON: what the run chose where the settings left it open.", nullable=True)
    snapshots: str = text("JSON: the snapshot_id of each kind of input that it read.", nullable=True)
    versions: str = text("JSON: the versions of Python and of the packages.")
    prefect_flow_run_id: str = text("Prefect's id for the run; NULL with `--direct`.", nullable=True)
    process: str = text("JSON: the host and the process that ran it.", nullable=True)
    failed_stage: str = text("The stage that failed.", nullable=True)
    error: str = text("Why it failed.", nullable=True)

    class Config:
        name = "runs"
        unique = ["run_id"]


class Stages(PerRun):
    """One row per table that a stage of a run completed."""

    position: int = integer("Order within the run.")
    stage: str = text("Name of the stage, and of its Prefect task.")
    input_tables: str = text("The tables that it read.")
    output_table: str = text("The table that it wrote, in the `result` schema.")
    rows_in: int = integer("Rows of all its input tables.", ge=0)
    rows_out: int = integer("Rows of the output table.", ge=0)
    totals_in: str = text("JSON: rows and control totals of each input table.")
    totals_out: str = text("JSON: rows and control totals of the output table.")
    checks: str = text("The checks that the table passed.")
    content_hash: str = text("SHA-256 of the output's rows, in key order, without run_id.")
    started_at: pd.Timestamp = time("When the stage began.")
    seconds: float = number("How long it took.", ge=0)

    class Config:
        name = "stages"
        unique = ["run_id", "position"]


class FindingColumns(Table):
    position: int = integer("Order within the run or load.")
    stage: str = text("The stage that met it.")
    severity: str = text("`warning` asks for a look; `note` informs.", isin=("warning", "note"))
    code: str = text("A fixed name for the kind of finding.")
    state: str = text("The state, if it concerns one.", nullable=True)
    part: str = text("The part, if it concerns one.", nullable=True)
    classes: str = text("JSON: every class that it concerns.", nullable=True)
    message: str = text("The finding in words.")


class Findings(FindingColumns, PerRun):
    """What a run met that an actuary should know: one row per finding, state and part."""

    class Config:
        name = "findings"
        unique = ["run_id", "position"]


class Publications(PerRun):
    """What the `latest` views follow: one row per successful run, result table and published state."""

    output_table: str = text("The table, in the `result` schema.")
    state: str = text("State.")

    class Config:
        name = "publications"
        unique = ["run_id", "output_table", "state"]


class PerLoad(Table):
    load_id: int = integer("The load's number, counting from 1.")


class Loads(PerLoad):
    """One row per file loaded, or run adopted."""

    loaded_at: pd.Timestamp = time("When it was loaded.")
    kind: str = text("Kind of input.")
    file_name: str = text("The file, as it was named on loading.")
    file_hash: str = text("SHA-256 of the file's bytes.")
    column_map: str = text("JSON: the file's header for each column that was loaded.")
    rows_loaded: int = integer("Rows added.", ge=1)
    rows_replaced: int = integer("Earlier rows that they replaced.", ge=0)
    detected: str = text("JSON: how the file was read, with the flag for each guess.")
    control_totals: str = text("JSON: the rows and the exact sums of each slice, as stored.")
    adopted_run_id: pd.Int64Dtype = integer("The run whose rates these rows are, if `adopt` made them.", nullable=True)

    class Config:
        name = "loads"
        unique = ["load_id"]


class LoadFindings(FindingColumns, PerLoad):
    """The data review after each load: one row per finding and state."""

    class Config:
        name = "load_findings"
        unique = ["load_id", "position"]


class Snapshots(Table):
    """One row per distinct content that a run has read. Its rows are in `audit.snapshot_<kind>`."""

    snapshot_id: str = text("SHA-256 of the validated rows, in key order.")
    kind: str = text("Kind of input.")
    row_count: int = integer("Number of rows.", ge=0)
    column_names: str = text("JSON: the columns that the hash covers.", nullable=True)

    class Config:
        name = "snapshots"
        unique = ["snapshot_id", "kind"]


class FormatVersion(Table):
    """One row per format that the warehouse has had. The highest is its format now."""

    version: int = integer("The format's number.", ge=1)
    applied_at: pd.Timestamp = time("When the warehouse was made in it, or migrated to it.")
    ratewright_version: str = text("The release that did so.")
    backup: str = text("The copy that was made first, beside the warehouse.", nullable=True)

    class Config:
        name = "format_version"
        unique = ["version"]


AUDIT: tuple[type[Table], ...] = (Runs, Stages, Findings, Publications, Loads, LoadFindings, Snapshots, FormatVersion)
