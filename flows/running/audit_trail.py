"""The audit trail of one run, as it builds up."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import datetime

import pandas as pd

from ratewright.errors import listing
from ratewright.findings.definition import Finding
from ratewright.flows.engine.stage import Tables
from ratewright.schemas.frames import content_hash, control_totals, rows_in
from ratewright.warehouse.runs import Record, now

_NAMED = {"rate_set": "rate set", "industry_group": "industry group", "class_code": "class", "policy_year": "year"}


@dataclass
class Trail:
    _findings: list[tuple[Record, pd.DataFrame | None]] = field(default_factory=list)
    _stages: list[tuple[Record, Future[str]]] = field(default_factory=list)
    _totals: dict[str, dict[str, float]] = field(default_factory=dict)
    # A table is hashed while the next stage's SQL keeps only one core busy.
    _hasher: ThreadPoolExecutor = field(default_factory=lambda: ThreadPoolExecutor(1))

    @property
    def stages(self) -> list[Record]:
        return [record | {"content_hash": digest.result()} for record, digest in self._stages]

    def copy(self) -> "Trail":
        return replace(self, _findings=[*self._findings], _stages=[*self._stages])

    def put_in_order(self, stages: Sequence[str]) -> None:
        """The findings, as if the stages had run in this order. Those of no stage come first."""
        places = {name: place for place, name in reversed([*enumerate(stages)])}
        self._findings.sort(key=lambda found: places.get(str(found[0]["stage"]), -1))

    def add_stage(self, name: str, read: Tables, written: Tables, checks: Iterable[str], started_at: datetime) -> None:
        seconds = (now() - started_at).total_seconds()
        totals_in = json.dumps({source: self._totals_of(source, rows) for source, rows in read.items()})
        for table, rows in written.items():
            record: Record = {
                "stage": name,
                "input_tables": ", ".join(read),
                "output_table": table,
                "rows_in": sum(map(rows_in, read.values())),
                "rows_out": len(rows),
                "totals_in": totals_in,
                "totals_out": json.dumps(self._totals_of(table, rows)),
                "checks": "; ".join(["model", *checks]),
                "started_at": started_at,
                "seconds": seconds,
            }
            self._stages.append((record, self._hasher.submit(content_hash, rows.copy(deep=False))))

    def _totals_of(self, name: str, rows: pd.DataFrame) -> dict[str, float]:
        """Many stages read one table, and it never changes."""
        if name not in self._totals:
            self._totals[name] = control_totals(rows)
        return self._totals[name]

    def add_findings(self, stage: str, findings: Iterable[Finding], states: Collection[str]) -> None:
        """One row per finding, state and part, for these states, or for all if none is named."""
        for finding in findings:
            common: Record = {"stage": stage, "severity": finding.severity, "code": finding.code}
            common |= {"answers": finding.answers or None, "accepted": finding.accepted}
            self._findings += [(common | where, rows) for where, rows in _places(finding, states)]

    def findings(
        self, priced: Collection[str] = (), money_in: Callable[[pd.DataFrame], float] | None = None
    ) -> list[Record]:
        """A question, or a warning of the stages `priced`, gets the money in the rows that it concerns, unless it
        has a figure of its own."""
        return [
            {"money": money_in(rows)} | record
            if money_in
            and rows is not None
            and (record["severity"] == "question" or (record["severity"] == "warning" and record["stage"] in priced))
            else record
            for record, rows in self._findings
        ]


def _places(finding: Finding, states: Collection[str]) -> Iterator[tuple[Record, pd.DataFrame | None]]:
    if finding.rows is None:
        yield {"message": _sentences(finding.message, finding.advice)}, None
        return
    if finding.rows.empty:
        return
    by = [name for name in ("state", "part") if name in finding.rows]
    for key, rows in finding.rows[finding.rows["state"].isin(states) | (not states)].groupby(by):
        place: Record = dict(zip(by, key, strict=True))
        if "class_code" in rows:
            place["classes"] = json.dumps(sorted(rows["class_code"].unique()))
        if "policy_year" in rows:
            place["policy_years"] = json.dumps(sorted(map(int, rows["policy_year"].dropna().unique())))
        if "money" in rows:
            place["money"] = rows["money"].abs().sum()
            rows = rows.sort_values("money", key=abs, ascending=False, kind="stable")
        seen = rows["seen"].iloc[0] if "seen" in rows else ""
        yield place | {"message": _sentences(finding.message + _named(rows), seen, finding.advice)}, rows


def _sentences(*texts: str) -> str:
    return " ".join(f"{text}." for text in texts if text)


def _named(rows: pd.DataFrame) -> str:
    """Such as " (class 0005, 0012)". Classes make their groups too many to be worth naming."""
    shown = ["rate_set", "class_code", "policy_year"] if "class_code" in rows else list(_NAMED)
    named = [f"{_NAMED[name]} {listing(sorted(rows[name].unique()), 6)}" for name in shown if name in rows]
    return f" ({'; '.join(named)})" if named else ""
