"""What a finding is, and how one is defined."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import pandas as pd

Severity = Literal["question", "warning", "note"]
TESTED = "tested_"


@dataclass(frozen=True)
class Finding:
    """`rows` says where, by any of the columns state, part, class_code and policy_year. With no rows there
    is nothing to report; with None the finding is about the whole run.

    A column `money` has the losses that each row bears on, and a column `seen` a sentence with the row's own figures.
    A question has its `answers`. Each is lines of settings, a flag or a command, and ends with its meaning after a #.
    `accepted` is the reason for which a load went on in spite of it.
    """

    code: str
    message: str
    rows: pd.DataFrame | None = None
    severity: Severity = "warning"
    advice: str = ""
    answers: str = ""
    accepted: str | None = None

    def as_warning(self) -> "Finding":
        return replace(self, severity="warning", answers="")

    def as_note(self) -> "Finding":
        return replace(self, severity="note", answers="")

    def asked_if(self, is_open: object) -> "Finding":
        """A question is only a warning where no answer would move the rates much, or a setting has answered it."""
        return self if is_open or self.severity != "question" else self.as_warning()

    def in_test(self, year: int, method: str = "") -> "Finding":
        """The same, said of a fit that was made only for the test of this year."""
        place = f"In the test of {year}" + f", under {method}" * bool(method)
        return replace(self, code=TESTED + self.code, message=f"{place}: {self.message}")


@dataclass
class Definition:
    """Call it to raise the finding, with the terms that its sentences have in braces. Its `code` is its name,
    unless it shares that of others with the same cause. `seen` is a sentence on one row, with its columns in braces.
    `more` is for the page of findings alone."""

    severity: Severity
    message: str
    advice: str = ""
    seen: str = ""
    more: str = ""
    answers: str = ""
    code: str = ""

    def __call__(self, rows: pd.DataFrame | None = None, /, **terms: object) -> Finding:
        if self.seen and rows is not None:
            rows = rows.assign(seen=[self.seen.format_map(row) for row in rows.to_dict("records")])
        message, advice, answers = (text.format(**terms) for text in (self.message, self.advice, self.answers))
        return Finding(self.code, message, rows, self.severity, advice, answers)


question, warning, note = partial(Definition, "question"), partial(Definition, "warning"), partial(Definition, "note")


def repeated(code: str, source: str, message: str, accepted: str | None = None) -> Finding:
    """A stored finding of a load, for a run to repeat."""
    return Finding(code, f"{source}: {message.removesuffix('.')}", accepted=accepted)
