"""The one reader of users' data files. Its steps are the folders sources, layouts, headers and values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from ratewright.errors import InputError, listing, suggest
from ratewright.intake.deliveries import Delivery, in_one_spelling
from ratewright.intake.forms import Form, NotSiftableError, Sheet, several_meant
from ratewright.intake.headers.choice import placed
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.large.sieve import Sieve
from ratewright.intake.layouts.sheets import OR_ALL, state_on
from ratewright.intake.places import PIECE, Place
from ratewright.intake.review_sheet import is_review, read_review
from ratewright.intake.sheet_reading import Table, read_table, understood
from ratewright.intake.sources.files import read_sheets
from ratewright.intake.triangles.blocks import triangles_on
from ratewright.intake.values.summing import summed
from ratewright.intake.values.typed import KEEP_ONE, refuse_duplicates, refuse_empty, typed_columns, typed_rows
from ratewright.schemas.fields import Column, columns
from ratewright.schemas.inputs import INPUTS, part_column, parts_in, slice_of, traits

_VALUATION = re.compile(r"(?i)\b(?:age|months|report|\w*valu(?:at|ed)\w*|eval\w*|as of|maturity)\b")
# Is told a file's headers as soon as they are known, and may stop the reading with an exception of its own.
Watcher = Callable[[Sequence[str]], None]


def read_input(
    kind: str, path: Path, form: Form | None = None, watcher: Watcher | None = None, **flags: Any
) -> Delivery:
    """`flags` are fields of the form."""
    if kind not in INPUTS:
        raise InputError(f'"{kind}" is not a kind of input. {suggest(kind, INPUTS)}')
    form = replace(form or Form(), **flags)
    if form.rate_set is not None and not traits(kind).named_by:
        raise InputError(f"--name names a set of rates. Leave it out for {kind}.")
    if form.incremental is not None and not traits(kind).is_triangle:
        raise InputError(f"--incremental and --cumulative are for triangles. Leave them out for {kind}.")
    if form.rate_set == "latest":
        raise InputError('--name "latest" stands for the newest run. Choose another name.')
    may_sift = traits(kind).stays_in_duckdb and not form.sum_duplicates
    try:
        return _read(kind, path, form, watcher or (lambda headers: None), may_sift)
    except NotSiftableError:
        return _read(kind, path, form, watcher or (lambda headers: None), may_sift=False)


def _read(kind: str, path: Path, form: Form, watcher: Watcher, may_sift: bool) -> Delivery:
    def match(head: Sheet) -> tuple[dict[Column, int], dict[str, str]]:
        watcher(head.headers)
        _, meaning, supplied = understood(kind, replace(head, detected=[], doubts=[]), form)
        return placed(kind, meaning.positions), supplied

    words, sieve = Vocabulary(kind, form), Sieve(kind, match, form) if may_sift else None
    sheets, file_hash = read_sheets(path, form, words.fit, words.plain_fit, sieve)
    watcher(sheets[0].headers)
    if traits(kind).has_review_sheet and is_review(sheets[0]):
        return read_review(sheets[0], path, file_hash, form)
    aside = sieve if sieve and sieve.count else None
    split = triangles_on if traits(kind).is_triangle else _one_table
    tables = [read_table(kind, one, form, aside) for sheet in sheets for one in split(sheet)]
    detected = list(dict.fromkeys(line for table in tables for line in table.sheet.detected))
    if traits(kind).is_loss_run or any(table.sheet.place.is_private for table in tables):  # a title may name a person
        detected = [re.sub(r', under ".*(?= \(--header-row\)$)', "", line) for line in detected]
    ignored = list(dict.fromkeys(header for table in tables for header in table.ignored))
    cells, place = _joined(kind, path, tables, form, detected)
    rows = _typed(kind, _named(kind, path, cells, form), place, form, aside, detected, ignored)
    return Delivery(
        kind=kind,
        rows=rows,
        file_name=str(path),
        file_hash=file_hash,
        column_map=tables[0].column_map,
        ignored=ignored,
        detected=detected,
        aside=aside,
        doubts=list(dict.fromkeys(doubt for table in tables for doubt in table.sheet.doubts)),
        headers=sheets[0].headers,
        form=form,
    )


def _one_table(sheet: Sheet) -> list[Sheet]:
    if lines := [line for line, words in sheet.repeats.items() if words]:
        cause = "this header starts another table below the first"
        raise sheet.place.error(lines, cause, "Give each table a sheet or a file of its own")
    return [sheet]


def _joined(
    kind: str, path: Path, tables: Sequence[Table], form: Form, detected: list[str]
) -> tuple[pd.DataFrame, Place]:
    """A series of sheets as one table. Unless all were asked for, no two may hold the same slice."""
    if len(tables) == 1:
        return tables[0].cells, tables[0].sheet.place
    _refuse_units_of_some_sheets(tables)
    states = [state_on(table.sheet.tab) for table in tables]
    frames: list[pd.DataFrame] = []
    pieces: tuple[tuple[str, str], ...] = ()
    for table, state in zip(tables, states, strict=True):
        cells = table.cells.set_axis(table.cells.index + len(pieces) * PIECE)
        if all(states) and "state" not in cells:
            cells = cells.assign(state=state)
            detected.append(f'state is {state}, from "{table.sheet.tab}" (--set)')
        frames.append(cells)
        pieces += table.sheet.place.every_piece
    slices = pd.concat([frame.reindex(columns=slice_of(kind)).drop_duplicates() for frame in frames])
    if slices.duplicated().any() and not form.all_sheets:
        if len({table.sheet.place.name for table in tables}) < len(tables):
            raise InputError(
                f"{path} has {len(tables)} triangles, and their titles do not tell them apart. Say above each what it "
                "holds, such as Paid Medical, or give each a sheet of its own."
            )
        raise several_meant(str(path), "sheet", [table.sheet.tab for table in tables], OR_ALL)
    cells = in_one_spelling(pd.concat(frames).fillna("").astype("str"), None, detected)
    return cells, Place(
        str(path), "row", pieces=pieces, is_private=any(table.sheet.place.is_private for table in tables)
    )


def _refuse_units_of_some_sheets(tables: Sequence[Table]) -> None:
    """A title on the first sheet may be meant for all of them."""
    for table, other in product(tables, repeat=2):
        for name, scale in table.scales.items():
            if scale != 1 and other.scales.get(name) == 1 and table.column_map.get(name) == other.column_map.get(name):
                raise InputError(
                    f'{table.sheet.place.name} gives {name} a unit, and the sheet "{other.sheet.tab}" does not. If it '
                    f"is the same there, give --scale {name}={scale}. If not, load each sheet with --sheet."
                )


def _named(kind: str, path: Path, cells: pd.DataFrame, form: Form) -> pd.DataFrame:
    named_by = traits(kind).named_by
    if named_by and named_by not in cells:
        return cells.assign(**{named_by: path.stem if form.rate_set is None else form.rate_set})
    if form.rate_set is not None:
        raise InputError(f"{path} names its sets in {named_by}. Leave out --name, or --ignore {named_by}.")
    return cells


def _typed(
    kind: str,
    cells: pd.DataFrame,
    place: Place,
    form: Form,
    aside: Sieve | None,
    detected: list[str],
    ignored: Sequence[str],
) -> pd.DataFrame:
    model = INPUTS[kind]
    if form.sum_duplicates:
        before, cells = len(cells), summed(model, cells, place)
        detected.append(f"{before:,} rows are added up into {len(cells):,} (--sum)")

    unread = f". If {listing(ignored)} tells them apart, name that column with --map" if ignored else ""
    for_duplicates = f"{KEEP_ONE}{traits(kind).for_duplicates}{unread}"
    if traits(kind).has_parts and (ages := [header for header in ignored if _VALUATION.search(header)]):
        for_duplicates = f'{KEEP_ONE}, that of the latest "{ages[0]}". The valuations of a year must not be added up'
    if aside:
        refuse_duplicates(model, aside.possible_duplicates(typed_columns(model, cells, place)), place, for_duplicates)
    rows = typed_rows(model, cells, place, for_duplicates)
    for part in parts_in(rows):
        refuse_empty(rows[part_column(part, "losses")], part_column(part, "losses"), place)
    for column in columns(model, rows.columns):
        if column.type == "money" and column.name in cells:
            rows[column.name] = cells[column.name].mask(rows[column.name].isna())
    return rows
