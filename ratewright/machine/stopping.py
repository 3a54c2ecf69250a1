"""Ctrl-C: a command stops in order if it can, and within three seconds whatever it is doing."""

import os
import shutil
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from types import FrameType
from typing import NoReturn

from ratewright.machine import files

_SECONDS_TO_STOP_IN_ORDER = 2.2


@dataclass
class Farewell:
    """The one line that a stopped command prints, and its exit code."""

    line: str = "Stopped. Anything that was not yet complete has been undone."
    code: int = 130


farewell = Farewell()
_watched, _asked, _leaving = threading.Event(), threading.Event(), threading.Lock()


def is_asked() -> bool:
    return _asked.is_set()


def is_a_stop(error: BaseException) -> bool:
    """DuckDB turns Ctrl-C into an error of its own, and other libraries may turn it into anything."""
    return is_asked() or not isinstance(error, Exception) or "Query interrupted" in str(error)


def check() -> None:
    """Should some handler of errors have swallowed the first."""
    if is_asked():
        raise KeyboardInterrupt


def also_on(*stops: signal.Signals) -> None:
    """In a process that is watched, these stop it too."""
    for stop in stops if _watched.is_set() else ():
        signal.signal(stop, _on_signal)


def watch() -> None:
    """For a process that is ours. Python runs a handler only between the main thread's steps, and one step may be long.
    So a thread hears of the signal too, and keeps the time."""
    _watched.set()
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        also_on(signal.SIGINT)
    heard, told = socket.socketpair()
    told.setblocking(False)
    signal.set_wakeup_fd(told.fileno(), warn_on_full_buffer=False)

    def listen() -> None:
        with heard, told:
            while heard.recv(1)[0] not in (signal.SIGINT, signal.SIGTERM):
                pass
            _leave_in_time()

    threading.Thread(target=listen, daemon=True).start()


def _on_signal(number: int, frame: FrameType | None) -> None:
    if not is_asked():  # a second one would only break into the tidying
        _asked.set()
        sys.unraisablehook, threading.excepthook = lambda _: None, lambda _: None
        threading.Thread(target=_leave_in_time, daemon=True).start()  # asyncio may have taken the other's place
        raise KeyboardInterrupt


def _leave_in_time() -> None:
    time.sleep(_SECONDS_TO_STOP_IN_ORDER)
    leave()


def leave() -> NoReturn:
    """At once, without waiting for threads. The warehouse keeps only whole transactions, and the next command marks a
    run whose process has gone as interrupted."""
    import psutil

    with _leaving:
        children = psutil.Process().children(recursive=True)
        for child in children:
            with suppress(psutil.Error):
                child.kill()
        psutil.wait_procs(children, timeout=0.3)
        for folder in list(files.in_use):
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError, ValueError):
            print(farewell.line, file=sys.stderr if farewell.code else sys.stdout, flush=True)
        os._exit(farewell.code)
