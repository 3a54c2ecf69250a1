"""The input that stays in DuckDB. The workbench has it as `loaded_claims`, and as `listing` under the run's settings.
A run's frames have only its cells: its sums by state, class, policy year and risk."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

import duckdb
import pandas as pd
import pyarrow as pa

from ratewright.book.states import identity
from ratewright.book.years import CALENDAR
from ratewright.errors import InputError, suggest
from ratewright.flows.stages.claims.origins import kinds_of_year
from ratewright.intake.loss_runs.rows import FAULTS, Completion, refuse_faults
from ratewright.intake.places import Place
from ratewright.intake.values.typed import refuse_duplicates, typed_rows
from ratewright.schemas.fields import columns, key_of
from ratewright.schemas.frames import content_hash, from_records, hash_of_columns
from ratewright.schemas.inputs import INPUTS, LOSS_RUN_COLUMNS
from ratewright.settings import Settings
from ratewright.sql import Connection, arrow_of, frame_of, written_in
from ratewright.warehouse import batches, inputs, snapshots
from ratewright.warehouse.answers import Answers, digest, fingerprint_of
from ratewright.warehouse.connection import Warehouse
from ratewright.warehouse.load_history import Origin
from ratewright.warehouse.workbench import LISTING, LOADED, Workbench, among

_IN_SQL = ("valued", "expenses", "recoveries", "vanished", "total_has_expenses")
# The settings that shape the listing, which every stage that reads it therefore uses.
SETTINGS = [f"claims.{name}" for name in (*_IN_SQL, "amounts", "year_start", "year_named_by", "year_basis")]
# With these, and the company, they are all that the listing depends on.
BY_STATE = (*SETTINGS, "rate_level.basis")
_NUMBERS = {"state": "str", "policy_year": "int64", "claim": "str", "first_number": "str"}
# For each claim that has had another number, the one under which it was first listed.
NOT_RENUMBERED = pd.DataFrame(columns=list(_NUMBERS)).astype(_NUMBERS)
_CELLS = {"state": "str", "class_code": "str", "policy_year": "int64", "risk_id": "str", "loaded_class": "str"}
_CELLS |= {"loaded_risk": "str", "claim_rows": "int64", "indemnity": "float", "medical": "float"}
_BATCH = 122_880  # a row group of DuckDB


def pull(
    connection: Connection,
    workbench: Workbench,
    kind: str,
    settings: Settings,
    origins: Sequence[Origin],
    may_reuse: bool,
) -> pd.DataFrame:
    """If it `may_reuse` what earlier runs found in a large listing, call `let_go` before the connection closes."""
    counts = _rows_by_state(connection.sql(f"select trim(state::varchar) as state from input.{kind}"))
    workbench.expect(counts)
    if may_reuse and sum(counts.values()) > batches.MOST_ROWS:
        workbench.answers = Answers.recall(connection, kind)
    workbench.owe(LOADED, "", partial(_take_in, connection, workbench, kind))
    cells = make_listing(workbench, settings, origins)
    if workbench.is_made(LISTING):  # or else an earlier run has passed this very listing
        _refuse_faults(workbench, kind)
    if cells.empty:
        raise InputError(
            f"claims.valued is {settings.claims.valued}, before every valuation of input.{kind}. Correct it."
        )
    return cells


def let_go(workbench: Workbench, kind: str, warehouse: Warehouse) -> None:
    """Claims that have not been taken in yet will be read from the warehouse, should a query need them."""

    def take_in() -> None:
        with warehouse.untouched() as connection:
            if workbench.answers is None or fingerprint_of(connection, kind) != workbench.answers.fingerprint:
                raise InputError(f"input.{kind} changed while this run was in progress. Run it again.")
            _take_in(connection, workbench, kind)

    if not workbench.is_made(LOADED):
        workbench.owe(LOADED, "", take_in)


def _take_in(connection: Connection, workbench: Workbench, kind: str) -> None:
    clean, doubtful = inputs.pull_apart(connection, kind)
    # Rows that SQL has put in may need an error, or only trimming.
    tidied = typed_rows(INPUTS[kind], doubtful, Place(f"input.{kind}", "rowid")).reset_index(names="rowid")
    rows, tidied = clean.to_arrow_reader(_BATCH), arrow_of(tidied[clean.columns])
    _hold(workbench, kind, "from clean union all by name from tidied", clean=rows, tidied=tidied)


def _refuse_faults(workbench: Workbench, kind: str) -> None:
    model, place = INPUTS[kind], Place(f"input.{kind}", "rowid")
    with workbench.preparing() as bench:
        faulty = f"select rowid, fault, valuation_date, accident_date from ({_completed(workbench)})"
        refused = bench.sql(f"{faulty} where list_contains(?, fault) order by rowid", params=[[*FAULTS]])
        found = frame_of(refused).set_index("rowid")
        refuse_faults(found["fault"], place)
        if bench.execute("from listing where is_repeated limit 1").fetchall():
            claims = "listing semi join (from listing where is_repeated) using (state, policy_year, claim)"
            names = ", ".join(key_of(model))
            keys = frame_of(bench.sql(f"select origin, {names} from {claims} order by origin"))
            refuse_duplicates(model, keys.set_index("origin"), place)


def empty(workbench: Workbench, kind: str) -> pd.DataFrame:
    """Its tables are made only if a query reads them."""

    def make() -> None:
        with workbench.preparing() as bench:
            for name, rows in _without_rows(kind).items():
                bench.from_arrow(rows).create(name)

    workbench.owe(LOADED, "", make)
    return pd.DataFrame(columns=list(_CELLS)).astype(_CELLS)


def unlisted(kind: str) -> pd.DataFrame:
    """The snapshot of no claims."""
    return from_records(INPUTS[kind], []).drop(columns=list(LOSS_RUN_COLUMNS))


@cache
def _without_rows(kind: str) -> dict[str, pa.Table]:
    workbench = Workbench()
    _hold(workbench, kind, "select *, 0 as rowid from given", given=arrow_of(from_records(INPUTS[kind], [])))
    make_listing(workbench, Settings(), ())
    with workbench.preparing() as bench:
        return {name: bench.table(name).to_arrow_table() for name in (LOADED, LISTING)}


def keep(connection: Connection, workbench: Workbench, kind: str) -> str:
    """Store the rows unless the same are stored already, and give their snapshot_id."""
    if workbench.answers and workbench.answers.snapshot_id:
        return workbench.answers.snapshot_id
    workbench.make(LOADED)
    selected = _selected(workbench, kind)
    snapshot_id = _hash(workbench, selected)
    if (kind, snapshot_id) not in snapshots.sizes(connection):
        with workbench.preparing() as bench:
            [(count,)] = bench.execute("select count(*) from loaded_claims").fetchall()
            rows = bench.sql(f"select {', '.join(selected.values())} from loaded_claims").to_arrow_reader(_BATCH)
            pa.default_memory_pool().release_unused()
            snapshots.store(connection, kind, snapshot_id, rows, list(selected), count)
    if workbench.answers:
        workbench.answers.snapshot_id = snapshot_id
    return snapshot_id


def restore(connection: Connection, workbench: Workbench, kind: str, snapshot_id: str) -> bool:
    """Make `loaded_claims` from a snapshot as it now stands, and say whether that still has its hash."""
    stored = snapshots.rows_of(connection, kind, snapshot_id)
    workbench.expect(_rows_by_state(stored))
    rows = stored.select(", ".join(_covered(stored, kind))).to_arrow_reader(_BATCH)
    _hold(workbench, kind, "select *, 0 as rowid from given", given=rows)
    return _hash(workbench, _selected(workbench, kind)) == snapshot_id


def _covered(rows: duckdb.DuckDBPyRelation, kind: str) -> list[str]:
    """The columns of a snapshot. Those of a loss run are left out where they are empty, as each costs time to store."""
    filled = inputs.filled_columns(rows)
    return [c.name for c in columns(INPUTS[kind]) if c.name in filled or c.name not in LOSS_RUN_COLUMNS]


def _rows_by_state(rows: duckdb.DuckDBPyRelation) -> dict[str, int]:
    return dict(rows.filter("state is not null").aggregate("state, count(*)").fetchall())


def _hold(workbench: Workbench, kind: str, claims: str, **tables: object) -> None:
    """Make `loaded_claims` from this query on these tables."""
    with workbench.preparing() as bench:
        for name, rows in tables.items():
            bench.register(name, rows)
        given = bench.sql(claims).columns
        types = {
            c.name: "double" if c.type == "money" else c.sql_type for c in columns(INPUTS[kind]) if c.name in given
        }
        typed = ", ".join(f"{name}::{sql_type} as {name}" for name, sql_type in types.items())
        key = ", ".join(name for name in key_of(INPUTS[kind]) if name in given)
        bench.execute(f"create or replace table loaded_claims as select {typed}, rowid from ({claims}) order by {key}")


def _held(workbench: Workbench) -> list[str]:
    return list(workbench.rows("from loaded_claims limit 0", {}).columns)


def _completed(workbench: Workbench, source: str = "loaded_claims") -> str:
    """Rows that SQL has put in are completed as a file's are, except that no empty cell is taken for zero."""
    return Completion().query(source, _held(workbench), "double")


def make_listing(
    workbench: Workbench, every: Settings, origins: Sequence[Origin], renumbered: pd.DataFrame = NOT_RENUMBERED
) -> pd.DataFrame:
    """Make the listing, and give its cells."""
    exposed = sorted({state for one in origins if one.kind == "exposure" for state in one.states})
    calendar = [state for state in exposed if kinds_of_year(origins, "exposure", state) == {CALENDAR}]
    listing = partial(_listing, calendar=calendar, company=_spellings(workbench, every.company))
    queries = {"true": listing(every)}
    if every.may_differ(BY_STATE):
        states = workbench.rows("select distinct state from loaded_claims order by 1", {})["state"]
        groups = every.alike(BY_STATE, states)
        queries = {among(group): listing(every.of_state(group[0])) for group in groups} or queries
    claims = f"claims as not materialized ({_completed(workbench, 'batch')})"

    def of_batch(batch: str) -> str:
        return " union all ".join(
            f"(with batch as not materialized (from loaded_claims where ({batch}) and {own}), {claims} from ({query}))"
            for own, query in queries.items()
        )

    def make() -> None:
        with workbench.preparing() as bench:
            bench.register("given", arrow_of(renumbered))
            bench.execute("create or replace table renumbered as from given")
        workbench.make_in_batches(LISTING, of_batch)

    workbench.owe(LISTING, digest(of_batch("true"), content_hash(renumbered)), make)
    return workbench.run("claim_cells", {LISTING: None})


def _spellings(workbench: Workbench, company: str | None) -> list[str] | None:
    """Those that the claims have for the one company to rate."""
    if company is None or "company" not in _held(workbench):
        return None
    named = workbench.rows("select distinct company from loaded_claims where company is not null", {})["company"]
    own = [name for name in named if identity(name) == identity(company)]
    if len(named) and not own:
        raise InputError(f'input.claims has no company "{company}". {suggest(company, named)}')
    return own or None


def _listing(every: Settings, calendar: list[str], company: list[str] | None) -> str:
    settings, stated = every.claims, every.claims.year_basis or every.rate_level.basis
    return written_in(
        "listing",
        **settings.model_dump(mode="json", include={*_IN_SQL}),
        company=company,
        by_accident=stated == "accident",
        calendar_states=[] if stated else calendar,
        months_to_start=settings.months_to_start,
        movements=settings.amounts == "movements",
    )


def _selected(workbench: Workbench, kind: str) -> dict[str, str]:
    """For each column of the snapshot, the SQL that takes it from `loaded_claims`."""
    held, types = _held(workbench), {column.name: column.sql_type_in_frames for column in columns(INPUTS[kind])}
    with workbench.preparing() as bench:
        names = _covered(bench.table("loaded_claims"), kind)
    return {name: f"{name if name in held else 'null'}::{types[name]} as {name}" for name in names}


def _hash(workbench: Workbench, selected: dict[str, str]) -> str:
    def one_at_a_time(bench: Connection) -> Iterator["pd.Series[float]"]:
        for name, column in selected.items():
            pa.default_memory_pool().release_unused()
            yield frame_of(bench.sql(f"select {column} from loaded_claims"))[name]

    with workbench.preparing() as bench:
        return hash_of_columns(list(selected), one_at_a_time(bench))
