"""Numbers as people write them, such as $1,234.50, (1,234), 1 234,50, 12 CR or a dash, turned into plain digits.

A cell that is not understood is left as it is, for the check of values to refuse.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.schemas.fields import Column

_MARKS = {".": "point", ",": "comma"}
_SPACES = " \u00a0\u202f\u2009"
_DASHES = "-\u2212\u2013\u2014"
_CURRENCY = r"(?:US\$|[$€£]|USD|EUR)"
_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
# Rates are near 1, so 1,025 is no thousand. Amounts seldom have three decimals.
_RATES = (
    "factor",
    "change",
    "pure_premium",
    "loss_cost",
    "mortality",
    "degree",
    "susceptibility",
    "weight",
    "modification",
    "schedule_factor",
    "average_mod",
    "formula_when_set",
)


def _grammar(mark: str) -> str:
    other = "," if mark == "." else "."
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:[{between}][0-9]{{3}})+" for between in (other, _SPACES, "'\u2019"))
    return f"(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}"


@dataclass(frozen=True)
class _Written:
    """The cells of a column that are more than digits. `reads` says, for each decimal mark, which it can read."""

    column: Column
    cells: "pd.Series[str]"
    body: "pd.Series[str]"
    negative: "pd.Series[bool]"
    reads: dict[str, "pd.Series[bool]"]

    def needs(self, mark: str) -> "pd.Series[bool]":
        dollars = self.cells.str.contains("$", regex=False) & self.reads["."] & (mark == ".") & self.either
        return (self.reads[mark] & ~self.reads["," if mark == "." else "."]) | dollars

    @property
    def either(self) -> "pd.Series[bool]":
        """Such as 1,234 and 1.234, whose value depends on the mark."""
        return self.reads["."] & self.reads[","] & self.body.str.contains("[.,]")


def plain_numbers(
    cells: pd.DataFrame, numeric: Mapping[Column, int], sheet: Sheet, decimal: str | None
) -> pd.DataFrame:
    """`cells`, with the columns in `numeric` rewritten. That gives each one's position in the sheet."""
    decimal = {name: mark for mark, name in _MARKS.items()}.get(decimal or "", decimal)
    if decimal not in (None, *_MARKS):
        raise InputError(f'--decimal "{decimal}" is not a decimal mark. Give "." or ",".')
    written = [_written(column, cells[column.name], sheet.stored.get(i)) for column, i in numeric.items()]
    # A year or a count such as 2021.0 comes from an export, and says nothing of how the amounts were typed.
    shown = {m for one in written for m in _MARKS if (one.needs(m) & ~one.body.str.fullmatch("[0-9]+[.,]0")).any()}
    plain, used = cells.copy(), set()
    for one in written:
        mark = decimal or _mark(one, shown, sheet)
        digits = one.body.str.replace(f"[^0-9eE+{mark}-]", "", regex=True).str.replace(",", ".", regex=False)
        signed = digits.mask(one.negative, "-" + digits)[one.reads[mark]]
        plain.loc[signed.index, one.column.name] = signed
        if one.body.str.contains("[.,]").any():
            used.add(mark)
    sheet.decimal_marks.update(used)
    if used:
        marks = " and ".join(f"decimal {_MARKS[mark]}s" for mark in sorted(used))
        sheet.detected.append(f"numbers have {marks} (--decimal)")
    return plain


def _written(column: Column, cells: "pd.Series[str]", stored: "pd.Series[bool] | None") -> _Written:
    odd = ~cells.str.fullmatch("-?[0-9]*") | (cells == "-")
    cells = cells[odd if stored is None else odd & ~stored[cells.index]]
    if column.type == "integer":
        body = cells.str.replace(r"(?i)^(?:year|report)[\s:_-]*", "", regex=True)
    else:
        body = cells.str.replace(f"^([({_DASHES[1:]}+-]?)[{_SPACES}]*{_CURRENCY}", r"\1", regex=True)
        body = body.str.replace(rf"{_CURRENCY}[{_SPACES}]*(\)?)$", r"\1", regex=True).str.strip()
        body = body.mask(body.str.fullmatch(f"[{_DASHES}]{{1,2}}"), "0")
    negative = pd.Series(False, body.index)
    for pattern in (r"^\((.*)\)$", f"^[{_DASHES}](.*)$", f"^(.*)[{_DASHES}]$", r"^(.*)(?i:cr)\.?$"):
        found = body.str.fullmatch(pattern) & ~negative
        body, negative = body.mask(found, body.str.replace(pattern, r"\1", regex=True).str.strip()), negative | found
    body = body.mask(~negative, body.str.replace(r"^\+|\s*(?i:dr)\.?$", "", regex=True))
    return _Written(column, cells, body, negative, {mark: body.str.fullmatch(_grammar(mark)) for mark in _MARKS})


def _mark(written: _Written, shown: set[str], sheet: Sheet) -> str:
    """The decimal mark of a column: from its own cells, else from the file's, else from custom."""
    name, cells, either, shown_as = written.column.name, written.cells, written.either, sheet.place.shown
    needs = {mark: written.needs(mark) for mark in _MARKS}
    if needs["."].any() and needs[","].any():
        rare, usual = sorted(",.", key=lambda mark: needs[mark].sum())
        cause = (
            f"{name} {shown_as(cells[needs[rare]].iloc[0])} needs a decimal {_MARKS[rare]}, but "
            f"{shown_as(cells[needs[usual]].iloc[0])} in {sheet.place.lines([needs[usual].idxmax()])} needs a "
            f"{_MARKS[usual]}"
        )
        raise sheet.place.error(cells.index[needs[rare]], cause, "Correct it: --decimal is for the whole file")
    known = {mark for mark in _MARKS if needs[mark].any()} or shown
    if not either.any():
        return "," if known == {","} else "."

    commas, points = ((either & written.body.str.contains(mark, regex=False)).sum() for mark in ",.")
    is_amount = name.partition(" ")[0] not in _RATES and written.column.type != "integer"
    if len(known) == 1:
        [mark] = known
        # One slip such as 12,34 must not turn every 1,234 beside it into a decimal.
        if not (is_amount and mark == "," and commas > needs[","].sum() and sheet.delimiter != ";"):
            return mark
    elif not known:
        if written.column.type == "integer":
            return "."
        if name in _RATES and not commas:
            return "."
        if name in _RATES and not points and (sheet.delimiter == ";" or name == "factor"):
            return ","
        if is_amount and (sheet.delimiter == "," or (sheet.delimiter != ";" and not points)):
            return "."
    cell, body = cells[either].iloc[0], written.body[either].iloc[0]
    readings = f"{body.replace(',', '.')} or {body.replace(',', '').replace('.', '')}"
    cause = f"{name} {shown_as(cell)} may be {'a decimal or in thousands' if sheet.place.is_private else readings}"
    raise sheet.place.error(cells.index[either], cause, "Name the decimal mark with --decimal . or --decimal ,")
