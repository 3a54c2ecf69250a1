"""Where a bad value stands, in the terms by which the user will look for it."""

from collections.abc import Iterable
from dataclasses import dataclass

from ratewright.errors import InputError, listing


@dataclass(frozen=True)
class Place:
    """A file or table, and what its rows are counted in: `line`, `row` or `rowid`."""

    name: str
    unit: str

    def error(self, rows: Iterable[object], cause: str, cure: str) -> InputError:
        first, *others = rows
        units = self.unit + "s" * (len(others) > 1)
        more = f" (and {len(others):,} more {units}: {listing(others, most=5)})" if others else ""
        return InputError(f"{self.name}, {self.unit} {first}: {cause}{more}. {cure}.")
