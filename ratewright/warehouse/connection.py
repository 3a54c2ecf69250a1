"""Opening the DuckDB file. It is held only for as long as a `with` block, since one holder blocks the rest."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb

from ratewright.errors import BusyError, InputError
from ratewright.sql import in_memory, literal

Connection = duckdb.DuckDBPyConnection

DEFAULT_WAIT = 30.0


@dataclass(frozen=True)
class Warehouse:
    """A warehouse's file, and how many seconds to wait while another process holds it."""

    path: Path
    wait: float = DEFAULT_WAIT

    def require(self) -> None:
        if not self.path.exists():
            raise InputError(
                f"There is no warehouse at {self.path}. Start one with `ratewright load experience FILE` "
                "or `ratewright demo`, or name another with --db."
            )

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._attached("read_only", create=False) as connection:
            yield connection

    @contextmanager
    def writing(self, create: bool = False) -> Iterator[Connection]:
        """One transaction: all of the block's changes are kept, or none."""
        # DuckDB's own default format would not open in its 1.x releases.
        with self._attached("storage_version 'v1.0.0'", create) as connection:
            try:
                connection.begin()
                yield connection
                connection.commit()
            except (duckdb.BinderException, duckdb.CatalogException, duckdb.ConversionException) as error:
                cause = str(error).splitlines()[0]
                raise InputError(f"A table of {self.path} was altered ({cause}). Restore it, or drop it.") from error
            # A file that is copied without its .wal would lose what is only there.
            connection.execute("checkpoint warehouse")

    @contextmanager
    def _attached(self, options: str, create: bool) -> Iterator[Connection]:
        if not create:
            self.require()
        with in_memory() as connection:
            self._attach(connection, options)
            connection.execute("use warehouse")
            yield connection

    def _attach(self, connection: Connection, options: str) -> None:
        deadline = time.monotonic() + self.wait
        path = literal(str(self.path.resolve()))
        while True:
            try:
                connection.execute(f"attach {path} as warehouse (type duckdb, {options})")
                return
            except duckdb.Error as error:
                cause = str(error).splitlines()[0]
            if not re.search(r"set lock|file handle conflict|another process|already open", cause):
                raise InputError(f"{self.path} cannot be opened as a warehouse ({cause}). Check --db.")
            if time.monotonic() >= deadline:
                process = re.search(r"held in (.*?\(PID \d+\))", cause)
                holder = process[1] if process else "another connection"
                raise BusyError(f"{self.path} is busy: {holder} holds it. Close that, or give a longer --wait.")
            time.sleep(0.2)


def open_warehouse(db: str | Path | None, wait: float = DEFAULT_WAIT) -> Warehouse:
    """The warehouse at `db`, else at RATEWRIGHT_DB, else ratewright.duckdb."""
    return Warehouse(Path(db or os.environ.get("RATEWRIGHT_DB") or "ratewright.duckdb").expanduser(), wait)
