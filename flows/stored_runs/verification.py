"""A stored run, recomputed from its own snapshot and settings, and held against its stored tables."""

import json
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

import duckdb

from ratewright.errors import CheckError, InputError, RatewrightError, first_line
from ratewright.exhibits.differences import describe_rows
from ratewright.flows.backtesting import BACKTEST
from ratewright.flows.comparison import comparison
from ratewright.flows.engine import input_snapshots
from ratewright.flows.engine.runner import Procedure, Run
from ratewright.flows.engine.stage import Tables
from ratewright.flows.rating.start import RATINGS
from ratewright.flows.revision import REVISION
from ratewright.schemas.fields import key_of
from ratewright.schemas.frames import from_records
from ratewright.schemas.results import RESULTS
from ratewright.settings import read_settings
from ratewright.warehouse import runs
from ratewright.warehouse.connection import DEFAULT_WAIT, Connection, open_warehouse


@dataclass(frozen=True)
class Verification:
    """What was found to agree."""

    run_id: int
    snapshots: int
    tables: int
    rows: int


def verify(run: str | int = "latest", db: str | Path | None = None, *, wait: float = DEFAULT_WAIT) -> Verification:
    """Recompute a run, as `ratewright verify` does. Raises CheckError, naming the first stage and rows that differ."""
    with open_warehouse(db, wait).reading() as connection:
        record = runs.require_run(connection, run)
        run_id = int(str(record["run_id"]))
        try:
            procedure = _procedure(record)
            written, stored, again, faults = _read_back(connection, record, procedure)
        except (duckdb.Error, ValueError, KeyError) as error:
            raise CheckError(f"Run {run_id} does not verify: its record is damaged ({first_line(error)}).") from None

    stopped = None
    try:
        again.align_inputs()
        procedure.steps(again)
    except Exception as error:
        # An edited snapshot has not passed its model, so it may break a stage in any way.
        if not faults and not isinstance(error, RatewrightError):
            raise
        stopped = f"stage {again.current}: it now fails ({error})"

    for name, stage in written.items():
        if stopped and name not in again.tables:
            break
        recomputed = again.tables.get(name, from_records(RESULTS[name], []))
        if found := describe_rows(stored[name], recomputed, key_of(RESULTS[name])):
            faults.append(f"stage {stage}: result.{name} differs in {found}")
            break
    else:
        stopped = stopped or (None if written else "audit.stages: it has no record of this run")
    if faults or stopped:
        raise CheckError(_verdict(record, faults or [str(stopped)]))
    return Verification(
        run_id, len(runs.snapshots_of(record)), len(written), sum(len(stored[name]) for name in written)
    )


def _read_back(
    connection: Connection, record: runs.Record, procedure: Procedure
) -> tuple[dict[str, str], Tables, Run, list[str]]:
    """The stage of each table that the run wrote, the stored tables, the run set up anew, and its edited snapshots."""
    run_id = record["run_id"]
    stages = runs.read_audit(connection, "stages", run_id)
    stored = {name: runs.read_result(connection, run_id, name) for name in RESULTS}
    again = Run(read_settings(None, json.loads(str(record["settings"]))))
    again.tables, edited = input_snapshots.restore(connection, again.workbench, runs.snapshots_of(record))
    faults = [f"stage read_inputs: audit.snapshot_{kind} was edited, and no longer has its hash" for kind in edited]
    again.plan = replace(again.plan, sources=json.loads(str(record["plan"])).get("sources", {}))
    procedure.gather(connection, again)
    written = dict(zip(stages["output_table"], stages["stage"], strict=True))
    published = set(runs.read_audit(connection, "publications", run_id)["output_table"])
    written |= {
        name: "none" for name, rows in stored.items() if (len(rows) or name in published) and name not in written
    }
    return written, stored, again, faults


def _procedure(record: runs.Record) -> Procedure:
    if record["flow"] == "comparison":
        plan = json.loads(str(record["plan"]))
        return comparison(plan["compared"], sorted({y for years in plan["test_years"].values() for y in years}), True)
    for procedure in (REVISION, BACKTEST, *RATINGS.values()):
        if procedure.name == record["flow"]:
            return procedure
    raise InputError(f'Run {record["run_id"]} is of the flow "{record["flow"]}", which this release does not have.')


def _verdict(record: runs.Record, faults: list[str]) -> str:
    text = f"Run {record['run_id']} does not verify. The first difference is at " + "\nThen at ".join(faults)
    made_by = json.loads(str(record["versions"]))["ratewright"]
    if made_by != version("ratewright"):
        text += f"\nIt was made by Ratewright {made_by}, and this is {version('ratewright')}. Try that release too."
    return text
