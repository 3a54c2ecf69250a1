"""Puts a file's valid rows into the warehouse, in place of the rows of its slices or beside them."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from ratewright.errors import InputError, Question, listing
from ratewright.flows.inputs.data_review import review
from ratewright.flows.inputs.earlier_rows import of_another_company, other_unit, vanished, with_rows_of_any_company
from ratewright.flows.inputs.histories import with_history
from ratewright.flows.inputs.memory import to_remember
from ratewright.flows.inputs.override_history import record_changes, standing_overrides
from ratewright.flows.inputs.review_round import beside_standing
from ratewright.flows.running.audit_trail import Trail
from ratewright.flows.running.doubts import READING
from ratewright.flows.running.input_snapshots import pull_kind
from ratewright.flows.running.questions import questions_in
from ratewright.intake.deliveries import Delivery
from ratewright.intake.values.spellings import FAMILIES
from ratewright.intake.values.typed import identities_in_sql
from ratewright.schemas import join
from ratewright.schemas.audit import LoadFindings, Loads
from ratewright.schemas.fields import ALL, key_of
from ratewright.schemas.frames import from_records
from ratewright.schemas.inputs import INPUTS, parts_in, traits
from ratewright.sql import Connection, define_macros
from ratewright.warehouse import inputs, replaced, runs
from ratewright.warehouse.layout import add_part_columns, append, input_table
from ratewright.warehouse.processes import login_name

_FIRST_ROWS = 5


@dataclass(frozen=True)
class LoadResult:
    """`parts` are those of a file of experience; `ignored` are the headers that were not loaded; `detected` says how
    the file was read. `totals` has the control totals of the rows as stored, and `findings` the data review.

    `column_map` has the header that each column was read from, and `replaced` the control totals of the rows that
    were replaced. `load_ids` has one number for each file, and none after a dry run."""

    kind: str
    rows_loaded: int
    rows_replaced: int
    parts: Sequence[str]
    ignored: Sequence[str]
    detected: Sequence[str]
    totals: pd.DataFrame = field(repr=False)
    findings: pd.DataFrame = field(repr=False)
    load_ids: Sequence[int] = ()
    column_map: dict[str, str] = field(default_factory=dict, repr=False)
    first_rows: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    replaced: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)

    @property
    def questions(self) -> list[Question]:
        """Only a dry run can have any."""
        return questions_in(self.findings, '--accept "..."')


def store(
    connection: Connection, delivery: Delivery, appending: bool = False, beside: pd.DataFrame | None = None
) -> LoadResult:
    """The rows are added to every slice if `appending`, and otherwise only to the slices in `beside`."""
    kind = delivery.kind
    delivery = delivery.spelt_as("state", [ALL, *inputs.names_in(connection, FAMILIES["state"])])
    overrides = standing_overrides(connection) if traits(kind).keeps_history else None
    if overrides is not None and delivery.reviewed is not None:
        delivery, appending, beside = _with_standing(delivery, overrides), False, None
    if traits(kind).is_history and not appending and delivery.adopted_run_id is None:
        (delivery, appending), beside = with_history(delivery, pull_kind(connection, kind)), None
    if traits(kind).has_companies:
        delivery = delivery.spelt_as("company", inputs.names_in(connection, FAMILIES["company"]))
        delivery = delivery if appending else with_rows_of_any_company(connection, delivery, beside)
    slices = delivery.slices
    cleared = slices.head(0) if appending else slices
    if beside is not None:
        cleared = join.without(
            cleared, beside.reindex(columns=list(slices)).astype(slices.dtypes), list(slices.columns)
        )
    load_id = runs.next_id(connection, "loads", "load_id")
    before = replaced.columns_of(connection, f"input.{kind}")
    gone = inputs.slice_totals(connection, kind, cleared, before).dropna(axis="columns", how="all")
    earlier = replaced.keep(connection, kind, slices, f"load_{load_id}")
    table = input_table(kind, delivery.rows.columns)
    add_part_columns(connection, table)
    rows_replaced = inputs.clear_slices(connection, kind, cleared)

    for family, names in FAMILIES.items():
        if family not in ("state", "company") and any(
            name in delivery.rows and delivery.rows[name].notna().any() for name in names
        ):
            delivery = delivery.spelt_as(family, inputs.names_in(connection, names))
    rows = delivery.rows
    append(connection, str(table), rows)
    if delivery.aside:
        append(connection, str(table), delivery.aside.rows())
    if earlier > rows_replaced:
        _refuse_repeats(connection, delivery)
    totals = inputs.slice_totals(connection, kind, slices, rows.columns)
    totals = totals.dropna(axis="columns", how="all") if traits(kind).is_loss_run else totals
    totals = totals.drop(columns=[name for name in totals if name == "company" and totals[name].isna().all()])
    if rows_replaced and not delivery.replaces:
        delivery = replace(delivery, doubts=[*delivery.doubts, *vanished(connection, kind, cleared, f"load_{load_id}")])
    if rows_replaced and not delivery.replaces and traits(kind).is_triangle:
        delivery = replace(delivery, remarks=[*delivery.remarks, *of_another_company(delivery)])
    delivery = replace(delivery, remarks=[*delivery.remarks, *other_unit(connection, delivery, totals, gone)])
    record: runs.Record = {
        "load_id": load_id,
        "loaded_at": runs.now(),
        "loaded_by": login_name(),
        "kind": kind,
        "file_name": delivery.file_name,
        "file_hash": delivery.file_hash,
        "column_map": json.dumps(delivery.column_map),
        "detected": json.dumps(delivery.detected),
        "adopted_run_id": delivery.adopted_run_id,
        "rows_loaded": delivery.count,
        "rows_replaced": rows_replaced,
        "control_totals": _as_json(totals),
        "cleared_slices": _as_json(cleared),
        "rows_kept": earlier,
        "added_columns": json.dumps([name for name in rows.columns if name not in map(str.lower, before)]),
        **to_remember(delivery),
    }
    append(connection, "audit.loads", from_records(Loads, [record]))
    if overrides is not None:
        record_changes(connection, overrides, load_id, delivery.author, delivery.renewed)
    first_rows = rows.head(_FIRST_ROWS).dropna(axis="columns", how="all").reset_index(drop=True)
    told = parts_in(rows), delivery.ignored, delivery.detected, totals, _reviewed(connection, delivery, load_id)
    return LoadResult(kind, delivery.count, rows_replaced, *told, [load_id], delivery.column_map, first_rows, gone)


def _with_standing(delivery: Delivery, overrides: pd.DataFrame) -> Delivery:
    rows = beside_standing(delivery.rows, overrides)
    told = f"it overrides class {listing(delivery.rows['class_code'], 20)}"
    told += f", and the other overrides, {len(rows) - delivery.count:,} in all, are kept" * (len(rows) > delivery.count)
    return replace(delivery, rows=rows, detected=[*delivery.detected, told])


def _as_json(rows: pd.DataFrame) -> str:
    return json.dumps(rows.astype(object).where(rows.notna(), None).to_dict("records"), default=str)


def _refuse_repeats(connection: Connection, delivery: Delivery) -> None:
    define_macros(connection)
    key = key_of(INPUTS[delivery.kind])
    names = identities_in_sql(key)
    held = inputs.rows_of_slices(connection, delivery.kind, delivery.slices)
    query = f"select {names} from {held} group by all having count(*) > 1 order by all limit 1"
    for values in connection.execute(query).fetchall():
        row = ", ".join(f"{name} {value}" for name, value in zip(key, values, strict=True) if value is not None)
        raise InputError(
            f"{delivery.file_name} would add a second row for {row}. Keep one row for each. To replace the earlier "
            "rows, load the file by itself and without --append. Nothing was loaded."
        )


def _reviewed(connection: Connection, delivery: Delivery, load_id: int) -> pd.DataFrame:
    trail, states = Trail(), set(delivery.slices["state"])
    trail.add_findings(READING, delivery.doubts, states)
    trail.add_findings("load", [*delivery.remarks, *review(connection, delivery)], states)
    rows = [{"load_id": load_id, "position": i, **row} for i, row in enumerate(trail.findings(), 1)]
    accepted: runs.Record = {"severity": "warning", "answers": None, "accepted": delivery.accepted}
    rows = [row | accepted if delivery.accepted and row["severity"] == "question" else row for row in rows]
    append(connection, "audit.load_findings", found := from_records(LoadFindings, rows))
    return found.assign(answers=pd.Series([row["answers"] for row in rows], dtype="str"))


def store_together(connection: Connection, deliveries: Sequence[Delivery], appending: bool = False) -> LoadResult:
    """Files of one kind. No one of them replaces the rows of another."""
    results: list[LoadResult] = []
    for delivery in deliveries:
        beside = pd.concat([result.totals for result in results]) if results else None
        results.append(store(connection, delivery, appending, beside))
    if len(results) == 1:
        return results[0]
    names, totals = [one.file_name for one in deliveries], pd.concat([result.totals for result in results])
    key = [name for name in deliveries[0].slices.columns if name in totals]
    totals = totals.drop_duplicates(key, keep="last")
    found = pd.concat([result.findings for result in results], ignore_index=True)
    return replace(
        results[0],
        rows_loaded=sum(result.rows_loaded for result in results),
        rows_replaced=sum(result.rows_replaced for result in results),
        parts=list(dict.fromkeys(part for result in results for part in result.parts)),
        ignored=list(dict.fromkeys(header for result in results for header in result.ignored)),
        detected=[f"{name}: {line}" for name, one in zip(names, results, strict=True) for line in one.detected],
        totals=totals.sort_values(key, ignore_index=True),
        findings=found.drop_duplicates(["code", "state", "message"]),
        load_ids=[result.load_ids[0] for result in results],
        replaced=pd.concat([result.replaced for result in results], ignore_index=True),
    )
