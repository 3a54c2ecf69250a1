"""A file of any kind as a sheet of text. No type is guessed here, so none can be guessed wrongly."""

import hashlib
import io
from pathlib import Path

from ratewright.errors import InputError
from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, Sheet
from ratewright.intake.large.blocks import read_large_text
from ratewright.intake.large.sieve import Sieve
from ratewright.intake.sources.text import read_text
from ratewright.intake.sources.typed_tables import read_database, read_parquet
from ratewright.intake.sources.workbooks import read_workbook
from ratewright.machine.files import IF_OPEN, is_being_edited

OPEN_ELSEWHERE = "the file seems to be open in Excel or the like, and only what was last saved is read"
_PARQUET = b"PAR1"
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHERS = {b"\x1f\x8b": "compressed", b"%PDF": "a PDF", b"SQLite format": "an SQLite file"}


def read_sheets(
    path: Path, form: Form, fit: HeaderFit, is_plain: HeaderFit, sieve: Sieve | None = None
) -> tuple[list[Sheet], str]:
    """The file's table, or its series of them, told from its content and not its name, and the SHA-256 of its bytes.
    With a sieve, the table of a large file has only the rows that it leaves."""
    try:
        limits.refuse_above(limits.FILE_BYTES, path.stat().st_size, str(path), "bytes", "Split it by state or year")
        with path.open("rb") as stream:
            sheets, file_hash = _read(path, stream, form, fit, is_plain, sieve)
    except OSError as error:
        cure = "Check the file's name" if error.filename else "Check its disk, and the space for temporary files"
        cure = f"{IF_OPEN}. If not, check your rights to it" if isinstance(error, PermissionError) else cure
        raise InputError(f"{path}: {error.strerror}. {cure}.") from None
    if is_being_edited(path):
        sheets[0].detected.append(OPEN_ELSEWHERE)
    for sheet in sheets:
        _refuse_empty_or_long(sheet)
    return sheets, file_hash


def _refuse_empty_or_long(sheet: Sheet) -> None:
    if sheet.cells.empty:
        raise InputError(f"{sheet.place.name} has no rows of data. It needs a header and at least one row.")
    for _, cells in sheet.cells.items():
        if (long := cells.str.len() > limits.FIELD_LENGTH).any():
            cause = f"a value is longer than the limit of {limits.FIELD_LENGTH:,} characters"
            raise sheet.place.error(cells.index[long], cause, "Shorten it, or close its quotation mark")


def _read(
    path: Path, stream: io.BufferedReader, form: Form, fit: HeaderFit, is_plain: HeaderFit, sieve: Sieve | None
) -> tuple[list[Sheet], str]:
    name, start = str(path), stream.peek(20)
    if sieve and path.is_file() and path.stat().st_size > limits.WHOLE_BYTES and is_text(start):
        if found := read_large_text(stream, name, form, fit, sieve):
            return [found[0]], found[1]
        stream.seek(0)
    data = stream.read() if path.is_file() else stream.read(limits.FILE_BYTES + 1)  # a pipe has no size
    limits.refuse_above(limits.FILE_BYTES, len(data), name, "bytes or more", "Split it by state or year")
    for mark, what in _OTHERS.items():
        if data.startswith(mark):
            raise InputError(f"{path} is {what}. Give its table as CSV, Parquet or a workbook.")

    if is_text(data):
        sheets = [read_text(data, name, form, fit)]
    elif data.startswith(_PARQUET):
        sheets = [read_parquet(data, name, form, sieve)]
    elif data.startswith(_WORKBOOKS):
        sheets = read_workbook(data, name, form, fit, is_plain)
    else:
        sheets = [read_database(path, form, fit, sieve)]
    return sheets, hashlib.sha256(data).hexdigest()


def is_text(start: bytes) -> bool:
    is_database = start[8:12] == b"DUCK" and b"\0" in start[12:20]
    return not (is_database or start.startswith((_PARQUET, *_WORKBOOKS, *_OTHERS)))
