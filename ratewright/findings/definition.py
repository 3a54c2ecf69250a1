"""What a finding is, and how one is defined."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import pandas as pd

Severity = Literal["warning", "note"]
TESTED = "tested_"


@dataclass(frozen=True)
class Finding:
    """`rows` says where, by any of the columns state, part, class_code and policy_year. With no rows there
    is nothing to report; with None the finding is about the whole run.

    A column `money` has the losses that each row bears on, and a column `seen` a sentence with the row's own figures.
    """

    code: str
    message: str
    rows: pd.DataFrame | None = None
    severity: Severity = "warning"
    advice: str = ""

    def as_note(self) -> "Finding":
        return replace(self, severity="note")

    def in_test(self, year: int, method: str = "") -> "Finding":
        """The same, said of a fit that was made only for the test of this year."""
        place = f"In the test of {year}" + f", under {method}" * bool(method)
        return replace(self, code=TESTED + self.code, message=f"{place}: {self.message}")


@dataclass
class Definition:
    """Call it to raise the finding, with the terms that its message and advice have in braces. Its `code` is its name,
    unless it is another wording `of` an earlier one. `seen` is a sentence on one row, with its columns in braces.
    `more` is for the page of findings alone."""

    severity: Severity
    message: str
    advice: str = ""
    seen: str = ""
    more: str = ""
    of: "Definition | None" = None
    code: str = ""

    def __call__(self, rows: pd.DataFrame | None = None, /, **terms: object) -> Finding:
        if self.seen and rows is not None:
            rows = rows.assign(seen=[self.seen.format_map(row) for row in rows.to_dict("records")])
        return Finding(self.code, self.message.format(**terms), rows, self.severity, self.advice.format(**terms))


warning, note = partial(Definition, "warning"), partial(Definition, "note")


def repeated(code: str, source: str, message: str) -> Finding:
    """A stored finding of a load, for a run to repeat."""
    return Finding(code, f"{source}: {message.removesuffix('.')}")
