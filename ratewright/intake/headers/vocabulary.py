"""What the headers of one kind of input mean under the user's flags, before any is chosen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ratewright.book.names import plain_name
from ratewright.intake.forms import Form, flag_name
from ratewright.intake.headers.choice import lacking, ours, required
from ratewright.intake.headers.synonyms import any_column_for, column_for
from ratewright.intake.sources.header_rows import is_heading
from ratewright.intake.triangles.words import has_ages_across, measure_in
from ratewright.intake.values.years import year_in
from ratewright.schemas.fields import Column, columns
from ratewright.schemas.inputs import INPUTS, traits

# The headers of a column that says what each row of a pivot table holds.
_ROW_MEASURES = ("measure", "values", "value", "data", "item", "metric", "type", "field", "variable")
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Vocabulary:
    kind: str
    form: Form

    @cached_property
    def _mapped(self) -> dict[str, str]:
        return {
            flag_name(header): ours(self.kind, name)
            for name, theirs in self.form.mapping.items()
            for header in (*theirs.split("+"), theirs)
        }

    @cached_property
    def given(self) -> set[str]:
        """The columns that --set supplies."""
        return {ours(self.kind, name) for name in self.form.values}

    @cached_property
    def sole_amount(self) -> str | None:
        """The kind's one amount, if it has only one, which a bare year over a column then stands for."""
        amounts = [c.name for c in columns(INPUTS[self.kind]) if c.required and c.type in ("money", "number")]
        return amounts[0] if len(amounts) == 1 and not traits(self.kind).has_parts else None

    def needs(self, name: str) -> bool:
        return name in required(self.kind) and name not in self.given

    def lacks(self, name: str, headers: Sequence[str]) -> bool:
        return name in lacking(self.kind, {*filter(None, map(self.name_of, headers)), *self.given})

    def name_of(self, header: str) -> str | None:
        return self._mapped.get(flag_name(header)) or any_column_for(self.kind, header)

    def column_of(self, header: str) -> Column | None:
        name = self.name_of(header)
        return next((c for c in columns(INPUTS[self.kind], [name]) if c.name == name), None) if name else None

    def is_amount(self, header: str) -> bool:
        return (column := self.column_of(header)) is not None and column.type in ("money", "number")

    def is_ignored(self, header: str) -> bool:
        return flag_name(header) in map(flag_name, self.form.ignore)

    def fit(self, row: Sequence[str]) -> tuple[bool, int]:
        """Whether this row would give every column that is needed, in some layout, and how many it would give."""
        cells = [cell.strip() for cell in row if 0 < len(cell.strip()) < _LONGEST_HEADER]
        if traits(self.kind).is_triangle and (count := self._of_a_triangle(cells)):
            return True, count
        if not is_heading(cells):
            return self.plain_fit(cells)
        found = {name for cell in cells if (name := self.name_of(cell))}
        found |= self._by_layout(cells, found)
        if traits(self.kind).is_history and any(re.search("(?i)rate|benefit|wage|loss cost", cell) for cell in cells):
            found |= {"change", "kind"} if "date" in found else set()
        if traits(self.kind).has_factors and "policy_year" in found and len(cells) > 1:
            return self._is_enough(found | ({"part"} if "kind" in found else {"part", "kind", "factor"})), max(
                len(found), 2
            )
        return self._is_enough(found), len(found)

    def plain_fit(self, row: Sequence[str]) -> tuple[bool, int]:
        """The same, for a table with one row per record and the usual words in its header."""
        cells = [cell for cell in row if 0 < len(cell) < _LONGEST_HEADER]
        named = (self._mapped.get(flag_name(cell)) or (column_for(self.kind, cell) or [""])[0] for cell in cells)
        found = set(filter(None, named))
        return self._is_enough(found), len(found)

    def _of_a_triangle(self, cells: Sequence[str]) -> int:
        """The number of columns that the row gives, if it is the header of a triangle in any layout."""
        if has_ages_across(cells):
            return len(cells)
        names = {self.name_of(cell) or "amount" * (measure_in(cell) not in (None, "premium")) for cell in cells}
        return len(names - {""}) if is_heading(cells) and {"policy_year", "amount"} <= names else 0

    def _is_enough(self, found: set[str]) -> bool:
        has_losses = not traits(self.kind).has_parts or any(name.endswith("losses") for name in found)
        return has_losses and not lacking(self.kind, found | self.given)

    def _by_layout(self, cells: Sequence[str], found: set[str]) -> set[str]:
        dated = [beside[1] for cell in cells if (beside := year_in(cell))]
        if not dated or not self.needs("policy_year") or "policy_year" in found:
            return set()
        names = {self.name_of(rest) if rest else self.sole_amount for rest in dated}
        if "" in dated and any(plain_name(cell) in _ROW_MEASURES for cell in cells) and traits(self.kind).has_parts:
            names |= {"payroll", "losses"}
        return {"policy_year", *filter(None, names)} if any(names) or "" in dated else set()
