"""Which files of the inbox have arrived whole. Nobody is watching, so a file in doubt is held back."""

import hashlib
import re
import time
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TypeVar

from ratewright.errors import InputError, listing
from ratewright.intake.sources.files import is_text
from ratewright.log import log

T = TypeVar("T")
# Each file's SHA-256, or nothing while another program keeps it from being read.
Hashes = dict[Path, str | None]

QUIET_SECONDS = 5.0
LONGEST_WAIT = 900.0
BY_HAND = "If it is whole, load it once with `ratewright load`, and the inbox will then pass over it"
_HIDDEN = re.compile(r"(?i)^[.~$]|^(thumbs\.db|desktop\.ini)$|~$|\.(bak|backup|old|orig)$")
_UNFINISHED = re.compile(
    r"(?i)\.(te?mp|part|partial|filepart|(cr|op)?download|!sync|!ut|_copying_|copying|uploading|incomplete|swp|lock)$"
    r"|\.(te?mp|partial)\.[a-z]+$|\.(csv|tsv|txt|xlsx?|parquet)\.[0-9a-z]{6,8}(?<!parquet)(?<!duckdb)$"
)


def _visible(inbox: Path) -> list[Path]:
    return [path for path in inbox.iterdir() if path.is_file() and not _HIDDEN.search(path.name)]


def unfinished_in(inbox: Path) -> list[str]:
    """The names that copying programs give to a file until it is whole."""
    return sorted(path.name for path in _visible(inbox) if _UNFINISHED.search(path.name))


def files_in(inbox: Path) -> list[Path]:
    """Oldest first, without those, hidden files, and the ones that editors leave beside a file."""
    files = [path for path in _visible(inbox) if not _UNFINISHED.search(path.name)]
    return sorted(files, key=lambda path: (path.stat().st_mtime_ns, path.name))


def once_settled(inbox: Path, known: Collection[tuple[str, str]], read: Callable[[Hashes], T]) -> T:
    """What `read` makes of the new files, once they have been the same from `QUIET_SECONDS` before it started until it
    ended. Their contents are compared, as Windows gives a copy its full size and its old date from the start."""
    deadline, before = time.monotonic() + LONGEST_WAIT, _new_in(inbox, known)
    while True:
        time.sleep(QUIET_SECONDS if before else 0)
        now, after = _new_in(inbox, known), None
        if now == before and all(now.values()):
            try:
                found = read(now)
            except (InputError, OSError):
                if (after := _new_in(inbox, known)) == now:
                    raise
            else:
                if (after := _new_in(inbox, known)) == now:
                    return found
        latest = now if after is None else after
        moving = listing(
            sorted({path.name for path in {*before, *latest} if before.get(path) != (latest.get(path) or "")})
        )
        if time.monotonic() > deadline:
            raise InputError(
                f"{moving} is still changing, or cannot be read, after {LONGEST_WAIT / 60:.0f} minutes. Let the copy "
                "finish, or close the file, and fire again."
            )
        log.info("waiting for %s to stop changing", moving)
        before = latest


def _new_in(inbox: Path, known: Collection[tuple[str, str]]) -> Hashes:
    try:
        hashes = {path: _hash(path) for path in files_in(inbox)}
    except FileNotFoundError as error:  # a copying program has just renamed it
        return {Path(error.filename or inbox): None}
    return {path: digest for path, digest in hashes.items() if (path.name, digest) not in known}


def _hash(path: Path) -> str | None:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except PermissionError:
        return None


def refuse_unfinished_line(path: Path) -> None:
    """A workbook or a Parquet file that is cut short does not open. Text does, and 12345 may then read as 123."""
    with path.open("rb") as stream:
        start = stream.read(20)
        stream.seek(max(path.stat().st_size - 4, 0))
        end = stream.read()
    if not start:
        raise InputError(f"{path} is empty, as a copy that stalled would be. Copy it again, or remove it.")
    ends = (b"\n\0", b"\r\0") if start.startswith(b"\xff\xfe") or start[1:2] == b"\0" else (b"\n", b"\r", b"\n\x1a")
    if is_text(start) and not end.endswith(ends):
        raise InputError(
            f"{path} ends in the middle of a line, as a copy that stalled would. Copy it again. {BY_HAND}."
        )
