"""The one reader of users' data files."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ratewright.errors import InputError, suggest
from ratewright.intake.files import read_sheet
from ratewright.intake.headers import match_headers, position_of
from ratewright.intake.values import refuse_empty, typed_rows, typed_values
from ratewright.schemas.fields import Column, columns
from ratewright.schemas.inputs import INPUTS, part_column, parts_in

_AMOUNT = Column("amount", "number", float, "", nullable=False, default=None, is_pattern=False)


@dataclass(frozen=True)
class Delivery:
    """A file's valid rows. Money is kept as its text, so that it reaches DECIMAL without a binary detour."""

    kind: str
    rows: pd.DataFrame
    file_name: str
    file_hash: str
    column_map: dict[str, str]
    ignored: list[str]


def read_input(
    kind: str,
    path: Path,
    mapping: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    rate_set: str | None = None,
) -> Delivery:
    if kind not in INPUTS:
        raise InputError(f'"{kind}" is not a kind of input. {suggest(kind, INPUTS)}')
    if rate_set is not None and kind != "rates":
        raise InputError(f"--name names a set of rates. Leave it out for {kind}.")
    if rate_set == "latest":
        raise InputError('--name "latest" stands for the newest run. Choose another name.')
    sheet = read_sheet(path)
    positions = match_headers(kind, sheet, mapping or {}, ignore)
    cells = pd.DataFrame({name: sheet.cells[position] for name, position in positions.items()})
    if kind == "rates":
        if rate_set is not None and "rate_set" in cells:
            raise InputError(f"{path} names its sets in rate_set. Leave out --name, or --ignore rate_set.")
        if "rate_set" not in cells:
            cells["rate_set"] = path.stem if rate_set is None else rate_set

    rows = typed_rows(INPUTS[kind], cells, sheet.place)
    for part in parts_in(rows):
        refuse_empty(rows[part_column(part, "losses")], part_column(part, "losses"), sheet.place)
    for column in columns(INPUTS[kind], rows.columns):
        if column.type == "money":
            rows[column.name] = cells[column.name].str.strip().mask(rows[column.name].isna())
    return Delivery(
        kind=kind,
        rows=rows,
        file_name=str(path),
        file_hash=sheet.file_hash,
        column_map={name: sheet.headers[position] for name, position in positions.items()},
        ignored=[name for i, name in enumerate(sheet.headers) if i not in positions.values() and name.strip()],
    )


def read_amounts(path: Path, header: str, above_zero: bool = False) -> NDArray[np.float64]:
    """One column of amounts, none of them negative and not all zero."""
    sheet = read_sheet(path, least_columns=1)
    cells = sheet.cells[position_of(sheet, header)]
    amounts = typed_values(replace(_AMOUNT, name=header), cells, sheet.place)
    if (bad := amounts <= 0 if above_zero else amounts < 0).any():
        cause = f'{header} "{cells[bad].iloc[0]}" is {"zero or less" if above_zero else "negative"}'
        raise sheet.place.error(cells.index[bad], cause, "Correct it, or leave the row out")
    if not amounts.any():
        raise InputError(f"{path}: every {header} is 0. Name the column that holds the amounts.")
    return amounts.to_numpy(dtype=np.float64)
