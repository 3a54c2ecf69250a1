"""The input that stays in DuckDB, as the workbench's table `listing`. A run's frames have only its cells: its sums by
state, class, policy year and risk."""

from collections.abc import Iterator

import pandas as pd

from ratewright.intake.places import Place
from ratewright.intake.values import refuse_duplicates, typed_rows
from ratewright.schemas.fields import columns, key_of
from ratewright.schemas.frames import from_records, hash_of_columns, rows_in
from ratewright.schemas.inputs import INPUTS
from ratewright.sql import arrow_of, frame_of, quoted, statement
from ratewright.warehouse import inputs, snapshots
from ratewright.warehouse.connection import Connection
from ratewright.warehouse.workbench import Workbench

_BATCH = 122_880  # a row group of DuckDB


def pull(connection: Connection, workbench: Workbench, kind: str) -> pd.DataFrame:
    model, place = INPUTS[kind], Place(f"input.{kind}", "rowid")
    clean, doubtful = inputs.pull_apart(connection, kind)
    # Rows that SQL has put in may need an error, or only trimming.
    tidied = arrow_of(typed_rows(model, doubtful, place).reset_index(names="rowid"))
    cells = _list(
        workbench, "from clean union all by name from tidied", clean=clean.to_arrow_reader(_BATCH), tidied=tidied
    )
    with workbench.preparing() as bench:
        repeats = "from listing where next_report = report"
        if bench.execute(f"{repeats} limit 1").fetchall():
            claims = f"listing semi join ({repeats}) as repeats using (state, policy_year, claim)"
            keys = frame_of(bench.sql(f"select origin, {', '.join(key_of(model))} from {claims} order by origin"))
            refuse_duplicates(model, keys.set_index("origin"), place)
    return cells


def empty(workbench: Workbench, kind: str) -> pd.DataFrame:
    return _list(workbench, "select *, 0 as rowid from given", given=arrow_of(from_records(INPUTS[kind], [])))


def keep(connection: Connection, workbench: Workbench, kind: str, cells: pd.DataFrame) -> str:
    """Store the listing unless the same is stored already, and give its snapshot_id."""
    names = [column.name for column in columns(INPUTS[kind])]
    snapshot_id = _hash(workbench, names)
    if (kind, snapshot_id) not in snapshots.sizes(connection):
        with workbench.preparing() as bench:
            rows = bench.sql(f"select {', '.join(names)} from listing").to_arrow_reader(_BATCH)
            snapshots.store(connection, kind, snapshot_id, rows, names, rows_in(cells))
    return snapshot_id


def restore(connection: Connection, workbench: Workbench, kind: str, snapshot_id: str) -> tuple[pd.DataFrame, bool]:
    """The cells of a snapshot as it now stands, and whether it still has its hash."""
    names = snapshots.covered_columns(connection, kind, snapshot_id) or [c.name for c in columns(INPUTS[kind])]
    stored = snapshots.rows_of(connection, kind, snapshot_id).to_arrow_reader(_BATCH)
    return _list(workbench, "select *, 0 as rowid from given", given=stored), _hash(workbench, names) == snapshot_id


def _list(workbench: Workbench, claims: str, **tables: object) -> pd.DataFrame:
    """Make the listing from this query on these tables, and give its cells."""
    with workbench.preparing() as bench:
        for name, rows in tables.items():
            bench.register(name, rows)
        bench.execute(f"create or replace table listing as with claims as ({claims}) from ({statement('listing')})")
    return workbench.run("claim_cells", {})


def _hash(workbench: Workbench, names: list[str]) -> str:
    with workbench.preparing() as bench:

        def one_at_a_time() -> Iterator["pd.Series[float]"]:
            for name in names:
                yield frame_of(bench.table("listing").select(quoted(name)))[name]

        return hash_of_columns(names, one_at_a_time())
