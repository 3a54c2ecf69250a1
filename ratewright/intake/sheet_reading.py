"""One sheet's way from its cells to the plain cells of our columns: its layout, their meaning, and their units."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

import pandas as pd

from ratewright.errors import InputError
from ratewright.intake.deliveries import in_one_spelling
from ratewright.intake.forms import Form, NotSiftableError, Sheet, flag_name, typed
from ratewright.intake.headers import units
from ratewright.intake.headers.choice import Meaning, known_column, match_headers, ours, placed, required
from ratewright.intake.headers.synonyms import column_for
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.large.sieve import Sieve
from ratewright.intake.layouts.change_columns import changes_down
from ratewright.intake.layouts.editions import edition_in_titles
from ratewright.intake.layouts.factor_columns import kinds_down
from ratewright.intake.layouts.footers import without_footnotes
from ratewright.intake.layouts.hidden_columns import without_hidden_rivals
from ratewright.intake.layouts.measure_rows import measures_across
from ratewright.intake.layouts.merged_cells import unmerged
from ratewright.intake.layouts.outline import years_apart
from ratewright.intake.layouts.rows import data_rows
from ratewright.intake.layouts.sheets import year_of_sheet
from ratewright.intake.layouts.side_by_side import one_block
from ratewright.intake.layouts.statistical_codes import without_charges
from ratewright.intake.layouts.sums import Amounts
from ratewright.intake.layouts.versions import refuse_versions
from ratewright.intake.layouts.years_across import years_down
from ratewright.intake.loss_runs.columns import OF_A_BUREAU
from ratewright.intake.loss_runs.corrections import without_corrected, without_year_headings
from ratewright.intake.loss_runs.private import has_prose, refuse_rows_out_of_line, without_prose
from ratewright.intake.loss_runs.rows import completed, without_empty_claims
from ratewright.intake.loss_runs.titles import valuation_in_titles, year_from
from ratewright.intake.triangles.cells import completed_triangle
from ratewright.intake.triangles.layout import triangle_down
from ratewright.intake.values.amount_columns import added_up, further_columns, holds_losses, scales_of, without_total
from ratewright.intake.values.cells import (
    in_our_words,
    refuse_faults,
    with_a_rate,
    with_plain_numbers,
    written_cells,
)
from ratewright.intake.values.dates import plain_dates
from ratewright.intake.values.histories import as_single_changes
from ratewright.intake.values.multipliers import as_multipliers
from ratewright.intake.values.years import AS_WRITTEN, starts_of, year_of
from ratewright.schemas.fields import columns
from ratewright.schemas.inputs import INPUTS, traits

_LAYOUTS = (triangle_down, one_block, measures_across, years_down, years_apart, kinds_down, changes_down)


@dataclass(frozen=True)
class Table:
    """`cells` are by our names, and indexed as the sheet's place counts."""

    sheet: Sheet
    cells: pd.DataFrame
    column_map: dict[str, str]
    ignored: list[str]
    scales: dict[str, Decimal]


def read_table(kind: str, sheet: Sheet, form: Form, aside: Sieve | None) -> Table:
    rows, (sheet, form) = len(sheet.cells), _laid_out(kind, sheet, form)
    if aside and len(sheet.cells) < rows:  # a heading bears on the rows that were set aside
        raise NotSiftableError
    sheet, meaning, supplied = understood(kind, sheet, form)
    positions = placed(kind, meaning.positions)
    owners = further_columns(kind, sheet, meaning, positions)
    sheet = _guarded(kind, sheet, meaning)
    scales = scales_of(kind, sheet, form, positions, owners)
    if aside and (owners or any(scale != 1 for scale in scales.values()) or not aside.took(positions, supplied)):
        raise NotSiftableError

    written = written_cells(sheet, positions, traits(kind).never_zero)
    labels = written.pop(AS_WRITTEN) if AS_WRITTEN in written else pd.Series("", written.index, dtype="str")
    written = in_one_spelling(in_our_words(written, traits(kind).words), aside, sheet.detected)
    if traits(kind).is_rate_page:
        written = with_a_rate(written, sheet)
    if written.empty:
        raise InputError(f"{sheet.place.name} has no rows of data. It needs a header and at least one row.")
    cells = with_plain_numbers(written, positions, sheet, form.decimal)
    if aside and aside.took_commas and "," in sheet.decimal_marks:
        raise NotSiftableError
    cells = without_empty_claims(cells, sheet) if traits(kind).is_loss_run else cells
    added = [name for name in scales if name not in traits(kind).multipliers]
    amounts = Amounts(cells, added, aside.amounts if aside else None, any(s > 1 for s in scales.values()))
    cells = data_rows(kind, cells, list(positions), sheet, form, amounts)
    refuse_faults(cells, sheet)
    if traits(kind).has_exposure:
        cells = without_charges(cells, sheet) if "payroll" in cells and "class_code" in cells else cells
    if form.sum_duplicates and {"payroll", "premium"} & {*cells.columns}:
        refuse_versions(cells, sheet, meaning.used, form)
    if traits(kind).is_loss_run:
        cells = without_corrected(cells, sheet, meaning.used, aside is not None)

    for name in scales:
        is_unused = traits(kind).is_loss_run and name not in OF_A_BUREAU and not cells[name].any()
        if form.empty_is_zero and holds_losses(kind, owners.get(name, name)) and not is_unused:
            cells[name] = cells[name].mask(cells[name] == "", "0")
        is_count = cells.get("basis", supplied.get("basis")) == "count"  # a unit of money is not for those
        cells[name] = units.scaled(cells[name], scales[name]).mask(pd.Series(is_count, cells.index), cells[name])
    cells = added_up(cells, positions, owners, sheet).assign(**supplied)
    if dates := [column.name for column in columns(INPUTS[kind]) if column.type == "date" and column.name in cells]:
        cells, orders = plain_dates(cells, dates, sheet, form.dates, aside.dates if aside else {})
        if aside and not aside.read_dates_as(orders):
            raise NotSiftableError
    if traits(kind).is_loss_run:
        cells = completed(without_prose(cells, sheet), sheet, float(max(scales.values(), default=1)))
    if traits(kind).is_triangle:
        cells = completed_triangle(cells, starts_of(labels[cells.index], sheet, form.dates), sheet, form.incremental)
    if traits(kind).is_dated and "policy_date" not in cells:
        starts = starts_of(labels[cells.index], sheet, form.dates)
        # One day of the year is only a name for the year.
        cells = (
            cells.assign(policy_date=starts.str[:8] + "01")
            if (starts != "").all() and starts.str[5:7].nunique() > 1
            else cells
        )
    if traits(kind).is_history and "change" in meaning.positions:
        cells = as_single_changes(cells, sheet.headers[meaning.positions["change"]], sheet)
    if traits(kind).has_factors and "factor" not in {ours(kind, name) for name in form.scale} | supplied.keys():
        header = sheet.headers[meaning.positions["factor"]]
        cells["factor"] = as_multipliers(cells, written.loc[cells.index, "factor"], header, sheet)
    if traits(kind).has_parts:
        slack = max([scales[name] * Decimal(place) for name, place in zip(added, amounts.last_places, strict=True)])
        cells = without_total(cells, sheet, meaning, float(slack))

    headers = {name: [i, *meaning.added.get(name, ())] for name, i in meaning.positions.items()}
    column_map = {name: " + ".join(sheet.headers[i] for i in found) for name, found in headers.items()}
    column_map |= {"policy_year": sheet.year_word} if sheet.year_word else {}
    return Table(sheet, cells, column_map, _not_loaded(sheet, meaning.used | meaning.dismissed), scales)


def _not_loaded(sheet: Sheet, used: Collection[int | None]) -> list[str]:
    unused = {i: header for i, header in enumerate(sheet.headers) if i not in used}
    return [name or f"column {i + 1}" for i, name in unused.items() if name or sheet.cells[i].str.strip().any()]


def _guarded(kind: str, sheet: Sheet, meaning: Meaning) -> Sheet:
    """With what it may not show of itself."""
    is_loss_run = traits(kind).is_loss_run
    is_private = bool(_not_loaded(sheet, meaning.used)) or (is_loss_run and has_prose(sheet, meaning.positions))
    sheet = replace(sheet, place=replace(sheet.place, is_private=is_private), may_name_people=is_loss_run)
    if is_loss_run:
        refuse_rows_out_of_line(sheet)
    return sheet


def understood(kind: str, sheet: Sheet, form: Form) -> tuple[Sheet, Meaning, dict[str, str]]:
    """The sheet without its footnotes, the meaning of its headers, and the one value of each column that it lacks."""
    form = _with_kind_of_change(kind, sheet, _with_year_of_sheet(kind, sheet, form))
    meaning = match_headers(kind, sheet, form)
    needed = [i for name, i in meaning.positions.items() if name in required(kind)]
    sheet = without_footnotes(sheet, needed)
    supplied = _supplied(kind, sheet, form, meaning)
    if dated_by := traits(kind).dated_by:
        supplied |= edition_in_titles(sheet, dated_by, meaning.positions, {*meaning.positions, *supplied})
    if traits(kind).is_loss_run:
        supplied |= valuation_in_titles(sheet, {*meaning.positions, *supplied})
        has_valuation = bool({"valuation_date", "age"} & {*meaning.positions, *supplied})
        supplied = (
            year_from({name: sheet.headers[i] for name, i in meaning.positions.items()}, has_valuation) | supplied
        )
    return sheet, meaning, supplied


def _laid_out(kind: str, sheet: Sheet, form: Form) -> tuple[Sheet, Form]:
    """The sheet with one row per record, and the flags without the ignored headers that its layout has dropped."""
    words = Vocabulary(kind, form)
    sheet = unmerged(sheet, words) if sheet.merged else sheet
    sheet = without_hidden_rivals(sheet, words) if sheet.hidden else sheet
    sheet = without_year_headings(sheet, words) if traits(kind).is_loss_run else sheet
    laid = trimmed = without_footnotes(sheet, range(len(sheet.headers)))
    for layout in () if traits(kind).stays_in_duckdb else _LAYOUTS:
        laid = layout(laid, words)
    if laid is trimmed:
        return sheet, form
    gone = set(map(flag_name, sheet.headers)) - set(map(flag_name, laid.headers))
    return laid, replace(form, ignore=[header for header in form.ignore if flag_name(header) not in gone])


def _with_year_of_sheet(kind: str, sheet: Sheet, form: Form) -> Form:
    if not (Vocabulary(kind, form).lacks("policy_year", sheet.headers) and (found := year_of_sheet(sheet))):
        return form
    sheet.detected.append(f'policy_year is {found[0]}, from "{found[1]}" (--set)')
    return replace(form, values={**form.values, "policy_year": found[0]})


def _with_kind_of_change(kind: str, sheet: Sheet, form: Form) -> Form:
    """A header such as "Rate change" says what a file without a column for it holds."""
    words, known = Vocabulary(kind, form), traits(kind).words.get("kind", {})
    if known and words.lacks("kind", sheet.headers):
        for header, word in product(sheet.headers, known):
            if words.name_of(header) == "change" and word in header.lower():
                sheet.detected.append(f'kind is {word}, from "{header}" (--set)')
                return replace(form, values={**form.values, "kind": word})
    return form


def _supplied(kind: str, sheet: Sheet, form: Form, meaning: Meaning) -> dict[str, str]:
    words, supplied = Vocabulary(kind, form), {}
    for name, value in form.values.items():
        column, text = known_column(kind, "--set", name), str(value).strip()
        for header in sheet.headers:
            is_its = (column_for(kind, header) or [""])[0] == column.name and not words.is_ignored(header)
            if (is_its and column.name != "age") or column.name in meaning.positions:
                raise InputError(
                    f"--set {name}: {sheet.place.name} has that column already. "
                    f'Leave out --set, or give --ignore "{typed(header) if is_its else "HEADER"}" as well.'
                )
        supplied[column.name] = str(year_of(text) or text) if column.name == "policy_year" else text
    return dict(in_our_words(pd.DataFrame([supplied], dtype="str"), traits(kind).words).iloc[0]) if supplied else {}
