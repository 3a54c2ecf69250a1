"""Sifts a large claim listing. Rows so plain that the reader would neither refuse nor rewrite them are set aside, on
disk, and go from there to DuckDB. The reader gets every other row, and always the first and the last ones."""

import re
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ratewright.intake.forms import Sheet
from ratewright.intake.layouts.rows import IDENTIFIERS
from ratewright.intake.layouts.subtotals import TOTAL_LETTERS, TOTAL_WORDS
from ratewright.intake.names import CODES, MADE_A_DATE, NO_CODE, stored_name
from ratewright.intake.plain import plain_pattern
from ratewright.intake.spellings import FAMILIES
from ratewright.schemas.fields import NAMES, SQL_TYPES, Column, columns, key_of
from ratewright.schemas.inputs import INPUTS, slice_of
from ratewright.sql import arrow_of, define_macros, frame_of, in_memory

Lines = NDArray[np.int64]
Marks = NDArray[np.bool_]

_MAY_BE_THOUSANDS = r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$"
_ARROW_TYPES = {"text": pa.string(), "integer": pa.int64(), "money": pa.decimal128(30, 12)}


class Sieve:
    """`match` finds the position of each column among a sheet's headers. `decimal` is the file's decimal mark, if that
    is given. `patterns` has, by position, the regular expression of a plain cell."""

    def __init__(self, kind: str, match: Callable[[Sheet], dict[Column, int]], decimal: str | None) -> None:
        self._kind, self._match, self._decimal = kind, match, decimal
        self._columns = columns(INPUTS[kind])
        self._schema = pa.schema([("line", pa.int64()), *((c.name, _ARROW_TYPES[c.type]) for c in self._columns)])
        self._lock = threading.Lock()
        self._positions: dict[Column, int] = {}
        self._mark_unseen: set[int] = set()
        self.patterns: dict[int, str] = {}
        self.clear()

    def clear(self) -> None:
        self._sizes: list[int] = []
        self.count = 0
        self._names: dict[str, set[str]] = {name: set() for family in FAMILIES.values() for name in family}
        self._spellings: dict[str, dict[str, str]] = {}
        self._supplied: dict[str, object] = {}

    def learn(self, head: Sheet) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  # it has no name, so not even a kill leaves it behind
        weakref.finalize(self, self._file.close)
        self._positions = self._match(head)
        self._mark_unseen = {i for column, i in self._positions.items() if column.type == "money"} - head.stored.keys()
        for column, i in self._positions.items():
            pattern = plain_pattern(column, self._decimal in (None, ".", "point") or i in head.stored)
            self.patterns[i] = f"(?:{pattern})?" if column.nullable else pattern

    def sift(self, lines: Lines, matching: Marks, cells_of: Callable[[Marks], dict[int, pa.Array]]) -> Marks:
        """Set aside rows that are `matching` the patterns, and mark those that are left for the reader."""
        plain = matching.copy()
        plain[np.flatnonzero(plain)[-1:]] = False  # or an odd row above it could be taken for the file's footer
        if plain.any():
            plain[plain] = ~self._take(lines[plain], cells_of(plain))
        return ~plain

    def _take(self, lines: Lines, cells: dict[int, pa.Array]) -> Marks:
        """All of these, but for any that may be a total or a date, or bear on the decimal mark. Those are marked."""
        given = {column.name: cells[i] for column, i in self._positions.items()}
        left = np.zeros(len(lines), bool)
        for name in {column.name for column in self._positions if column.type == "text"} & {*IDENTIFIERS}:
            # Nearly always no cell has even the letters, which is far quicker to see.
            letters = (given[name].buffers()[2] or pa.py_buffer(b"")).to_pybytes().lower()
            if any(word in letters for word in TOTAL_LETTERS):
                left |= pc.match_substring_regex(given[name], TOTAL_WORDS).to_numpy(zero_copy_only=False)
        names = {name: set(pc.unique(given[name]).to_pylist()) for name in self._names.keys() & given.keys()}
        if dates := [code for code in names.get("class_code", ()) if re.fullmatch(MADE_A_DATE, code)]:
            left |= pc.is_in(given["class_code"], pa.array(dates)).to_numpy(zero_copy_only=False)
        for i in tuple(self._mark_unseen):
            left |= self._showing_the_mark(i, cells[i])
        typed = [_typed(column, given.get(column.name), len(lines)) for column in self._columns]
        batch = pa.record_batch([pa.array(lines), *typed], self._schema)
        message = (batch.filter(~left) if left.any() else batch).serialize()
        with self._lock:
            self._file.write(message)
            self._sizes.append(message.size)
            for name, found in names.items():
                self._names[name] |= found
            self.count += len(lines) - int(left.sum())
        return left

    def _showing_the_mark(self, position: int, amounts: pa.Array) -> Marks:
        """The reader tells a column's decimal mark from its cells. It needs one such as 1.25, and failing that one such
        as 1.0, which says less, and all such as 1.250, which say nothing."""
        pointed, whole, unclear = (
            found.to_numpy(zero_copy_only=False)
            for found in (
                pc.match_substring(amounts, "."),
                pc.ends_with(amounts, ".0"),
                pc.match_substring_regex(amounts, _MAY_BE_THOUSANDS),
            )
        )
        if (clear := pointed & ~whole & ~unclear).any():
            self._mark_unseen.discard(position)
            return _first(clear)
        return np.asarray(_first(whole) | unclear, bool)

    def names_in(self, column: str) -> set[str]:
        """The classes, or the states, of what was set aside, as they are now spelt."""
        if column in self._supplied:
            return set()
        return {self._spellings.get(column, {}).get(name, name) for name in self._names[column]}

    def respell(self, columns: Iterable[str], changes: Mapping[str, str]) -> None:
        for column in columns:
            so_far = {name: self._spellings.get(column, {}).get(name, name) for name in self._names[column]}
            self._spellings[column] = {name: changes.get(spelling, spelling) for name, spelling in so_far.items()}
            if column in self._supplied:
                self._supplied[column] = changes.get(str(self._supplied[column]), self._supplied[column])

    def supply(self, values: Mapping[str, object]) -> None:
        """Give every row these values, in the columns that the file lacks."""
        self._supplied |= values

    def _as_read(self, name: str, cells: pa.Array) -> pa.Array:
        if name in self._supplied:
            return pa.repeat(pa.scalar(self._supplied[name], from_pandas=True).cast(cells.type), len(cells))
        if not (spellings := self._spellings.get(name)):
            return cells
        coded = cells.dictionary_encode()
        return pa.array([spellings[one] for one in coded.dictionary.to_pylist()], cells.type).take(coded.indices)

    def rows(self, *names: str) -> pa.RecordBatchReader:
        """What was set aside: these columns, or all those of the input."""
        wanted = list(names) or self._schema.names[1:]

        def batches() -> Iterator[pa.RecordBatch]:
            self._file.seek(0)
            for size in self._sizes:
                batch = pa.ipc.read_record_batch(pa.py_buffer(self._file.read(size)), self._schema)
                yield pa.record_batch([self._as_read(name, batch[name]) for name in wanted], wanted)

        return pa.RecordBatchReader.from_batches(pa.schema(map(self._schema.field, wanted)), batches())

    def amounts(self, name: str) -> NDArray[np.float64]:
        return np.concatenate([[], *(batch[name].cast(pa.float64()).to_numpy() for batch in self.rows(name))])

    def slices(self) -> pd.DataFrame:
        with in_memory() as connection:
            connection.register("aside", self.rows(*slice_of(self._kind)))
            return frame_of(connection.sql("select distinct * from aside"))

    def possible_duplicates(self, others: pd.DataFrame) -> pd.DataFrame:
        """By line, the key of each row that may share it, among these and the `others` that the reader kept."""
        key = key_of(INPUTS[self._kind])
        digest = f"hash({', '.join(f'code_identity({name})' if name in CODES else name for name in key)})"
        with in_memory() as connection:
            define_macros(connection)
            connection.register("others", arrow_of(others[key].reset_index(names="line")))
            connection.register("aside", self.rows("line", *key))
            both = "(from aside union all by name from others)"
            digests = np.sort(connection.execute(f"select {digest} as digest from {both}").fetchnumpy()["digest"])
            repeated = np.unique(digests[1:][digests[1:] == digests[:-1]])
            if not len(repeated):
                return others[key].head(0)
            connection.register("aside", self.rows("line", *key))
            connection.register("repeated", pa.table({"digest": repeated}))
            query = f"from {both} where {digest} in (from repeated) order by line"
            return frame_of(connection.sql(query)).set_index("line")


def _first(marks: Marks) -> Marks:
    return np.asarray(marks & (np.cumsum(marks) == 1), bool)


def _typed(column: Column, cells: pa.Array | None, count: int) -> pa.Array:
    kind = _ARROW_TYPES[column.type]
    if cells is None:
        return pa.repeat(pa.scalar(column.default, pa.string()).cast(kind), count)
    if column.type == "money":
        try:
            return cells.cast(kind)
        except pa.ArrowInvalid:  # over twelve decimals, which are rounded as for any other row
            with in_memory() as connection:
                connection.register("cells", pa.table({"amount": cells}))
                rounded = connection.sql(f"select amount::{SQL_TYPES['money']} from cells").to_arrow_table()
            return rounded[0].combine_chunks()
    if column.nullable:
        none = ["", *NO_CODE] if column.name in CODES else [""]
        cells = pc.if_else(pc.is_in(pc.ascii_lower(cells), pa.array(none)), None, cells)
    if column.name in NAMES:
        coded = cells.dictionary_encode()
        return pa.array(map(stored_name, coded.dictionary.to_pylist()), kind).take(coded.indices)
    return cells.cast(kind)
