"""Arithmetic on a table's columns of amounts: their units, the sums that --map asks for, and a total of the parts."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal, localcontext

import numpy as np
import pandas as pd

from ratewright import findings
from ratewright.errors import InputError
from ratewright.intake.forms import Form, Sheet, ignoring
from ratewright.intake.headers import units
from ratewright.intake.headers.choice import Meaning, known_column, ours
from ratewright.intake.headers.loss_columns import total_beside_parts
from ratewright.intake.headers.stated_units import stated_scale
from ratewright.intake.headers.synonyms import column_for
from ratewright.intake.values.typed import refuse_empty, typed_values
from ratewright.schemas.fields import Column
from ratewright.schemas.inputs import traits

_TOTAL = "the total of the parts"
_FEWEST_SUMS = 5


def further_columns(kind: str, sheet: Sheet, meaning: Meaning, positions: dict[Column, int]) -> dict[str, str]:
    """Adds to `positions` the columns that are only added to another, or that check the others. Each has a name of its
    own, which is given with that of the column whose unit it has."""
    further = [(name, i, f'{name} ("{sheet.headers[i]}")') for name, more in meaning.added.items() for i in more]
    further += [] if meaning.total is None else [("losses", meaning.total, _TOTAL)]
    positions |= {replace(known_column(kind, "--map", owner), name=name): i for owner, i, name in further}
    return {name: owner for owner, _, name in further}


def scales_of(
    kind: str, sheet: Sheet, form: Form, positions: Mapping[Column, int], owners: Mapping[str, str]
) -> dict[str, Decimal]:
    """Of every amount. A scale for `losses` or `payroll` serves each part's, unless that has its own."""
    given = {ours(kind, name): units.given_scale(name, scale) for name, scale in form.scale.items()}
    scales, used = {}, set()
    for column, position in positions.items():
        if column.type in ("money", "number"):
            name = owners.get(column.name, column.name)
            family = "losses" if holds_losses(kind, name) else name.rpartition("_")[2]
            used |= {name, family}
            scale = given.get(name) or given.get(family)
            is_remembered = {name, family} & {ours(kind, one) for one in form.remembered_scales}
            stated = (
                stated_scale(sheet, position, name, column.type == "money")
                if not scale or (is_remembered and not units.unit_of(sheet.headers[position]))
                else None
            )
            if scale and stated and stated[0] != scale:
                raise InputError(
                    f'{sheet.place.name} says "{stated[1]}". Give --scale {name}={stated[0]}, or else {scale}.'
                )
            if stated and stated[0] != 1 and not scale:
                sheet.detected.append(f'{name} is multiplied by {stated[0]:,}, because of "{stated[1]}" (--scale)')
            scales[column.name] = scale or (stated[0] if stated else Decimal(1))
    for name in sorted(given.keys() - used):
        raise InputError(
            f'--scale: no amount "{name}" is loaded from {sheet.place.name}. Name one of {", ".join(scales)}.'
        )
    sheet.detected.extend(f"{name} is multiplied by {scale:,} (--scale)" for name, scale in given.items())
    return scales


def holds_losses(kind: str, name: str) -> bool:
    return name.endswith("losses") or name in traits(kind).losses or traits(kind).is_loss_run


def added_up(
    cells: pd.DataFrame, positions: Mapping[Column, int], owners: Mapping[str, str], sheet: Sheet
) -> pd.DataFrame:
    by_name = {column.name: column for column in positions}
    for name, owner in owners.items():
        if name != _TOTAL:
            if by_name[owner].nullable and not by_name[owner].is_pattern:  # a loss run leaves its zeros blank
                cells[[owner, name]] = cells[[owner, name]].replace("", "0")
            for one in (owner, name):
                refuse_empty(typed_values(by_name[one], cells[one], sheet.place), one, sheet.place)
            with localcontext(prec=80):
                cells[owner] = [
                    f"{Decimal(a) + Decimal(b):f}" for a, b in zip(cells[owner], cells.pop(name), strict=True)
                ]
    return cells


def without_total(cells: pd.DataFrame, sheet: Sheet, meaning: Meaning, last_place: float) -> pd.DataFrame:
    """A total beside the parts checks them. One under any other name would be rated as a part, and double the rates."""
    losses = cells[[name for name in cells.columns if name.endswith("losses")]].apply(pd.to_numeric, errors="coerce")
    if meaning.total is not None:
        header, total = sheet.headers[meaning.total], pd.to_numeric(cells.pop(_TOTAL), errors="coerce")
        differs = (total - losses.sum(axis=1)).abs() > last_place * losses.shape[1] / 2 + 1e-9 * total.abs()
        if differs.any() and column_for("experience", header):
            raise total_beside_parts(
                sheet, header, f" It is not their sum in {sheet.place.lines(cells.index[differs])}."
            )
        if differs.any():
            sheet.doubts.append(findings.total_not_loaded(header=header, ignore=ignoring([header])))
        else:
            sheet.detected.append(f'"{header}" agrees with the sum of the parts, and is left out')
    for name in losses.columns if losses.shape[1] > 1 else ():
        others = losses.drop(columns=name)
        adds_up = np.allclose(losses[name], others.sum(axis=1), rtol=1e-9, atol=0.011)
        is_evident = adds_up and ((others != 0).sum(axis=1) > 1).sum() >= _FEWEST_SUMS
        if is_evident or name.startswith(("total_", "grand_", "all_")):
            raise total_beside_parts(sheet, sheet.headers[meaning.positions[name]])
    return cells
