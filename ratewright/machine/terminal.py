"""Standard output and standard error, as a command writes to them."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO, cast

from ratewright.errors import InputError

# What a terminal would act on, with the marks that reverse the direction of text.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def visible(text: str) -> str:
    """With each control character spelt out, as \\x1b is."""
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text.replace("\r\n", "\n"))


class _Screened:
    """A failure to print is an error if the stream `matters`. Progress that cannot be shown must not stop the work."""

    def __init__(self, stream: TextIO, matters: bool) -> None:
        self._stream, self._matters = stream, matters

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self.write_exactly(visible(text))
        return len(text)

    def write_exactly(self, text: str) -> None:
        self._attempt(lambda: self._stream.write(text))

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def _attempt(self, work: Callable[[], object]) -> None:
        try:
            work()
        except OSError as error:
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:  # or Python would try again as it exits
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if self._matters and not isinstance(error, BrokenPipeError):  # which only means that the reader has enough
                raise InputError(
                    f"The output could not be printed ({error.strerror}). Any load or run that it tells of is stored."
                ) from None


def write_exactly(stream: TextIO, text: str) -> None:
    """For data that a program will read, and for control characters of our own."""
    getattr(stream, "write_exactly", stream.write)(text)


@contextmanager
def screened() -> Iterator[None]:
    """A file or a pipe gets users' letters whole, whatever the locale. A console shows what it can."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # as under pythonw.exe
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    out, err = (cast(TextIO, _Screened(stream, stream is sys.stdout)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield
