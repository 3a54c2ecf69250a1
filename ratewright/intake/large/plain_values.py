"""The values of cells that match the patterns of `plain`, worked out in Arrow a block at a time."""

import pyarrow as pa
import pyarrow.compute as pc

from ratewright.book.names import CODES, NO_CODE, stored_name
from ratewright.intake.values.dates import TIME_OF_DAY, iso
from ratewright.schemas.fields import NAMES, SQL_TYPES, Column
from ratewright.sql import in_memory

ARROW_TYPES = {"text": pa.string(), "integer": pa.int64(), "money": pa.decimal128(30, 12), "date": pa.date32()}
_FORMATS = {"$": "", ",": "", " ": "", ")": "", "(": "-"}


def letters_of(cells: pa.Array) -> bytes:
    """Those of all the cells at once, in which a character is far quicker to look for."""
    return bytes((cells.buffers()[2] or pa.py_buffer(b"")).to_pybytes())


def plain_values(column: Column, cells: pa.Array) -> pa.Array:
    kind = ARROW_TYPES[column.type]
    if column.type == "money":
        return _amounts(cells)
    if column.nullable and column.name in CODES:
        cells = pc.if_else(pc.is_in(pc.ascii_lower(cells), pa.array(["", *NO_CODE])), None, cells)
    elif column.nullable:
        cells = _null_if("", cells)
    if column.name in NAMES:
        coded = cells.dictionary_encode()
        return pa.array(map(stored_name, coded.dictionary.to_pylist()), kind).take(coded.indices)
    return cells.cast(kind)


def _null_if(text: str, cells: pa.Array) -> pa.Array:
    found = pc.equal(cells, text)
    return pc.if_else(found, None, cells) if found.true_count else cells


def _amounts(cells: pa.Array) -> pa.Array:
    letters = letters_of(cells)
    for mark, instead in _FORMATS.items():
        cells = pc.replace_substring(cells, mark, instead) if mark.encode() in letters else cells
    cells = _null_if("", pc.if_else(pc.equal(cells, "-"), "0", cells) if b"-" in letters else cells)
    try:
        return cells.cast(ARROW_TYPES["money"])
    except pa.ArrowInvalid:  # over twelve decimals, which are rounded as for any other row
        with in_memory() as connection:
            connection.register("cells", pa.table({"amount": cells}))
            rounded = connection.sql(f"select amount::{SQL_TYPES['money']} from cells").to_arrow_table()
        return rounded[0].combine_chunks()


def plain_days(name: str, cells: pa.Array, order: str) -> tuple[pa.Array, pa.Array, list[str]]:
    """The dates, the marks of the cells that are none, and the distinct cells."""
    coded = (
        pc.replace_substring_regex(cells, TIME_OF_DAY, "") if b":" in letters_of(cells) else cells
    ).dictionary_encode()
    texts = coded.dictionary.to_pylist()
    read = pa.array([iso(text, order, name) for text in texts], pa.string())
    return _null_if("", read).cast(pa.date32()).take(coded.indices), read.is_null().take(coded.indices), texts
