"""Delimited text that is too large to read whole: a block of lines at a time, through a sieve."""

import codecs
import hashlib
import os
import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ratewright.intake import limits
from ratewright.intake.forms import Form, HeaderFit, NotSiftableError, Sheet
from ratewright.intake.large.plain import COMMA, NOTHING
from ratewright.intake.large.sieve import Lines, Marks, Sieve
from ratewright.intake.sources.text import DELIMITERS, HEAD, UnparsedError, read_text

# Each block pays for the planning of one query, so blocks are large. More threads take smaller ones, to bound memory.
_BLOCK = 1 << 25
_THREADS = min(os.cpu_count() or 1, 4)
# In these, a byte below 128 is always the character that it is in ASCII.
_ENCODINGS = ("utf-8", "utf-8-sig", "ascii", "cp1252", "iso8859-1", "iso8859-15")


def read_large_text(stream: BinaryIO, name: str, form: Form, fit: HeaderFit, sieve: Sieve) -> tuple[Sheet, str] | None:
    """The rows that the sieve left, and the file's SHA-256. None if the file has to be read whole after all."""
    # Room for the titles, and for the sample of rows even with blank lines among them.
    least = (form.header_row or 0) + limits.HEADER_SEARCH_ROWS + 3 * limits.SAMPLE_ROWS
    head = stream.read(HEAD) + stream.readline(_BLOCK)
    head += b"".join(stream.readline(_BLOCK) for _ in range(least - head.count(b"\n")))
    first_line = head.count(b"\n") + 1
    if b"\0" in head or not head.endswith(b"\n") or not _is_like_ascii(form.encoding):
        return None
    with suppress(NotSiftableError, UnparsedError):
        sheet = read_text(head, name, form, fit, np.arange(1, first_line))
        if sheet.delimiter in DELIMITERS and len(sheet.cells) >= limits.SAMPLE_ROWS:
            sieve.learn(sheet)
            digest = hashlib.sha256(head)
            texts, lines = [head], [np.arange(1, first_line)]
            for text, numbers in _left_over(_blocks(stream, digest), first_line, _Lines(sheet, sieve)):
                texts.append(text)
                lines.append(numbers)
            return read_text(b"".join(texts), name, form, fit, np.concatenate(lines)), digest.hexdigest()
    sieve.clear()
    return None


def _is_like_ascii(encoding: str | None) -> bool:
    with suppress(LookupError):
        return encoding is None or codecs.lookup(encoding).name in _ENCODINGS
    return False


def _blocks(stream: BinaryIO, digest: "hashlib._Hash") -> Iterator[bytes]:
    while block := stream.read(2 * _BLOCK // max(_THREADS, 2)) + stream.readline(_BLOCK):
        if not block.endswith(b"\n") and stream.read(1):
            raise NotSiftableError
        digest.update(block)
        yield block


def _left_over(blocks: Iterator[bytes], first_line: int, lines: "_Lines") -> Iterator[tuple[bytes, Lines]]:
    with ThreadPoolExecutor(_THREADS) as pool:
        pending: deque[Future[tuple[bytes, Lines]]] = deque()
        for block in blocks:
            ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + 1
            ends = ends if block.endswith(b"\n") else np.append(ends, len(block))
            pending.append(pool.submit(lines.sift, block, ends, first_line))
            first_line += len(ends)
            if len(pending) > _THREADS:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


class _Lines:
    """A plain line is one record of printable ASCII, which any reader of CSV would split alike."""

    def __init__(self, head: Sheet, sieve: Sieve) -> None:
        if all(re.fullmatch(pattern, head.headers[i]) for i, pattern in sieve.patterns.items()):
            raise NotSiftableError  # a repeat of the header would pass for a claim
        self._sieve, self._delimiter = sieve, str(head.delimiter)
        self._names = [str(i) for i in range(len(head.headers))]
        delimiter = f"\\x{ord(self._delimiter):02x}"
        unused = rf'[^"{delimiter}\x00-\x1f\x7f-\xff]*|"(?:[ !#-~]|"")*"'
        bare = {i: one.replace(COMMA, NOTHING) if self._delimiter == "," else one for i, one in sieve.patterns.items()}
        cells = [
            f'{bare[i]}|"(?:{sieve.patterns[i]})"' if i in sieve.patterns else unused if header else ""
            for i, header in enumerate(head.headers)
        ]
        self._pattern = "^" + delimiter.join(f"(?:{cell})" for cell in cells) + r"\r?\n$"

    def sift(self, block: bytes, ends: Lines, first_line: int) -> tuple[bytes, Lines]:
        offsets = pa.py_buffer(np.append(0, ends).astype(np.int32))
        lines = pa.Array.from_buffers(pa.binary(), len(ends), [None, offsets, pa.py_buffer(block)])
        plain = pc.match_substring_regex(lines, self._pattern).to_numpy(zero_copy_only=False)
        plain &= np.diff(ends, prepend=0) <= limits.FIELD_LENGTH
        numbers = first_line + np.arange(len(ends))
        left = self._sieve.sift(numbers, plain, lambda kept: self._cells(_joined(lines, kept)))
        return _joined(lines, left).to_pybytes(), numbers[left]

    def _cells(self, text: pa.Buffer) -> dict[int, pa.Array]:
        wanted = [str(i) for i in self._sieve.patterns]
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(use_threads=False, block_size=len(text) + 1, column_names=self._names),
            pyarrow.csv.ParseOptions(delimiter=self._delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted),
        )
        return {int(name): table[name].combine_chunks() for name in wanted}


def _joined(lines: pa.Array, chosen: Marks) -> pa.Buffer:
    kept = lines.filter(chosen)
    return kept.buffers()[2][: kept.total_values_length] if len(kept) else pa.py_buffer(b"")
