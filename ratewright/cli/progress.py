"""Progress on standard error: on a terminal, one line with a bar that is rewritten. Elsewhere, a line per step."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ratewright.machine import stopping
from ratewright.machine.terminal import visible, write_exactly

_BAR = 24


class _Progress(logging.Handler):
    def __init__(self, rewriting: bool) -> None:
        super().__init__()
        self._rewriting, self._shown = rewriting and sys.stderr.isatty(), 0
        self._steps: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        is_passing, line = record.levelno < logging.WARNING, visible(f"... {record.getMessage()}")
        if is_passing and stopping.is_asked():
            return
        done = getattr(record, "done", None)
        if done is not None and self._rewriting:
            line = f"[{'#' * round(done * _BAR):.<{_BAR}}] {record.getMessage()}"
        elif done is not None and line in self._steps:  # the stages of two steps may take turns
            return
        self._steps.add(line)
        self.erase()
        self._shown = len(line) * (is_passing and self._rewriting)
        sys.stderr.write(line if self._shown else f"{line}\n")
        sys.stderr.flush()

    def erase(self) -> None:
        """With spaces, as an older console of Windows would print an escape code as it is."""
        write_exactly(sys.stderr, f"\r{' ' * self._shown}\r" * bool(self._shown))
        self._shown = 0


@contextmanager
def showing_progress(rewriting: bool = True) -> Iterator[None]:
    # Prefect's console log would repeat the steps, with a traceback for bad input. Its server still gets the log.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    log, handler = logging.getLogger("ratewright"), _Progress(rewriting)
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        handler.erase()


@contextmanager
def running(direct: bool) -> Iterator[None]:
    """For a flow. Prefect's server starts at once, so that it is ready when the libraries have been imported."""
    with showing_progress():
        if not direct:
            from ratewright.machine.temporary_server import start_early

            start_early()
        yield
