"""Child processes that end when their parent does, however it ends. As a program: tether.py MODULE ARGUMENT..."""

import os
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import IO

_GRACE_SECONDS = 8


@contextmanager
def tethered(
    module: str,
    *arguments: str,
    environment: Mapping[str, str | None],
    folder: os.PathLike[str] | None = None,
    output: IO[bytes] | None = None,
    grace: float = _GRACE_SECONDS + 2,
) -> Iterator["subprocess.Popen[bytes]"]:
    """Run `python -m module` for as long as the block. In a process group of its own, it is out of the reach of
    Ctrl-C, so that the parent can stop its children in order. It then has `grace` seconds to end by itself."""
    child = subprocess.Popen(
        [sys.executable, "-P", __file__, module, *arguments],
        env={name: value for name, value in {**os.environ, **environment}.items() if value is not None},
        cwd=folder,
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=output,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Windows has no sessions
    )
    try:
        yield child
    finally:
        assert child.stdin
        child.stdin.close()
        try:
            with suppress(subprocess.TimeoutExpired):
                child.wait(grace)
        finally:
            child.kill()
            child.wait()


def _await_end_of_input() -> None:
    if sys.platform == "win32":
        import _winapi

        # A read would hold the pipe, and any library that then looks at standard input as it loads would wait for ever.
        with suppress(OSError):
            while True:
                _winapi.PeekNamedPipe(_winapi.GetStdHandle(_winapi.STD_INPUT_HANDLE))
                time.sleep(0.1)
    else:
        os.read(0, 1)


def _follow_parent() -> None:
    """The parent holds the other end of standard input, and the system closes it even after kill -9."""
    _await_end_of_input()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # being stopped is no error, whatever the libraries print
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)  # SIGTERM would kill it outright, before it could record its run
    else:
        os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_follow_parent, daemon=True).start()
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
