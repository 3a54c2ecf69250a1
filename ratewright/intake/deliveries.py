"""What the reader hands to the warehouse."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from ratewright.findings.definition import Finding
from ratewright.intake.forms import Form
from ratewright.intake.large.sieve import Sieve
from ratewright.intake.values.spellings import FAMILIES, spellings, told, without_descriptions
from ratewright.schemas.inputs import slice_of


@dataclass(frozen=True)
class Delivery:
    """A file's valid rows. Money is kept as its text, so that it reaches DECIMAL without a binary detour. The
    plain rows of a large claim listing are in `aside`, and not in `rows`. `headers` are the file's own, and `form` has
    the flags that it was read with. `emptied` has further slices to replace, in which it may have no rows.

    From a review sheet, `reviewed` has the same rows with the run that each was made on, and they replace only the
    overrides of their own classes. `remarks` go into the load's review, and unlike `doubts` no run repeats them.

    `replaces` is --replace, and `accepted` is the reason of --accept. `renewed` has the keys of overrides that are
    set anew, even if they are the same as before."""

    kind: str
    rows: pd.DataFrame
    file_name: str
    file_hash: str
    column_map: dict[str, str]
    ignored: list[str]
    detected: list[str]
    adopted_run_id: int | None = None
    aside: Sieve | None = None
    doubts: list[Finding] = field(default_factory=list)
    headers: list[str] | None = None
    form: Form = field(default_factory=Form)
    emptied: pd.DataFrame | None = None
    author: str | None = None
    reviewed: pd.DataFrame | None = None
    remarks: list[Finding] = field(default_factory=list)
    replaces: bool = False
    accepted: str | None = None
    renewed: pd.DataFrame | None = None

    @property
    def count(self) -> int:
        return len(self.rows) + (self.aside.count if self.aside else 0)

    @cached_property
    def slices(self) -> pd.DataFrame:
        own = self.rows[slice_of(self.kind)]
        own = own if self.emptied is None else pd.concat([own, self.emptied[list(own)]])
        return (pd.concat([own, self.aside.slices().astype(own.dtypes)]) if self.aside else own).drop_duplicates()

    def spelt_as(self, family: str, known: Collection[str]) -> "Delivery":
        rows, detected = _respelt(self.rows, self.aside, family, known)
        return replace(self, rows=rows, detected=[*self.detected, *detected]) if detected else self


def _respelt(
    rows: pd.DataFrame, aside: Sieve | None, family: str, known: Collection[str] = ()
) -> tuple[pd.DataFrame, list[str]]:
    """The rows with one spelling for each name of this family, and what was changed. Those set aside change too."""
    held = [name for name in FAMILIES[family] if name in rows]
    names = {name for column in held for name in rows[column].dropna().unique().tolist()}
    names = names.union(*(aside.names_in(column) for column in held if aside)) - {""}
    plain = without_descriptions(sorted(names)) if family == "class" and not known else {}
    changes = spellings(sorted({plain.get(name, name) for name in names}), known)
    changes |= {name: changes.get(code, code) for name, code in plain.items()}
    if not changes:
        return rows, []
    if aside:
        aside.respell(held, changes)
    return rows.assign(**{name: rows[name].map(changes).fillna(rows[name]).astype("str") for name in held}), told(
        family, changes
    )


def in_one_spelling(cells: pd.DataFrame, aside: Sieve | None, detected: list[str]) -> pd.DataFrame:
    for family in FAMILIES:
        cells, changes = _respelt(cells, aside, family)
        detected += changes
    return cells
