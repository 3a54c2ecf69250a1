"""What the user says of a file's form, and the rows of cells that every kind of file is turned into."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ratewright.errors import InputError, listing, suggest
from ratewright.intake.places import Place

Rows = Iterator[tuple[int, list[str]]]
# How well a row would do as the header: whether it has every column that is needed, and how many that are known.
HeaderFit = Callable[[Sequence[str]], tuple[bool, int]]


@dataclass(frozen=True)
class Form:
    """Each field is the flag of the same name, and replaces a guess."""

    sheet: str | None = None
    table: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    total_row: bool = True

    def refuse_others(self, name: str, noun: str, *applicable: str) -> None:
        for flag in ("sheet", "table", "encoding", "delimiter", "header_row"):
            if getattr(self, flag) is not None and flag not in applicable:
                raise InputError(f"{name} is {noun}, so --{flag.replace('_', '-')} does not apply. Leave it out.")


class Stored(str):
    """A cell that the file stores as a number, so that its point is a decimal point whatever the locale."""


@dataclass(frozen=True)
class Sheet:
    """`cells` has one column of text per header, by position, and is indexed as `place` counts. `stored` marks, by
    position, the cells that the file holds as numbers. `detected` says what was guessed, and `padded` which rows
    ran past the headers with empty cells."""

    headers: list[str]
    cells: pd.DataFrame
    place: Place
    detected: list[str]
    stored: dict[int, "pd.Series[bool]"] = field(default_factory=dict)
    padded: list[int] = field(default_factory=list)
    delimiter: str | None = None


def choose(name: str, noun: str, asked: str | None, fits: dict[str, tuple[bool, int]]) -> str:
    """The sheet or table that was asked for, or else the only one that has the columns needed."""
    if asked is not None:
        matches = [one for one in fits if one == asked] or [one for one in fits if one.lower() == asked.lower()]
        if not matches:
            raise InputError(f'--{noun}: {name} has no {noun} "{asked}". {suggest(asked, fits)}')
        return matches[0]
    if not fits:
        raise InputError(f"{name} has no rows of data. It needs a header and at least one row.")
    likely = [one for one, (complete, _) in fits.items() if complete] or list(fits)
    if len(likely) > 1:
        raise InputError(
            f"{name} has several {noun}s that might be meant: {listing(likely, 20)}. Name one with --{noun}."
        )
    return likely[0]
