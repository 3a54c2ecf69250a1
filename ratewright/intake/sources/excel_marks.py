"""What an .xlsx file says of its cells beside their values, none of which the library that reads them passes on:
errors, formulas that were never calculated, number formats, and hidden rows and columns."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from ratewright.errors import InputError
from ratewright.intake import limits

ERROR_CELL = "#ERROR"
UNSAVED_CELL = "#FORMULA WITHOUT A SAVED VALUE"
PER_CENT, SIGNED_PER_CENT, THOUSANDS = "%", "+%", ","

# Attributes may come in any order, and a tag may have a prefix.
_CELL = rb"<(?:\w+:)?c(?=[^>]*?\sr=[\"']([A-Z]{1,7})(\d{1,10})[\"'])"
_FILLED = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]{1,7})(\d{1,10})[\"'][^>]*(?<!/)>")
_ERROR = re.compile(_CELL + rb"[^>]*?\st=[\"']e[\"']")
_FORMULA = re.compile(
    _CELL + rb"([^>]*)>\s*<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?\s*(?:<(?:\w+:)?v\b[^>]*>([^<]*)(?:</(?:\w+:)?v>)?)?\s*</"
)
_HIDDEN = rb"(?=[^>]*\shidden=[\"'](?:1|true))"
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row" + _HIDDEN + rb"[^>]*?\sr=[\"'](\d+)")
_HIDDEN_COLUMNS = re.compile(rb"<(?:\w+:)?col" + _HIDDEN + rb"(?=[^>]*\smin=[\"'](\d+))[^>]*\smax=[\"'](\d+)")
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_BLOCK = 1 << 22
_LONGEST_CELL = 20_000

Cell = tuple[int, int]


@dataclass
class Marks:
    """Cells are counted from 1. A format is a run of zeros, such as 0000, or one of the three constants above."""

    faults: dict[Cell, str] = field(default_factory=dict)
    formats: dict[Cell, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)


def marks_of(data: bytes, name: str) -> dict[str, Marks]:
    """By sheet. A workbook that would not fit in memory is refused."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.refuse_above(limits.UNPACKED_BYTES, unpacked, name, "bytes when unpacked", "Save its table as CSV")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name} is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        if damaged := archive.testzip():  # this also finds a part that is larger than it says
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        book, formats = ElementTree.fromstring(archive.read("xl/workbook.xml")), _formats(archive)
        awaits_excel = any(one.get("fullCalcOnLoad") in ("1", "true") for one in book.iterfind("{*}calcPr"))
        return {
            sheet: _marks(archive, part, f'{name}, sheet "{sheet}",', formats, awaits_excel)
            for sheet, part in _parts(archive, book)
        }


def _parts(archive: zipfile.ZipFile, book: ElementTree.Element) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its member of the archive."""
    links = "xl/_rels/workbook.xml.rels"
    if links not in archive.namelist():
        raise zipfile.BadZipFile("it has no list of its parts")
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(archive.read(links))}
    for sheet in book.iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        part = target[1:] if target.startswith("/") else f"xl/{target}"
        if part in archive.namelist():
            yield sheet.get("name", ""), part


def _formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """The styles, by number, whose format changes what a cell says."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = _BUILT_IN | {one.get("numFmtId", ""): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
    shown = (_shown(codes.get(style.get("numFmtId", ""), "")) for style in styles.iterfind("{*}cellXfs/*"))
    return {b"%d" % number: what for number, what in enumerate(shown) if what}


def _shown(code: str) -> str:
    """
    >>> _shown("0000"), _shown("+0.0%;-0.0%"), _shown('#,##0,"K"'), _shown("#,##0.00")
    ('0000', '+%', ',', '')
    """
    positive = code.split(";")[0]
    bare = re.sub(r'"[^"]*"|\[[^]]*\]|[_*\\].', "", positive).strip()
    if "%" in bare:
        return SIGNED_PER_CENT if "+" in positive else PER_CENT
    return THOUSANDS if re.search(r"[0#],+(?![0#,])", bare) else bare if re.fullmatch("00+", bare) else ""


def _marks(archive: zipfile.ZipFile, part: str, name: str, formats: dict[bytes, str], awaits_excel: bool) -> Marks:
    marks, zeros, is_calculated = Marks(), set(), not awaits_excel
    styled = re.compile(_CELL + rb"[^>]*?\ss=[\"'](" + b"|".join(formats) + rb")[\"']")
    rows, columns, tail = 0, 0, b""
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK):
            text, tail = tail + block, block[-_LONGEST_CELL:]
            if filled := _FILLED.findall(text):
                rows = max(rows, *(int(row) for _, row in filled))
                columns = max(columns, *map(_column, {letters for letters, _ in filled}))
            limits.refuse_above(limits.SHEET_CELLS, rows * columns, name, "cells in its range", "Clear any stray ones")
            for letters, row, attributes, value in _FORMULA.findall(text) if re.search(rb"[<:]f\b", text) else ():
                if value == b"0":
                    zeros.add((int(row), _column(letters)))
                elif value:
                    is_calculated = True
                elif not re.search(rb"t=[\"']str", attributes):
                    marks.faults[int(row), _column(letters)] = UNSAVED_CELL
            for letters, row in _ERROR.findall(text) if re.search(rb"t=[\"']e[\"']", text) else ():
                marks.faults[int(row), _column(letters)] = ERROR_CELL
            for letters, row, style in styled.findall(text) if formats else ():
                marks.formats[int(row), _column(letters)] = formats[style]
            if b"hidden=" in text:
                marks.hidden_rows |= set(map(int, _HIDDEN_ROW.findall(text)))
                for first, last in _HIDDEN_COLUMNS.findall(text):
                    marks.hidden_columns |= set(range(int(first), min(int(last), limits.COLUMNS) + 1))
    # A program that writes formulas but cannot calculate them saves 0 for each, and asks Excel to calculate them all.
    marks.faults |= {} if is_calculated else dict.fromkeys(zeros, UNSAVED_CELL)
    return marks


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
