"""Files and folders, as Windows and a shared drive need them."""

import ctypes
import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

_SHARING_VIOLATIONS = (32, 33)  # Windows's own numbers, which unlike its messages are never translated
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2
IF_OPEN = "If it is open in Excel or another program, close it there"

in_use: set[Path] = set()


def own_home() -> Path:
    """Where Ratewright keeps what belongs to this user, and to no warehouse."""
    return Path(os.environ.get("RATEWRIGHT_HOME") or os.path.expanduser("~/.ratewright")).absolute()  # noqa: PTH111


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A hidden folder in which to make what will become `path`. On Windows it has the rights of its parent, as a
    private one would leave the finished file readable by its owner alone."""
    folder = path.resolve().with_name(f".{path.name}.{secrets.token_hex(4)}")
    in_use.add(folder)
    try:
        folder.mkdir(0o777 if sys.platform == "win32" else 0o700)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        in_use.discard(folder)


def unused_name(path: Path, label: str, suffix: str = "") -> Path:
    """Beside `path`: NAME.label, or else NAME.label-2 and so on, each with the suffix."""
    names = (path.with_name(f"{path.name}.{label}{f'-{n}' * (n > 1)}{suffix}") for n in count(1))
    return next(name for name in names if not name.exists())


def give_rights_of(source: Path, new: Path) -> None:
    """Colleagues may share a file through its group. Another group does not inherit that one's rights."""
    if sys.platform != "win32":
        mode = stat.S_IMODE(source.stat().st_mode)
        with suppress(PermissionError):
            os.chown(new, -1, source.stat().st_gid)
        with suppress(PermissionError):  # some drives have one mode for all of their files
            new.chmod(mode if new.stat().st_gid == source.stat().st_gid else mode & ~stat.S_IRWXG | (mode & 0o7) << 3)


def keep_as_private_as(source: Path, new: Path) -> None:
    """Whoever may not read `source` gets no right to `new`."""
    if sys.platform != "win32":
        known, made = source.stat(), new.stat()
        with_others = bool(known.st_mode & stat.S_IROTH)
        with_group = with_others or (bool(known.st_mode & stat.S_IRGRP) and known.st_gid == made.st_gid)
        with suppress(PermissionError):
            new.chmod(
                stat.S_IMODE(made.st_mode) & ~(stat.S_IRWXG * (not with_group) | stat.S_IRWXO * (not with_others))
            )


def exchange(one: Path, other: Path) -> bool:
    """Swap the names of two folders in one step, if the system can. Windows and network drives cannot."""
    if sys.platform != "linux" or not (rename := getattr(ctypes.CDLL(None), "renameat2", None)):
        return False
    return bool(rename(_AT_FDCWD, bytes(one), _AT_FDCWD, bytes(other), _RENAME_EXCHANGE) == 0)


def is_held_elsewhere(path: Path) -> bool:
    """Whether Windows says that another program has the file open. Other systems keep no such record."""
    if sys.platform == "win32":
        import _winapi

        try:
            handle = _winapi.CreateFile(str(path), _winapi.GENERIC_READ, 0, _winapi.NULL, _winapi.OPEN_EXISTING, 0, 0)
        except OSError as error:
            return error.winerror in _SHARING_VIOLATIONS
        _winapi.CloseHandle(handle)
    return False


def is_being_edited(path: Path) -> bool:
    """Excel and LibreOffice each keep a small file beside a workbook for as long as it is open."""
    return any((path.parent / name).exists() for name in (f"~${path.name}", f".~lock.{path.name}#"))
