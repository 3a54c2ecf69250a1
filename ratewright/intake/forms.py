"""What the user says of a file's form, and the rows of cells that every kind of file is turned into."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ratewright.book.names import plain_name
from ratewright.errors import InputError, listing, suggest
from ratewright.findings.definition import Finding
from ratewright.intake.places import Place
from ratewright.machine.shell import SPECIAL, shell_word

Rows = Iterator[tuple[int, list[str]]]
# How well a row would do as the header: whether it has every column that is needed, and how many that are known.
HeaderFit = Callable[[Sequence[str]], tuple[bool, int]]


@dataclass(frozen=True)
class Form:
    """The flags of `load` that say how to read a file. Each replaces a guess. `mapping` is --map, `values` is --set,
    and `rate_set` is --name."""

    sheet: str | None = None
    table: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    total_row: bool = True
    columns: Sequence[str] = ()
    all_sheets: bool = False
    mapping: Mapping[str, str] = field(default_factory=dict)
    ignore: Collection[str] = ()
    values: Mapping[str, str] = field(default_factory=dict)
    scale: Mapping[str, str] = field(default_factory=dict)
    empty_is_zero: bool = False
    sum_duplicates: bool = False
    rate_set: str | None = None
    dates: str | None = None
    # The columns whose scale is remembered from another file, and so does not overrule a title of this one.
    remembered_scales: Collection[str] = ()
    incremental: bool | None = None

    def refuse_others(self, name: str, noun: str, *applicable: str) -> None:
        for flag in ("sheet", "table", "encoding", "delimiter", "header_row", "columns", "all_sheets"):
            if getattr(self, flag) != getattr(Form, flag) and flag not in applicable:
                raise InputError(f"{name} is {noun}, so --{flag.replace('_', '-')} does not apply. Leave it out.")


def ignoring(headers: Sequence[str]) -> str:
    """The flags that leave these columns out."""
    return " ".join(f"--ignore {shell_word(typed(header))}" for header in headers)


class Stored(str):
    """A cell that the file stores as a number or a date, so that its point is a decimal point whatever the locale."""


class NotSiftableError(Exception):
    """The meaning of some lines depends on others, which a sieve may have taken."""


@dataclass(frozen=True)
class Sheet:
    """`cells` has one column of text per header, by position, and is indexed as `place` counts."""

    headers: list[str]
    cells: pd.DataFrame
    place: Place
    # What was guessed, each with the flag that overrules it.
    detected: list[str]
    # By position, the cells that the file holds as numbers.
    stored: dict[int, "pd.Series[bool]"] = field(default_factory=dict)
    # The rows that ran past the headers with empty cells.
    padded: list[int] = field(default_factory=list)
    delimiter: str | None = None
    # The cells above the header, and any footnotes.
    titles: list[str] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)
    # The decimal marks that its numbers were read with.
    decimal_marks: set[str] = field(default_factory=set)
    # Whether its columns were turned into rows, so that a row with no amount stands for nothing.
    is_pivoted: bool = False
    # What its years were called where they stood across the top, such as CY.
    year_word: str = ""
    # In a workbook: the name on its tab; by position, the lower cells of merged ranges, with the row of their value;
    # and the positions whose format shows thousands, though the whole amount is stored.
    tab: str = ""
    merged: dict[int, dict[int, int]] = field(default_factory=dict)
    stored_in_full: frozenset[int] = frozenset()
    # The positions of its hidden columns, and whether it counts its days from 1904.
    hidden: frozenset[int] = frozenset()
    is_1904: bool = False
    # The rows above the header; and by line, each repeat of the header, with the words above it if they are new.
    above: list[list[str]] = field(default_factory=list)
    repeats: dict[int, str] = field(default_factory=dict)
    # Whether its titles and footnotes may speak of claimants.
    may_name_people: bool = False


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
        raise several_meant(name, noun, likely)
    return likely[0]


def several_meant(name: str, noun: str, likely: Collection[str], otherwise: str = "") -> InputError:
    return InputError(
        f"{name} has several {noun}s that might be meant: {listing(likely, 20)}. Name one with --{noun}{otherwise}."
    )


def typed(header: str) -> str:
    """A header as a flag may give it: without the signs that no way of quoting gets past every shell."""
    return " ".join(SPECIAL.sub("", header).split())


def flag_name(header: str) -> str:
    """By which a header and a flag's word for it are compared."""
    return plain_name(typed(header))


def choose_with_map(name: str, first: str, second: str) -> str:
    return f'Choose with --map "{name}={typed(first)}" or --map "{name}={typed(second)}"'


def two_columns(sheet: Sheet, name: str, positions: Sequence[int]) -> InputError:
    first, second = (sheet.headers[i] for i in positions[:2])
    cure = "Remove one" if plain_name(first) == plain_name(second) else choose_with_map(name, first, second)
    return InputError(f'{sheet.place.name} has two columns for {name}: "{first}" and "{second}". {cure}.')
