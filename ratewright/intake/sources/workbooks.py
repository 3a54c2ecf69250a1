"""The sheets of an .xlsx or .xls workbook, as the rows of text that Excel shows."""

import io
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ratewright import findings
from ratewright.errors import InputError
from ratewright.intake.forms import Form, HeaderFit, Rows, Sheet, Stored
from ratewright.intake.layouts.sheets import Tab, choose_sheets
from ratewright.intake.places import Place
from ratewright.intake.sources.excel_marks import PER_CENT, SIGNED_PER_CENT, THOUSANDS, Marks, marks_of, unpacked
from ratewright.intake.sources.grid import head_of, sheet_of
from ratewright.intake.sources.header_rows import find_header
from ratewright.intake.values.years import year_in

_UNREADABLE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    ExpatError,
    RuntimeError,
    EOFError,
    ValueError,
)


def read_workbook(data: bytes, name: str, form: Form, fit: HeaderFit, is_plain: HeaderFit) -> list[Sheet]:
    """`is_plain` is the fit of a header that needs no guessing."""
    form.refuse_others(name, "a workbook", "sheet", "header_row", "columns", "all_sheets")

    def fit_but_for_year(row: Sequence[str]) -> tuple[bool, int]:
        complete, known = fit(row)
        return complete or fit([*row, "policy_year"])[0], known

    try:
        marks = marks_of(file := unpacked(data, name)) if data.startswith(b"PK") else {}
        for tab, marked in marks.items():
            if marked.obstacle and (form.sheet or tab).lower() == tab.lower():
                other = " If the sheet is not needed, name another with --sheet." * (len(marks) > 1)
                raise InputError(f'{name}, sheet "{tab}": {marked.obstacle}, and save the file.{other}')
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue() if marks else data))
        sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
        fits = {one.name: fit_but_for_year if year_in(one.name) else fit for one in sheets}
        tabs = []
        for one in sheets:
            is_open = form.sheet is None and len(sheets) > 1
            head = head_of(_rows(book.get_sheet_by_name(one.name), Marks())) if is_open else []
            if head or not is_open:
                header = find_header(head, fits[one.name])
                is_hidden = one.visible != SheetVisibleEnum.Visible
                tabs.append(Tab(one.name, is_hidden, header.cells, header.fit, is_plain(header.cells)[0]))
        chosen, detected, doubts = choose_sheets(name, tabs, form)
        first, *others = (_sheet(book, tab, name, marks.get(tab, Marks()), form, fits[tab]) for tab in chosen)
    except _UNREADABLE as error:
        raise InputError(f"{name} is not a readable workbook ({error}). Save it again, without a password.") from None
    return [replace(first, detected=[*detected, *first.detected], doubts=[*doubts, *first.doubts]), *others]


def _sheet(book: CalamineWorkbook, tab: str, name: str, marks: Marks, form: Form, fit: HeaderFit) -> Sheet:
    source = book.get_sheet_by_name(tab)
    sheet = sheet_of(_rows(source, marks), Place(f'{name}, sheet "{tab}"', "row"), fit, form, typed=True)
    merged: dict[int, dict[int, int]] = {}
    for (top, left), (bottom, _) in source.merged_cell_ranges or ():
        if left < len(sheet.headers) and bottom > top:
            merged.setdefault(left, {}).update(
                dict.fromkeys(range(top + 2, min(bottom, (source.end or (0,))[0]) + 2), top + 1)
            )
    if hidden := marks.hidden_rows & set(sheet.cells.index):
        sheet.doubts.append(findings.hidden_rows(sheet=tab, lines=sheet.place.lines(hidden)))
    unseen = frozenset(i for i, header in enumerate(sheet.headers) if header and i + 1 in marks.hidden_columns)
    in_full = frozenset(column - 1 for (_, column), shown in marks.formats.items() if shown == THOUSANDS)
    return replace(sheet, tab=tab, merged=merged, stored_in_full=in_full, hidden=unseen, is_1904=marks.counts_from_1904)


def _rows(sheet: CalamineSheet, marks: Marks) -> Rows:
    for number, cells in enumerate(sheet.to_python(skip_empty_area=False), 1):
        if marks.faults or marks.formats:
            at = (((number, i), cell) for i, cell in enumerate(cells, 1))
            yield number, [marks.faults.get(place) or _text(cell, marks.formats.get(place, "")) for place, cell in at]
        else:
            yield number, [_text(cell) for cell in cells]


def _text(cell: object, shown: str = "") -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, int | float):
        return Stored(cell) if isinstance(cell, date) else str(cell)
    if shown in (PER_CENT, SIGNED_PER_CENT):
        return Stored(f"{Decimal(repr(cell)).scaleb(2):{'+' * (shown == SIGNED_PER_CENT)}f}%")
    text = repr(cell).removesuffix(".0")
    return Stored(text.zfill(len(shown)) if shown.isdigit() and text.isdigit() else text)
