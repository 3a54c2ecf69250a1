"""Opening the DuckDB file. It is held only for as long as a `with` block, since one holder blocks the rest."""

import json
import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from ratewright.errors import BusyError, InputError, RatewrightError, first_line
from ratewright.machine.files import is_held_elsewhere, scratch_beside
from ratewright.sql import Connection, in_memory, literal
from ratewright.warehouse import formats
from ratewright.warehouse.damage import damaged, is_damage, refuse_cut_short
from ratewright.warehouse.logs import refuse_doubtful_log, set_aside_orphan
from ratewright.warehouse.processes import abandoned_runs, mark_interrupted

DEFAULT_WAIT = 30.0
_KEEP = "commit; checkpoint warehouse"


@dataclass(frozen=True)
class Warehouse:
    """A warehouse's file, and how many seconds to wait while another process holds it. `owns_log` is the user's word
    that a log beside it is its own."""

    path: Path
    wait: float = DEFAULT_WAIT
    owns_log: bool = False

    def require(self) -> None:
        if not self.path.exists():
            raise InputError(
                f"There is no warehouse at {self.path}. Start one with `ratewright load experience FILE` "
                "or `ratewright demo`, or name another with --db."
            )

    @contextmanager
    def reading(self, upgrade: bool = True) -> Iterator[Connection]:
        """An older format is first migrated, unless `upgrade` is off. A run whose process has died is first marked as
        interrupted, if the file can be written just now."""
        self.require()
        with self._attached("read_only") as connection:
            is_current = formats.format_of(connection, self.path) == formats.current_format()
            if not (abandoned_runs(connection) if is_current else upgrade):
                yield connection
                return
        try:
            with (replace(self, wait=0) if is_current else self).writing():
                pass
        except RatewrightError:
            if not is_current:
                raise
        with self._attached("read_only") as connection:
            yield connection

    @contextmanager
    def untouched(self) -> Iterator[Connection]:
        """The warehouse as `writing` would find it, though not a byte of the file changes. Where it would first have to
        be migrated or completed, that is done to a temporary copy."""
        from ratewright.warehouse.layout import additions, complete_layout

        self.require()
        with ExitStack() as at_last, self._attached("read_only") as connection:
            found = formats.format_of(connection, self.path)
            if found != formats.current_format() or additions(connection):
                copy = Path(at_last.enter_context(tempfile.TemporaryDirectory()), "copy.duckdb")
                try:
                    formats.copy_to(connection, copy)
                except duckdb.IOException as error:
                    if is_damage(error):
                        raise
                    raise InputError(
                        f"{self.path} has an older format, and a temporary copy could not be made "
                        f"({first_line(error)}). Free some space, or upgrade it with `ratewright runs`."
                    ) from error
                connection.execute("use memory; detach warehouse")
                replace(self, path=copy)._attach(connection, formats.WRITABLE)
                complete_layout(connection)
                formats.migrate(connection, found, None)
            yield connection

    @contextmanager
    def _naming_harm(self) -> Iterator[None]:
        try:
            yield
        except (
            duckdb.BinderException,
            duckdb.CatalogException,
            duckdb.ConversionException,
            json.JSONDecodeError,
        ) as error:
            raise InputError(
                f"A table of {self.path} was altered ({first_line(error)}). Restore it, or drop it."
            ) from error
        except (duckdb.Error, OSError) as error:
            if is_damage(error):
                raise damaged(self.path, first_line(error)) from None
            raise

    @contextmanager
    def writing(self, create: bool = False) -> Iterator[Connection]:
        """One transaction: all of the block's changes are kept, or none."""
        from ratewright.warehouse.layout import complete_layout, renew_comments  # too slow to import for a mere query

        try:
            if create and not self.path.exists():
                self._create()
            self.require()
            # Even to open a file for writing may change it.
            with self._attached("read_only") as connection:
                formats.format_of(connection, self.path)
                refuse_cut_short(connection, self.path, thoroughly=True)
                connection.execute("use memory; detach warehouse")
                self._attach(connection, formats.WRITABLE)
                found = formats.format_of(connection, self.path)
                if found != formats.current_format():
                    backup = None if found is None else formats.back_up(connection, self.path, found)
                    connection.begin()
                    complete_layout(connection)
                    formats.migrate(connection, found, backup)
                    if backup:
                        renew_comments(connection)
                    connection.execute(_KEEP)
                connection.begin()
                complete_layout(connection)
                mark_interrupted(connection)
                yield connection
                connection.execute(_KEEP)
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException, OSError) as error:
            raise InputError(
                f"{self.path} could not be written ({first_line(error)}). It holds what it held before. "
                "Free some space, or check its folder, and try again."
            ) from error

    def held(self, alone: bool = True) -> AbstractContextManager[Connection]:
        """As it is, and outside any transaction. Unless it is for this process `alone`, it can only be read."""
        return self._attached(formats.WRITABLE if alone else "read_only")

    def _create(self) -> None:
        """Made aside and then put in place, so that no kill leaves a file that will not open."""
        with scratch_beside(self.path) as folder:
            new = Path(folder, "new.duckdb")
            with replace(self, path=new)._attached(formats.NEW):
                pass
            set_aside_orphan(self.path)
            try:
                os.link(new, self.path.resolve())  # unlike a rename, this fails if another process has just made one
            except OSError:
                if not self.path.exists():  # the file system has no links
                    new.rename(self.path.resolve())

    @contextmanager
    def _attached(self, options: str) -> Iterator[Connection]:
        with self._naming_harm(), in_memory() as connection:
            connection.execute("pragma disable_checkpoint_on_shutdown")  # what has failed must not be kept after all
            self._attach(connection, options)
            refuse_cut_short(connection, self.path, thoroughly=False)
            yield connection

    def _attach(self, connection: Connection, options: str) -> None:
        deadline = time.monotonic() + self.wait
        path = literal(str(self.path.resolve()))
        while True:
            try:
                before = self._identity()
                connection.execute(f"attach {path} as warehouse (type duckdb, {options}); use warehouse")
                if before in (None, self._identity()):
                    return self._refuse_log()
                connection.execute("use memory; detach warehouse")  # `prune` has just put a smaller file in its place
                continue
            except duckdb.Error as error:
                cause, whole, is_damaged = first_line(error), " ".join(str(error).split()), is_damage(error)
            # On Windows the first line is in the user's own language.
            is_busy = re.search(r"set lock|file handle conflict|another process|already open", whole)
            if not (is_busy or is_held_elsewhere(self.path)):
                self._refuse_log()
                if is_damaged:
                    raise damaged(self.path, cause)
                raise InputError(f"{self.path} cannot be opened as a warehouse ({cause}). Check --db, and the disk.")
            if time.monotonic() >= deadline:
                process = re.search(r"(?:held|open) in (.*?\(PID \d+\))", whole)
                holder = process[1] if process else "another connection"
                raise BusyError(f"{self.path} is busy: {holder} holds it. Close that, or give a longer --wait.")
            time.sleep(0.2)

    def _refuse_log(self) -> None:
        """Once it is known that no writer holds the file, as a living one has a log by right."""
        if not self.owns_log:
            refuse_doubtful_log(self.path)

    def _identity(self) -> int | None:
        return self.path.stat().st_ino if self.path.exists() else None


def open_warehouse(db: str | Path | None, wait: float = DEFAULT_WAIT) -> Warehouse:
    """The warehouse at `db`, else at RATEWRIGHT_DB, else ratewright.duckdb."""
    return Warehouse(Path(db or os.environ.get("RATEWRIGHT_DB") or "ratewright.duckdb").expanduser(), wait)
