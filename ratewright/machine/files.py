"""Files and folders, as Windows and a shared drive need them."""

import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_SHARING_VIOLATIONS = (32, 33)  # Windows's own numbers, which unlike its messages are never translated
IF_OPEN = "If it is open in Excel or another program, close it there"

in_use: set[Path] = set()


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A hidden folder in which to make what will become `path`. It has the rights of its parent. One from `tempfile`
    would on Windows leave the finished file readable by its owner alone."""
    folder = path.resolve().with_name(f".{path.name}.{secrets.token_hex(4)}")
    in_use.add(folder)
    try:
        folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        in_use.discard(folder)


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
