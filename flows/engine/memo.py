"""What stages gave before, to give again while their tables and their settings are the same."""

import pickle
import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ratewright.findings.definition import Finding

MOST_RESULTS, MOST_BYTES = 500, 500_000_000
# A refit makes a table once for each test year.
_VERSIONS = 8


@dataclass(frozen=True)
class Result:
    """It holds the tables that were `read`, so that no other can come to have the identity of one of them."""

    read: Mapping[str, Any]
    written: dict[str, Any]
    findings: list[Finding]
    checks: list[str]

    @property
    def size(self) -> int:
        """Roughly, in bytes."""
        return sum(16 * rows.size for rows in self.written.values() if isinstance(rows, pd.DataFrame))


def _token(value: object) -> Hashable:
    """No table is ever changed in place, so its identity stands for its content."""
    if isinstance(value, pd.DataFrame):
        return tuple(value.columns) if value.empty else id(value)
    return pickle.dumps(value)


class Memo:
    """The results that were used least lately are forgotten first."""

    def __init__(self) -> None:
        self._results: OrderedDict[Hashable, Result] = OrderedDict()
        self._latest: dict[str, list[weakref.ref[pd.DataFrame]]] = {}
        self._bytes, self._lock = 0, threading.Lock()

    def recall(self, terms: Hashable, tables: Mapping[str, Any], work: Callable[[], Result]) -> Result:
        """`terms` is all that the result depends on, besides the tables."""
        key = (terms, *map(_token, tables.values()))
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key]
        result = work()
        result = replace(result, written=self.as_before(result.written))
        with self._lock:
            if self._results.setdefault(key, result) is result:
                self._bytes += result.size
            while len(self._results) > MOST_RESULTS or self._bytes > MOST_BYTES:
                self._bytes -= self._results.popitem(last=False)[1].size
        return result

    def as_before(self, tables: Mapping[str, Any]) -> dict[str, Any]:
        """A table that has come out as it lately did is given as that very table, so that a change stops there."""
        found = dict(tables)
        for name, rows in tables.items():
            if isinstance(rows, pd.DataFrame):
                known = [one for held in self._latest.get(name, ()) if (one := held()) is not None]
                same = found[name] = next((one for one in known if one is rows or one.equals(rows)), rows)
                self._latest[name] = [*map(weakref.ref, [same, *(one for one in known if one is not same)][:_VERSIONS])]
        return found
