"""Sifts a large claim listing. Rows so plain that the reader would have nothing to say of them are set aside, on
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

from ratewright.book.names import MADE_A_DATE
from ratewright.intake.forms import Form, NotSiftableError, Sheet
from ratewright.intake.large.plain import plain_pattern
from ratewright.intake.large.plain_values import ARROW_TYPES, letters_of, plain_days, plain_values
from ratewright.intake.layouts.rows import IDENTIFIERS
from ratewright.intake.layouts.subtotals import TOTAL_LETTERS, TOTAL_WORDS
from ratewright.intake.loss_runs.private import MAY_BE_PROSE, MAY_BE_STORED, prose_among
from ratewright.intake.loss_runs.rows import Completion
from ratewright.intake.values.dates import MONTH_FIRST, date_of, orders_of
from ratewright.intake.values.spellings import FAMILIES
from ratewright.intake.values.typed import identities_in_sql
from ratewright.intake.values.years import CALENDAR
from ratewright.schemas.fields import Column, columns, key_of
from ratewright.schemas.inputs import INPUTS, slice_of
from ratewright.sql import arrow_of, define_macros, frame_of, in_memory

Lines = NDArray[np.int64]
Marks = NDArray[np.bool_]
# Finds the position of each column among a sheet's headers, and the one value of each column that the file lacks.
Matcher = Callable[[Sheet], tuple[dict[Column, int], dict[str, str]]]

_MAY_BE_THOUSANDS = r"^[^0-9]*[1-9][0-9]{0,2}\.[0-9]{3}[^0-9]*$"


class Sieve:
    """It goes by what the file's first rows show, and the reader then checks that the whole file shows the same.
    `patterns` has, by position, the regular expression of a plain cell, and `dates` the distinct dates as written."""

    def __init__(self, kind: str, match: Matcher, form: Form) -> None:
        self._kind, self._match, self._form = kind, match, form
        self._columns = {column.name: column for column in columns(INPUTS[kind])}
        self._types = {"line": pa.int64()} | {name: ARROW_TYPES[c.type] for name, c in self._columns.items()}
        self._lock = threading.Lock()
        self._positions: dict[Column, int] = {}
        self._mark_unseen: set[int] = set()
        self.patterns: dict[int, str] = {}
        self.clear()

    def clear(self) -> None:
        self._blocks: list[tuple[int, pa.Schema]] = []
        self.count, self.took_commas = 0, False
        self.dates: dict[str, set[str]] = {}
        self._names: dict[str, set[str]] = {name: set() for family in FAMILIES.values() for name in family}
        self._spellings: dict[str, dict[str, str]] = {}

    def learn(self, head: Sheet) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  # it has no name, so not even a kill leaves it behind
        weakref.finalize(self, self._file.close)
        self._positions, self._supplied = self._match(head)
        self._mark_unseen = {i for column, i in self._positions.items() if column.type == "money"} - head.stored.keys()
        for column, i in self._positions.items():
            pattern = plain_pattern(column, self._form.decimal in (None, ".", "point") or i in head.stored)
            self.patterns[i] = f"(?:{pattern})?" if column.nullable else pattern
        if not all(re.fullmatch(plain_pattern(self._columns[n], False), text) for n, text in self._supplied.items()):
            raise NotSiftableError
        seen = {c.name: head.cells[i].str.strip().unique().tolist() for c, i in self._positions.items()}
        seen |= {name: [text] for name, text in self._supplied.items()}
        self._has_calendar = any(text.isdigit() and int(text) in CALENDAR for text in seen.get("policy_year", ()))
        self._completion = Completion([name for name, texts in seen.items() if any(texts)])
        dates = {name: texts for name, texts in seen.items() if self._columns[name].type == "date"}
        self._orders = {name: order or MONTH_FIRST for name, order in orders_of(dates, self._form.dates).items()}

    def took(self, positions: Mapping[Column, int], supplied: Mapping[str, str]) -> bool:
        return (self._positions, self._supplied) == (positions, supplied)

    def read_dates_as(self, orders: Mapping[str, str | None]) -> bool:
        """Whether these orders of day and month give the dates that were set aside."""
        return all(
            date_of(text, self._orders[name]) == date_of(text, orders[name] or MONTH_FIRST)
            for name, texts in self.dates.items()
            for text in texts
        )

    def sift(self, lines: Lines, matching: Marks, cells_of: Callable[[Marks], dict[int, pa.Array]]) -> Marks:
        """Set aside rows that are `matching` the patterns, and mark those that are left for the reader."""
        plain = matching.copy()
        plain[np.flatnonzero(plain)[-1:]] = False  # or an odd row above it could be taken for the file's footer
        if plain.any():
            plain[plain] = ~self._take(lines[plain], cells_of(plain))
        return ~plain

    def _take(self, lines: Lines, cells: dict[int, pa.Array]) -> Marks:
        """All of these, but for any that may be a total, bear on the decimal mark or have a fault, which are marked."""
        given = {column.name: cells[i] for column, i in self._positions.items()}
        given |= {name: pa.repeat(text, len(lines)) for name, text in self._supplied.items()}
        left = np.zeros(len(lines), bool)
        for name in {column.name for column in self._positions if column.type == "text"} & {*IDENTIFIERS}:
            if any(word in letters for letters in [letters_of(given[name]).lower()] for word in TOTAL_LETTERS):
                left |= _marks(pc.match_substring_regex(given[name], TOTAL_WORDS))
        names = {name: set(pc.unique(given[name]).to_pylist()) for name in self._names.keys() & given.keys()}
        if made := [code for code in names.get("class_code", ()) if re.fullmatch(MADE_A_DATE, code)]:
            left |= _marks(pc.is_in(given["class_code"], pa.array(made)))
        if self._has_calendar:  # the reader looks for slips
            left |= ~np.isin(np.asarray(pc.utf8_lpad(given["policy_year"], 4, "0").cast(pa.int64())), CALENDAR)
        for name in MAY_BE_STORED.keys() & given.keys():
            left |= _marks(pc.is_in(given[name], pa.array(_prose_in(name, given[name]), given[name].type)))
        for i in tuple(self._mark_unseen):
            left |= self._showing_the_mark(i, cells[i])

        typed, dates = {"line": pa.array(lines)}, {}
        for name, texts in given.items():
            if name in self._orders:
                typed[name], is_no_date, dates[name] = plain_days(name, texts, self._orders[name])
                left |= _marks(is_no_date)
            else:
                typed[name] = plain_values(self._columns[name], texts)
        found = self._completion.of(pa.table(typed))
        left |= _marks(found["fault"].is_valid())
        typed |= {
            name: found[name].combine_chunks().cast(self._types[name])
            for name in self._types.keys() & found.column_names
        }
        batch = pa.record_batch({name: values for name, values in typed.items() if values.null_count < len(lines)})
        message = (batch.filter(~left) if left.any() else batch).serialize()
        with self._lock:
            self._file.write(message)
            self._blocks.append((message.size, batch.schema))
            for name, held in names.items():
                self._names[name] |= held
            for name, texts in dates.items():
                self.dates.setdefault(name, set()).update(texts)
            self.took_commas |= any(
                b"," in letters_of(cells[i]) for c, i in self._positions.items() if c.type == "money"
            )
            self.count += len(lines) - int(left.sum())
        return left

    def _showing_the_mark(self, position: int, amounts: pa.Array) -> Marks:
        """The reader tells a column's decimal mark from its cells. It needs one such as 1.25 or $1,250. Failing that,
        it needs one such as 1.0, which says less, one such as 1,250, and all such as 1.250, which say nothing."""
        pointed, grouped, dollars = (_marks(pc.match_substring(amounts, mark)) for mark in ".,$")
        whole, unclear = (_marks(pc.match_substring_regex(amounts, one)) for one in (r"\.0[ )]*$", _MAY_BE_THOUSANDS))
        if (clear := (pointed & ~whole & ~unclear) | (grouped & dollars)).any():
            self._mark_unseen.discard(position)
            return _first(clear)
        return np.asarray(_first(whole) | _first(grouped) | unclear, bool)

    def names_in(self, column: str) -> set[str]:
        """The classes, or the states, of what was set aside, as they are now spelt."""
        return {self._spellings.get(column, {}).get(name, name) for name in self._names[column]}

    def respell(self, columns: Iterable[str], changes: Mapping[str, str]) -> None:
        for column in columns:
            so_far = {name: self._spellings.get(column, {}).get(name, name) for name in self._names[column]}
            self._spellings[column] = {name: changes.get(spelling, spelling) for name, spelling in so_far.items()}

    def _as_read(self, name: str, batch: pa.RecordBatch) -> pa.Array:
        if name not in batch.schema.names:
            return pa.repeat(pa.scalar(self._columns[name].default, pa.string()).cast(self._types[name]), len(batch))
        if not (spellings := self._spellings.get(name)):
            return batch[name]
        coded = batch[name].dictionary_encode()
        return pa.array([spellings[one] for one in coded.dictionary.to_pylist()], pa.string()).take(coded.indices)

    def rows(self, *names: str) -> pa.RecordBatchReader:
        """What was set aside: these columns, or all those of the input that have any value."""
        held = {name for _, schema in self._blocks for name in schema.names}
        wanted = list(names) or [name for name, column in self._columns.items() if name in held or column.default]

        def batches() -> Iterator[pa.RecordBatch]:
            self._file.seek(0)
            for size, schema in self._blocks:
                batch = pa.ipc.read_record_batch(pa.py_buffer(self._file.read(size)), schema)
                yield pa.record_batch([self._as_read(name, batch) for name in wanted], wanted)

        return pa.RecordBatchReader.from_batches(pa.schema((name, self._types[name]) for name in wanted), batches())

    def amounts(self, name: str) -> NDArray[np.float64]:
        return np.concatenate(
            [[], *(batch[name].cast(pa.float64()).fill_null(0).to_numpy() for batch in self.rows(name))]
        )

    def slices(self) -> pd.DataFrame:
        with in_memory() as connection:
            connection.register("aside", self.rows(*slice_of(self._kind)))
            return frame_of(
                connection.sql(f"from (select distinct * from aside) select {self._as_in_frames(slice_of(self._kind))}")
            )

    def _as_in_frames(self, names: Iterable[str]) -> str:
        return ", ".join(f"{name}::varchar as {name}" if self._columns[name].type == "date" else name for name in names)

    def possible_duplicates(self, others: pd.DataFrame) -> pd.DataFrame:
        """By line, the key of each row that may share it, among these and the `others` that the reader kept."""
        key = key_of(INPUTS[self._kind])
        digest = f"hash({identities_in_sql(key)})"
        with in_memory() as connection:
            define_macros(connection)
            connection.register("others", arrow_of(others[key].reset_index(names="line")))
            connection.register("aside", self.rows("line", *key))
            typed = ", ".join(f"{name}::{self._columns[name].sql_type} as {name}" for name in key)
            both = f"(from aside union all by name select line, {typed} from others)"
            digests = np.sort(connection.execute(f"select {digest} as digest from {both}").fetchnumpy()["digest"])
            repeated = np.unique(digests[1:][digests[1:] == digests[:-1]])
            if not len(repeated):
                return others[key].head(0)
            connection.register("aside", self.rows("line", *key))
            connection.register("repeated", pa.table({"digest": repeated}))
            query = (
                f"select line, {self._as_in_frames(key)} from {both} where {digest} in (from repeated) order by line"
            )
            return frame_of(connection.sql(query)).set_index("line")


def _prose_in(name: str, cells: pa.Array) -> list[str]:
    """Claims and accidents may have millions of numbers, which are passed over at once."""
    if name in MAY_BE_PROSE:
        cells = cells.filter(pc.match_substring_regex(cells, MAY_BE_PROSE[name]))
    return prose_among(name, pc.unique(cells).to_pylist())


def _first(marks: Marks) -> Marks:
    return np.asarray(marks & (np.cumsum(marks) == 1), bool)


def _marks(found: pa.Array) -> Marks:
    return np.asarray(found.to_numpy(zero_copy_only=False), bool)
