"""Which rows are data: labels are filled down, and every total is checked and left out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ratewright.errors import listing
from ratewright.intake.forms import Form, NotSiftableError, Sheet
from ratewright.intake.layouts.block_labels import filled_down
from ratewright.intake.layouts.subtotals import Subtotals, named_as_totals, without_names
from ratewright.intake.layouts.sums import Amounts
from ratewright.intake.layouts.unnamed_totals import unnamed_totals
from ratewright.intake.values.typed import NUMBER
from ratewright.schemas.fields import Column, key_of
from ratewright.schemas.inputs import INPUTS, traits

# These say what a row is about. Any other, such as `part`, may rightly hold the word "total".
IDENTIFIERS = ("class_code", "claim_id", "policy_year", "state", "risk_id", "item", "age", "date")
_GROUPINGS = ("industry_group", "coverage")


def data_rows(
    kind: str, cells: pd.DataFrame, columns: Sequence[Column], sheet: Sheet, form: Form, amounts: Amounts
) -> pd.DataFrame:
    identifiers = [name for name in IDENTIFIERS if name in cells]
    required = [column.name for column in columns if column.required and column.type in ("text", "integer")]
    if "policy_year" in cells and "policy_year" not in required and cells["policy_year"].any():
        required.append("policy_year")
    key = [name for name in key_of(INPUTS[kind]) if name in cells]
    groupings = [name for name in _GROUPINGS if name in cells]
    labels = without_names(cells[identifiers])
    named = named_as_totals(labels[[name for name in identifiers if name != "policy_year" or not sheet.is_pivoted]])
    named |= named_as_totals(cells[groupings]) & (cells[required] == "").any(axis=1)
    filled = filled_down(cells, columns, sheet, named & form.total_row, traits(kind).is_book)
    named = (named | named_as_totals(labels)) & form.total_row
    was_filled = (filled != cells).any(axis=1)

    # Such a row only heads a block, or is a cell of a pivot table that has nothing in it.
    is_heading = (cells != "").sum(axis=1) == ((cells != "") & (filled != cells).any()).sum(axis=1)
    is_void = (cells[amounts.names] == "").all(axis=1) & (sheet.is_pivoted | is_heading) & bool(amounts.names)
    is_void &= ~named | sheet.is_pivoted
    if "class_code" in cells and amounts.names:
        is_void |= (cells["class_code"] == "(blank)") & (cells[amounts.names] == "").all(axis=1)
    is_void |= _averages(cells[identifiers], sheet) if form.total_row and not traits(kind).stays_in_duckdb else False
    # A total that lacks a label is given one by filling down, and then repeats the key of a row above it.
    repeats = (filled[key] != cells[key]).any(axis=1) & filled.loc[~is_void, key].duplicated().reindex(
        cells.index, fill_value=False
    )
    lacking = (filled[required] == "").any(axis=1) | repeats
    totals = pd.Series(False, cells.index)
    if form.total_row:
        named |= _named_elsewhere(cells, sheet, lacking, identifiers, required, amounts)
        suspects = (named | lacking | _has_no_year(cells)) & ~is_void
        if amounts.is_sifted and suspects.iloc[:-1].any():
            raise NotSiftableError
        hidden = pd.Series(False, cells.index)
        if traits(kind).is_book and not traits(kind).stays_in_duckdb:
            for name, sums in unnamed_totals(filled[key], amounts, sheet, ~suspects & ~is_void).items():
                hidden |= filled[name].isin(sums)
        about = [*identifiers, *groupings]
        suspects, totals = suspects & ~hidden, hidden
        # Those without a name are judged first, as any that are data count in the totals that have one.
        for judged in (suspects & ~named, suspects & named):
            if judged.any() and about:
                subtotals = Subtotals(cells[about], filled[about], amounts, suspects | totals | is_void)
                totals = totals | checked_totals(subtotals, judged, named, cells, sheet, amounts)
                suspects &= ~judged
        _tell(sheet, totals & ~is_void, amounts)

    kept = ~totals & ~is_void
    if (was_filled & kept).any():
        if amounts.is_sifted:
            raise NotSiftableError
        names = [name for name in cells if (filled[name] != cells[name])[kept].any()]
        sheet.detected.append(f"{listing(names)} is written on the first row of each block, and holds for the rest")
    return filled[kept]


def _averages(labels: pd.DataFrame, sheet: Sheet) -> "pd.Series[bool]":
    marks = pd.Series(False, labels.index)
    for _, column in labels.items():
        marks |= column.str.fullmatch(r"(?i)(?:weighted |\d+[- ]y(?:ea)?r )?(?:average|avg\.?|mean)")
    if marks.any():
        sheet.detected.append(
            f"{sheet.place.lines(labels.index[marks])} is an average, and is left out (--no-total-row)"
        )
    return marks


def _has_no_year(cells: pd.DataFrame) -> "pd.Series[bool]":
    years = cells.get("policy_year", pd.Series("", cells.index, dtype="str"))
    return (years != "") & ~years.str.fullmatch(NUMBER)


def _named_elsewhere(
    cells: pd.DataFrame,
    sheet: Sheet,
    lacking: "pd.Series[bool]",
    identifiers: list[str],
    required: list[str],
    amounts: Amounts,
) -> "pd.Series[bool]":
    """A row that lacks a label may have the word in any column. A last row of amounts alone needs no word."""
    others = [i for i, header in enumerate(sheet.headers) if header.strip().lower() != "part"]
    named = named_as_totals(sheet.cells.loc[cells.index[lacking], others]).reindex(cells.index, fill_value=False)
    if "policy_year" in cells:
        named |= cells["policy_year"].str.fullmatch(r"(?i)\(?all\)?")
    last = cells.iloc[-1]
    labels = [name for name in {*identifiers, *required} if name != "part"]
    if labels and (last[labels] == "").all() and (last[amounts.names] != "").any():
        named.iloc[-1] = True
    return named & (len(cells) > 1)


def checked_totals(
    subtotals: Subtotals,
    suspects: "pd.Series[bool]",
    named: "pd.Series[bool]",
    cells: pd.DataFrame,
    sheet: Sheet,
    amounts: Amounts,
) -> "pd.Series[bool]":
    """The suspects that are totals. One that is named so must agree with its rows."""
    counts = np.zeros(len(cells), np.int64)
    has_amounts, is_named = ~np.isnan(amounts.values).all(axis=1), named.to_numpy()
    # Where the totals of a pivot table's rows and columns cross, each of the sums has been checked already.
    is_corner = (_has_no_year(cells) & sheet.is_pivoted).to_numpy()
    if is_corner.any():
        labels = cells.drop(columns=[*amounts.names, "policy_year"])
        is_corner = is_corner & (named_as_totals(labels) | (labels == "").all(axis=1)).to_numpy()
    for position in np.flatnonzero(suspects & has_amounts & ~is_corner).tolist():
        counts[position] = subtotals.summed_by(position)
        if is_named[position] and not counts[position]:
            column, found = subtotals.nearest(position)
            if (np.isnan(amounts.values[:, column]) & (cells[amounts.names[column]] != "") & ~suspects).any():
                continue  # a cell that is no number is the likelier fault, and is refused in its turn
            stated = f"{amounts.names[column]} is {amounts.values[position, column]:,.15g}"
            cause = f"the total of {stated}, but its rows add up to {found:,.15g}"
            cure = "Look for missing or changed rows, or give --no-total-row if this is a row of data"
            raise sheet.place.error([cells.index[position]], cause, cure)
    # A row that merely equals one other is a total only in a table that has larger ones.
    return suspects & (named | is_corner | (counts >= (1 if (counts[~is_named] > 1).any() else 2)))


def _tell(sheet: Sheet, totals: "pd.Series[bool]", amounts: Amounts) -> None:
    if not totals.any():
        return
    checked = listing(np.array(amounts.names)[~np.isnan(amounts.values[totals]).all(axis=0)])
    where = sheet.place.lines(totals.index[totals])
    if totals.sum() > 1:
        where = "of the pivot table" if sheet.is_pivoted else f"in {where}"
        told = f"the {totals.sum():,} totals {where} agree with the sums of {checked or 'nothing'}, and are"
    else:
        agrees = f"agrees with the sum of {checked}" if checked else "has no amount to check"
        told = f"{where} is a total, which {agrees}, and is"
    sheet.detected.append(f"{told} left out (--no-total-row)")
