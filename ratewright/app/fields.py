"""A setting as a field on a page: how its value is shown, and how an entry is read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from ratewright.app.view import View
from ratewright.book.parts import of_part
from ratewright.errors import InputError, cut
from ratewright.settings.base import Keys
from ratewright.settings.editing import Edits, value_at
from ratewright.settings.model import values_of_state

Unit = Literal["percent", "factor", "money", "whole", "date", "word"]
_NUMBER = r"[+-]?(?:\d{1,15}(?:\.\d{0,15})?|\.\d{1,15})"
_EXAMPLES = {"percent": "2.5", "factor": "1.05", "money": "250,000", "whole": "5"}
AVERAGE = "average"


def read_entry(entry: str, unit: Unit) -> Any:
    """None if it is empty. A word such as "fitted" is left for the settings to judge."""
    text = entry.strip().replace("\u2212", "-")
    if not text or unit == "word" or (text.isalpha() and unit in ("percent", "factor")):
        return (text if unit == "word" else text.lower()) or None
    if unit == "date":
        try:
            return date.fromisoformat(text)
        except ValueError:
            raise InputError(f'"{cut(text)}" is not a date. Write it like 2027-01-31.') from None
    plain = text.removesuffix("%" * (unit == "percent")).removeprefix("$" * (unit == "money")).strip()
    if unit == "money" and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", plain):
        plain = plain.replace(",", "")
    if not re.fullmatch(r"\d{1,9}" if unit == "whole" else _NUMBER, plain):
        raise InputError(
            f'"{cut(text)}" is not a {"whole " * (unit == "whole")}number. Write it like {_EXAMPLES[unit]}.'
        )
    return int(plain) if unit == "whole" else float(Decimal(plain) / (100 if unit == "percent" else 1))


def as_entry(value: object, unit: Unit) -> str:
    if value is None or isinstance(value, Mapping):
        return ""
    if isinstance(value, int | float) and unit in ("percent", "factor", "money"):
        number = (Decimal(repr(value)) * (100 if unit == "percent" else 1)).normalize()
        return format(number, ",f" if unit == "money" else "f")
    return str(value)


@dataclass(frozen=True)
class Field:
    """`keys` lead to its setting, and `usual` says what holds while it is empty. With a `part`, it is that part's own
    among the `parts`. With a `report`, it is that one of the part's list of factors. `choices` has a label for each
    value."""

    keys: Keys
    label: str
    unit: Unit = "percent"
    usual: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    part: str = ""
    parts: Sequence[str] = ()
    report: int = 0

    @property
    def terms(self) -> dict[str, Any]:
        """Those that a form sends back."""
        return {name: value for name, value in asdict(self).items() if value and name not in ("usual", "choices")}

    @property
    def _reason(self) -> Keys:
        return "reasons", ".".join(self.keys[: 3 if self.keys[0] == "companies" else 2])

    def _list(self, values: Mapping[str, Any]) -> list[Any]:
        given = list(value_at(values, (*self.keys, self.part)) or ())
        return given + [AVERAGE] * (self.report - len(given))

    def entry(self, view: View) -> str:
        if self.report:
            return as_entry(self._list(view.own_values)[self.report - 1], self.unit).removeprefix(AVERAGE)
        value = view.selected(self.keys)
        return as_entry(of_part(value, self.part, None) if self.part else value, self.unit)

    def while_empty(self, view: View) -> str:
        is_by_part = not self.part and isinstance(view.selected(self.keys), Mapping)
        return "by part" if is_by_part else self.usual or "yyyy-mm-dd" * (self.unit == "date")

    def reason(self, view: View) -> str:
        return view.settings.of_state(view.state).reasons.get(self._reason[1], "")

    def edits(self, view: View, entry: str | None, reason: str | None) -> Edits:
        """Of whichever of the two was entered."""
        edits = {} if entry is None else dict(self._in_scope(view, read_entry(entry, self.unit)))
        if reason is not None:  # the name may have been written without its quotation marks
            told = {("reasons", *self._reason[1].split(".")): None, self._reason: reason.strip() or None}
            edits |= view.in_scope(told) if len(self.keys) > 1 else told
        return edits

    def _in_scope(self, view: View, value: Any) -> Edits:
        if len(self.keys) == 1:  # it holds for the whole run
            return {self.keys: value}
        if self.part and not view.is_for_one_state:  # each state keeps its own for the other parts
            own = [name for name, table in view.values.get("states", {}).items() if value_at(table, self.keys)]
            return self._of_value(view.values, value) | {
                ("states", name, *keys): one
                for name in own
                for keys, one in self._of_value(values_of_state(view.values, name), value).items()
            }
        edits = view.in_scope(self._of_value(view.own_values, value))
        if value is None and self.entry(view) and self.entry(view.with_edits(edits)) == self.entry(view):
            raise InputError(
                "That figure holds for every state. To clear it, choose \u201cevery state\u201d at the top."
            )
        return edits

    def _of_value(self, values: Mapping[str, Any], value: Any) -> dict[Keys, Any]:
        """`values` are those that hold where it is to be written."""
        if self.report:
            factors = self._list(values)
            factors[self.report - 1] = AVERAGE if value is None else value
            while factors and factors[-1] == AVERAGE:
                factors.pop()
            return {(*self.keys, self.part): factors or None}
        if self.part and len(self.parts) > 1:
            each = {part: of_part(value_at(values, self.keys), part, None) for part in self.parts} | {self.part: value}
            value = {part: one for part, one in each.items() if one is not None} or None
        return {self.keys: value}

    def explained(self, error: InputError) -> InputError:
        """The settings speak of shares, where the field has percentages."""
        if not (
            found := re.search(r'the setting "[^"]*" is .*?, but (it should .*?)(\. It is a share.*)?\.$', str(error))
        ):
            return error
        cause = found[1]
        if self.unit == "percent":
            cause = re.sub(_NUMBER, lambda number: f"{as_entry(float(number[0]), 'percent')}%", cause)
        return InputError(f"I{cause[1:]}.")
