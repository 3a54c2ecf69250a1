"""DuckDB's log, NAME.wal, which it replays into whatever file has that name.

Ratewright logs no change: one of its own is in the file, whole, or was never made. So a log of changes is from an SQL
client or an earlier release that did not end in order, and nothing in it says which file it belongs to.
"""

import re
import sys
from pathlib import Path

from ratewright.errors import DamageError
from ratewright.log import log
from ratewright.machine.files import unused_name
from ratewright.machine.shell import shell_word

# DuckDB marks each checkpoint in the log, and a kill may leave that mark. It changes no file. The log then has its
# version, the mark and a flush, and the last two each follow their length and their checksum.
_ONLY_A_MARK = re.compile(rb"d\0be\0\x02\xff\xff.{16}d\0c.{,24}\xff\xff.{16}d\0d\xff\xff", re.DOTALL)


def log_of(path: Path) -> Path:
    return path.resolve().with_name(f"{path.resolve().name}.wal")


def refuse_doubtful_log(path: Path) -> None:
    """A log is surely the file's own if the file has not been touched since. Windows keeps no such time for a copy."""
    try:
        written, touched = log_of(path).stat(), path.stat().st_ctime_ns
        with log_of(path).open("rb") as stream:
            start = stream.read(100)
    except FileNotFoundError:
        return
    if start and not _ONLY_A_MARK.fullmatch(start) and (sys.platform == "win32" or touched > written.st_mtime_ns):
        raise DamageError(
            f"{log_of(path)} was left by a program that did not end in order, and may be another file's log. If "
            f"{path.name} has been put back from a copy since then, delete the log. If the two belong together, give "
            f"`ratewright restore {(name := shell_word(str(path)))} --with-log --db {name}`. Nothing was changed."
        )


def set_aside_orphan(path: Path) -> None:
    """Before a file takes a name that has only a log."""
    if log_of(path).exists() and not path.exists():
        kept = log_of(path).rename(unused_name(log_of(path), "orphan"))
        log.warning("A log was left by an earlier %s, which is gone. It is kept as %s", path, kept.name)
