"""Progress on standard error: one line that is rewritten on a terminal, and a line per step elsewhere."""

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        line = f"... {record.getMessage()}"
        sys.stderr.write(f"\r\033[K{line}" if sys.stderr.isatty() else f"{line}\n")
        sys.stderr.flush()


@contextmanager
def showing_progress() -> Iterator[None]:
    # Prefect's console log would repeat the steps, with a traceback for bad input. Its server still gets the log.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    log, handler = logging.getLogger("ratewright"), _Progress()
    log.setLevel(logging.INFO)
    log.propagate = False
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        if sys.stderr.isatty():
            sys.stderr.write("\r\033[K")
