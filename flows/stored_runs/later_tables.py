"""The tables that follow from a revision's rates. An earlier release did not write them, so they are made from its."""

from ratewright.flows.engine.stage import Tables
from ratewright.flows.running import input_snapshots
from ratewright.flows.running.run import Run
from ratewright.flows.stages.impact.bridge import class_bridge
from ratewright.flows.stages.impact.pricing import rate_table
from ratewright.flows.stages.plan import PLAN, Plan
from ratewright.settings import stored_settings
from ratewright.sql import Connection
from ratewright.warehouse import runs


def later_tables(connection: Connection, record: runs.Record) -> Tables:
    """The tables rate_table and class_bridge of a published revision."""
    run_id, stages = record["run_id"], (rate_table, class_bridge)
    tables = {name: runs.read_result(connection, run_id, name) for stage in stages for name in stage.outputs}
    if missing := [stage for stage in stages if tables[stage.name].empty]:
        run = Run(stored_settings(record["settings"]))
        if rate_table in missing:
            run.tables |= input_snapshots.restore(connection, run.workbench, record)[0]
            run.align_inputs()
        run.tables |= tables | {name: runs.read_result(connection, run_id, name) for name in ("rates", "pure_premiums")}
        run.tables[PLAN] = Plan(sorted(run.tables["rates"]["state"].unique()))
        run.do(missing)
        tables |= run.results
    return tables
