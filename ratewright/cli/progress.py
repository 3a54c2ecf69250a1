"""Progress on standard error: one line that is rewritten on a terminal, and a line per step elsewhere."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class _Progress(logging.Handler):
    def __init__(self, rewriting: bool) -> None:
        super().__init__()
        self.erase = "\r\033[K" if rewriting and sys.stderr.isatty() else ""

    def emit(self, record: logging.LogRecord) -> None:
        passing = self.erase and record.levelno < logging.WARNING
        sys.stderr.write(f"{self.erase}... {record.getMessage()}" + ("" if passing else "\n"))
        sys.stderr.flush()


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
        sys.stderr.write(handler.erase)
