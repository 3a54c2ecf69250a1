"""The review sheet of a report, as it comes back: only the rows that were filled in are overrides."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook

from ratewright import findings
from ratewright.book.names import plain_name
from ratewright.errors import InputError, listing
from ratewright.intake.deliveries import Delivery
from ratewright.intake.forms import Form, Sheet
from ratewright.intake.sources.files import OPEN_ELSEWHERE
from ratewright.intake.values.cells import refuse_faults, with_plain_numbers, written_cells
from ratewright.intake.values.typed import typed_rows
from ratewright.schemas.fields import TOTAL, columns
from ratewright.schemas.inputs.review_sheet import HEADERS, NAME, RUN, TRIAL, TRIAL_REASON
from ratewright.schemas.inputs.revision import Overrides

_OF_THE_FILE = ("sheet", "encoding", "delimiter", "decimal", "header_row")


def is_review(sheet: Sheet) -> bool:
    return plain_name(HEADERS["pure_premium"]) in map(plain_name, sheet.headers)


def read_review(sheet: Sheet, path: Path, file_hash: str, form: Form) -> Delivery:
    if replace(form, **{name: getattr(Form, name) for name in _OF_THE_FILE}) != Form():
        raise InputError(f"{sheet.place.name} is a review sheet, whose columns are known. Load it without those flags.")
    at = {name: _position(sheet, header) for name, header in (HEADERS | {"run": RUN}).items()}
    positions = {column: at[column.name] for column in columns(Overrides) if column.name in at}
    cells = written_cells(sheet, positions, never_zero=["pure_premium"])
    detected = [f"the review sheet of a report{f', named {sheet.tab}' * bool(sheet.tab)}"]
    detected += [OPEN_ELSEWHERE] * (OPEN_ELSEWHERE in sheet.detected)
    is_selected = cells["pure_premium"] != ""
    if len(remarked := cells[~is_selected & ((cells["reason"] != "") | (cells["final"] != ""))]):
        detected.append(f"class {listing(remarked['class_code'])} has a remark but no selection, and is left as it is")
    trials = _trials(path) if sheet.tab else []
    if not is_selected.any():
        raise InputError(
            f'{sheet.place.name} has nothing under "{HEADERS["pure_premium"]}". Fill in a selection and its reason '
            f"there{', as the cells of the other sheets are not read' * bool(trials)}, and save the workbook."
        )
    cells = cells[is_selected]
    refuse_faults(cells, sheet)
    _refuse_unclear(cells, sheet)
    rows = typed_rows(
        Overrides, with_plain_numbers(cells, positions, sheet, form.decimal).assign(part=TOTAL), sheet.place
    )
    return Delivery(
        *("overrides", rows, str(path), file_hash, dict(HEADERS), [], detected),
        reviewed=rows.assign(run=sheet.cells.loc[rows.index, at["run"]].str.strip()),
        renewed=rows,
        remarks=[findings.selection_not_read(classes=listing(trials), column=TRIAL, sheet=NAME)] * bool(trials),
    )


def _position(sheet: Sheet, header: str) -> int:
    found = [i for i, theirs in enumerate(sheet.headers) if plain_name(theirs) == plain_name(header)]
    if len(found) != 1:
        raise InputError(
            f'{sheet.place.name} is a review sheet, and has {len(found) or "no"} columns "{header}". Keep the one that '
            "the report wrote, or write the report again."
        )
    return found[0]


def _refuse_unclear(cells: pd.DataFrame, sheet: Sheet) -> None:
    selections = cells["pure_premium"]
    for bad, cause, cure in (
        (~cells["reason"].str.contains(r"[\pL\pN]"), "has no reason", f'Give one under "{HEADERS["reason"]}"'),
        (selections.str.contains(r"%|^\+"), "looks like a change", "Write the pure premium itself, such as 4.25"),
    ):
        if bad.any():
            first = f'the selection "{selections[bad].iloc[0]}" for class {cells["class_code"][bad].iloc[0]}'
            raise sheet.place.error(cells.index[bad], f"{first} {cause}", cure)


def _trials(path: Path) -> list[str]:
    """The classes with an override in a part's sheet that the run did not have, and that so has no reason there."""
    if not path.is_file():
        return []
    found: list[str] = []
    with path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
        for name in book.sheet_names:
            rows = iter(book.get_sheet_by_name(name).to_python())
            headers = next((row for row in rows if TRIAL in row and HEADERS["class_code"] in row), [])
            records = (dict(zip(headers, row, strict=True)) for row in rows)
            found += [
                str(one[HEADERS["class_code"]]) for one in records if one[TRIAL] != "" and not one.get(TRIAL_REASON)
            ]
    return sorted(set(found))
