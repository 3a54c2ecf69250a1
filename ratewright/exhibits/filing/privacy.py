"""Keeps the names and numbers of claims and policies out of the words that the actuary has written."""

import json
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

from ratewright.exhibits.report.stored import StoredRun

WITHHELD = "[withheld]"
# An identifier may be joined to a word, as in claim_WC5 or claimWC5.
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]")
_MOST_WORDS = 24
_FREE_TEXT = {"pure_premiums": "override_reason", "ultimates": "reason", "input.changes": "description"}
_FREE_TEXT |= {"loss_triangles": "struck", "input.overrides": "reason"}


def identity(text: str) -> str:
    """As identifiers are compared. The warehouse's query does the same."""
    return re.sub(r"^[\W_0]+|[\W_]+$", "", text.lower())


def withheld(run: StoredRun, known: Callable[[Collection[str]], set[str]]) -> tuple[StoredRun, int]:
    """The run with every identifier taken out of its free text, and how many there were. `known` picks those of claims
    and policies from among phrases. A phrase that may as well be a class, a year or a small number is let stand."""
    texts: set[str] = set()

    def noted(text: str) -> str:
        texts.add(text)
        return text

    _rewritten(run, noted)
    phrases = {identity(text[start:end]) for text in texts for start, end in _phrases(text)}
    phrases -= set(map(identity, run["class_list"]["class_code"]))
    found = known({one for one in phrases if not re.fullmatch(r"\w?|\d{1,3}|(19|20)\d\d", one)})

    def masked(text: str) -> str:
        pieces, done = [], 0
        for start, end in _phrases(text):
            if start >= done and identity(text[start:end]) in found:
                pieces.append(text[done:start])
                done = end
        return WITHHELD.join([*pieces, text[done:]])

    return _rewritten(run, masked), len(found)


def _phrases(text: str) -> Iterator[tuple[int, int]]:
    """From the left, and the longest first."""
    words = list(_WORD.finditer(text))
    for i, first in enumerate(words):
        yield from ((first.start(), last.end()) for last in words[i : i + _MOST_WORDS][::-1])


def _rewritten(run: StoredRun, rewrite: Callable[[str], str]) -> StoredRun:
    def in_column(rows: Any, name: str) -> Any:
        return rows.assign(**{name: rows[name].map(rewrite, na_action="ignore").astype("str")})

    settings = json.loads(run.settings.model_dump_json())
    settings |= {"reasons": {name: rewrite(text) for name, text in run.settings.reasons.items()}}
    tables = {name: in_column(run[name], column) for name, column in _FREE_TEXT.items()}
    findings = run.findings[run.findings["state"].isna() | run.findings["state"].isin(run.states)]
    name = run.record["name"]
    return replace(
        run,
        record={**run.record, "settings": json.dumps(settings), "name": name and rewrite(str(name))},
        tables={**run.tables, **tables},
        findings=in_column(findings, "accepted"),
        approvals=in_column(run.approvals, "comment"),
    )
