"""The one reader of users' data files."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ratewright.errors import InputError, listing, suggest
from ratewright.intake import footers
from ratewright.intake.files import read_sheet
from ratewright.intake.forms import Form, Sheet
from ratewright.intake.headers import header_fit, match_headers, position_of, total_beside_parts
from ratewright.intake.names import CODES, plain_codes, plain_name
from ratewright.intake.numbers import plain_numbers
from ratewright.intake.sieve import Sieve
from ratewright.intake.summing import summed
from ratewright.intake.values import KEEP_ONE, refuse_duplicates, refuse_empty, typed_rows, typed_values
from ratewright.intake.workbooks import ERROR_CELL, UNSAVED_CELL
from ratewright.schemas.fields import Column, columns
from ratewright.schemas.inputs import INPUTS, part_column, parts_in, slice_of, traits

_AMOUNT = Column("amount", "number", float, "", nullable=False, default=None, is_pattern=False)
_FEWEST_SUMS = 5
_SPREADSHEET_ERRORS = (ERROR_CELL, UNSAVED_CELL, "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")


@dataclass(frozen=True)
class Delivery:
    """A file's valid rows. Money is kept as its text, so that it reaches DECIMAL without a binary detour. The
    plain rows of a large claim listing are in `aside`, and not in `rows`."""

    kind: str
    rows: pd.DataFrame
    file_name: str
    file_hash: str
    column_map: dict[str, str]
    ignored: list[str]
    detected: list[str]
    adopted_run_id: int | None = None
    aside: Sieve | None = None

    @property
    def count(self) -> int:
        return len(self.rows) + (self.aside.count if self.aside else 0)

    @cached_property
    def slices(self) -> pd.DataFrame:
        own = self.rows[slice_of(self.kind)]
        return (pd.concat([own, self.aside.slices()]) if self.aside else own).drop_duplicates()


def read_input(
    kind: str,
    path: Path,
    mapping: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    rate_set: str | None = None,
    form: Form | None = None,
    sum_duplicates: bool = False,
) -> Delivery:
    if kind not in INPUTS:
        raise InputError(f'"{kind}" is not a kind of input. {suggest(kind, INPUTS)}')
    its = traits(kind)
    if rate_set is not None and not its.named_by:
        raise InputError(f"--name names a set of rates. Leave it out for {kind}.")
    if rate_set == "latest":
        raise InputError('--name "latest" stands for the newest run. Choose another name.')
    model, form = INPUTS[kind], form or Form()

    def match(sheet: Sheet) -> dict[Column, int]:
        found = match_headers(kind, sheet, mapping or {}, ignore)
        return {column: found[column.name] for column in columns(model, found) if column.name in found}

    sieve = Sieve(kind, match, form.decimal) if its.stays_in_duckdb and not sum_duplicates else None
    sheet, file_hash = read_sheet(path, form, partial(header_fit, kind, mapping or {}), sieve)
    aside = sieve if sieve and sieve.count else None
    placed = match(sheet)
    positions = {column.name: position for column, position in placed.items()}
    cells = _plain_cells(sheet, placed, form, aside, its.never_zero)
    if its.named_by and its.named_by not in cells:
        cells[its.named_by] = path.stem if rate_set is None else rate_set
    elif rate_set is not None:
        raise InputError(f"{path} names its sets in {its.named_by}. Leave out --name, or --ignore {its.named_by}.")
    if sum_duplicates:
        before, cells = len(cells), summed(model, cells, sheet.place)
        sheet.detected.append(f"{before:,} rows are added up into {len(cells):,} (--sum)")

    unused = {i: header for i, header in enumerate(sheet.headers) if i not in positions.values()}
    ignored = [name or f"column {i + 1}" for i, name in unused.items() if name or sheet.cells[i].str.strip().any()]
    unread = f". If {listing(ignored)} tells them apart, name that column with --map" if ignored else ""
    for_duplicates = f"{KEEP_ONE}{its.for_duplicates}{unread}"
    rows = typed_rows(model, cells, sheet.place, for_duplicates)
    if aside:
        refuse_duplicates(model, aside.possible_duplicates(rows), sheet.place, for_duplicates)
    for part in parts_in(rows):
        refuse_empty(rows[part_column(part, "losses")], part_column(part, "losses"), sheet.place)
    _refuse_a_sum_of_parts(rows, sheet, positions)
    for column in columns(model, rows.columns):
        if column.type == "money" and column.name in cells:
            rows[column.name] = cells[column.name].mask(rows[column.name].isna())
    return Delivery(
        kind=kind,
        rows=rows,
        file_name=str(path),
        file_hash=file_hash,
        column_map={name: sheet.headers[position] for name, position in positions.items()},
        ignored=ignored,
        detected=sheet.detected,
        aside=aside,
    )


def _refuse_a_sum_of_parts(rows: pd.DataFrame, sheet: Sheet, positions: Mapping[str, int]) -> None:
    """A total under any other name would be rated as one more part, and double the rates."""
    losses = rows[[part_column(part, "losses") for part in parts_in(rows)]]
    for name in losses.columns if losses.shape[1] > 1 else ():
        others = losses.drop(columns=name)
        adds_up = np.allclose(losses[name], others.sum(axis=1), rtol=1e-9, atol=0.011)
        is_evident = adds_up and ((others != 0).sum(axis=1) > 1).sum() >= _FEWEST_SUMS
        if is_evident or name.startswith(("total_", "grand_", "all_")):
            raise total_beside_parts(sheet, sheet.headers[positions[name]])


def _plain_cells(
    sheet: Sheet,
    positions: Mapping[Column, int],
    form: Form,
    aside: Sieve | None = None,
    never_zero: Collection[str] = (),
) -> pd.DataFrame:
    """The rows of data alone, with codes and numbers in their plain form."""
    body = sheet.cells.loc[footers.without_footnotes(sheet, [i for column, i in positions.items() if column.required])]
    cells = pd.DataFrame({column.name: body[i].str.strip().str.strip("\u200b") for column, i in positions.items()})
    for column in positions:
        if column.type == "text" and (faulty := cells[column.name].isin(_SPREADSHEET_ERRORS)).any():
            cause = f'{column.name} "{cells[column.name][faulty].iloc[0]}" is an error of the spreadsheet'
            raise sheet.place.error(cells.index[faulty], cause, "Correct it, and save the file again")
        if column.name in never_zero:
            cells[column.name] = cells[column.name].str.replace("^[-\u2013\u2014]+$", "", regex=True)
        if column.name in CODES:
            cells[column.name] = plain_codes(cells[column.name], column.nullable)
    total = footers.total_row(cells, list(positions), sheet) if form.total_row else None
    numeric = {column: i for column, i in positions.items() if column.type in ("integer", "number", "money")}
    cells = plain_numbers(cells, numeric, sheet, form.decimal)
    if total is not None:
        footers.check_total(cells, total, list(positions), sheet, aside.amounts if aside else None)
    return cells.drop(index=[] if total is None else [total])


def read_amounts(path: Path, header: str, above_zero: bool = False) -> NDArray[np.float64]:
    """One column of amounts, none of them negative and not all zero."""

    def fit(row: Sequence[str]) -> tuple[bool, int]:
        found = plain_name(header) in map(plain_name, row)
        return found, 2 * found

    column = replace(_AMOUNT, name=header)
    try:
        sheet, _ = read_sheet(path, Form(), fit)
        cells = _plain_cells(sheet, {column: position_of(sheet, header)}, Form())[header]
        amounts = typed_values(column, cells, sheet.place)
    except InputError as error:
        if " --" in str(error):
            raise InputError(f"{error} Only `load` has that flag: for a calculator, save plain CSV.") from None
        raise
    if (bad := amounts <= 0 if above_zero else amounts < 0).any():
        cause = f'{header} "{cells[bad].iloc[0]}" is {"zero or less" if above_zero else "negative"}'
        raise sheet.place.error(cells.index[bad], cause, "Correct it, or leave the row out")
    if not amounts.any():
        raise InputError(f"{path}: every {header} is 0. Name the column that holds the amounts.")
    return amounts.to_numpy(dtype=np.float64)
