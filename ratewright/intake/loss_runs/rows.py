"""A loss run's rows, completed by sql/warehouse/completed_claims.sql, and what to say of those that it faults."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ratewright import findings
from ratewright.book.injuries import is_medical_only
from ratewright.intake.forms import Sheet
from ratewright.intake.loss_runs.columns import AMOUNTS, OF_A_BUREAU
from ratewright.intake.places import Place
from ratewright.intake.values.typed import FOR_BLANKS, typed_columns, validated
from ratewright.schemas.fields import columns
from ratewright.schemas.inputs.revision import Claims
from ratewright.sql import arrow_of, define_macros, in_memory, written_in

# Each amount may have been rounded to a dollar, or to the file's own unit.
SLACK = 2.0

_COMPLETED = (
    "policy_year",
    "valuation_date",
    "year_from",
    "status",
    "indemnity",
    "medical",
    "incurred",
    "paid",
    "expense",
)
FAULTS = {
    "no_year": ("policy_year is empty, and no date gives it", "Fill it in"),
    "no_calendar": ("an age needs a policy_year of the calendar", "Correct it, or number the reports 1, 2, 3"),
    "no_valuation": ("the valuation is empty", "Fill it in"),
    "before_accident": (
        "valuation_date is before the accident",
        "Correct it, or check the order of day and month (--dates)",
    ),
    "no_amount": ("incurred is empty, and so are indemnity and medical", FOR_BLANKS),
    "no_indemnity": ("indemnity is empty", FOR_BLANKS),
    "no_medical": ("medical is empty", FOR_BLANKS),
    "medical_exceeds": (
        "medical is above incurred, which therefore is not the whole claim",
        "If that column is the indemnity, name it with --map indemnity=THEIRS, or as paid_indemnity and "
        "reserve_indemnity",
    ),
    "no_injury_type": (
        "injury_type is empty, and decides the part of this indemnity",
        "Fill it in, or leave that column out with --ignore to rate indemnity as one part",
    ),
}
_DISAGREEMENTS = {
    "indemnity_differs": "the incurred indemnity is not its paid plus its reserve",
    "medical_differs": "the incurred medical is not its paid plus its reserve",
    "paid_differs": "the total paid is not the sum of its parts",
    "incurred_differs": "the total incurred is not paid plus reserve",
    "parts_differ": "the total incurred is not the sum of indemnity and medical",
}
_FOR_DISAGREEMENTS = "Correct it, add a missing piece with --map OURS=THIS+THAT, or leave a column out with --ignore"


@dataclass(frozen=True)
class Completion:
    """`held` are the columns in which the source has any value."""

    held: Collection[str] = ()
    slack: float = SLACK

    def query(self, source: str, present: Collection[str], money: str, medical_only: Sequence[str] = ()) -> str:
        """Each row, completed and with its fault, of `source`, which has the columns `present`."""
        types = {c.name: money if c.type == "money" else c.sql_type for c in columns(Claims)}
        given = ", ".join(f"{name if name in present else 'null'}::{kind} as {name}" for name, kind in types.items())
        given += ", rowid" * ("rowid" in present)
        text = written_in("completed_claims", slack=self.slack, held=[*self.held], medical_only=[*medical_only])
        return f"with given as (select {given} from {source}) from ({text})"

    def of(self, rows: pa.Table, as_text: bool = False) -> pa.Table:
        types = pc.unique(rows["injury_type"]).drop_null().to_pylist() if "injury_type" in rows.column_names else []
        money = next(column.sql_type for column in columns(Claims) if column.type == "money")
        query = self.query("arriving", rows.column_names, money, list(filter(is_medical_only, types)))
        with in_memory() as connection:
            define_macros(connection)
            connection.execute("set threads = 1")
            connection.register("arriving", rows)
            wanted = ", ".join(f"{name}{'::varchar' * as_text} as {name}" for name in (*_COMPLETED, "fault"))
            return connection.sql(f"select {wanted} from ({query})").to_arrow_table()


def held_in(cells: pd.DataFrame) -> list[str]:
    return [name for name in cells.columns if (cells[name] != "").any()]


def without_empty_claims(cells: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """An incident may be listed before it has a class."""
    if "class_code" not in cells or "claim_id" not in cells:
        return cells
    unclassed = cells[(cells["class_code"] == "") & (cells["claim_id"] != "")]
    unclassed = unclassed[(unclassed != "").sum(axis="columns") > 1]  # a lone cell is no claim
    marks = [unclassed[name].str.fullmatch(r"-?[0.]*") for name in AMOUNTS if name in cells]
    empty = unclassed.index[pd.concat(marks, axis="columns").all(axis="columns")] if marks else unclassed.index[:0]
    if len(empty):
        sheet.detected.append(f"{sheet.place.lines(empty)} has a claim with no class and no money, and is left out")
    return cells.drop(index=empty)


def completed(cells: pd.DataFrame, sheet: Sheet, scale: float) -> pd.DataFrame:
    rows = typed_columns(Claims, cells, sheet.place)
    given = pd.DataFrame(
        {name: cells[name].mask(cells[name] == "") if name in AMOUNTS else rows[name] for name in cells}
    )
    try:
        table = Completion(held_in(cells), SLACK * scale).of(arrow_of(given), as_text=True)
    except duckdb.DataError:  # a value is out of bounds, and the model says which. Keys are not yet complete.
        validated(Claims, rows.assign(claim_id=rows.index.astype("str")), cells, sheet.place)
        raise
    found = table.to_pandas().set_axis(cells.index)
    faults = found.pop("fault")
    refuse_faults(faults, sheet.place)
    for code, cause in _DISAGREEMENTS.items():
        if (faults == code).any():
            lines = cells.index[faults == code]
            if not set(held_in(cells)) >= OF_A_BUREAU:
                raise sheet.place.error(lines, cause, _FOR_DISAGREEMENTS)
            sheet.doubts.append(findings.total_differs(lines=sheet.place.lines(lines), cause=cause))
    cells = cells.copy()
    for name in found.columns[found.notna().any()]:
        filled = found[name].fillna("").astype("str")
        if name in AMOUNTS:
            filled = filled.str.replace(r"\.0+$|(\.[0-9]*[1-9])0+$", r"\1", regex=True)
            filled = cells[name].mask(cells[name] == "", filled) if name in cells else filled
        cells[name] = filled
    return cells


def refuse_faults(faults: "pd.Series[str]", place: Place) -> None:
    for code in faults[faults.isin(FAULTS)].head(1):
        raise place.error(faults.index[faults == code], *FAULTS[code])
