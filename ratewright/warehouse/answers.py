"""What queries found in a large claim listing is kept, so that a later run need not go through the same claims."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.metadata import version

import pandas as pd
import pyarrow as pa

from ratewright.sql import Connection
from ratewright.warehouse.layout import append

_RUNS_KEPT = 4


def digest(*pieces: object) -> str:
    return hashlib.sha256(repr(pieces).encode()).hexdigest()


def _sealed(question: str, answer: bytes) -> str:
    return digest(question, hashlib.sha256(answer).hexdigest())


def fingerprint_of(connection: Connection, kind: str) -> str:
    """It changes with any cell, however that was edited, and with the programs that would read it."""
    cells = connection.execute(f"select count(*), sum(hash(*columns(*))) from input.{kind}").fetchall()
    return digest(
        cells, connection.execute(f"describe input.{kind}").fetchall(), *map(version, ("ratewright", "duckdb"))
    )


@dataclass
class Answers:
    """Those for one content of the claims. The `snapshot_id` is empty until a run has stored its snapshot."""

    fingerprint: str
    snapshot_id: str = ""
    _stored: dict[str, bytes] = field(default_factory=dict)
    _used: dict[str, bytes] = field(default_factory=dict)
    is_kept: bool = True

    @classmethod
    def recall(cls, connection: Connection, kind: str) -> "Answers":
        found = cls(fingerprint_of(connection, kind))
        query = """
            select snapshot_id, question, answer, answer_hash from audit.kept_answers
            where fingerprint = ? and snapshot_id in (select snapshot_id from audit.snapshots where kind = ?)"""
        for snapshot_id, question, answer, seal in connection.execute(query, [found.fingerprint, kind]).fetchall():
            if seal == _sealed(question + snapshot_id, answer):
                found.snapshot_id, found._stored[question] = snapshot_id, answer
        return found

    def get(self, question: str, work: Callable[[], pa.Table]) -> pa.Table:
        if known := self._stored.get(question) or self._used.get(question):
            self._used[question] = known
            return pa.ipc.open_stream(known).read_all()
        rows, sink = work(), pa.BufferOutputStream()
        if self.is_kept:
            with pa.ipc.new_stream(sink, rows.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as writer:
                writer.write_table(rows)
            self._used[question] = sink.getvalue().to_pybytes()
        return rows

    def keep(self, connection: Connection, run_id: int) -> None:
        """With those that the last few runs used, if their claims were the same."""
        known, new = [*self._used.keys() & self._stored.keys()], [*self._used.keys() - self._stored.keys()]
        connection.execute(
            "update audit.kept_answers set run_id = ? where list_contains(?, question)", [run_id, ["", *known]]
        )
        gone = "delete from audit.kept_answers where fingerprint <> ? or run_id <= ? or list_contains(?, question)"
        connection.execute(gone, [self.fingerprint, run_id - _RUNS_KEPT, ["", *new]])
        rows = [(one, self._used[one], _sealed(one + self.snapshot_id, self._used[one])) for one in new]
        alike = {"run_id": run_id, "fingerprint": self.fingerprint, "snapshot_id": self.snapshot_id}
        append(
            connection, "audit.kept_answers", pd.DataFrame(rows, columns=["question", "answer", "answer_hash"]), **alike
        )
