"""Which files are ours to replace: those that Ratewright wrote for this user, and that nobody has changed since."""

import hashlib
from contextlib import suppress
from pathlib import Path

from ratewright.machine.files import own_home


def _record(path: Path) -> Path:
    """It holds only hashes, and so says nothing of the file's name or its contents."""
    return own_home() / "written" / hashlib.sha256(bytes(path.resolve())).hexdigest()


def _digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def is_ours(path: Path) -> bool:
    with suppress(OSError):
        return _digest(path) in _record(path).read_text(encoding="ascii", errors="replace").split()
    return False


def record(draft: Path, path: Path) -> None:
    """Before `draft` takes the place of `path`, which may yet fail. A file with no record is merely never replaced."""
    with suppress(OSError):
        digests = [_digest(draft), *([_digest(path)] if is_ours(path) else [])]
        own_home().mkdir(0o700, parents=True, exist_ok=True)
        _record(path).parent.mkdir(exist_ok=True)
        _record(path).write_text(" ".join(digests), encoding="ascii")
