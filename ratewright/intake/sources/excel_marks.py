"""What an .xlsx file says of its cells beside their values, none of which the library that reads them passes on:
errors, formulas that were never calculated, number formats, and hidden rows and columns."""

import io
import posixpath
import re
import shutil
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from ratewright.errors import InputError
from ratewright.intake import limits

ERROR_CELL = "#ERROR"
UNSAVED_CELL = "#FORMULA WITHOUT A SAVED VALUE"
PER_CENT, SIGNED_PER_CENT, THOUSANDS, _DATE = "%", "+%", ",", "date"

_BUILT_IN = {"9": "0%", "10": "0.00%"} | {str(n): "d" for n in (*range(14, 23), *range(27, 37), *range(45, 48))}
_BOOK, _LINKS, _STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
_STRINGS = "xl/sharedstrings.xml"
_TRUE, _FALSE = ("1", "true"), ("0", "false")
_DAYS = -600_000, 2_950_000  # from the third century to the hundredth
# The library takes memory for every cell of a sheet's range, however few are filled.
_SMALL_RANGE, _SPARSEST = 200_000, 100

Cell = tuple[int, int]


@dataclass
class Marks:
    """Cells are counted from 1. A format is a run of zeros, such as 0000, or one of the constants above. A sheet with
    an `obstacle` cannot be opened."""

    faults: dict[Cell, str] = field(default_factory=dict)
    formats: dict[Cell, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    counts_from_1904: bool = False
    obstacle: str = ""


def unpacked(data: bytes, name: str) -> io.BytesIO:
    """The same parts in a plain archive, as the library refuses the quirks of some programs' own."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(plain := io.BytesIO(), "w") as copy:
        members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
        size = sum(member.file_size for member in members.values())
        limits.refuse_above(limits.UNPACKED_BYTES, size, name, "bytes when unpacked", "Save its table as CSV")
        if _BOOK not in map(str.lower, members):
            raise InputError(f"{name} is an archive, but not an .xlsx workbook. Unpack it, or save it as .xlsx or CSV.")
        for part, member in members.items():
            with archive.open(member) as source, copy.open(part, "w") as target:
                if part.lower() == _STRINGS:
                    target.write(_without_superscripts(source.read()))
                else:
                    shutil.copyfileobj(source, target)
    return io.BytesIO(plain.getvalue())


def _without_superscripts(strings: bytes) -> bytes:
    """The library would run a footnote's raised digit into the code or the rate before it."""
    if b"superscript" not in strings:
        return strings
    root = ElementTree.fromstring(strings)
    for text in root:
        for run in text.findall("{*}r")[1:]:
            if run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None:
                text.remove(run)
    return bytes(ElementTree.tostring(root, "utf-8"))


def marks_of(workbook: IO[bytes]) -> dict[str, Marks]:
    """By sheet. The names of a workbook's parts may be in any letter case."""
    with zipfile.ZipFile(workbook) as archive:
        parts = {part.lower(): part for part in archive.namelist()}
        if _LINKS not in parts:
            raise zipfile.BadZipFile("it has no list of its parts")
        book, links, styles = (
            ElementTree.fromstring(archive.read(parts[part]) if part in parts else "<none/>")
            for part in (_BOOK, _LINKS, _STYLES)
        )
        said = {
            key: value
            for tag in ("calcPr", "workbookPr")
            for one in book.iterfind("{*}" + tag)
            for key, value in one.items()
        }
        found, formats = {}, _formats(styles)
        for sheet, part in _sheets(book, links):
            if part in parts:
                with archive.open(parts[part]) as stream:
                    found[sheet] = _SheetReader(formats, said).read(stream)
        return found


def _sheets(book: ElementTree.Element, links: ElementTree.Element) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its part in lower case."""
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in book.iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        yield sheet.get("name", ""), posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()


def _formats(styles: ElementTree.Element) -> dict[str, str]:
    """The styles, by number, whose format changes what a cell says."""
    codes = _BUILT_IN | {one.get("numFmtId", ""): one.get("formatCode", "") for one in styles.iterfind("{*}numFmts/*")}
    shown = (_shown(codes.get(style.get("numFmtId", ""), "")) for style in styles.iterfind("{*}cellXfs/*"))
    return {str(number): what for number, what in enumerate(shown) if what}


def _shown(code: str) -> str:
    """
    >>> _shown("0000"), _shown("+0.0%;-0.0%"), _shown('#,##0,"K"'), _shown("#,##0.00"), _shown("m/d/yy")
    ('0000', '+%', ',', '', 'date')
    """
    positive = code.split(";")[0]
    bare = re.sub(r'"[^"]*"|\[[^]]*\]|[_*\\].', "", positive).strip()
    if "%" in bare:
        return SIGNED_PER_CENT if "+" in positive else PER_CENT
    if re.search("(?i)[dmyhs]", bare):
        return _DATE
    return THOUSANDS if re.search(r"[0#],+(?![0#,])", bare) else bare if re.fullmatch("00+", bare) else ""


class _SheetReader:
    """It follows the XML as a stream. A row or a cell with no address comes next after the one before it."""

    def __init__(self, formats: dict[str, str], book: dict[str, str]) -> None:
        self._formats, self._marks = formats, Marks(counts_from_1904=book.get("date1904") in _TRUE)
        is_manual = book.get("calcMode") == "manual" and book.get("calcOnSave") in _FALSE
        self._is_stale = is_manual or book.get("calcCompleted") in _FALSE
        # A program that writes formulas but cannot calculate them saves 0 for each, and asks Excel to calculate them.
        self._is_calculated = book.get("fullCalcOnLoad") not in _TRUE
        self._zeros: list[Cell] = []
        self._row = self._column = self._filled = 0
        self._lowest = self._rightmost = (0, 0)
        self._cell: dict[str, str] = {}
        self._inside: set[str] = set()
        self._text: list[str] = []

    def read(self, stream: IO[bytes]) -> Marks:
        self._parser = parser = expat.ParserCreate(namespace_separator="}")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.ParseFile(stream)
        self._marks.faults |= {} if self._is_calculated else dict.fromkeys(self._zeros, UNSAVED_CELL)
        cells = self._lowest[0] * self._rightmost[1]
        if cells > max(_SMALL_RANGE, _SPARSEST * self._filled):
            stray = self._lowest if self._lowest[0] > self._filled else self._rightmost
            self._marks.obstacle = f"the cell {_address(stray)} is far from all others. Clear it"
        elif cells > limits.SHEET_CELLS:
            self._marks.obstacle = (
                f"its range has {cells:,} cells, and the limit is {limits.SHEET_CELLS:,}. Save it as CSV"
            )
        return self._marks

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local(tag)
        if tag == "c":
            self._cell, self._inside, self._text = attributes, set(), []
            letters = (address := attributes.get("r", "")).rstrip("0123456789")
            self._row = int(address[len(letters) :] or self._row)
            self._column = _column(letters) or self._column + 1
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in _TRUE:
                self._marks.hidden_rows.add(self._row)
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            first, last = (int(attributes.get(end, 0)) for end in ("min", "max"))
            self._marks.hidden_columns.update(range(first, min(last, limits.COLUMNS) + 1))
        else:
            self._inside.add(tag)
            self._parser.CharacterDataHandler = self._text.append if tag == "v" else None

    def _end(self, tag: str) -> None:
        self._parser.CharacterDataHandler = None
        if _local(tag) != "c" or not self._inside:
            return
        at, kind, value = (self._row, self._column), self._cell.get("t", "n"), "".join(self._text).strip()
        self._filled += 1
        self._lowest = max(self._lowest, at)
        self._rightmost = at if self._column > self._rightmost[1] else self._rightmost
        if kind == "e":
            self._marks.faults[at] = ERROR_CELL
        elif "f" in self._inside:
            self._formula(at, value, kind)
        if (shown := self._formats.get(self._cell.get("s", "0"))) == _DATE and kind == "n":
            with suppress(ValueError):
                if not _DAYS[0] < float(value) < _DAYS[1]:
                    cure = "Clear it, or give it the format of a number"
                    self._marks.obstacle = f"the cell {_address(at)} has the format of a date, and is none. {cure}"
        elif shown:
            self._marks.formats[at] = shown

    def _formula(self, at: Cell, value: str, kind: str) -> None:
        if self._is_stale or not (value or kind in ("str", "inlineStr")):
            self._marks.faults[at] = UNSAVED_CELL
        elif value == "0":
            self._zeros.append(at)
        elif value:
            self._is_calculated = True


@lru_cache(256)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


@lru_cache(4096)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()[:7])))


def _address(cell: Cell) -> str:
    row, column, letters = *cell, ""
    while column > 0:
        column, last = divmod(column - 1, 26)
        letters = chr(65 + last) + letters
    return f"{letters}{row}"
