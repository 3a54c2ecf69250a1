"""A sheet of an .xlsx or .xls workbook, as rows of text."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ratewright.errors import InputError
from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, Rows, Sheet, Stored, choose
from ratewright.intake.grid import find_header, head_of, sheet_of
from ratewright.intake.places import Place

ERROR_CELL = "#ERROR"
UNSAVED_CELL = "#FORMULA WITHOUT A SAVED VALUE"

_FILLED = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]{1,7})(\d{1,10})[\"'][^>]*(?<!/)>")
_FAULTY = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?:([^>]*t="e"[^>]*)>'
    rb'|(?![^>]*t="str")[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)
_BLOCK = 1 << 22

Faults = dict[tuple[int, int], str]


def read_workbook(data: bytes, name: str, form: Form, fit: HeaderFit) -> Sheet:
    form.refuse_others(name, "a workbook", "sheet", "header_row")
    try:
        faults = _inspect(data, name) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if form.sheet is None and len(names) > 1:
            heads = {one: head_of(_rows(book, one, {})) for one in names}
            fits = {one: find_header(head, fit)[1] for one, head in heads.items() if head}
        else:
            fits = dict.fromkeys(names, (True, 0))
        chosen = choose(name, "sheet", form.sheet, fits)
        place = Place(f'{name}, sheet "{chosen}"', "row")
        sheet = sheet_of(_rows(book, chosen, faults.get(chosen, {})), place, fit, form.header_row, typed=True)
    except (CalamineError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, RuntimeError, EOFError) as error:
        raise InputError(f"{name} is not a readable workbook ({error}). Save it again, without a password.") from None
    return replace(sheet, detected=[f'the sheet "{chosen}" of a workbook (--sheet)', *sheet.detected])


def _rows(book: CalamineWorkbook, name: str, faults: Faults) -> Rows:
    for number, cells in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1):
        row = [_text(cell) for cell in cells]
        yield number, [faults.get((number, i), cell) for i, cell in enumerate(row, 1)] if faults else row


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, int | float):
        return Stored(repr(cell).removesuffix(".0"))
    return str(cell)


def _inspect(data: bytes, name: str) -> dict[str, Faults]:
    """Refuse a workbook that would not fit in memory, and find the cells that the library would give as empty although
    they hold an error, or a formula that was never calculated."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.refuse_above(limits.UNPACKED_BYTES, unpacked, name, "bytes when unpacked", "Save its table as CSV")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name} is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        if damaged := archive.testzip():  # this also finds a part that is larger than it says
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        return {sheet: _inspect_sheet(archive, part, f'{name}, sheet "{sheet}",') for sheet, part in _parts(archive)}


def _parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its member of the archive."""
    links = "xl/_rels/workbook.xml.rels"
    if links not in archive.namelist():
        raise zipfile.BadZipFile("it has no list of its parts")
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(archive.read(links))}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        part = target[1:] if target.startswith("/") else f"xl/{target}"
        if part in archive.namelist():
            yield sheet.get("name", ""), part


def _inspect_sheet(archive: zipfile.ZipFile, part: str, name: str) -> Faults:
    faults: Faults = {}
    rows, columns, tail = 0, 0, b""
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK):
            text, tail = tail + block, block[-2000:]
            if filled := _FILLED.findall(text):
                rows = max(rows, *(int(row) for _, row in filled))
                columns = max(columns, *map(_column, {letters for letters, _ in filled}))
            limits.refuse_above(limits.SHEET_CELLS, rows * columns, name, "cells in its range", "Clear any stray ones")
            for letters, row, error in _FAULTY.findall(text):
                faults[int(row), _column(letters)] = ERROR_CELL if error else UNSAVED_CELL
    return faults


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
