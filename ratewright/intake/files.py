"""A file of any kind as a sheet of text. No type is guessed here, so none can be guessed wrongly."""

import hashlib
from pathlib import Path

from ratewright.errors import InputError
from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, Sheet
from ratewright.intake.text import read_text
from ratewright.intake.typed_tables import read_database, read_parquet
from ratewright.intake.workbooks import read_workbook

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHERS = {b"\x1f\x8b": "compressed", b"%PDF": "a PDF", b"SQLite format": "an SQLite file"}


def read_sheet(path: Path, form: Form, fit: HeaderFit) -> tuple[Sheet, str]:
    """The file's table, told from its content and not its name, and the SHA-256 of its bytes."""
    name = str(path)
    try:
        limits.refuse_above(limits.FILE_BYTES, path.stat().st_size, name, "bytes", "Split it by state or year")
        with path.open("rb") as stream:
            data = stream.read() if path.is_file() else stream.read(limits.FILE_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the file's name.") from None
    limits.refuse_above(limits.FILE_BYTES, len(data), name, "bytes or more", "Split it by state or year")
    for start, what in _OTHERS.items():
        if data.startswith(start):
            raise InputError(f"{path} is {what}. Give its table as CSV, Parquet or a workbook.")

    if data.startswith(b"PAR1"):
        sheet = read_parquet(data, name, form)
    elif data[8:12] == b"DUCK" and b"\0" in data[12:20]:
        sheet = read_database(path, form, fit)
    elif data.startswith(_WORKBOOKS):
        sheet = read_workbook(data, name, form, fit)
    else:
        sheet = read_text(data, name, form, fit)

    if sheet.cells.empty:
        raise InputError(f"{sheet.place.name} has no rows of data. It needs a header and at least one row.")
    for _, cells in sheet.cells.items():
        if (long := cells.str.len() > limits.FIELD_LENGTH).any():
            cause = f"a value is longer than the limit of {limits.FIELD_LENGTH:,} characters"
            raise sheet.place.error(cells.index[long], cause, "Shorten it, or close its quotation mark")
    return sheet, hashlib.sha256(data).hexdigest()
