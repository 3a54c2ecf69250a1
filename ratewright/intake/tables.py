"""One sheet's way from its cells to the plain cells of our columns: its layout, their meaning, and their units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext

import numpy as np
import pandas as pd

from ratewright.errors import InputError
from ratewright.intake import units
from ratewright.intake.cells import refuse_faults, with_plain_numbers, without_a_rate, written_cells
from ratewright.intake.deliveries import in_one_spelling
from ratewright.intake.footers import without_footnotes
from ratewright.intake.forms import Doubt, Form, NotSiftableError, Sheet
from ratewright.intake.headers import Meaning, known_column, match_headers, ours, placed
from ratewright.intake.layouts.factor_columns import kinds_down
from ratewright.intake.layouts.measure_rows import measures_across
from ratewright.intake.layouts.merged_cells import unmerged
from ratewright.intake.layouts.rows import data_rows
from ratewright.intake.layouts.sheets import year_of_sheet
from ratewright.intake.layouts.side_by_side import one_block
from ratewright.intake.layouts.sums import Amounts
from ratewright.intake.layouts.years_across import years_down
from ratewright.intake.loss_columns import total_beside_parts
from ratewright.intake.multipliers import as_multipliers
from ratewright.intake.names import plain_name
from ratewright.intake.sieve import Sieve
from ratewright.intake.synonyms import column_for
from ratewright.intake.values import refuse_empty, typed_values
from ratewright.intake.vocabulary import Vocabulary
from ratewright.intake.years import year_of
from ratewright.schemas.fields import Column
from ratewright.schemas.inputs import traits

_LAYOUTS = (one_block, measures_across, years_down, kinds_down)
_TOTAL = "the total of the parts"
_FEWEST_SUMS = 5


@dataclass(frozen=True)
class Table:
    """`cells` are by our names, and indexed as the sheet's place counts. `supplied` are the columns that the file
    lacks, each with its one value."""

    sheet: Sheet
    cells: pd.DataFrame
    column_map: dict[str, str]
    ignored: list[str]
    supplied: dict[str, str]


def read_table(kind: str, sheet: Sheet, form: Form, aside: Sieve | None) -> Table:
    sheet, form = _laid_out(kind, sheet, form)
    form = with_year_of_sheet(kind, sheet, form)
    meaning = match_headers(kind, sheet, form)
    positions = placed(kind, meaning.positions)
    sheet = without_footnotes(sheet, [i for column, i in positions.items() if column.required])
    supplied = _supplied(kind, sheet, form, meaning)
    owners = _further_columns(kind, sheet, meaning, positions)
    scales = _scales(kind, sheet, form, positions, owners)
    if aside and (owners or any(scale != 1 for scale in scales.values())):
        raise NotSiftableError

    written = written_cells(sheet, positions, traits(kind).never_zero)
    written = in_one_spelling(written, aside, sheet.detected)
    if traits(kind).is_rate_page:
        written = written[~without_a_rate(written, sheet)]
    if written.empty:
        raise InputError(f"{sheet.place.name} has no rows of data. It needs a header and at least one row.")
    cells = with_plain_numbers(written, positions, sheet, form.decimal)
    amounts = Amounts(cells, list(scales), aside.amounts if aside else None, any(s > 1 for s in scales.values()))
    cells = data_rows(kind, cells, list(positions), sheet, form, amounts)
    refuse_faults(cells, sheet)

    for name in scales:
        if form.empty_is_zero and _is_of_losses(kind, owners.get(name, name)):
            cells[name] = cells[name].mask(cells[name] == "", "0")
        cells[name] = units.scaled(cells[name], scales[name])
    cells = _added_up(cells, positions, owners, sheet).assign(**supplied)
    if traits(kind).has_factors and "factor" not in {ours(kind, name) for name in form.scale} | supplied.keys():
        header = sheet.headers[meaning.positions["factor"]]
        cells["factor"] = as_multipliers(cells, written.loc[cells.index, "factor"], header, sheet)
    if traits(kind).has_parts:
        slack = max([scales[name] * Decimal(place) for name, place in zip(scales, amounts.last_places, strict=True)])
        cells = _without_total(cells, sheet, meaning, float(slack))

    headers = {name: [i, *meaning.added.get(name, ())] for name, i in meaning.positions.items()}
    unused = {i: header for i, header in enumerate(sheet.headers) if i not in meaning.used}
    return Table(
        sheet,
        cells,
        {name: " + ".join(sheet.headers[i] for i in found) for name, found in headers.items()},
        [name or f"column {i + 1}" for i, name in unused.items() if name or sheet.cells[i].str.strip().any()],
        supplied,
    )


def _laid_out(kind: str, sheet: Sheet, form: Form) -> tuple[Sheet, Form]:
    """The sheet with one row per record, and the flags without the ignored headers that its layout has dropped."""
    words = Vocabulary(kind, form)
    sheet = unmerged(sheet, words) if sheet.merged else sheet
    laid = trimmed = without_footnotes(sheet, range(len(sheet.headers)))
    for layout in () if traits(kind).stays_in_duckdb else _LAYOUTS:
        laid = layout(laid, words)
    if laid is trimmed:
        return sheet, form
    gone = set(map(plain_name, sheet.headers)) - set(map(plain_name, laid.headers))
    return laid, replace(form, ignore=[header for header in form.ignore if plain_name(header) not in gone])


def with_year_of_sheet(kind: str, sheet: Sheet, form: Form) -> Form:
    words = Vocabulary(kind, form)
    lacks_year = words.needs("policy_year") and "policy_year" not in map(words.name_of, sheet.headers)
    if not (lacks_year and (found := year_of_sheet(sheet))):
        return form
    sheet.detected.append(f'policy_year is {found[0]}, from "{found[1]}" (--set)')
    return replace(form, values={**form.values, "policy_year": found[0]})


def _supplied(kind: str, sheet: Sheet, form: Form, meaning: Meaning) -> dict[str, str]:
    words, supplied = Vocabulary(kind, form), {}
    for name, value in form.values.items():
        column, text = known_column(kind, "--set", name), str(value).strip()
        for header in sheet.headers:
            is_its = (column_for(kind, header) or [""])[0] == column.name and not words.is_ignored(header)
            if is_its or column.name in meaning.positions:
                raise InputError(
                    f"--set {name}: {sheet.place.name} has that column already. "
                    f'Leave out --set, or give --ignore "{header if is_its else "HEADER"}" as well.'
                )
        supplied[column.name] = str(year_of(text) or text) if column.name == "policy_year" else text
    return supplied


def _further_columns(kind: str, sheet: Sheet, meaning: Meaning, positions: dict[Column, int]) -> dict[str, str]:
    """Adds to `positions` the columns that are only added to another, or that check the others. Each has a name of its
    own, which is given with that of the column whose unit it has."""
    further = [(name, i, f'{name} ("{sheet.headers[i]}")') for name, more in meaning.added.items() for i in more]
    further += [] if meaning.total is None else [("losses", meaning.total, _TOTAL)]
    positions |= {replace(known_column(kind, "--map", owner), name=name): i for owner, i, name in further}
    return {name: owner for owner, _, name in further}


def _scales(
    kind: str, sheet: Sheet, form: Form, positions: Mapping[Column, int], owners: Mapping[str, str]
) -> dict[str, Decimal]:
    """Of every amount. A scale for `losses` or `payroll` serves each part's, unless that has its own."""
    given = {ours(kind, name): units.given_scale(name, scale) for name, scale in form.scale.items()}
    scales, used = {}, set()
    for column, position in positions.items():
        if column.type in ("money", "number"):
            name = owners.get(column.name, column.name)
            family = "losses" if _is_of_losses(kind, name) else name.rpartition("_")[2]
            used |= {name, family}
            scale = given.get(name) or given.get(family)
            scales[column.name] = scale or units.stated_scale(sheet, position, name, column.type == "money")
    for name in sorted(given.keys() - used):
        raise InputError(
            f'--scale: no amount "{name}" is loaded from {sheet.place.name}. Name one of {", ".join(scales)}.'
        )
    sheet.detected.extend(f"{name} is multiplied by {scale:,} (--scale)" for name, scale in given.items())
    return scales


def _is_of_losses(kind: str, name: str) -> bool:
    return name.endswith("losses") or name in traits(kind).losses


def _added_up(
    cells: pd.DataFrame, positions: Mapping[Column, int], owners: Mapping[str, str], sheet: Sheet
) -> pd.DataFrame:
    by_name = {column.name: column for column in positions}
    for name, owner in owners.items():
        if name != _TOTAL:
            for one in (owner, name):
                refuse_empty(typed_values(by_name[one], cells[one], sheet.place), one, sheet.place)
            with localcontext(prec=80):
                cells[owner] = [
                    f"{Decimal(a) + Decimal(b):f}" for a, b in zip(cells[owner], cells.pop(name), strict=True)
                ]
    return cells


def _without_total(cells: pd.DataFrame, sheet: Sheet, meaning: Meaning, last_place: float) -> pd.DataFrame:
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
            sheet.doubts.append(
                Doubt("losses_not_loaded", f'"{header}" was not loaded, and is not the sum of the parts')
            )
        else:
            sheet.detected.append(f'"{header}" agrees with the sum of the parts, and is left out')
    for name in losses.columns if losses.shape[1] > 1 else ():
        others = losses.drop(columns=name)
        adds_up = np.allclose(losses[name], others.sum(axis=1), rtol=1e-9, atol=0.011)
        is_evident = adds_up and ((others != 0).sum(axis=1) > 1).sum() >= _FEWEST_SUMS
        if is_evident or name.startswith(("total_", "grand_", "all_")):
            raise total_beside_parts(sheet, sheet.headers[meaning.positions[name]])
    return cells
